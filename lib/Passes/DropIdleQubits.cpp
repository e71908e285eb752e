// Takes out the ancillas that optimization has left without a gate.
#include "pqm/Passes/Passes.h"

namespace pqm {

void dropIdleQubits(FlatCircuit &circuit) {
  Layout &layout = circuit.layout;
  std::vector<uint32_t> numbers(layout.numQubits);
  std::fill_n(numbers.begin(), std::max(layout.numInputQubits, layout.numResultQubits), 1);
  for (const Instruction &instruction : circuit.instructions)
    for (const uint32_t qubit : instruction.qubits())
      numbers[qubit] = 1;
  layout.numQubits = 0;
  for (uint32_t &number : numbers)
    number = number != 0 ? layout.numQubits++ : 0;
  if (layout.numQubits == numbers.size())
    return;
  for (Instruction &instruction : circuit.instructions)
    for (unsigned operand = 0; operand < instruction.qubits().size(); ++operand)
      instruction.operands[operand] = numbers[instruction.operands[operand]];
}

} // namespace pqm
