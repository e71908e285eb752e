// The ways in which the gate table spells each gate with other gates.
#pragma once

#include "pqm/Circuit/Gate.h"

#include "llvm/ADT/ArrayRef.h"

#include <vector>

namespace pqm::circuit {

/// An angle in terms of the one that is being decomposed: halves * theta/2 + quarters * pi/4.
struct AngleForm {
  int halves = 0;
  int quarters = 0;
};

/// A gate on some of the operands of the one that is being decomposed.
struct RecipeStep {
  OpKind kind = OpKind::H;
  std::array<uint8_t, 3> operands{};
  AngleForm angle;
};

/// Steps that equal a gate up to a global phase. Only one-qubit steps take theta/2.
struct Recipe {
  static constexpr uint16_t anyAngle = 0;

  OpKind kind = OpKind::H;
  std::vector<RecipeStep> steps;
  /// Bit k is set if the recipe is for the angle k*pi/4, modulo 4*pi.
  uint16_t onlyAt = anyAngle;
};

/// Among recipes of equal cost, the earliest is preferred.
llvm::ArrayRef<Recipe> allRecipes();

} // namespace pqm::circuit
