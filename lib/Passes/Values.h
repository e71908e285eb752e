// Follows the Boolean function that each qubit holds along every path through a circuit.
#pragma once

#include "Tag.h"
#include "pqm/Circuit/Flat.h"

namespace pqm {

/// Qubits with equal tags hold equal values. A gate that makes superpositions brings a new
/// variable, and so does each distinct product of two values: nothing is decided by sampling.
class ValueTracker {
public:
  /// Qubits that are no inputs start at 0.
  explicit ValueTracker(const FlatCircuit &circuit);

  const Tag &operator[](uint32_t qubit) const { return values[qubit]; }
  void set(uint32_t qubit, bool value) { values[qubit] = Tag::constant(value); }
  void forget(uint32_t qubit) { values[qubit] = Tag::variable(numVariables++); }
  void apply(const Instruction &instruction);

private:
  struct Product {
    Tag left, right;
    uint64_t variable = 0;
  };

  Tag multiply(Tag a, Tag b);

  std::vector<Tag> values;
  /// A cache of bounded size. A product that has left it only gets a second name.
  std::vector<Product> products;
  uint64_t numVariables = 0;
};

} // namespace pqm
