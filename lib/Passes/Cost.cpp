// Prices gates and circuits.
#include "pqm/Passes/Cost.h"

#include "pqm/IR/Dag.h"
#include "pqm/Support/Diagnostic.h"

namespace pqm {
namespace {

/// The cost of a gate that is written as it is.
Cost priceWhole(const Instruction &gate, const AngleTable &angles) {
  const OpInfo &info = infoOf(gate.kind);
  if (info.numQubits == 3)
    return {.gates = 1, .twoQubit = gate.kind == OpKind::CSWAP ? 7U : 6U, .t = 7};
  Cost cost{.gates = 1, .twoQubit = info.numQubits == 2 ? 1U : 0U};
  if (gate.kind == OpKind::T || gate.kind == OpKind::Tdg)
    cost.t = 1;
  if (gate.kind == OpKind::CH)
    cost.t = 2;
  if (info.hasAngle) {
    const bool isControlled = controlledFormOf(gate.kind).numControls > 0;
    const int quarters = angles.quarters(gate.angle());
    if (quarters < 0 || quarters % (isControlled ? 4 : 2) != 0)
      cost.t = gate.kind == OpKind::CP ? 3 : isControlled ? 2 : 1;
  }
  return cost;
}

/// The layer that each wire has reached.
class DepthCounter {
public:
  explicit DepthCounter(const Layout &layout)
      : qubits(layout.numQubits), bits(layout.numBits), conditions{0} {}

  void add(const Instruction &instruction) {
    switch (instruction.kind) {
    case OpKind::If:
      return conditions.push_back(std::max(conditions.back(), bits[instruction.operands[0]]));
    case OpKind::EndIf:
      return conditions.pop_back();
    case OpKind::Barrier:
      legs.push_back(instruction.operands[0]);
      if (!instruction.barrierGoesOn()) {
        occupy(legs, 0);
        legs.clear();
      }
      return;
    case OpKind::Measure: {
      uint64_t &bit = bits[instruction.operands[1]];
      uint64_t &qubit = qubits[instruction.operands[0]];
      qubit = std::max(qubit, bit);
      bit = occupy(instruction.qubits(), 1);
      return;
    }
    default:
      if (isGate(instruction.kind) || instruction.kind == OpKind::Reset)
        occupy(instruction.qubits(), 1);
    }
  }

  uint64_t depth = 0;

private:
  uint64_t occupy(llvm::ArrayRef<uint32_t> operands, unsigned duration) {
    uint64_t start = conditions.back();
    for (const uint32_t qubit : operands)
      start = std::max(start, qubits[qubit]);
    for (const uint32_t qubit : operands)
      qubits[qubit] = start + duration;
    depth = std::max(depth, start + duration);
    return start + duration;
  }

  std::vector<uint64_t> qubits, bits, conditions;
  std::vector<uint32_t> legs;
};

} // namespace

Cost CostModel::price(const Instruction &instruction) {
  if (!isGate(instruction.kind) || instruction.kind == OpKind::GPhase)
    return {};
  std::vector<Instruction> parts;
  try {
    decompose(instruction, target, angles, parts);
  } catch (const CompileError &) {
    Cost cost = priceWhole(instruction, angles);
    cost.inexpressible = 1;
    return cost;
  }
  Cost cost;
  for (const Instruction &part : parts)
    cost += priceWhole(part, angles);
  return cost;
}

Cost CostModel::of(llvm::ArrayRef<Instruction> instructions) {
  Cost cost;
  for (const Instruction &instruction : instructions)
    cost += of(instruction);
  return cost;
}

Cost CostModel::of(const FlatCircuit &circuit) {
  Cost cost = of(circuit.instructions);
  if (metric == Metric::Depth)
    cost.depth = depthOf(circuit);
  return cost;
}

uint64_t CostModel::depthOf(const FlatCircuit &circuit) {
  DepthCounter counter(circuit.layout);
  std::vector<Instruction> parts;
  for (const Instruction &instruction : circuit.instructions) {
    parts.clear();
    if (of(instruction).inexpressible == 0)
      decompose(instruction, target, angles, parts);
    else
      parts.push_back(instruction);
    for (const Instruction &part : parts)
      counter.add(part);
  }
  return counter.depth;
}

bool CostModel::isBetter(const Cost &a, const Cost &b) const {
  auto rank = [&](const Cost &cost) {
    const uint64_t measure = metric == Metric::TwoQubit ? cost.twoQubit
                             : metric == Metric::T      ? cost.t
                                                        : cost.depth;
    return std::tuple(cost.inexpressible, measure, cost.gates, cost.twoQubit, cost.t);
  };
  return rank(a) < rank(b);
}

} // namespace pqm
