// Runs level 2 in several ways, since the smallest start does not always lead to the smallest end.
#include "Starts.h"

#include "pqm/Passes/Passes.h"
#include "pqm/Passes/Regions.h"

#include "llvm/ADT/STLExtras.h"

namespace pqm::search {
namespace {

const Target &searchTarget() {
  static const Target target{Basis::Nam, gatesOf(Basis::Nam)};
  return target;
}

/// Whether the gate takes more than one CX.
bool isWide(const Instruction &instruction) {
  constexpr GateSet narrow{OpKind::CX, OpKind::CY, OpKind::CZ};
  return instruction.qubits().size() > 1 && !narrow.contains(instruction.kind);
}

FlatCircuit lowerAllButWide(const FlatCircuit &circuit, AngleTable &angles) {
  FlatCircuit lowered{circuit.layout, {}};
  for (const Instruction &instruction : circuit.instructions) {
    if (isWide(instruction))
      lowered.instructions.push_back(instruction);
    else
      decompose(instruction, searchTarget(), angles, lowered.instructions);
  }
  return lowered;
}

/// Clifford+T goes through its own level 2, which makes no angle that it cannot express.
const Target &waypointFor(const Target &target) {
  return target.basis == Basis::CliffordT ? target : searchTarget();
}

FlatCircuit optimizeAndLower(FlatCircuit circuit, PassContext &context) {
  optimize(circuit, context.angles, {2, context.metric, context.target});
  decompose(circuit.instructions, searchTarget(), context.angles);
  return circuit;
}

FlatCircuit withToffolisLowered(FlatCircuit circuit, ToffoliStyle style, PassContext &context) {
  forEachRegion(circuit, [&](FlatCircuit &region) {
    cancelGates(region, context);
    lowerToffolis(region, context, style);
  });
  return circuit;
}

} // namespace

uint64_t measureOf(const Cost &cost, Metric metric) {
  const std::array byMetric{cost.gates, cost.twoQubit, cost.t, cost.depth};
  return byMetric[static_cast<unsigned>(metric)];
}

std::vector<FlatCircuit> startingPoints(const FlatCircuit &input, const FlatCircuit &optimized,
                                        PassContext &context, bool varied) {
  std::vector<FlatCircuit> starts;
  std::vector<Cost> costs;
  const auto offer = [&](FlatCircuit start) {
    const Cost cost = context.cost.of(start);
    const auto isTie = [&](const Cost &other) {
      return !context.cost.isBetter(cost, other) && !context.cost.isBetter(other, cost);
    };
    if (llvm::none_of(costs, isTie)) {
      starts.push_back(std::move(start));
      costs.push_back(cost);
    }
  };

  PassContext lowering(context.angles, waypointFor(context.target), context.metric);
  const bool hasWideGates = llvm::any_of(optimized.instructions, isWide);
  if (!hasWideGates && lowering.target.basis == context.target.basis)
    offer(lowerAllButWide(optimized, context.angles));
  else
    offer(optimizeAndLower(input, lowering));

  if (hasWideGates && context.metric != Metric::T) {
    // The search does not halve a circuit, so it cannot win back what such a lowering has cost.
    const uint64_t whole = measureOf(context.cost.of(optimized), context.metric);
    if (measureOf(costs.front(), context.metric) > 2 * whole)
      return {lowerAllButWide(optimized, context.angles)};
    offer(lowerAllButWide(optimized, context.angles));
  }

  if (!varied)
    return starts;
  // What level 2 does for depth or for two-qubit gates may add rotations, which bar the moves.
  PassContext plain(context.angles, lowering.target,
                    context.metric == Metric::T ? Metric::T : Metric::Gates);
  if (plain.metric != context.metric)
    offer(optimizeAndLower(input, plain));
  const auto isToffoli = [](const Instruction &instruction) {
    return instruction.qubits().size() == 3;
  };
  if (llvm::any_of(input.instructions, isToffoli))
    for (ToffoliStyle::Pairs pairs : {ToffoliStyle::Pairs::All, ToffoliStyle::Pairs::None})
      offer(optimizeAndLower(withToffolisLowered(input, {pairs}, plain), plain));
  return starts;
}

} // namespace pqm::search
