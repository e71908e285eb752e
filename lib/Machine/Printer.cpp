// Prints values of any depth, from a list of what is still to write.
#include "Printer.h"

#include "pqm/Support/Diagnostic.h"

namespace pqm::machine {
namespace {

/// A type whose variables are the `arguments` of an enum. It is unknown if `type` is null.
struct TypeInScope {
  const core::Type *type = nullptr;
  const TypeInScope *arguments = nullptr;

  bool is(core::TypeKind kind) const { return type != nullptr && type->kind == kind; }
  TypeInScope resolved() const {
    return is(core::TypeKind::Variable) && arguments != nullptr ? arguments[type->index] : *this;
  }
  TypeInScope argument(size_t index) const {
    if (type == nullptr || index >= type->arguments.size())
      return {};
    return TypeInScope{&type->arguments[index], arguments}.resolved();
  }
};

class ValuePrinter {
public:
  ValuePrinter(const core::Program &program, const AngleTable &angles, Lists &lists)
      : program(program), angles(angles), lists(lists) {}

  /// Stops once the text is longer than `maxLength`.
  std::string print(Value value, TypeInScope type, size_t maxLength) {
    pending.push_back({"", value, type, Role::Alone});
    while (!pending.empty() && text.size() <= maxLength) {
      Task task = pending.back();
      pending.pop_back();
      text += task.prefix;
      if (task.role == Role::ListRest)
        continueList(task);
      else if (task.role != Role::Nothing)
        printOne(task);
    }
    return std::move(text);
  }

private:
  enum class Role : uint8_t { Nothing, Alone, Field, TupleRest, ListRest };

  struct Task {
    const char *prefix;
    Value value{};
    TypeInScope type;
    Role role = Role::Nothing;
    uint32_t nextElement = 0;
  };

  void printOne(const Task &task) {
    const Value value = task.value;
    if (!value.isObject() && !value.isSmall()) {
      text += nameOf(value);
    } else if (value.isSmall() || value.object()->isScalar()) {
      printScalar(task);
    } else if (value.object()->isList()) {
      pending.push_back({"[", value, task.type, Role::ListRest});
    } else if (value.object()->kind == ObjectKind::Pair) {
      if (task.role != Role::TupleRest)
        parenthesize();
      pending.push_back(
          {", ", value.record()->fields()[1], task.type.argument(1), Role::TupleRest});
      pending.push_back({"", value.record()->fields()[0], task.type.argument(0), Role::Alone});
    } else if (value.object()->kind == ObjectKind::Data) {
      printData(task);
    } else {
      text += "<function>";
    }
  }

  llvm::StringRef nameOf(Value value) const {
    switch (static_cast<Value::Tag>(value.bits)) {
    case Value::Tag::Unit:
      return "()";
    case Value::Tag::Bool:
      return value.isTrue() ? "true" : "false";
    case Value::Tag::Qubit:
      return "<qubit>";
    case Value::Tag::Bit:
      return "<bit>";
    case Value::Tag::Hole:
      return "<borrowed>";
    case Value::Tag::Gate:
    case Value::Tag::Box:
      return "<circuit>";
    case Value::Tag::Constructor:
      break;
    }
    return program.constructors[value.payload()].name;
  }

  void printScalar(const Task &task) {
    core::Scalar scalar = Heap::toScalar(task.value);
    if (task.type.is(core::TypeKind::Real))
      if (const Int *integer = std::get_if<Int>(&scalar))
        scalar = Angle(*integer);
    const std::string spelled = core::toString(scalar, angles);
    const bool isAtom =
        spelled.front() == '"' || spelled.find_first_of("-+*/") == std::string::npos;
    if (task.role == Role::Field && !isAtom)
      parenthesize();
    text += spelled;
  }

  void printData(const Task &task) {
    Record *record = task.value.record();
    const core::Constructor &constructor = program.constructors[record->tag];
    if (task.role == Role::Field)
      parenthesize();
    text += constructor.name;
    const size_t numParameters = program.enums[constructor.enumIndex].numParameters;
    auto *arguments = scopes.Allocate<TypeInScope>(numParameters);
    for (size_t index = 0; index < numParameters; ++index)
      arguments[index] = task.type.argument(index);
    for (size_t index = record->size; index-- > 0;)
      pending.push_back({" ", record->fields()[index],
                         TypeInScope{&constructor.fields[index], arguments}.resolved(),
                         Role::Field});
  }

  void continueList(const Task &task) {
    const llvm::ArrayRef<Value> elements = lists.items(task.value.list());
    const uint32_t index = task.nextElement;
    if (index == elements.size()) {
      text += ']';
      return;
    }
    pending.push_back({"", task.value, task.type, Role::ListRest, index + 1});
    pending.push_back(
        {index == 0 ? "" : ", ", elements[index], task.type.argument(0), Role::Alone});
  }

  void parenthesize() {
    text += '(';
    pending.push_back({")"});
  }

  const core::Program &program;
  const AngleTable &angles;
  Lists &lists;
  std::string text;
  std::vector<Task> pending;
  llvm::BumpPtrAllocator scopes;
};

} // namespace

std::string printValue(Value value, const core::Type &type, const core::Program &program,
                       const AngleTable &angles, Lists &lists) {
  std::string text = ValuePrinter(program, angles, lists).print(value, {&type}, limit::listLength);
  if (text.size() > limit::listLength)
    fail({},
         fmt::format("the value is longer to print than the limit of {} bytes", limit::listLength));
  return text;
}

std::string describeValue(Value value, const core::Program &program, const AngleTable &angles,
                          Lists &lists) {
  if (value.isObject() && value.object()->isList())
    return "a list of " + countOf(value.list()->length, "element");
  constexpr size_t maxLength = 80;
  std::string text = ValuePrinter(program, angles, lists).print(value, {}, maxLength);
  return "`" + core::abridged(text.size() > maxLength ? text + "..." : text) + "`";
}

} // namespace pqm::machine
