// Computes on small integers and doubles without building Scalars.
#include "Shortcuts.h"

#include <cmath>
#include <numeric>

namespace pqm::machine {
namespace {

using core::Primitive;

constexpr Value noShortcut = Value::hole();

Value smallIfItFits(int64_t number) {
  return Value::fitsSmall(number) ? Value::ofSmall(number) : noShortcut;
}

Value onSmallIntegers(Primitive primitive, int64_t first, int64_t second) {
  switch (primitive) {
  case Primitive::Negate:
    return smallIfItFits(-first);
  case Primitive::Abs:
    return smallIfItFits(std::abs(first));
  case Primitive::BitLength:
    return Value::ofSmall(std::bit_width(static_cast<uint64_t>(std::abs(first))));
  case Primitive::Min:
    return Value::ofSmall(std::min(first, second));
  case Primitive::Max:
    return Value::ofSmall(std::max(first, second));
  case Primitive::Gcd:
    return smallIfItFits(std::gcd(first, second));
  case Primitive::BitAnd:
    return Value::ofSmall(first & second);
  case Primitive::BitOr:
    return Value::ofSmall(first | second);
  case Primitive::BitXor:
    return Value::ofSmall(first ^ second);
  case Primitive::TestBit:
    return second < 0 ? noShortcut
                      : Value::ofBool((first >> std::min<int64_t>(second, 63) & 1) != 0);
  case Primitive::Power:
    if (first == 2 && second >= 0 && second <= 60)
      return Value::ofSmall(int64_t{1} << second);
    return second == 2 && std::abs(first) < 1 << 30 ? Value::ofSmall(first * first) : noShortcut;
  default:
    return noShortcut;
  }
}

/// The double that a number counts as beside another double. An exact zero has none, since it keeps
/// a product exact; nor has a number that is large, or symbolic.
std::optional<double> asDouble(Value number) {
  if (number.isSmall())
    return number.small() == 0 ? std::nullopt : std::optional<double>(number.small());
  if (number.is(ObjectKind::Double))
    return number.doubleValue();
  if (!number.is(ObjectKind::Scalar))
    return std::nullopt;
  BoxedScalar &boxed = *number.boxedScalar();
  if (!boxed.nearestDouble && boxed.weight == 0)
    if (const Angle *angle = std::get_if<Angle>(&boxed.scalar); angle && !angle->constant.isZero())
      boxed.nearestDouble = angle->constant.toDouble();
  return boxed.nearestDouble;
}

Value finite(double number, Heap &heap) {
  return std::isfinite(number) ? heap.fromDouble(number + 0.0) : noShortcut; // -0 becomes 0
}

Value onDoubles(Primitive primitive, double first, double second, Heap &heap) {
  switch (primitive) {
  case Primitive::Add:
    return finite(first + second, heap);
  case Primitive::Subtract:
    return finite(first - second, heap);
  case Primitive::Multiply:
    return finite(first * second, heap);
  case Primitive::Divide:
    return finite(first / second, heap);
  case Primitive::Less:
    return Value::ofBool(first < second);
  case Primitive::LessEqual:
    return Value::ofBool(first <= second);
  case Primitive::Greater:
    return Value::ofBool(first > second);
  case Primitive::GreaterEqual:
    return Value::ofBool(first >= second);
  default:
    return noShortcut;
  }
}

Value onDouble(Primitive primitive, double operand, Heap &heap) {
  switch (primitive) {
  case Primitive::Negate:
    return finite(-operand, heap);
  case Primitive::Abs:
    return finite(std::abs(operand), heap);
  case Primitive::Sqrt:
    return finite(std::sqrt(operand), heap);
  case Primitive::Sin:
    return finite(std::sin(operand), heap);
  case Primitive::Cos:
    return finite(std::cos(operand), heap);
  case Primitive::Exp:
    return finite(std::exp(operand), heap);
  case Primitive::Log:
    return finite(std::log(operand), heap);
  case Primitive::Floor:
    return std::abs(operand) < 0x1p60 ? Value::ofSmall(static_cast<int64_t>(std::floor(operand)))
                                      : noShortcut;
  default:
    return noShortcut;
  }
}

} // namespace

Value takeShortcut(Primitive primitive, Value first, Value second, Heap &heap) {
  const bool isUnary = second == Value::unit();
  if (first.isSmall() && (isUnary || second.isSmall()))
    return onSmallIntegers(primitive, first.small(), second.small());
  if (first.is(ObjectKind::Double) || second.is(ObjectKind::Double)) {
    if (isUnary)
      return onDouble(primitive, first.doubleValue(), heap);
    const std::optional<double> left = asDouble(first);
    const std::optional<double> right = asDouble(second);
    return left && right ? onDoubles(primitive, *left, *right, heap) : noShortcut;
  }
  if (primitive == Primitive::TestBit && second.isSmall() && second.small() >= 0)
    return Value::ofBool(std::get<Int>(first.boxedScalar()->scalar).testBit(second.small()));
  return noShortcut;
}

} // namespace pqm::machine
