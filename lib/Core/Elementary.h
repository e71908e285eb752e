// The elementary functions on Real. A result that is a rational or a rational multiple of pi stays
// exact when the operands are. Outside its domain, a function throws a CompileError without a
// place.
#pragma once

#include "pqm/Support/Real.h"

namespace pqm::core::elementary {

Real modulo(const Real &dividend, const Real &divisor);
Real power(const Real &base, const Real &exponent);
Real sqrt(const Real &value);
Real exp(const Real &value);
Real log(const Real &value);
Real sin(const Real &angle);
Real cos(const Real &angle);
Real tan(const Real &angle);
Real asin(const Real &value);
Real acos(const Real &value);
Real atan2(const Real &y, const Real &x);
/// A half goes away from zero.
Int round(const Real &value);

} // namespace pqm::core::elementary
