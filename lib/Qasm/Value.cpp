// Arithmetic at compile time, exact for as long as it can be.
#include "Value.h"

#include "pqm/Support/Diagnostic.h"
#include "pqm/Support/Limits.h"

#include "llvm/ADT/StringExtras.h"

#include <charconv>
#include <cmath>
#include <numbers>

namespace pqm::qasm {
namespace {

[[noreturn]] void failExpecting(llvm::StringRef wanted, const Value &found) {
  const auto *wires = std::get_if<Wires>(&found);
  std::string description;
  if (wires != nullptr)
    description = fmt::format(
        wires->isScalar ? fmt::runtime("a {}") : fmt::runtime("a register of {}s"), wires->noun());
  else if (const auto *angle = std::get_if<Angle>(&found))
    description = angle->isSymbolic() ? "a value that depends on an `input`"
                                      : "the number " + angle->constant.toString();
  else
    description = std::holds_alternative<Int>(found) ? "an integer" : "a `bool`";
  Diagnostic error({}, fmt::format("expected {}, found {}", wanted, description));
  if (wires != nullptr && wires->areBits)
    error.help("classical arithmetic at run time is not supported; a bit can only be measured "
               "into and tested by an `if`");
  fail(error);
}

bool isInteger(const Value &value) {
  return std::holds_alternative<Int>(value) || std::holds_alternative<bool>(value);
}

Int truncated(const Real &value) { return value.isNegative() ? -floor(-value) : floor(value); }

Int truncatedQuotient(const Int &a, const Int &b) {
  const Int quotient = floorDiv(abs(a), abs(b));
  return a.isNegative() == b.isNegative() ? quotient : -quotient;
}

uint64_t shiftCount(const Int &count) {
  if (count.isNegative() || count > limit::integerBits)
    fail({}, fmt::format("a shift must be by 0 to {} bits", limit::integerBits));
  return count.getSmall();
}

Value integerArithmetic(Operator op, const Int &a, const Int &b) {
  switch (op) {
  case Operator::Add:
    return a + b;
  case Operator::Subtract:
    return a - b;
  case Operator::Multiply:
    return a * b;
  case Operator::Divide:
    return truncatedQuotient(a, b);
  case Operator::Remainder:
    return a - truncatedQuotient(a, b) * b;
  case Operator::Power:
    return b.isNegative() ? Value(Angle(pow(Real(a), Real(b)))) : Value(pow(a, b));
  case Operator::ShiftLeft:
    return a << shiftCount(b);
  case Operator::ShiftRight:
    return a >> shiftCount(b);
  case Operator::BitAnd:
    return a & b;
  case Operator::BitOr:
    return a | b;
  case Operator::BitXor:
    return a ^ b;
  default:
    return Angle(Real::ratio(a, b));
  }
}

Angle realArithmetic(Operator op, const Value &left, const Value &right) {
  const Angle a = asAngle(left);
  switch (op) {
  case Operator::Add:
    return a + asAngle(right);
  case Operator::Subtract:
    return a - asAngle(right);
  case Operator::Multiply:
    return a.isSymbolic() ? a * asReal(right) : asAngle(right) * a.constant;
  case Operator::Divide:
  case Operator::RealDivide:
    return a.isSymbolic() ? a * (Real(Int(1)) / asReal(right)) : a.constant / asReal(right);
  case Operator::Remainder:
    return asReal(left) - asReal(right) * truncated(asReal(left) / asReal(right));
  case Operator::Power:
    return pow(asReal(left), asReal(right));
  default: {
    Diagnostic error({}, "a bitwise operator takes integers");
    fail(op == Operator::BitXor ? error.help("`^` is xor in OpenQASM 3; a power is `**`") : error);
  }
  }
}

bool holds(Operator comparison, const Value &left, const Value &right) {
  const int order = isInteger(left) && isInteger(right) ? (asInteger(left) > asInteger(right)) -
                                                              (asInteger(left) < asInteger(right))
                                                        : compare(asReal(left), asReal(right));
  const std::array outcomes{order == 0, order != 0, order < 0, order <= 0, order > 0, order >= 0};
  return outcomes[static_cast<unsigned>(comparison) - static_cast<unsigned>(Operator::Equal)];
}

Wires concatenated(const Wires &left, const Wires &right) {
  if (left.areBits != right.areBits)
    fail({}, "`++` cannot join qubits and bits");
  if (left.size + right.size > limit::qubits)
    fail({}, fmt::format("this has more wires than the limit of {}", limit::qubits));
  std::vector<uint32_t> joined;
  for (const Wires *part : {&left, &right})
    for (uint32_t index = 0; index < part->size; ++index)
      joined.push_back((*part)[index]);
  return Wires::listed(left.areBits, std::move(joined));
}

double elementary(Operator function, double argument) {
  switch (function) {
  case Operator::Sin:
    return std::sin(argument);
  case Operator::Cos:
    return std::cos(argument);
  case Operator::Tan:
    return std::tan(argument);
  case Operator::ArcSin:
    return std::asin(argument);
  case Operator::ArcCos:
    return std::acos(argument);
  case Operator::ArcTan:
    return std::atan(argument);
  case Operator::Exp:
    return std::exp(argument);
  case Operator::Log:
    return std::log(argument);
  default:
    return std::sqrt(argument);
  }
}

Int convertToInteger(const Value &value, ScalarType type, bool isCast) {
  const Int whole = isInteger(value) ? asInteger(value) : truncated(asReal(value));
  if (!isCast && !isInteger(value) && compare(asReal(value), whole) != 0)
    failExpecting("an integer", value);
  const bool isSigned = type.kind == ScalarType::Kind::Int;
  Int stored = whole;
  if (type.width != 0) {
    const Int lowest = isSigned ? -(Int(1) << (type.width - 1)) : 0;
    stored = lowest + floorMod(whole - lowest, Int(1) << type.width);
  }
  if ((stored != whole && !isCast) || (stored.isNegative() && !isSigned))
    fail({}, fmt::format("{} is outside the range of its type", whole.toString()));
  return stored;
}

} // namespace

Wires Wires::listed(bool areBits, std::vector<uint32_t> wires) {
  Wires result{areBits, false, static_cast<uint32_t>(wires.size())};
  result.list = std::make_shared<const std::vector<uint32_t>>(std::move(wires));
  return result;
}

Value apply(Operator op, const Value &operand) {
  switch (op) {
  case Operator::Negate:
    return isInteger(operand) ? Value(-asInteger(operand)) : Value(-asAngle(operand));
  case Operator::Not:
    return !asTruth(operand);
  case Operator::Complement:
    if (const bool *truth = std::get_if<bool>(&operand))
      return !*truth;
    return -asInteger(operand) - 1;
  case Operator::Floor:
    return Angle(floor(asReal(operand)));
  case Operator::Ceiling:
    return Angle(-floor(-asReal(operand)));
  case Operator::SizeOf:
    return Int(asWires(operand).size);
  default:
    return Angle(Real::fromDouble(elementary(op, asReal(operand).toDouble())));
  }
}

Value apply(Operator op, const Value &left, const Value &right) {
  if (op == Operator::Concatenate)
    return concatenated(asWires(left), asWires(right));
  if (op == Operator::And || op == Operator::Or)
    return op == Operator::And ? asTruth(left) && asTruth(right) : asTruth(left) || asTruth(right);
  if (op >= Operator::Equal)
    return holds(op, left, right);
  if (isInteger(left) && isInteger(right))
    return integerArithmetic(op, asInteger(left), asInteger(right));
  return realArithmetic(op, left, right);
}

Value convert(const Value &value, ScalarType type, bool isCast) {
  switch (type.kind) {
  case ScalarType::Kind::Bool:
    return asTruth(value);
  case ScalarType::Kind::Float:
    return asAngle(value);
  case ScalarType::Kind::Angle: {
    const Real radians = asReal(value);
    return Angle(radians - Real::piTimes(floor(radians / Real::piTimes(2)) * 2));
  }
  case ScalarType::Kind::Bit:
    return convertToInteger(value, {type.kind, std::max(type.width, 1U)}, isCast);
  default:
    return convertToInteger(value, type, isCast);
  }
}

Int asInteger(const Value &value) {
  if (const Int *integer = std::get_if<Int>(&value))
    return *integer;
  if (const bool *truth = std::get_if<bool>(&value))
    return *truth ? 1 : 0;
  failExpecting("an integer", value);
}

Angle asAngle(const Value &value) {
  if (const Angle *angle = std::get_if<Angle>(&value))
    return *angle;
  if (!isInteger(value))
    failExpecting("a number", value);
  return Real(asInteger(value));
}

Real asReal(const Value &value) {
  Angle angle = asAngle(value);
  if (angle.isSymbolic())
    fail(Diagnostic({}, "this needs the value of an `input`")
             .help("an `input` can only be added, subtracted, and scaled by a known number"));
  return std::move(angle.constant);
}

bool asTruth(const Value &value) {
  return isInteger(value) ? !asInteger(value).isZero() : !asReal(value).isZero();
}

const Wires &asWires(const Value &value) {
  if (const Wires *wires = std::get_if<Wires>(&value))
    return *wires;
  failExpecting("qubits or bits", value);
}

Real decimalValue(llvm::StringRef literal) {
  // A long literal is a double that some tool has printed. A short one is what somebody meant,
  // such as the 0.25 of `0.25*pi`.
  constexpr int meantDigits = 15;
  const llvm::StringRef digits =
      literal.take_until([](char letter) { return letter == 'e' || letter == 'E'; }).trim("0.");
  if (double value = 0; llvm::count_if(digits, llvm::isDigit) > meantDigits &&
                        std::from_chars(literal.begin(), literal.end(), value).ec == std::errc())
    return recognizePi(Real::fromDouble(value));
  if (literal.size() > meantDigits || literal.find_first_of("eE") != llvm::StringRef::npos)
    return recognizePi(*Real::parse(literal));

  // The common case needs no large integers.
  int64_t numerator = 0;
  int64_t denominator = 1;
  for (const char digit : literal)
    numerator = digit == '.' ? numerator : numerator * 10 + (digit - '0');
  for (size_t place = literal.split('.').second.size(); place > 0; --place)
    denominator *= 10;
  return recognizePi(Real::ratio(numerator, denominator));
}

Real recognizePi(const Real &value) {
  constexpr int64_t denominator = 1 << 20;
  // Beyond this, doubles lie so far apart that a match would be chance, and would move the angle.
  constexpr double largest = 65536;
  constexpr double piRoundingError = 1.2246467991473532e-16;
  if (value.kind() == Real::Kind::PiMultiple || value.isInteger())
    return value;
  const double scaled = value.toDouble() * denominator;
  const double multiple = std::round(scaled / std::numbers::pi);
  // What a program computes from its own rounded pi can be one double off the nearest.
  const bool matches = scaled == multiple * std::numbers::pi ||
                       scaled == std::fma(multiple, std::numbers::pi, multiple * piRoundingError);
  if (!matches || multiple == 0 || std::abs(scaled) > largest * denominator)
    return value;
  return Real::piTimes(static_cast<int64_t>(multiple), denominator);
}

} // namespace pqm::qasm
