// Reads the text form of the IR.
#include "pqm/IR/Text.h"
#include "pqm/IR/Verifier.h"
#include "pqm/Support/Limits.h"

#include "llvm/ADT/StringExtras.h"

namespace pqm {
namespace {

class IRParser {
public:
  IRParser(const SourceFile &source, AngleTable &table)
      : file(source), angles(table), unread(source.text) {}

  FlatCircuit parse() {
    parseHeader();
    while (nextLine()) {
      parseInstruction();
      expectEndOfLine();
    }
    verifyCircuit(circuit, angles);
    return std::move(circuit);
  }

private:
  /// Moves to the next line that is not blank, unless some of this one is left.
  bool nextLine() {
    while (line.empty() && !unread.empty()) {
      std::tie(line, unread) = unread.split('\n');
      line = line.take_front(line.find("//")).trim();
    }
    return !line.empty();
  }

  SourceLoc here() const { return line.data() ? file.locAt(line.begin()) : file.start; }
  [[noreturn]] void expected(llvm::StringRef what) const {
    fail(here(), fmt::format("expected {}", what));
  }
  void expectEndOfLine() const {
    if (!line.empty())
      expected("the end of the line");
  }

  llvm::StringRef take(size_t length) {
    const llvm::StringRef token = line.take_front(length);
    line = line.drop_front(length).ltrim();
    return token;
  }
  bool accept(llvm::StringRef token) {
    return line.starts_with(token) && !take(token.size()).empty();
  }
  void expect(llvm::StringRef token) {
    if (!accept(token))
      expected(fmt::format("`{}`", token));
  }
  llvm::StringRef word() {
    auto isLetter = [](char c) {
      return llvm::isAlnum(c) || c == '_' || c == '\'' || !llvm::isASCII(c);
    };
    return take(line.take_while(isLetter).size());
  }

  uint32_t count() {
    const SourceLoc start = here();
    uint32_t value = 0;
    if (word().getAsInteger(10, value) || value > limit::qubits)
      fail(start, fmt::format("expected a number up to {}", limit::qubits));
    return value;
  }
  uint32_t wire(llvm::StringRef prefix) {
    expect(prefix);
    return count();
  }

  void parseHeader() {
    Layout &layout = circuit.layout;
    nextLine();
    expect("qubits");
    layout.numQubits = count();
    layout.numInputQubits = accept("inputs") ? count() : layout.numQubits;
    layout.numResultQubits = accept("results") ? count() : layout.numQubits;
    expectEndOfLine();
    if (!nextLine() || !accept("bits"))
      return;
    layout.numBits = count();
    layout.numResultBits = accept("results") ? count() : layout.numBits;
    expectEndOfLine();
  }

  OpKind parseKind() {
    const SourceLoc start = here();
    const llvm::StringRef name = word();
    if (name.empty())
      expected("an operation");
    for (unsigned kind = 0; kind < numOpKinds; ++kind)
      if (opTable[kind].qasmName == name)
        return static_cast<OpKind>(kind);
    fail(start, fmt::format("unknown operation `{}`", name));
  }

  void parseInstruction() {
    Instruction instruction;
    instruction.loc = here();
    instruction.kind = parseKind();
    if (instruction.kind == OpKind::Barrier)
      return parseBarrier(instruction.loc);
    const OpInfo &info = infoOf(instruction.kind);
    if (info.hasAngle)
      instruction.setAngle(parseAngle());
    if (instruction.kind == OpKind::If)
      instruction.operands[1] = accept("!") ? 0 : 1;
    for (unsigned operand = 0; operand < numPorts(instruction); ++operand) {
      if (operand > 0)
        expect(",");
      instruction.operands[operand] = wire(operand < info.numQubits ? "q" : "c");
    }
    circuit.instructions.push_back(instruction);
  }

  void parseBarrier(SourceLoc loc) {
    llvm::SmallVector<uint32_t> qubits = {wire("q")};
    while (accept(","))
      qubits.push_back(wire("q"));
    uint32_t legsLeft = qubits.size();
    for (const uint32_t qubit : qubits)
      circuit.instructions.push_back(Instruction::make(OpKind::Barrier, qubit, --legsLeft).at(loc));
  }

  AngleId parseAngle() {
    const SourceLoc start = here();
    try {
      expect("(");
      Angle sum = accept("-") ? -parseProduct() : parseProduct();
      while (line.starts_with("+") || line.starts_with("-"))
        sum = take(1) == "+" ? sum + parseProduct() : sum - parseProduct();
      expect(")");
      return angles.intern(sum);
    } catch (CompileError &error) {
      if (!error.diagnostic.range.begin)
        error.diagnostic.range = start;
      throw;
    }
  }

  /// Constants, and perhaps one input as the last factor.
  Angle parseProduct() {
    Real product = Int(1);
    do {
      if (line.empty() || !llvm::isDigit(line.front())) {
        const llvm::StringRef name = word();
        if (name.empty())
          expected("a number, `pi` or the name of an input");
        if (name != "pi")
          return angles.input(name) * product;
        product = product * Real::piTimes(1);
      } else {
        product = product * parseNumber();
      }
      while (accept("/"))
        product = product / parseNumber();
    } while (accept("*"));
    return product;
  }

  Real parseNumber() {
    const SourceLoc start = here();
    size_t length = line.take_while([](char c) { return llvm::isDigit(c) || c == '.'; }).size();
    if (line.substr(length).starts_with("e"))
      length += 2 + line.substr(length + 2).take_while(llvm::isDigit).size();
    const std::optional<Real> number = Real::parse(take(std::min(length, line.size())));
    if (!number)
      fail(start, "expected a number");
    return *number;
  }

  const SourceFile &file;
  AngleTable &angles;
  llvm::StringRef unread;
  llvm::StringRef line;
  FlatCircuit circuit;
};

} // namespace

FlatCircuit parseIR(const SourceFile &file, AngleTable &angles) {
  return IRParser(file, angles).parse();
}

} // namespace pqm
