// Long arithmetic on a sign and digits of 64 bits. APInt's own would allocate each temporary, and
// divides in digits of half that size.
#pragma once

#include "llvm/ADT/APInt.h"
#include "llvm/ADT/SmallVector.h"

namespace pqm {

struct Digits {
  /// The magnitude, from the lowest digit, with no zero at the top.
  llvm::SmallVector<uint64_t, 18> words;
  bool isNegative = false;

  Digits() = default;
  /// `big` if it is not null, and otherwise `small`.
  Digits(int64_t small, const llvm::APInt *big);
  /// In the fewest words that hold it in two's complement. It leaves no value behind.
  llvm::APInt toAPInt() &&;

  void add(const Digits &other);
  void negate() { isNegative = !isNegative; }
  static Digits product(const Digits &left, const Digits &right);
  /// Rounds toward minus infinity, and leaves the remainder here. The divisor must not be zero.
  Digits divideBy(const Digits &divisor);
};

} // namespace pqm
