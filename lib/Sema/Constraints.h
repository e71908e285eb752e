// Which types are parameters, wires, numbers or comparable, and what that asks of type variables.
#pragma once

#include "Types.h"

namespace pqm::sema {

/// "a parameter type", "a number".
llvm::StringRef describe(Constraint constraint);

/// Whether the type fails the constraint, whatever its variables stand for.
bool breaks(Type *type, Constraint constraint);
/// Whether the type meets the constraint, given what its variables are known to meet.
bool meets(Type *type, Constraint constraint);
inline bool isLinear(Type *type) { return !meets(type, Constraint::Parameter); }

/// Adds a hint that says why a type that breaks the constraint does so.
void explainBreach(Diagnostic &diagnostic, Type *type, Constraint constraint);

/// Works out what each enum breaks and passes on. No type that holds one may be asked about before.
void classifyEnums(llvm::ArrayRef<EnumInfo *> enums);

/// Infers the constraints of type variables. A constraint reaches every mention of its definition,
/// earlier or later, so the order in which definitions are checked does not matter.
class ConstraintSolver {
public:
  explicit ConstraintSolver(Diagnostics &diagnostics) : diagnostics(diagnostics) {}

  /// Constrains the type's variables so that it meets the constraint. Fails if it never can.
  bool demand(Type *type, Constraint constraint, Reason reason);
  /// The same, but reports a failure; `what` names that which has the type.
  void require(Type *type, Constraint constraint, SourceRange range, llvm::StringRef what);
  void addInstance(TypeVariable &variable, const Instance &instance);

  const Reason *keep(Reason reason) { return &reasons.emplace_back(std::move(reason)); }

private:
  void constrain(Type *type, Constraint constraint, const Reason *reason);
  void checkInstance(const TypeVariable &variable, Instance &instance, Constraint constraint);
  void reportInstance(const TypeVariable &variable, const Instance &instance,
                      Constraint constraint);
  void propagate();

  Diagnostics &diagnostics;
  std::deque<Reason> reasons;
  /// Constraints that have yet to reach the instances of their variable.
  std::vector<std::pair<TypeVariable *, Constraint>> gained;
};

} // namespace pqm::sema
