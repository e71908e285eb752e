// Roots, logarithms and trigonometry, which stay exact at the points where that is possible.
#include "Elementary.h"

#include "pqm/Support/Diagnostic.h"

#include <cmath>
#include <numbers>

namespace pqm::core::elementary {
namespace {

bool isRational(const Real &value) { return value.kind() == Real::Kind::Rational; }
bool isExactZero(const Real &value) { return value.isExact() && value.isZero(); }
Real magnitudeOf(const Real &value) { return value.isNegative() ? -value : value; }
Real withSignOf(const Real &sign, const Real &value) { return sign.isNegative() ? -value : value; }

/// The natural number whose power of that degree is `value`, if there is one.
std::optional<Int> integerRoot(const Int &value, int64_t degree) {
  if (value <= 1)
    return value;
  if (degree >= value.bitLength())
    return std::nullopt;
  if (degree == 2 && value.bitLength() <= 52) {
    const Int root = Int::fromDouble(std::sqrt(value.toDouble()));
    return root * root == value ? std::optional(root) : std::nullopt;
  }
  // Newton's iteration falls toward the root from above.
  Int root = Int(1) << ((value.bitLength() + degree - 1) / degree);
  while (true) {
    const Int next = floorDiv(root * (degree - 1) + floorDiv(value, pow(root, degree - 1)), degree);
    if (next >= root)
      break;
    root = next;
  }
  return pow(root, degree) == value ? std::optional(root) : std::nullopt;
}

std::optional<Real> rationalRoot(const Real &value, const Int &degree) {
  if (!isRational(value) || !degree.isSmall())
    return std::nullopt;
  const std::optional<Int> top = integerRoot(value.numerator(), degree.getSmall());
  const std::optional<Int> bottom =
      top ? integerRoot(value.denominator(), degree.getSmall()) : std::nullopt;
  return bottom ? std::optional(Real::ratio(*top, *bottom)) : std::nullopt;
}

/// `fraction * 4^exponent`, which reaches the exact numbers that a double does not.
struct ScaledDouble {
  double fraction = 0;
  int exponent = 0;

  explicit ScaledDouble(const Real &value) {
    const int bits = value.isExact() ? static_cast<int>(value.numerator().bitLength()) -
                                           static_cast<int>(value.denominator().bitLength())
                                     : 0;
    if (std::abs(bits) < 1000) {
      fraction = value.toDouble();
      return;
    }
    exponent = bits / 2;
    const Int top = value.numerator() << std::max(-2 * exponent, 0);
    const Int bottom = value.denominator() << std::max(2 * exponent, 0);
    fraction =
        (isRational(value) ? Real::ratio(top, bottom) : Real::piTimes(top, bottom)).toDouble();
  }
};

bool isMultipleOfPi(const Real &angle) {
  return angle.kind() == Real::Kind::PiMultiple || isExactZero(angle);
}

/// The sine of `top / bottom` half turns. The angle is folded into the first octant before it is
/// rounded, so that the result is as accurate near pi as near 0.
Real sineOfHalfTurns(Int top, const Int &bottom) {
  top = floorMod(top, bottom * 2);
  const Real sign = Int(top >= bottom ? -1 : 1);
  top = floorMod(top, bottom);
  top = std::min(top, bottom - top);
  if (top.isZero())
    return {};
  if (top * 2 == bottom || top * 6 == bottom)
    return sign / Int(top * 2 == bottom ? 1 : 2);
  if (top * 4 < bottom)
    return sign * Real::fromDouble(std::sin(Real::piTimes(top, bottom).toDouble()));
  return sign * Real::fromDouble(std::cos(Real::piTimes(bottom - top * 2, bottom * 2).toDouble()));
}

/// The arc sine, where it is a multiple of pi.
std::optional<Real> exactArcSine(const Real &value) {
  Real size = magnitudeOf(value);
  if (compare(size, Int(1)) > 0)
    fail({}, "the operand must lie between -1 and 1");
  if (isExactZero(size))
    return size;
  if (identical(size, Int(1)))
    return withSignOf(value, Real::piTimes(1, 2));
  if (identical(size, Real::ratio(1, 2)))
    return withSignOf(value, Real::piTimes(1, 6));
  return std::nullopt;
}

} // namespace

Real modulo(const Real &dividend, const Real &divisor) {
  const Real quotient = dividend / divisor;
  if (quotient.isExact())
    return dividend - divisor * floor(quotient);
  if (floor(quotient).isZero())
    return dividend;
  const double modulus = divisor.toDouble();
  const double rest = std::fmod(dividend.toDouble(), modulus);
  return Real::fromDouble(rest != 0 && (rest < 0) != (modulus < 0) ? rest + modulus : rest);
}

Real power(const Real &base, const Real &exponent) {
  if (isRational(exponent) && !exponent.isInteger() && !base.isNegative())
    if (const std::optional<Real> root = rationalRoot(base, exponent.denominator()))
      return pow(*root, exponent.numerator());
  return pow(base, exponent);
}

Real sqrt(const Real &value) {
  if (value.isNegative())
    fail({}, "a negative number has no real square root");
  if (const std::optional<Real> root = rationalRoot(value, 2))
    return *root;
  const ScaledDouble scaled(value);
  return Real::fromDouble(std::ldexp(std::sqrt(scaled.fraction), scaled.exponent));
}

Real exp(const Real &value) {
  return isExactZero(value) ? Real(Int(1)) : Real::fromDouble(std::exp(value.toDouble()));
}

Real log(const Real &value) {
  if (value.isNegative() || value.isZero())
    fail({}, "only a positive number has a logarithm");
  if (identical(value, Int(1)))
    return {};
  const ScaledDouble scaled(value);
  return Real::fromDouble(std::log(scaled.fraction) + 2 * scaled.exponent * std::numbers::ln2);
}

Real sin(const Real &angle) {
  if (isMultipleOfPi(angle))
    return sineOfHalfTurns(angle.numerator(), angle.denominator());
  return Real::fromDouble(std::sin(angle.toDouble()));
}

Real cos(const Real &angle) {
  if (isMultipleOfPi(angle))
    return sineOfHalfTurns(angle.numerator() * 2 + angle.denominator(), angle.denominator() * 2);
  return Real::fromDouble(std::cos(angle.toDouble()));
}

Real tan(const Real &angle) {
  if (!isMultipleOfPi(angle))
    return Real::fromDouble(std::tan(angle.toDouble()));
  if (angle.denominator() == 2)
    fail({}, "the tangent of an odd multiple of pi/2 is not finite");
  if (angle.denominator() == 4)
    return Int(angle.numerator().testBit(1) ? -1 : 1);
  return sin(angle) / cos(angle);
}

Real asin(const Real &value) {
  const std::optional<Real> exact = exactArcSine(value);
  return exact ? *exact : Real::fromDouble(std::asin(value.toDouble()));
}

Real acos(const Real &value) {
  const std::optional<Real> exact = exactArcSine(value);
  return exact ? Real::piTimes(1, 2) - *exact : Real::fromDouble(std::acos(value.toDouble()));
}

Real atan2(const Real &y, const Real &x) {
  if (isExactZero(y))
    return Real::piTimes(x.isNegative() ? 1 : 0);
  if (isExactZero(x) && !y.isZero())
    return withSignOf(y, Real::piTimes(1, 2));
  if (y.isExact() && identical(magnitudeOf(y), magnitudeOf(x)))
    return withSignOf(y, Real::piTimes(x.isNegative() ? 3 : 1, 4));
  const ScaledDouble rise(y);
  const ScaledDouble run(x);
  const int common = std::max(rise.exponent, run.exponent);
  return Real::fromDouble(std::atan2(std::ldexp(rise.fraction, 2 * (rise.exponent - common)),
                                     std::ldexp(run.fraction, 2 * (run.exponent - common))));
}

Int round(const Real &value) {
  if (!value.isExact())
    return Int::fromDouble(std::round(value.toDouble()));
  const Real size = magnitudeOf(value);
  const Int below = floor(size);
  const Int nearest = compare(size, Real::ratio(below * 2 + 1, 2)) < 0 ? below : below + 1;
  return value.isNegative() ? -nearest : nearest;
}

} // namespace pqm::core::elementary
