// Checks that circuits and their graphs are well formed.
#include "pqm/IR/Verifier.h"

#include "pqm/Support/Diagnostic.h"

#include "llvm/ADT/DenseSet.h"
#include "llvm/ADT/STLExtras.h"

namespace pqm {
namespace {

void verifyLayout(const Layout &layout) {
  if (std::max(layout.numInputQubits, layout.numResultQubits) > layout.numQubits ||
      layout.numResultBits > layout.numBits)
    fail({}, "the circuit has more inputs or results than wires");
}

void verifyOperands(const Instruction &instruction, const Layout &layout,
                    const AngleTable &angles) {
  const OpInfo &info = infoOf(instruction.kind);
  if (instruction.kind == OpKind::GPhase)
    fail(instruction.loc, "a flat circuit may not hold `gphase`");
  for (auto [index, qubit] : llvm::enumerate(instruction.qubits())) {
    if (qubit >= layout.numQubits)
      fail(instruction.loc, fmt::format("`q{}` is out of range: the circuit has {}", qubit,
                                        countOf(layout.numQubits, "qubit")));
    if (llvm::is_contained(instruction.qubits().take_front(index), qubit))
      fail(instruction.loc, fmt::format("`q{}` is an operand twice", qubit));
  }
  if (numPorts(instruction) > info.numQubits)
    if (const uint32_t bit = instruction.operands[info.numQubits]; bit >= layout.numBits)
      fail(instruction.loc, fmt::format("`c{}` is out of range: the circuit has {}", bit,
                                        countOf(layout.numBits, "bit")));
  if (info.hasAngle && instruction.operands[2] >= angles.size())
    fail(instruction.loc, "the angle is not in the table");
}

void verifyBarriers(llvm::ArrayRef<Instruction> instructions) {
  llvm::SmallDenseSet<uint32_t, 8> legs;
  for (auto [index, leg] : llvm::enumerate(instructions)) {
    if (leg.kind != OpKind::Barrier)
      continue;
    if (!legs.insert(leg.operands[0]).second)
      fail(leg.loc, fmt::format("`q{}` is an operand twice", leg.operands[0]));
    if (!leg.barrierGoesOn())
      legs.clear();
    else if (index + 1 == instructions.size() || instructions[index + 1].kind != OpKind::Barrier ||
             instructions[index + 1].operands[1] + 1 != leg.operands[1])
      fail(leg.loc, "the legs of this barrier are not together");
  }
}

void verifyBlocks(llvm::ArrayRef<Instruction> instructions) {
  std::vector<const Instruction *> open;
  for (const Instruction &instruction : instructions) {
    if (instruction.kind == OpKind::If) {
      open.push_back(&instruction);
    } else if (instruction.kind == OpKind::Else) {
      if (open.empty() || open.back()->kind != OpKind::If)
        fail(instruction.loc, "`else` without `if`");
      open.back() = &instruction;
    } else if (instruction.kind == OpKind::EndIf) {
      if (open.empty())
        fail(instruction.loc, "`endif` without `if`");
      open.pop_back();
    }
  }
  if (!open.empty())
    fail(open.back()->loc, "this block has no `endif`");
}

} // namespace

void verifyCircuit(const FlatCircuit &circuit, const AngleTable &angles) {
  verifyLayout(circuit.layout);
  for (const Instruction &instruction : circuit.instructions)
    verifyOperands(instruction, circuit.layout, angles);
  verifyBarriers(circuit.instructions);
  verifyBlocks(circuit.instructions);
}

void verifyDag(const Dag &dag) {
  std::vector<Port> lastPorts(dag.numWires());
  auto after = [&](WireId wire) {
    return lastPorts[wire] ? dag.next(lastPorts[wire]) : dag.first(wire);
  };
  for (NodeId id = 0; id < dag.size(); ++id)
    for (unsigned operand = 0; operand < numPorts(dag[id]); ++operand) {
      const Port port(id, operand);
      const WireId wire = dag.wireOf(port);
      if (dag.previous(port) != lastPorts[wire] || after(wire) != port)
        fail(dag[id].loc, fmt::format("node {} is not linked in its place on wire {}", id, wire));
      lastPorts[wire] = port;
    }
  for (WireId wire = 0; wire < dag.numWires(); ++wire)
    if (after(wire))
      fail({}, fmt::format("wire {} goes on past its last node", wire));
}

} // namespace pqm
