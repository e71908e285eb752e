// Layers: runs of commuting rotations by odd multiples of pi/4, seen as parities.
#pragma once

#include "Parities.h"
#include "Stretch.h"

namespace pqm::search {

class Layer {
public:
  /// The rotations from `begin` up to `end` must commute, and their angles must be exact.
  Layer(RotationForm &form, size_t begin, size_t end);

  /// One for each rotation. The variables are axes on as few wires as elimination finds.
  const Parities &parities() const { return oldParities; }
  unsigned numVariables() const { return variables.size(); }

  /// Puts rotations about `parities` in the place of the layer's, and moves the Clifford by which
  /// they differ to the end of the form. Fails, and changes nothing, if the signatures differ.
  [[nodiscard]] bool replace(const Parities &parities);

private:
  void chooseVariables();
  Pauli axisOf(uint64_t parity) const;

  RotationForm &form;
  size_t begin;
  std::vector<Pauli> variables;
  /// A bit that each variable has and no other, in the order of the wires.
  std::vector<PauliBits> pivots;
  Parities oldParities;
  /// In quarters of pi, about `axisOf` each parity.
  std::vector<int> oldAngles;
};

} // namespace pqm::search
