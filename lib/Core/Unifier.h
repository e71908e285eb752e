// The types of Core's checker, as a graph under unification.
#pragma once

#include "pqm/Core/Term.h"

#include "llvm/ADT/SmallVector.h"

namespace pqm::core {

enum class TypeId : uint32_t {};
using TypeIds = llvm::SmallVector<TypeId, 4>;

/// Equal types are merged, and a constraint visits a node once, so the total cost is close to
/// linear even for types that are exponential as trees. Cycles are looked for once, at the end.
class Unifier {
public:
  explicit Unifier(const Program &program) : program(program) {}

  TypeId make(TypeKind kind, llvm::ArrayRef<TypeId> arguments = {}, uint32_t index = 0);
  TypeId unknown(Constraints constraints = {});
  /// A scheme's variables as a mention of it sees them, and as its own body does.
  TypeIds unknowns(llvm::ArrayRef<Scheme::Variable> variables);
  TypeIds rigids(llvm::ArrayRef<Scheme::Variable> variables);
  TypeId instantiate(const Type &type, llvm::ArrayRef<TypeId> variables);

  /// These give false if it cannot be done.
  bool unify(TypeId first, TypeId second);
  bool require(TypeId type, Constraints constraints) { return require(type, maskOf(constraints)); }

  bool hasCycle();
  /// The type as a tree, in which anything past the first `budget` nodes is a variable `…`.
  Scheme toScheme(TypeId type, size_t budget);

private:
  using Mask = uint8_t;
  static constexpr Mask isParameter = 1, isWire = 2, isNumber = 4, hasEquality = 8;

  struct Node {
    TypeKind kind;
    /// A Variable is either rigid, or unknown as yet.
    bool isRigid = false;
    /// The constraints that the type is known to meet, or that an unknown must.
    Mask met = 0;
    uint32_t index = 0;
    uint32_t firstArgument = 0;
    uint32_t numArguments = 0;
    TypeId parent{};
  };

  /// What it takes for an enum to meet one constraint.
  struct EnumDemand {
    bool possible = true;
    /// Which arguments must meet it too.
    std::vector<bool> ofArgument;
  };

  static Mask maskOf(Constraints constraints);
  static Mask admittedBy(TypeKind kind);
  Node &node(TypeId type) { return nodes[static_cast<uint32_t>(type)]; }
  llvm::ArrayRef<TypeId> argumentsOf(TypeId type);
  bool isUnknown(TypeId type) {
    return node(type).kind == TypeKind::Variable && !node(type).isRigid;
  }
  TypeId find(TypeId type);
  bool require(TypeId type, Mask constraints);
  bool requireOfEnum(TypeId type, Mask constraint);
  static bool addDemands(const Type &field, Mask constraint, llvm::ArrayRef<EnumDemand> all,
                         EnumDemand &demand);
  llvm::ArrayRef<EnumDemand> enumDemands(Mask constraint);
  Type toTree(TypeId type, size_t &budget, Scheme &scheme, std::vector<TypeId> &named);

  const Program &program;
  std::vector<Node> nodes;
  std::vector<TypeId> argumentPool;
  std::vector<EnumDemand> parameterDemands, equalityDemands;
};

} // namespace pqm::core
