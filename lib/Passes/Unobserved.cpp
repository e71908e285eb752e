// Removes gates whose effect a measurement, a reset or the end of the circuit would erase.
#include "pqm/IR/Editor.h"
#include "pqm/Passes/Passes.h"

namespace pqm {
namespace {

/// How much of a qubit the rest of the circuit can tell. A discarded qubit still has a value,
/// because one that ends at 0 must keep doing so.
enum class Seen : uint8_t { Nothing, Value, Everything };

bool permutesBasisStates(OpKind kind) {
  const OpKind base = controlledFormOf(kind).base;
  return base == OpKind::X || base == OpKind::Y || base == OpKind::SWAP;
}

/// Sweeps backward.
class Observers {
public:
  explicit Observers(const Layout &layout) : seen(layout.numQubits, Seen::Value) {
    std::fill_n(seen.begin(), layout.numResultQubits, Seen::Everything);
  }

  bool canTell(const Instruction &gate) const {
    for (const auto [qubit, axis] : llvm::zip(gate.qubits(), infoOf(gate.kind).axes))
      if (seen[qubit] > (axis == Axis::Z ? Seen::Value : Seen::Nothing))
        return true;
    return false;
  }

  void stepBack(const Instruction &instruction) {
    const uint32_t first = instruction.operands[0], second = instruction.operands[1];
    switch (instruction.kind) {
    case OpKind::EndIf:
      ++depth;
      return;
    case OpKind::If:
      --depth;
      return;
    case OpKind::Discard:
      return;
    case OpKind::Reset:
      return update(first, Seen::Nothing);
    case OpKind::Measure:
    case OpKind::Init:
    case OpKind::Term:
      return update(first, Seen::Value);
    case OpKind::SWAP: {
      const Seen ofFirst = seen[first];
      update(first, seen[second]);
      return update(second, ofFirst);
    }
    default:
      return stepOverOther(instruction);
    }
  }

private:
  void stepOverOther(const Instruction &instruction) {
    const bool staysClassical = permutesBasisStates(instruction.kind) &&
                                llvm::all_of(instruction.qubits(), [&](uint32_t qubit) {
                                  return seen[qubit] <= Seen::Value;
                                });
    for (const auto [qubit, axis] : llvm::zip(instruction.qubits(), infoOf(instruction.kind).axes))
      seen[qubit] =
          staysClassical || axis == Axis::Z ? std::max(seen[qubit], Seen::Value) : Seen::Everything;
  }

  /// A branch may not run, so it can only add to what is seen.
  void update(uint32_t qubit, Seen now) {
    seen[qubit] = depth == 0 ? now : std::max(seen[qubit], now);
  }

  std::vector<Seen> seen;
  size_t depth = 0;
};

} // namespace

void removeUnobserved(FlatCircuit &circuit, PassContext & /*context*/) {
  Editor nodes(circuit);
  Observers observers(circuit.layout);
  for (NodeId id = nodes.size(); id-- > 0;) {
    if (isGate(nodes[id].kind) && !observers.canTell(nodes[id]))
      nodes.erase(id);
    else
      observers.stepBack(nodes[id]);
  }
  nodes.commit();
}

} // namespace pqm
