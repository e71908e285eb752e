// Unification, and the constraints on type variables, for Core's checker.
#include "Unifier.h"

#include "llvm/ADT/STLExtras.h"

namespace pqm::core {

Unifier::Mask Unifier::maskOf(Constraints constraints) {
  Mask mask = constraints.wire ? isWire : 0;
  if (constraints.number)
    return mask | isNumber | hasEquality | isParameter;
  if (constraints.equality)
    return mask | hasEquality | isParameter;
  return constraints.parameter ? mask | isParameter : mask;
}

/// The constraints that a type of this kind meets, provided that its parts do.
Unifier::Mask Unifier::admittedBy(TypeKind kind) {
  switch (kind) {
  case TypeKind::Unit:
  case TypeKind::Pair:
  case TypeKind::List:
    return isParameter | hasEquality | isWire;
  case TypeKind::Int:
  case TypeKind::Real:
    return isParameter | hasEquality | isNumber;
  case TypeKind::Bool:
  case TypeKind::String:
  case TypeKind::Enum:
    return isParameter | hasEquality;
  case TypeKind::Qubit:
  case TypeKind::Bit:
    return isWire;
  case TypeKind::Bang:
  case TypeKind::Circ:
    return isParameter;
  default:
    return 0;
  }
}

TypeId Unifier::make(TypeKind kind, llvm::ArrayRef<TypeId> arguments, uint32_t index) {
  auto type = static_cast<TypeId>(nodes.size());
  nodes.push_back({kind, false, 0, index, static_cast<uint32_t>(argumentPool.size()),
                   static_cast<uint32_t>(arguments.size()), type});
  for (TypeId argument : arguments)
    argumentPool.push_back(argument);
  return type;
}

TypeId Unifier::unknown(Constraints constraints) {
  TypeId type = make(TypeKind::Variable);
  node(type).met = maskOf(constraints);
  return type;
}

TypeIds Unifier::unknowns(llvm::ArrayRef<Scheme::Variable> variables) {
  TypeIds types;
  for (const Scheme::Variable &variable : variables)
    types.push_back(unknown(variable.constraints));
  return types;
}

TypeIds Unifier::rigids(llvm::ArrayRef<Scheme::Variable> variables) {
  TypeIds types = unknowns(variables);
  for (TypeId type : types)
    node(type).isRigid = true;
  return types;
}

TypeId Unifier::instantiate(const Type &type, llvm::ArrayRef<TypeId> variables) {
  if (type.kind == TypeKind::Variable)
    return variables[type.index];
  TypeIds arguments;
  for (const Type &argument : type.arguments)
    arguments.push_back(instantiate(argument, variables));
  return make(type.kind, arguments, type.kind == TypeKind::Enum ? type.index : 0);
}

llvm::ArrayRef<TypeId> Unifier::argumentsOf(TypeId type) {
  return llvm::ArrayRef(argumentPool).slice(node(type).firstArgument, node(type).numArguments);
}

TypeId Unifier::find(TypeId type) {
  while (node(type).parent != type)
    type = node(type).parent = node(node(type).parent).parent;
  return type;
}

bool Unifier::unify(TypeId first, TypeId second) {
  first = find(first);
  second = find(second);
  if (first == second)
    return true;
  if (isUnknown(second))
    std::swap(first, second);
  if (!isUnknown(first) && (node(first).kind != node(second).kind || node(first).isRigid ||
                            node(first).index != node(second).index))
    return false;
  if (!require(second, node(first).met))
    return false;
  // Merging before the descent is what ends it on a cycle.
  node(first).parent = second;
  for (auto [left, right] : llvm::zip(argumentsOf(first), argumentsOf(second))) {
    if (!unify(left, right)) {
      node(first).parent = first; // The message is to show both types.
      return false;
    }
  }
  return true;
}

bool Unifier::require(TypeId type, Mask constraints) {
  type = find(type);
  Node &root = node(type);
  Mask missing = constraints & ~root.met;
  if (missing == 0)
    return true;
  if (isUnknown(type)) {
    root.met |= missing;
    return (root.met & (isWire | isNumber)) != (isWire | isNumber);
  }
  if ((missing & ~admittedBy(root.kind)) != 0)
    return false;
  root.met |= missing;
  if (root.kind == TypeKind::Enum)
    return requireOfEnum(type, (missing & hasEquality) != 0 ? hasEquality : isParameter);
  if (root.kind != TypeKind::Pair && root.kind != TypeKind::List)
    return true;
  return llvm::all_of(argumentsOf(type), [&](TypeId part) { return require(part, missing); });
}

bool Unifier::requireOfEnum(TypeId type, Mask constraint) {
  const EnumDemand &demand = enumDemands(constraint)[node(type).index];
  for (auto [position, argument] : llvm::enumerate(argumentsOf(type)))
    if (demand.ofArgument[position] && !require(argument, constraint | isParameter))
      return false;
  return demand.possible;
}

/// Adds what one field asks for, and tells whether any of that is new.
bool Unifier::addDemands(const Type &field, Mask constraint, llvm::ArrayRef<EnumDemand> all,
                         EnumDemand &demand) {
  if (field.kind == TypeKind::Variable) {
    bool isNew = !demand.ofArgument[field.index];
    demand.ofArgument[field.index] = true;
    return isNew;
  }
  bool isEnum = field.kind == TypeKind::Enum;
  if ((admittedBy(field.kind) & constraint) == 0 || (isEnum && !all[field.index].possible))
    return std::exchange(demand.possible, false);
  if (field.kind == TypeKind::Bang || field.kind == TypeKind::Circ)
    return false;
  bool isNew = false;
  for (auto [position, argument] : llvm::enumerate(field.arguments))
    if (!isEnum || all[field.index].ofArgument[position])
      isNew |= addDemands(argument, constraint, all, demand);
  return isNew;
}

/// Enums may mention each other, so their demands are a least fixed point.
llvm::ArrayRef<Unifier::EnumDemand> Unifier::enumDemands(Mask constraint) {
  std::vector<EnumDemand> &all = constraint == hasEquality ? equalityDemands : parameterDemands;
  if (!all.empty())
    return all;
  for (const Enum &declared : program.enums)
    all.push_back({true, std::vector<bool>(declared.numParameters)});
  for (bool changed = true; changed;) {
    changed = false;
    for (const Constructor &constructor : program.constructors)
      for (const Type &field : constructor.fields)
        changed |= addDemands(field, constraint, all, all[constructor.enumIndex]);
  }
  return all;
}

/// Peels off the types that are part of no other; only a cycle can stop that early.
bool Unifier::hasCycle() {
  std::vector<uint32_t> numUsers(nodes.size());
  std::vector<TypeId> roots;
  for (uint32_t index = 0; index < nodes.size(); ++index) {
    auto type = static_cast<TypeId>(index);
    if (node(type).parent != type)
      continue;
    roots.push_back(type);
    for (TypeId argument : argumentsOf(type))
      ++numUsers[static_cast<uint32_t>(find(argument))];
  }
  size_t left = roots.size();
  llvm::erase_if(roots, [&](TypeId type) { return numUsers[static_cast<uint32_t>(type)] != 0; });
  for (; !roots.empty(); --left) {
    TypeId type = roots.back();
    roots.pop_back();
    for (TypeId argument : argumentsOf(type))
      if (--numUsers[static_cast<uint32_t>(find(argument))] == 0)
        roots.push_back(find(argument));
  }
  return left != 0;
}

Type Unifier::toTree(TypeId type, size_t &budget, Scheme &scheme, std::vector<TypeId> &named) {
  type = find(type);
  bool isCut = budget == 0;
  budget -= isCut ? 0 : 1;
  if (!isCut && node(type).kind != TypeKind::Variable) {
    Type tree{node(type).kind, node(type).index};
    for (TypeId argument : argumentsOf(type))
      tree.arguments.push_back(toTree(argument, budget, scheme, named));
    return tree;
  }
  auto position = static_cast<uint32_t>(llvm::find(named, type) - named.begin());
  if (position == named.size()) {
    Mask met = node(type).met;
    named.push_back(type);
    scheme.variables.push_back({isCut ? "…" : "t" + std::to_string(position),
                                {(met & isParameter) != 0, (met & isWire) != 0,
                                 (met & isNumber) != 0, (met & hasEquality) != 0}});
  }
  return {TypeKind::Variable, position};
}

Scheme Unifier::toScheme(TypeId type, size_t budget) {
  Scheme scheme;
  std::vector<TypeId> named;
  scheme.type = toTree(type, budget, scheme, named);
  return scheme;
}

} // namespace pqm::core
