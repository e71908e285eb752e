// What the primitives on numbers, truth values and strings mean, for every evaluator.
#pragma once

#include "pqm/Core/Primitive.h"
#include "pqm/Support/Angle.h"

#include <variant>

namespace pqm::core {

/// A Real of the language is an Angle, since it may depend on an input.
using Scalar = std::variant<bool, Int, Angle, std::string>;

/// For the primitives up to Input, and for Equal and NotEqual on two scalars.
/// Throws a CompileError without a place, whose message shows the operands.
Scalar evaluateScalar(Primitive primitive, llvm::ArrayRef<Scalar> operands, AngleTable &angles);
/// The same, for operands that lie apart.
Scalar evaluateScalar(Primitive primitive, llvm::ArrayRef<const Scalar *> operands,
                      AngleTable &angles);

/// As `--eval` prints it.
std::string toString(const Scalar &value, const AngleTable &angles);

/// The text, with its middle cut out if it is too long for a message.
std::string abridged(std::string text);

/// The name of one of the `count` inputs of `input name : Real^count`.
std::string inputElementName(llvm::StringRef name, uint64_t index, uint64_t count);

} // namespace pqm::core
