// Simplifies gates on qubits that are known to be in one of the states 0, 1, + and -.
#include "Values.h"
#include "pqm/IR/Editor.h"
#include "pqm/Passes/Passes.h"

namespace pqm {
namespace {

/// The gate that is left when one of its controls is 1.
Instruction withoutOperand(Instruction gate, unsigned operand) {
  const auto [base, numControls] = controlledFormOf(gate.kind);
  const unsigned numQubits = infoOf(gate.kind).numQubits;
  std::shift_left(gate.operands.begin() + operand, gate.operands.begin() + numQubits, 1);
  gate.operands[numQubits - 1] = 0;
  gate.kind = numControls == 1 ? base : base == OpKind::X ? OpKind::CX : OpKind::CZ;
  return gate;
}

class KnownValues {
public:
  KnownValues(FlatCircuit &circuit, PassContext &passContext)
      : context(passContext), nodes(circuit), values(circuit), signs(circuit.layout.numQubits) {}

  void run() {
    for (NodeId id = 0; id < nodes.size(); ++id) {
      const OpKind kind = nodes[id].kind;
      if (kind == OpKind::If || kind == OpKind::Else || kind == OpKind::EndIf) {
        crossBoundary(kind);
        continue;
      }
      while (!nodes.isErased(id) && isGate(kind) && simplify(id)) {
      }
      const Instruction instruction = nodes[id];
      if (instruction.kind == OpKind::SWAP && !context.allows(OpKind::SWAP))
        shortenSwap(id);
      follow(instruction);
    }
    nodes.commit();
  }

private:
  enum class Sign : uint8_t { Unknown, Plus, Minus };

  /// What a branch changed is unknown outside it.
  void crossBoundary(OpKind kind) {
    if (kind == OpKind::If)
      return branchStarts.push_back(changed.size());
    for (; changed.size() > branchStarts.back(); changed.pop_back()) {
      values.forget(changed.back());
      signs[changed.back()] = Sign::Unknown;
    }
    if (kind == OpKind::EndIf)
      branchStarts.pop_back();
  }

  /// Takes one step, and returns whether there was one to take.
  bool simplify(NodeId id) {
    Instruction &gate = nodes[id];
    const OpInfo &info = infoOf(gate.kind);
    for (unsigned operand = 0; operand < info.numQubits; ++operand) {
      const uint32_t qubit = gate.operands[operand];
      if (info.axes[operand] == Axis::Z && values[qubit].isConstant() &&
          useEigenstate(id, operand, values[qubit].flipped))
        return true;
      if (info.axes[operand] == Axis::X && signs[qubit] != Sign::Unknown &&
          useEigenstate(id, operand, signs[qubit] == Sign::Minus))
        return true;
    }
    if (gate.kind != OpKind::CCX && gate.kind != OpKind::CCZ)
      return false;
    const Tag difference = values[gate.operands[0]] ^ values[gate.operands[1]];
    return difference.isConstant() && useEigenstate(id, 0, !difference.flipped);
  }

  /// The operand is in an eigenstate of its axis: `isOne` for the eigenvalue -1.
  bool useEigenstate(NodeId id, unsigned operand, bool isOne) {
    Instruction &gate = nodes[id];
    const auto [base, numControls] = controlledFormOf(gate.kind);
    // A controlled phase treats its target as it does its controls.
    const bool isPhase = base == OpKind::X || base == OpKind::Z || base == OpKind::P;
    const bool isAlone = infoOf(gate.kind).numQubits == 1;
    if (!isAlone && operand >= numControls && !isPhase)
      return false;
    if (isAlone || !isOne) {
      nodes.erase(id);
      return true;
    }
    if (base == OpKind::X && operand == numControls)
      gate.kind = numControls == 1 ? OpKind::CZ : OpKind::CCZ;
    gate = withoutOperand(gate, operand);
    return true;
  }

  /// Moving a qubit into an empty place takes two CX gates.
  void shortenSwap(NodeId id) {
    uint32_t full = nodes[id].operands[0], empty = nodes[id].operands[1];
    if (values[full] == Tag())
      std::swap(full, empty);
    if (values[empty] != Tag())
      return;
    nodes.insertBefore(id, Instruction::make(OpKind::CX, full, empty).at(nodes[id].loc));
    nodes[id] = Instruction::make(OpKind::CX, empty, full).at(nodes[id].loc);
  }

  void follow(const Instruction &instruction) {
    const llvm::ArrayRef<uint32_t> qubits = instruction.qubits();
    std::array<std::pair<Tag, Sign>, 3> before;
    for (const auto [operand, qubit] : llvm::enumerate(qubits))
      before[operand] = {values[qubit], std::exchange(signs[qubit], Sign::Unknown)};
    values.apply(instruction);

    const auto [value, sign] = before[0];
    if (instruction.kind == OpKind::H && value.isConstant())
      signs[qubits[0]] = value.flipped ? Sign::Minus : Sign::Plus;
    else if (instruction.kind == OpKind::H && sign != Sign::Unknown)
      values.set(qubits[0], sign == Sign::Minus);
    else if (instruction.kind == OpKind::Z && sign != Sign::Unknown)
      signs[qubits[0]] = sign == Sign::Plus ? Sign::Minus : Sign::Plus;

    if (!branchStarts.empty())
      for (const auto [operand, qubit] : llvm::enumerate(qubits))
        if (before[operand] != std::pair(values[qubit], signs[qubit]))
          changed.push_back(qubit);
  }

  PassContext &context;
  Editor nodes;
  ValueTracker values;
  std::vector<Sign> signs;
  /// The qubits that the open branches have changed, and where each branch's share begins.
  std::vector<uint32_t> changed;
  std::vector<size_t> branchStarts;
};

} // namespace

void useKnownValues(FlatCircuit &circuit, PassContext &context) {
  KnownValues(circuit, context).run();
}

} // namespace pqm
