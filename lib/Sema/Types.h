// The frontend's types, which may hold unknowns, and their unification.
#pragma once

#include "pqm/Core/Type.h"
#include "pqm/Support/Diagnostic.h"

#include "llvm/ADT/SmallVector.h"
#include "llvm/Support/Allocator.h"

#include <array>
#include <deque>

namespace pqm::sema {

struct Def;
struct Type;

/// Core's kinds in Core's order, and two more. An Error fits everywhere, so that a fault is
/// reported once.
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
  Enum,
  Variable,
  Unknown,
  Error,
};
static_assert(static_cast<int>(TypeKind::Variable) == static_cast<int>(core::TypeKind::Variable));

/// Each of the first three implies those before it.
enum class Constraint : uint8_t { Parameter, Equality, Number, Wire };
inline constexpr std::array allConstraints = {Constraint::Number, Constraint::Wire,
                                              Constraint::Equality, Constraint::Parameter};

using ConstraintSet = uint8_t;
constexpr ConstraintSet bitOf(Constraint constraint) {
  return static_cast<ConstraintSet>(1U << static_cast<unsigned>(constraint));
}

/// Why a type variable has a constraint: a place in its definition, and what lies behind that.
struct Reason {
  SourceRange range;
  std::string message;
  const Reason *cause = nullptr;
};

/// What a type variable stands for at one mention of its definition.
struct Instance {
  Type *type = nullptr;
  const Def *def = nullptr;
  SourceRange range;
  bool isReported = false;
};

struct TypeVariable {
  llvm::StringRef name;
  /// Its place among the variables of its definition.
  unsigned position = 0;
  Type *type = nullptr;
  ConstraintSet constraints = 0;
  /// By constraint; null for one that is built in.
  std::array<const Reason *, allConstraints.size()> reasons{};
  std::vector<Instance> instances;

  bool has(Constraint constraint) const { return (constraints & bitOf(constraint)) != 0; }
};

struct EnumInfo {
  llvm::StringRef name;
  /// Into `Program::enums`.
  uint32_t index = 0;
  std::vector<Def *> constructors;
  /// What its fields rule out whatever its arguments are, and what they pass on to each argument.
  ConstraintSet broken = bitOf(Constraint::Number) | bitOf(Constraint::Wire);
  std::vector<ConstraintSet> passedOn;
};

/// Types share their parts, so one with few nodes can still be too large to walk.
struct Type {
  TypeKind kind = TypeKind::Error;

  /// What is known of an Unknown. One that leans to Int has been given an Int, which converts if it
  /// turns out to be Real; one that leans to Real has been used as one.
  bool isNumber = false;
  /// It is a number only for the sake of a callee, which gives the better message if it is none.
  bool isLenient = false;
  bool isWire = false;
  bool leansToInt = false;
  bool leansToReal = false;

  /// These hold once the type is settled, that is, known to hold no unknowns.
  bool hasVariables = false;
  bool isClassified = false;
  ConstraintSet broken = 0;
  /// The number of nodes as a tree, or 0 if it is not settled.
  uint32_t size = 0;
  /// The depth of the innermost definition whose variables it holds, or may come to hold.
  uint32_t level = 0;
  /// Unknowns are numbered as they are made.
  uint32_t serial = 0;

  llvm::ArrayRef<Type *> arguments;
  const EnumInfo *enumeration = nullptr;
  TypeVariable *variable = nullptr;
  Type *solution = nullptr;

  bool is(TypeKind other) const { return kind == other; }
};

/// Follows solved unknowns.
inline Type *resolve(Type *type) {
  while (type->solution)
    type = type->solution;
  return type;
}
inline TypeKind kindOf(Type *type) { return resolve(type)->kind; }
inline Type *argumentOf(Type *type, size_t index) {
  return resolve(resolve(type)->arguments[index]);
}
/// Without any outer `!`.
Type *stripBangs(Type *type);
/// 3 for `A * B * C`, and 1 for what is no pair.
size_t tupleWidth(Type *type);
/// `C` for `A * B * C`.
Type *lastOfTuple(Type *type);

/// In the language's syntax, with `_` for what is not known, and cut short after about `width`.
std::string toString(Type *type, size_t width = 160);

/// Thrown by whatever meets a type of more than `limit::typeSize` nodes.
struct TypeTooLarge {};
Diagnostic typeTooLarge(SourceRange range);

/// Makes and owns types.
class Types {
public:
  Types();

  /// One of the kinds without arguments.
  Type *get(TypeKind kind) const { return simple[static_cast<size_t>(kind)]; }
  Type *error() const { return get(TypeKind::Error); }
  Type *make(TypeKind kind, llvm::ArrayRef<Type *> arguments, const EnumInfo *info = nullptr);
  Type *pair(Type *first, Type *second) { return make(TypeKind::Pair, {first, second}); }
  Type *function(Type *from, Type *to) { return make(TypeKind::Function, {from, to}); }
  /// Takes its arguments one after another.
  Type *curried(llvm::ArrayRef<Type *> arguments, Type *result);
  Type *list(Type *element) { return make(TypeKind::List, element); }
  /// Nests to the right; Unit if there are no items.
  Type *tuple(llvm::ArrayRef<Type *> items);
  Type *unknown(unsigned level);
  /// That of the next unknown.
  uint32_t nextSerial() const { return numUnknowns; }
  /// Appends a new variable to those of a definition.
  Type *addVariable(std::vector<TypeVariable *> &variables, llvm::StringRef name, unsigned level);

  /// Makes the two types equal, or changes nothing and fails.
  bool unify(Type *a, Type *b);
  bool canUnify(Type *a, Type *b);
  Type *substitute(Type *type, llvm::ArrayRef<TypeVariable *> variables,
                   llvm::ArrayRef<Type *> arguments);
  /// Checks the type's size, and settles it if it can.
  void measure(Type *type);

private:
  bool unifyParts(Type *a, Type *b);
  bool solve(Type *unknown, Type *type);
  bool scan(Type *type, Type *solving);
  Type *substituteParts(Type *type, llvm::ArrayRef<TypeVariable *> variables,
                        llvm::ArrayRef<Type *> arguments);
  void begin();
  void spend(size_t nodes);
  void save(Type *type) { saved.emplace_back(type, *type); }
  void undo();

  llvm::BumpPtrAllocator arena;
  std::deque<TypeVariable> allVariables;
  std::array<Type *, static_cast<size_t>(TypeKind::Error) + 1> simple{};
  uint32_t numUnknowns = 0;
  /// The nodes that the current operation has met, and the types that it changed as they were.
  size_t spent = 0;
  std::vector<std::pair<Type *, Type>> saved;
};

} // namespace pqm::sema
