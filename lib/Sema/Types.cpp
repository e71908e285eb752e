// Makes, unifies and prints the frontend's types.
#include "Types.h"

#include "pqm/Support/Limits.h"

#include "llvm/ADT/STLExtras.h"

namespace pqm::sema {
namespace {

/// Settles a type whose arguments all are.
void settle(Type &type) {
  uint32_t size = 1;
  for (Type *argument : type.arguments) {
    argument = resolve(argument);
    if (argument->size == 0)
      return;
    size += argument->size;
    if (size > limit::typeSize)
      throw TypeTooLarge();
    type.level = std::max(type.level, argument->level);
    type.hasVariables |= argument->hasVariables;
  }
  type.size = size;
}

class TypePrinter {
public:
  enum class Precedence : uint8_t { Function, Pair, Applied, Atom };

  explicit TypePrinter(size_t width) : width(width) {}

  void print(Type *type, Precedence context) {
    if (text.size() > width) {
      isCut = true;
      return;
    }
    type = resolve(type);
    bool needsParentheses = precedenceOf(*type) < context;
    append(needsParentheses ? "(" : "");
    printBare(*type);
    append(needsParentheses ? ")" : "");
  }

  std::string take() { return isCut ? text + "..." : text; }

private:
  static Precedence precedenceOf(const Type &type) {
    if (type.is(TypeKind::Function))
      return Precedence::Function;
    if (type.is(TypeKind::Pair))
      return Precedence::Pair;
    bool isNamed = type.is(TypeKind::List) || type.is(TypeKind::Enum);
    return isNamed && !type.arguments.empty() ? Precedence::Applied : Precedence::Atom;
  }

  void append(llvm::StringRef more) {
    if (!isCut)
      text += more;
  }

  void printTwo(const Type &type, Precedence left, llvm::StringRef between, Precedence right) {
    print(type.arguments[0], left);
    append(between);
    print(type.arguments[1], right);
  }

  void printBare(const Type &type) {
    static constexpr std::array simpleNames = {"Unit",   "Bool",  "Int", "Real",
                                               "String", "Qubit", "Bit"};
    switch (type.kind) {
    case TypeKind::Pair:
      return printTwo(type, Precedence::Applied, " * ", Precedence::Pair);
    case TypeKind::Function:
      return printTwo(type, Precedence::Pair, " -o ", Precedence::Function);
    case TypeKind::Bang:
      append("!");
      return print(type.arguments[0], Precedence::Atom);
    case TypeKind::Circ:
      append("Circ(");
      printTwo(type, Precedence::Function, ", ", Precedence::Function);
      return append(")");
    case TypeKind::List:
    case TypeKind::Enum:
      append(type.enumeration ? type.enumeration->name : "List");
      for (Type *argument : type.arguments) {
        append(" ");
        print(argument, Precedence::Atom);
      }
      return;
    case TypeKind::Variable:
      return append(type.variable->name);
    case TypeKind::Unknown:
      return append(!type.isNumber ? "_" : type.leansToReal && !type.leansToInt ? "Real" : "Int");
    case TypeKind::Error:
      return append("_");
    default:
      return append(simpleNames[static_cast<size_t>(type.kind)]);
    }
  }

  size_t width;
  std::string text;
  bool isCut = false;
};

} // namespace

Type *stripBangs(Type *type) {
  type = resolve(type);
  while (type->is(TypeKind::Bang))
    type = argumentOf(type, 0);
  return type;
}

size_t tupleWidth(Type *type) {
  size_t width = 1;
  for (; kindOf(type) == TypeKind::Pair; type = argumentOf(type, 1))
    ++width;
  return width;
}

Type *lastOfTuple(Type *type) {
  while (kindOf(type) == TypeKind::Pair)
    type = argumentOf(type, 1);
  return resolve(type);
}

std::string toString(Type *type, size_t width) {
  TypePrinter printer(width);
  printer.print(type, TypePrinter::Precedence::Function);
  return printer.take();
}

Diagnostic typeTooLarge(SourceRange range) {
  return Diagnostic(range, fmt::format("a type here has more than {} parts, which is the limit on "
                                       "the size of a type",
                                       limit::typeSize))
      .help("keep many values of one type in a list, not in nested tuples");
}

Types::Types() {
  for (size_t kind = 0; kind < simple.size(); ++kind)
    simple[kind] = make(static_cast<TypeKind>(kind), {});
}

Type *Types::make(TypeKind kind, llvm::ArrayRef<Type *> arguments, const EnumInfo *info) {
  auto *type = new (arena.Allocate<Type>()) Type();
  type->kind = kind;
  type->enumeration = info;
  if (!arguments.empty())
    type->arguments = arguments.copy(arena);
  settle(*type);
  return type;
}

Type *Types::tuple(llvm::ArrayRef<Type *> items) {
  if (items.empty())
    return get(TypeKind::Unit);
  Type *type = items.back();
  for (Type *item : llvm::reverse(items.drop_back()))
    type = pair(item, type);
  return type;
}

Type *Types::curried(llvm::ArrayRef<Type *> arguments, Type *result) {
  for (Type *argument : llvm::reverse(arguments))
    result = function(argument, result);
  return result;
}

Type *Types::unknown(unsigned level) {
  Type *type = make(TypeKind::Unknown, {});
  type->size = 0;
  type->level = level;
  type->serial = numUnknowns++;
  return type;
}

Type *Types::addVariable(std::vector<TypeVariable *> &variables, llvm::StringRef name,
                         unsigned level) {
  Type *type = make(TypeKind::Variable, {});
  type->level = level;
  type->hasVariables = true;
  type->variable =
      &allVariables.emplace_back(TypeVariable{name, static_cast<unsigned>(variables.size()), type});
  variables.push_back(type->variable);
  return type;
}

void Types::begin() {
  spent = 0;
  saved.clear();
}

void Types::spend(size_t nodes) {
  spent += nodes;
  if (spent > limit::typeSize)
    throw TypeTooLarge();
}

void Types::undo() {
  for (auto &[type, before] : llvm::reverse(saved))
    *type = before;
}

bool Types::unify(Type *a, Type *b) {
  begin();
  if (unifyParts(a, b))
    return true;
  undo();
  return false;
}

bool Types::canUnify(Type *a, Type *b) {
  begin();
  bool fits = unifyParts(a, b);
  undo();
  return fits;
}

bool Types::unifyParts(Type *a, Type *b) {
  a = resolve(a);
  b = resolve(b);
  if (a == b)
    return true;
  // Of two unknowns the older one stays, which keeps chains of solutions short.
  if (b->is(TypeKind::Unknown) && (!a->is(TypeKind::Unknown) || a->serial < b->serial))
    std::swap(a, b);
  if (a->is(TypeKind::Unknown))
    return solve(a, b);
  if (a->is(TypeKind::Error) || b->is(TypeKind::Error))
    return true;
  if (a->kind != b->kind || a->enumeration != b->enumeration || a->variable != b->variable)
    return false;
  spend(1);
  for (auto [left, right] : llvm::zip(a->arguments, b->arguments))
    if (!unifyParts(left, right))
      return false;
  return true;
}

bool Types::solve(Type *unknown, Type *type) {
  if (type->is(TypeKind::Unknown)) {
    save(type);
    if (unknown->isNumber)
      type->isLenient = unknown->isLenient && (type->isLenient || !type->isNumber);
    type->isNumber |= unknown->isNumber;
    type->isWire |= unknown->isWire;
    type->leansToInt |= unknown->leansToInt;
    type->leansToReal |= unknown->leansToReal;
  } else if (unknown->isNumber &&
             (!unknown->isLenient || unknown->leansToInt || unknown->leansToReal ||
              type->is(TypeKind::Bang)) &&
             !llvm::is_contained(
                 {TypeKind::Int, TypeKind::Real, TypeKind::Variable, TypeKind::Error},
                 type->kind)) {
    return false;
  }
  if (!scan(type, unknown))
    return false;
  save(unknown);
  unknown->solution = type;
  return true;
}

/// Fails if the type holds `solving`, or a variable of a definition that `solving` is outside of.
bool Types::scan(Type *type, Type *solving) {
  type = resolve(type);
  if (type->size != 0) {
    spend(type->size);
    return !solving || type->level <= solving->level;
  }
  spend(1);
  if (type == solving)
    return false;
  if (type->is(TypeKind::Unknown)) {
    if (solving && solving->level < type->level) {
      save(type);
      type->level = solving->level;
    }
    return true;
  }
  for (Type *argument : type->arguments)
    if (!scan(argument, solving))
      return false;
  save(type);
  settle(*type);
  return true;
}

void Types::measure(Type *type) {
  begin();
  scan(type, nullptr);
}

Type *Types::substitute(Type *type, llvm::ArrayRef<TypeVariable *> variables,
                        llvm::ArrayRef<Type *> arguments) {
  begin();
  return variables.empty() ? type : substituteParts(type, variables, arguments);
}

Type *Types::substituteParts(Type *type, llvm::ArrayRef<TypeVariable *> variables,
                             llvm::ArrayRef<Type *> arguments) {
  type = resolve(type);
  spend(1);
  if (const TypeVariable *variable = type->variable) {
    size_t position = variable->position;
    bool isOwn = position < variables.size() && variables[position] == variable;
    return isOwn ? arguments[position] : type;
  }
  if (type->arguments.empty() || (type->size != 0 && !type->hasVariables))
    return type;
  llvm::SmallVector<Type *, 2> parts;
  for (Type *argument : type->arguments)
    parts.push_back(substituteParts(argument, variables, arguments));
  return make(type->kind, parts, type->enumeration);
}

} // namespace pqm::sema
