// Pauli operators on up to 64 wires, and the frames that Clifford circuits make of them.
#pragma once

#include <bit>
#include <cstdint>
#include <utility>
#include <vector>

namespace pqm::search {

inline constexpr unsigned maxWires = 64;

constexpr uint64_t bitAt(unsigned place) { return uint64_t{1} << place; }
constexpr bool hasBit(uint64_t bits, unsigned place) { return (bits >> place & 1) != 0; }
constexpr bool hasOddParity(uint64_t bits) { return __builtin_parityll(bits) != 0; }

/// Calls `visit` with the place of each set bit, lowest first.
template <typename Visit> void forEachBit(uint64_t bits, Visit visit) {
  for (; bits != 0; bits &= bits - 1)
    visit(static_cast<unsigned>(std::countr_zero(bits)));
}

/// Calls `visit` with each pair a < b of the set bits.
template <typename Visit> void forEachPair(uint64_t bits, Visit visit) {
  forEachBit(bits, [&](unsigned b) {
    forEachBit(bits & (bitAt(b) - 1), [&](unsigned a) { visit(a, b); });
  });
}

/// A Pauli operator without its sign.
struct PauliBits {
  uint64_t x = 0;
  uint64_t z = 0;

  uint64_t support() const { return x | z; }
  bool anticommutesWith(PauliBits other) const {
    return hasOddParity((x & other.z) ^ (z & other.x));
  }
  PauliBits &operator^=(PauliBits other) { return *this = *this ^ other; }
  friend PauliBits operator^(PauliBits a, PauliBits b) { return {a.x ^ b.x, a.z ^ b.z}; }
  auto operator<=>(const PauliBits &) const = default;

  /// These conjugate by a gate.
  void applyH(unsigned wire) {
    const uint64_t differ = (x ^ z) & bitAt(wire);
    x ^= differ;
    z ^= differ;
  }
  void applyS(unsigned wire) { z ^= x & bitAt(wire); }
  void applyCx(unsigned control, unsigned target) {
    x ^= (x >> control & 1) << target;
    z ^= (z >> target & 1) << control;
  }
};

/// The operator i^power X^x Z^z.
struct Pauli {
  PauliBits bits;
  uint8_t power = 0;

  Pauli timesI(unsigned times) const { return {bits, static_cast<uint8_t>((power + times) & 3)}; }
  friend Pauli operator*(const Pauli &a, const Pauli &b) {
    return Pauli{a.bits ^ b.bits, a.power}.timesI(b.power + 2 * hasOddParity(a.bits.z & b.bits.x));
  }
  bool operator==(const Pauli &) const = default;

  /// Becomes C† P C, where C turns by `count` right angles about `axis`.
  void pullThroughRightAngles(const Pauli &axis, unsigned count) {
    if (!bits.anticommutesWith(axis.bits))
      return;
    if (count & 1)
      *this = (axis * *this).timesI(1);
    *this = timesI(count & 2);
  }
};

/// A Clifford circuit U, kept as U† P U for the X and the Z of every wire.
struct Frame {
  std::vector<Pauli> x;
  std::vector<Pauli> z;

  explicit Frame(unsigned numWires = 0) {
    for (unsigned wire = 0; wire < numWires; ++wire) {
      x.push_back({{bitAt(wire), 0}});
      z.push_back({{0, bitAt(wire)}});
    }
  }
  unsigned numWires() const { return x.size(); }
  bool operator==(const Frame &) const = default;

  /// These add a gate at the end of the circuit.
  void appendH(unsigned wire) { std::swap(x[wire], z[wire]); }
  void appendX(unsigned wire) { z[wire] = z[wire].timesI(2); }
  void appendS(unsigned wire, unsigned count) { x[wire].pullThroughRightAngles(z[wire], count); }
  void appendCx(unsigned control, unsigned target) {
    x[control] = x[control] * x[target];
    z[target] = z[control] * z[target];
  }
};

} // namespace pqm::search
