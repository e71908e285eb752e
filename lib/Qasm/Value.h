// The values of OpenQASM's expressions, and the operations on them.
#pragma once

#include "pqm/Support/Angle.h"

#include <memory>
#include <variant>

namespace pqm::qasm {

/// A register, a part of one, or a single wire. Qubits and bits are numbered apart.
struct Wires {
  bool areBits = false;
  bool isScalar = false;
  uint32_t size = 0;
  int64_t first = 0;
  int64_t step = 1;
  /// If set, `first` and `step` count places in this list.
  std::shared_ptr<const std::vector<uint32_t>> list;

  static Wires single(bool isBit, uint32_t wire) { return {isBit, true, 1, wire}; }
  static Wires listed(bool areBits, std::vector<uint32_t> wires);
  uint32_t operator[](uint32_t index) const {
    const auto place = static_cast<uint32_t>(first + step * index);
    return list ? (*list)[place] : place;
  }
  llvm::StringRef noun() const { return areBits ? "bit" : "qubit"; }
};

/// A `float` or `angle` is an Angle, since it may depend on inputs.
using Value = std::variant<Int, Angle, bool, Wires>;

enum class Operator : uint8_t {
  // clang-format off
  Negate, Not, Complement,
  Add, Subtract, Multiply, Divide, Remainder, Power,
  /// The `/` of version 2, which is real even on integers.
  RealDivide,
  ShiftLeft, ShiftRight, BitAnd, BitOr, BitXor, And, Or,
  Equal, NotEqual, Less, LessEqual, Greater, GreaterEqual, Concatenate,
  Sin, Cos, Tan, ArcSin, ArcCos, ArcTan, Exp, Log, Sqrt, Floor, Ceiling, SizeOf,
  // clang-format on
};

struct ScalarType {
  enum class Kind : uint8_t { Int, Uint, Float, Angle, Bool, Bit };

  Kind kind = Kind::Int;
  /// 0 if none is given. That of a `float` or an `angle` has no effect.
  uint32_t width = 0;
};

// All of these throw a CompileError without a place.

Value apply(Operator op, const Value &operand);
Value apply(Operator op, const Value &left, const Value &right);
/// Only a cast may cut off a fraction or the high bits of an integer.
Value convert(const Value &value, ScalarType type, bool isCast);

Int asInteger(const Value &value);
Angle asAngle(const Value &value);
/// Refuses what depends on an input.
Real asReal(const Value &value);
bool asTruth(const Value &value);
const Wires &asWires(const Value &value);

/// The value of a literal such as `0.25` or `1e-3`.
Real decimalValue(llvm::StringRef literal);
/// The multiple of pi / 2^20 whose nearest double is that of `value`, or else `value`.
Real recognizePi(const Real &value);

} // namespace pqm::qasm
