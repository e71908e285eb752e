// Classifies types, and carries the constraints of type variables to the mentions of definitions.
#include "Constraints.h"

#include "Tree.h"

#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/SetVector.h"

namespace pqm::sema {
namespace {

constexpr ConstraintSet parameterBit = bitOf(Constraint::Parameter);
constexpr ConstraintSet equalityBit = bitOf(Constraint::Equality);
constexpr ConstraintSet numberBit = bitOf(Constraint::Number);
constexpr ConstraintSet wireBit = bitOf(Constraint::Wire);

/// What the outermost constructor of a type rules out.
ConstraintSet brokenByHead(const Type &type) {
  switch (type.kind) {
  case TypeKind::Unit:
  case TypeKind::Pair:
  case TypeKind::List:
    return numberBit;
  case TypeKind::Bool:
  case TypeKind::String:
    return numberBit | wireBit;
  case TypeKind::Int:
  case TypeKind::Real:
    return wireBit;
  case TypeKind::Qubit:
  case TypeKind::Bit:
    return numberBit | equalityBit | parameterBit;
  case TypeKind::Function:
    return numberBit | equalityBit | parameterBit | wireBit;
  case TypeKind::Bang:
  case TypeKind::Circ:
    return numberBit | equalityBit | wireBit;
  case TypeKind::Enum:
    return type.enumeration->broken;
  default:
    return 0;
  }
}

/// The constraints that a type meets only if this argument of it does.
ConstraintSet passedOn(const Type &type, size_t argument) {
  if (type.is(TypeKind::Enum))
    return type.enumeration->passedOn[argument];
  bool holdsIt = type.is(TypeKind::Pair) || type.is(TypeKind::List);
  return holdsIt ? parameterBit | equalityBit | wireBit : 0;
}

ConstraintSet brokenBy(Type *type) {
  type = resolve(type);
  if (type->isClassified)
    return type->broken;
  type->broken = brokenByHead(*type);
  for (auto [index, argument] : llvm::enumerate(type->arguments))
    if (ConstraintSet passed = passedOn(*type, index))
      type->broken |= passed & brokenBy(argument);
  type->isClassified = type->size != 0;
  return type->broken;
}

/// Whether the test holds for some variable that the type passes the constraint on to.
bool anyVariable(Type *type, Constraint constraint, llvm::function_ref<bool(TypeVariable &)> test) {
  type = resolve(type);
  if (type->variable)
    return test(*type->variable);
  if (type->size != 0 && !type->hasVariables)
    return false;
  for (auto [index, argument] : llvm::enumerate(type->arguments))
    if ((passedOn(*type, index) & bitOf(constraint)) && anyVariable(argument, constraint, test))
      return true;
  return false;
}

/// The outermost part of the type that rules the constraint out.
Type *culpritIn(Type *type, Constraint constraint) {
  type = resolve(type);
  if (!(brokenByHead(*type) & bitOf(constraint)))
    for (auto [index, argument] : llvm::enumerate(type->arguments))
      if ((passedOn(*type, index) & bitOf(constraint)) && breaks(argument, constraint))
        return culpritIn(argument, constraint);
  return type;
}

/// Adds what a field implies to its enum, and notes the enums that it mentions.
void classifyField(EnumInfo &info, Type *type, ConstraintSet relevant,
                   llvm::function_ref<void(const EnumInfo *)> mention) {
  if (type->variable)
    info.passedOn[type->variable->position] |= relevant;
  if (type->enumeration)
    mention(type->enumeration);
  info.broken |= relevant & brokenByHead(*type);
  for (auto [index, argument] : llvm::enumerate(type->arguments))
    classifyField(info, argument, relevant & passedOn(*type, index), mention);
}

} // namespace

llvm::StringRef describe(Constraint constraint) {
  static constexpr std::array names = {"a parameter type", "a type with equality", "a number",
                                       "a wire type"};
  return names[static_cast<size_t>(constraint)];
}

bool breaks(Type *type, Constraint constraint) {
  if (brokenBy(type) & bitOf(constraint))
    return true;
  if (constraint != Constraint::Number && constraint != Constraint::Wire)
    return false;
  Constraint rival = constraint == Constraint::Wire ? Constraint::Number : Constraint::Wire;
  return anyVariable(type, constraint, [&](TypeVariable &variable) { return variable.has(rival); });
}

bool meets(Type *type, Constraint constraint) {
  return !(brokenBy(type) & bitOf(constraint)) &&
         !anyVariable(type, constraint,
                      [&](TypeVariable &variable) { return !variable.has(constraint); });
}

void explainBreach(Diagnostic &diagnostic, Type *type, Constraint constraint) {
  Type *culprit = culpritIn(type, constraint);
  bool isFunction = culprit->is(TypeKind::Function);
  switch (constraint) {
  case Constraint::Parameter:
    if (isFunction)
      diagnostic.help("a function is used exactly once, unless it is wrapped in `lift`");
    else
      diagnostic.help(fmt::format("a `{}` is used exactly once; only a value of a parameter type "
                                  "may be copied or dropped",
                                  toString(culprit)));
    break;
  case Constraint::Equality:
    if (culprit->is(TypeKind::Bit))
      diagnostic.help("a `Bit` has no value until the circuit runs; act on it with `ctrl`");
    else
      diagnostic.help("wires, functions and circuits cannot be compared");
    break;
  case Constraint::Number:
    diagnostic.help("the numbers are `Int` and `Real`");
    break;
  case Constraint::Wire:
    diagnostic.help("the wire types are `Qubit`, `Bit`, `Unit`, and pairs and lists of these");
    break;
  }
}

void classifyEnums(llvm::ArrayRef<EnumInfo *> enums) {
  llvm::DenseMap<const EnumInfo *, llvm::SmallSetVector<EnumInfo *, 2>> users;
  llvm::SetVector<EnumInfo *> stale(enums.rbegin(), enums.rend());
  while (!stale.empty()) {
    EnumInfo &info = *stale.pop_back_val();
    auto before = std::pair(info.broken, info.passedOn);
    for (const Def *constructor : info.constructors)
      for (Type *field : constructor->fields)
        classifyField(info, field, parameterBit | equalityBit,
                      [&](const EnumInfo *used) { users[used].insert(&info); });
    if (before != std::pair(info.broken, info.passedOn))
      for (EnumInfo *user : users[&info])
        stale.insert(user);
  }
}

bool ConstraintSolver::demand(Type *type, Constraint constraint, Reason reason) {
  if (meets(type, constraint))
    return true;
  if (breaks(type, constraint))
    return false;
  constrain(type, constraint, keep(std::move(reason)));
  propagate();
  return true;
}

void ConstraintSolver::require(Type *type, Constraint constraint, SourceRange range,
                               llvm::StringRef what) {
  if (meets(type, constraint))
    return;
  std::string need = fmt::format("{} must be {}", what, describe(constraint));
  if (!demand(type, constraint, {range, need}))
    explainBreach(diagnostics.error(range, fmt::format("{}, but is `{}`", need, toString(type))),
                  type, constraint);
}

void ConstraintSolver::constrain(Type *type, Constraint constraint, const Reason *reason) {
  anyVariable(type, constraint, [&](TypeVariable &variable) {
    if (variable.has(constraint))
      return false;
    gained.emplace_back(&variable, constraint);
    for (Constraint implied : allConstraints) {
      bool follows = constraint == Constraint::Wire ? implied == constraint : implied <= constraint;
      if (follows && !variable.has(implied)) {
        variable.constraints |= bitOf(implied);
        variable.reasons[static_cast<size_t>(implied)] = reason;
      }
    }
    return false;
  });
}

void ConstraintSolver::addInstance(TypeVariable &variable, const Instance &instance) {
  Instance checked = instance;
  for (Constraint constraint : allConstraints)
    if (variable.has(constraint))
      checkInstance(variable, checked, constraint);
  if (instance.def->kind == DefKind::Function)
    variable.instances.push_back(checked);
  propagate();
}

void ConstraintSolver::propagate() {
  while (!gained.empty()) {
    auto [variable, constraint] = gained.back();
    gained.pop_back();
    for (Instance &instance : variable->instances)
      checkInstance(*variable, instance, constraint);
  }
}

void ConstraintSolver::checkInstance(const TypeVariable &variable, Instance &instance,
                                     Constraint constraint) {
  if (instance.isReported || meets(instance.type, constraint))
    return;
  if (breaks(instance.type, constraint)) {
    instance.isReported = true;
    return reportInstance(variable, instance, constraint);
  }
  constrain(instance.type, constraint,
            keep({instance.range,
                  fmt::format("`{}` needs {} here", instance.def->name, describe(constraint)),
                  variable.reasons[static_cast<size_t>(constraint)]}));
}

void ConstraintSolver::reportInstance(const TypeVariable &variable, const Instance &instance,
                                      Constraint constraint) {
  const Reason *reason = variable.reasons[static_cast<size_t>(constraint)];
  std::string where = reason ? fmt::format(" for its `{}`", variable.name) : "";
  Diagnostic &diagnostic = diagnostics.error(
      instance.range, fmt::format("`{}` needs {}{}, but here that is `{}`", instance.def->name,
                                  describe(constraint), where, toString(instance.type)));
  // Of a long chain of calls, the start and the cause at its end are what matters.
  constexpr size_t kept = 3;
  llvm::SmallVector<const Reason *> chain;
  for (; reason; reason = reason->cause)
    chain.push_back(reason);
  for (auto [index, link] : llvm::enumerate(chain))
    if (index < kept || index + kept >= chain.size())
      diagnostic.note(link->range, link->message);
  explainBreach(diagnostic, instance.type, constraint);
}

} // namespace pqm::sema
