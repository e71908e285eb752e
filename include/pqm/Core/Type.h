// The types of Core. Only definitions and constructors carry one; the checker infers the rest.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace pqm::core {

enum class TypeKind : uint8_t {
  Unit,
  Bool,
  Int,
  Real,
  String,
  Qubit,
  Bit,
  Pair,
  Function,
  Bang,
  Circ,
  List,
  /// `index` names an entry of `Program::enums`.
  Enum,
  /// `index` names a variable of the enclosing Scheme, or a parameter of the enclosing enum.
  Variable,
};

/// A tree of at most `limit::typeSize` nodes.
struct Type {
  TypeKind kind = TypeKind::Unit;
  uint32_t index = 0;
  std::vector<Type> arguments;

  bool operator==(const Type &) const = default;
};

/// What a type variable may stand for. A number has equality, and what has equality is a parameter.
struct Constraints {
  bool parameter = false;
  bool wire = false;
  bool number = false;
  bool equality = false;
};

struct Scheme {
  struct Variable {
    std::string name;
    Constraints constraints;
  };

  std::vector<Variable> variables;
  Type type;
};

} // namespace pqm::core
