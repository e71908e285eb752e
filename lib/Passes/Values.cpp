// Applies gates to the tags of Boolean functions.
#include "Values.h"

#include "llvm/ADT/STLExtras.h"

namespace pqm {

ValueTracker::ValueTracker(const FlatCircuit &circuit) : values(circuit.layout.numQubits) {
  constexpr size_t maxProducts = (1U << 16) - 1;
  const size_t toffolis = llvm::count_if(circuit.instructions, [](const Instruction &instruction) {
    return infoOf(instruction.kind).numQubits == 3;
  });
  products.resize(llvm::NextPowerOf2(std::min(4 * toffolis + 2, maxProducts)));
  for (uint32_t qubit = 0; qubit < circuit.layout.numInputQubits; ++qubit)
    forget(qubit);
}

Tag ValueTracker::multiply(Tag a, Tag b) {
  if (std::pair(a.low, a.high) > std::pair(b.low, b.high))
    std::swap(a, b);
  if (a.isConstant())
    return a.flipped ? b : Tag();
  const Tag left = a.linearPart(), right = b.linearPart();
  if (left == right)
    return a == b ? a : Tag();

  // Each product has two places, and the one that was used longer ago gives way.
  Product *places = &products[scramble(left.low + 3 * right.low) & (products.size() - 2)];
  auto isWanted = [&](const Product &known) { return known.left == left && known.right == right; };
  if (!isWanted(places[0])) {
    std::swap(places[0], places[1]);
    if (!isWanted(places[0]))
      places[0] = {left, right, numVariables++};
  }
  Tag product = Tag::variable(places[0].variable);
  if (a.flipped)
    product ^= b;
  if (b.flipped)
    product ^= left;
  return product;
}

void ValueTracker::apply(const Instruction &instruction) {
  const auto [first, second, third] = instruction.operands;
  switch (instruction.kind) {
  case OpKind::X:
  case OpKind::Y:
    values[first] ^= Tag::constant(true);
    break;
  case OpKind::CX:
  case OpKind::CY:
    values[second] ^= values[first];
    break;
  case OpKind::CCX:
    values[third] ^= multiply(values[first], values[second]);
    break;
  case OpKind::SWAP:
    std::swap(values[first], values[second]);
    break;
  case OpKind::CSWAP: {
    const Tag change = multiply(values[first], values[second] ^ values[third]);
    values[second] ^= change;
    values[third] ^= change;
    break;
  }
  case OpKind::Reset:
  case OpKind::Init:
  case OpKind::Term:
    set(first, false);
    break;
  case OpKind::Measure:
    break;
  default:
    for (const auto [qubit, axis] : llvm::zip(instruction.qubits(), infoOf(instruction.kind).axes))
      if (axis != Axis::Z)
        forget(qubit);
  }
}

} // namespace pqm
