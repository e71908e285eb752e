// Names the passes.
#include "pqm/Passes/Registry.h"

#include "Check.h"
#include "pqm/Passes/Passes.h"
#include "pqm/Passes/Regions.h"

namespace pqm {
namespace {

template <auto Pass, auto Option> void withOption(FlatCircuit &circuit, PassContext &context) {
  Pass(circuit, context, Option);
}

void decomposeAll(FlatCircuit &circuit, PassContext &context) {
  decompose(circuit.instructions, context.target, context.angles);
}

void optimizeAt(FlatCircuit &circuit, PassContext &context, unsigned level) {
  optimize(circuit, context.angles, {level, context.metric, context.target});
}

constexpr NamedPass namedPasses[] = {
    {"merge-conditions", "join neighbouring blocks with one condition", mergeConditions, false},
    {"rename-swaps", "rename qubits in place of swapping them", renameSwaps, false},
    {"known-values", "simplify gates on qubits in a known state", useKnownValues, false},
    {"unobserved", "remove gates that nothing later can tell", removeUnobserved, false},
    {"drop-idle", "remove the ancillas that nothing touches",
     [](FlatCircuit &circuit, PassContext & /*context*/) { dropIdleQubits(circuit); }, false},
    {"cancel", "cancel and merge across commuting gates", cancelGates},
    {"lower-toffolis", "expand Toffoli gates, with relative phases where proved",
     withOption<lowerToffolis, ToffoliStyle{}>},
    {"turn-gates", "move H gates through the gates that they turn", turnGates},
    {"reduce-hadamards", "remove H gates beside S gates", reduceHadamards},
    {"push-paulis", "move X, Y and Z forward on their wires",
     withOption<pushPaulis, PauliSpread::OwnWire>},
    {"spread-paulis", "the same, also across CX and CZ",
     withOption<pushPaulis, PauliSpread::AcrossWires>},
    {"fold-paulis", "merge rotations about one Pauli axis", foldPaulis},
    {"fold-parities", "merge Z rotations of one parity",
     withOption<optimizeParities, ParityRules{false, false, false}>},
    {"share-sums", "the same, and sum two sources once for several targets",
     withOption<optimizeParities, ParityRules{true, false, false}>},
    {"shorten-walks", "the same, and replace two CX gates on a target by fewer",
     withOption<optimizeParities, ParityRules{false, true, false}>},
    {"windows", "the same, and resynthesize CX and Z rotations on three wires",
     withOption<optimizeParities, ParityRules{false, false, true}>},
    {"gather-phases", "bring together the CP and RZZ gates of a qubit",
     [](FlatCircuit &region, PassContext &context) { gatherPhases(region, context); }},
    {"expand-phases", "write CZ as rotations and CX gates", expandControlledPhases},
    {"contract-phases", "write a rotation between CX gates with CZ or CP",
     contractControlledPhases},
    {"fuse", "resynthesize runs of one-qubit gates", fuseOneQubitRuns},
    {"blocks", "resynthesize blocks on two qubits", resynthesizeTwoQubitBlocks},
    {"linear-blocks", "resynthesize blocks of CX gates", resynthesizeLinearBlocks},
    {"schedule", "reorder commuting gates for depth", scheduleGates},
    {"decompose", "write all gates in the basis", decomposeAll, false},
    {"O1", "all of level 1", withOption<optimizeAt, 1U>, false},
    {"O2", "all of level 2", withOption<optimizeAt, 2U>, false},
};

} // namespace

void NamedPass::run(FlatCircuit &circuit, PassContext &context) const {
  auto onWhole = [&](FlatCircuit &whole, PassContext & /*same*/) {
    if (takesRegions)
      forEachRegion(whole, [&](FlatCircuit &region) { function(region, context); });
    else
      function(whole, context);
  };
  runPass(onWhole, circuit, context);
}

llvm::ArrayRef<NamedPass> allPasses() { return namedPasses; }

} // namespace pqm
