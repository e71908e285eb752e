// Prints types as the language writes them, and whole programs for `--emit=core`.
#include "pqm/Core/Print.h"

#include "pqm/Core/TermPrinter.h"

namespace pqm::core {
namespace {

/// The levels of the grammar of types, loosest first.
enum class TypeLevel : uint8_t { Function, Pair, Application, Atom };

TypeLevel levelOf(const Type &type) {
  switch (type.kind) {
  case TypeKind::Function:
    return TypeLevel::Function;
  case TypeKind::Pair:
    return TypeLevel::Pair;
  case TypeKind::List:
  case TypeKind::Enum:
    return type.arguments.empty() ? TypeLevel::Atom : TypeLevel::Application;
  default:
    return TypeLevel::Atom;
  }
}

struct TypeWriter {
  const Scheme &scheme;
  const Program &program;
  std::string text;

  void write(const Type &type, TypeLevel context) {
    bool parenthesize = levelOf(type) < context;
    text += parenthesize ? "(" : "";
    writeBare(type);
    text += parenthesize ? ")" : "";
  }

  void writeBoth(const Type &type, TypeLevel left, llvm::StringRef between, TypeLevel right) {
    write(type.arguments[0], left);
    text += between;
    write(type.arguments[1], right);
  }

  void writeApplied(llvm::StringRef name, const Type &type) {
    text += name;
    for (const Type &argument : type.arguments) {
      text += ' ';
      write(argument, TypeLevel::Atom);
    }
  }

  void writeBare(const Type &type) {
    switch (type.kind) {
    case TypeKind::Unit:
      return writeApplied("Unit", type);
    case TypeKind::Bool:
      return writeApplied("Bool", type);
    case TypeKind::Int:
      return writeApplied("Int", type);
    case TypeKind::Real:
      return writeApplied("Real", type);
    case TypeKind::String:
      return writeApplied("String", type);
    case TypeKind::Qubit:
      return writeApplied("Qubit", type);
    case TypeKind::Bit:
      return writeApplied("Bit", type);
    case TypeKind::List:
      return writeApplied("List", type);
    case TypeKind::Enum:
      return writeApplied(program.enums[type.index].name, type);
    case TypeKind::Variable:
      return writeApplied(scheme.variables[type.index].name, type);
    case TypeKind::Pair:
      return writeBoth(type, TypeLevel::Application, " * ", TypeLevel::Pair);
    case TypeKind::Function:
      return writeBoth(type, TypeLevel::Pair, " -o ", TypeLevel::Function);
    case TypeKind::Bang:
      text += '!';
      return write(type.arguments[0], TypeLevel::Atom);
    case TypeKind::Circ:
      text += "Circ(";
      writeBoth(type, TypeLevel::Function, ", ", TypeLevel::Function);
      text += ')';
      return;
    }
  }
};

} // namespace

std::string toString(const Scheme &scheme, const Program &program) {
  TypeWriter writer{scheme, program};
  writer.write(scheme.type, TypeLevel::Function);
  return std::move(writer.text);
}

void print(const Program &program, const SourceManager &sources, llvm::raw_ostream &out) {
  auto printBody = [&](const Scheme &scheme, const Term &body) {
    out << " : " << toString(scheme, program) << " =\n  "
        << TermPrinter(program, nullptr).block(body) << "\n";
  };
  for (const Definition &definition : program.definitions) {
    if (!definition.body || sources.isInLibrary(definition.range.begin))
      continue;
    out << "def " << definition.name;
    printBody(definition.scheme, *definition.body);
    out << "\n";
  }
  if (program.entry) {
    out << "entry";
    printBody(program.entryType, *program.entry);
  }
}

} // namespace pqm::core
