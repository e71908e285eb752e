// Hands the runs of gates between a part's measurements and tests to the optimizer.
#include "Outline.h"

#include "llvm/ADT/MapVector.h"

namespace pqm::qasm {
namespace {

/// The circuit that a run of gates is by itself, on just the qubits that it touches.
class GateRun {
public:
  /// Keeps an Init or a Term only if its qubit's life starts within the run.
  void add(const Instruction &instruction) {
    const bool isInit = instruction.kind == OpKind::Init;
    for (const uint32_t qubit : instruction.qubits())
      roles.try_emplace(qubit, isInit ? Role::Created : Role::Passing);
    if (!isGate(instruction.kind)) {
      Role &role = roles[instruction.operands[0]];
      if (role == Role::Passing)
        return;
      role = isInit ? Role::Created : Role::Ancilla;
    }
    circuit.instructions.push_back(instruction);
  }

  void optimizeInto(std::vector<Instruction> &out, Optimizer optimize) {
    if (circuit.instructions.empty())
      return;
    // A layout has its inputs first, and its results too.
    std::vector<uint32_t> outer;
    llvm::DenseMap<uint32_t, uint32_t> inner;
    auto number = [&](Role wanted) {
      for (const auto &[qubit, role] : roles)
        if (role == wanted) {
          inner[qubit] = outer.size();
          outer.push_back(qubit);
        }
      return static_cast<uint32_t>(outer.size());
    };
    circuit.layout.numInputQubits = number(Role::Passing);
    circuit.layout.numResultQubits = number(Role::Created);
    circuit.layout.numQubits = number(Role::Ancilla);

    renumber(inner);
    optimize(circuit);
    renumber(outer);
    llvm::append_range(out, circuit.instructions);
  }

private:
  enum class Role : uint8_t { Passing, Created, Ancilla };

  template <typename Map> void renumber(Map &numbers) {
    for (Instruction &instruction : circuit.instructions)
      for (size_t place = 0; place < instruction.qubits().size(); ++place)
        instruction.operands[place] = numbers[instruction.operands[place]];
  }

  llvm::MapVector<uint32_t, Role> roles;
  FlatCircuit circuit;
};

} // namespace

void optimizePart(std::vector<Instruction> &part, Optimizer optimize) {
  std::vector<Instruction> result;
  GateRun run;
  for (const Instruction &instruction : part) {
    const OpKind kind = instruction.kind;
    if (isGate(kind) || kind == OpKind::Init || kind == OpKind::Term) {
      run.add(instruction);
      continue;
    }
    std::exchange(run, {}).optimizeInto(result, optimize);
    result.push_back(instruction);
  }
  run.optimizeInto(result, optimize);
  llvm::erase_if(result, [](const Instruction &instruction) {
    return instruction.kind >= OpKind::Init && instruction.kind <= OpKind::Discard;
  });
  part = std::move(result);
}

} // namespace pqm::qasm
