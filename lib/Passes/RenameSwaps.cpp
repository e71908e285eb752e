// Renames qubits in place of swapping them.
#include "pqm/IR/Editor.h"
#include "pqm/Passes/Passes.h"

#include <numeric>

namespace pqm {
namespace {

/// Turns three CX gates in alternating directions into a SWAP. Returns whether there is any SWAP.
bool recognizeSwaps(FlatCircuit &circuit) {
  struct Latest {
    NodeId node = noNode;
    /// The CX right before `node` on both its wires, if it runs the other way.
    NodeId opposite = noNode;
  };
  Editor nodes(circuit);
  std::vector<Latest> latest(circuit.layout.numQubits);
  NodeId branchStart = 0;
  bool found = false;
  for (NodeId id = 0; id < nodes.size(); ++id) {
    Instruction &instruction = nodes[id];
    Latest now{id};
    if (instruction.qubits().empty()) {
      branchStart = id;
    } else if (instruction.kind == OpKind::CX) {
      const Latest before = latest[instruction.operands[0]];
      if (before.node != noNode && before.node == latest[instruction.operands[1]].node &&
          before.node >= branchStart && nodes[before.node].kind == OpKind::CX &&
          nodes[before.node].operands[0] == instruction.operands[1])
        now.opposite = before.node;
      if (now.opposite != noNode && before.opposite != noNode) {
        nodes.erase(before.opposite);
        nodes.erase(before.node);
        instruction.kind = OpKind::SWAP;
      }
    }
    found |= instruction.kind == OpKind::SWAP;
    for (const uint32_t qubit : instruction.qubits())
      latest[qubit] = now;
  }
  nodes.commit();
  return found;
}

class SwapRenamer {
public:
  explicit SwapRenamer(FlatCircuit &whole)
      : circuit(whole), layout(whole.layout), places(layout.numQubits) {
    std::iota(places.begin(), places.end(), 0);
    occupants = places;
  }

  void run() {
    renameForward();
    relabelNonInputs();
    for (uint32_t qubit = 0; qubit < layout.numResultQubits; ++qubit)
      if (const std::optional<Instruction> swap = bringHome(qubit))
        circuit.instructions.push_back(*swap);
  }

private:
  void exchange(uint32_t a, uint32_t b) {
    std::swap(occupants[places[a]], occupants[places[b]]);
    std::swap(places[a], places[b]);
  }

  std::optional<Instruction> bringHome(uint32_t qubit) {
    const uint32_t place = places[qubit];
    if (place == qubit)
      return std::nullopt;
    exchange(qubit, occupants[qubit]);
    return Instruction::make(OpKind::SWAP, qubit, place).at(lastSwap);
  }

  /// No swap crosses a barrier, nor a measurement of a result, which would then not be its last.
  void settleBefore(NodeId id, Editor &nodes) {
    const Instruction &instruction = nodes[id];
    NodeId count = 0;
    if (instruction.kind == OpKind::Barrier)
      count = id > 0 && nodes[id - 1].barrierGoesOn() ? 0 : instruction.operands[1] + 1;
    else if (instruction.kind == OpKind::Measure && layout.numResultQubits == layout.numQubits)
      count = 1;
    for (NodeId leg = id; leg < id + count; ++leg)
      if (const std::optional<Instruction> swap = bringHome(nodes[leg].operands[0]))
        nodes.insertBefore(id, *swap);
  }

  void renameForward() {
    Editor nodes(circuit);
    size_t depth = 0;
    for (NodeId id = 0; id < nodes.size(); ++id) {
      Instruction &instruction = nodes[id];
      depth += instruction.kind == OpKind::If ? 1 : 0;
      depth -= instruction.kind == OpKind::EndIf ? 1 : 0;
      if (depth == 0 && instruction.kind == OpKind::SWAP) {
        exchange(instruction.operands[0], instruction.operands[1]);
        lastSwap = instruction.loc;
        nodes.erase(id);
      } else if (depth == 0) {
        settleBefore(id, nodes);
      }
      rename(instruction, places);
    }
    nodes.commit();
  }

  static void rename(Instruction &instruction, llvm::ArrayRef<uint32_t> names) {
    for (unsigned operand = 0; operand < infoOf(instruction.kind).numQubits; ++operand)
      instruction.operands[operand] = names[instruction.operands[operand]];
  }

  /// Qubits that start at 0 are alike, so each may start where the fewest swaps bring it home.
  void relabelNonInputs() {
    constexpr uint32_t unlabelled = UINT32_MAX;
    const uint32_t numInputs = layout.numInputQubits, numResults = layout.numResultQubits;
    if (numResults <= numInputs)
      return;
    std::vector<uint32_t> labels(layout.numQubits, unlabelled);
    std::iota(labels.begin(), labels.begin() + numInputs, 0);
    for (uint32_t result = numInputs; result < numResults; ++result) {
      uint32_t place = places[result];
      while (place < numInputs)
        place = places[place];
      labels[place] = result;
    }
    uint32_t nextLabel = numResults;
    for (uint32_t &label : labels)
      if (label == unlabelled)
        label = nextLabel++;
    for (Instruction &instruction : circuit.instructions)
      rename(instruction, labels);
    for (uint32_t qubit = 0; qubit < layout.numQubits; ++qubit) {
      places[qubit] = labels[places[qubit]];
      occupants[places[qubit]] = qubit;
    }
  }

  FlatCircuit &circuit;
  const Layout &layout;
  /// Where each qubit of the original circuit now is, and the other way round.
  std::vector<uint32_t> places, occupants;
  SourceLoc lastSwap;
};

} // namespace

void renameSwaps(FlatCircuit &circuit, PassContext & /*context*/) {
  if (recognizeSwaps(circuit))
    SwapRenamer(circuit).run();
}

} // namespace pqm
