// Angles, which may depend on a program's `input`s, and the table that gates find them in.
#pragma once

#include "pqm/Support/Real.h"

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/StringMap.h"

#include <deque>
#include <vector>

namespace pqm {

/// A constant plus known multiples of inputs.
struct Angle {
  struct Term {
    /// An index into `AngleTable::inputs()`.
    uint32_t input = 0;
    Real factor;
  };

  Real constant;
  /// Sorted by input, with no zero factor.
  std::vector<Term> terms;

  Angle() = default;
  Angle(Real value) : constant(std::move(value)) {}
  bool isSymbolic() const { return !terms.empty(); }

  /// The same to every gate, as each has the period 4*pi. A double would round away the part of a
  /// very large multiple of pi that matters; any other angle stays as it is.
  Angle withoutWholeTurns() const;

  Angle operator-() const;
  friend Angle operator+(const Angle &a, const Angle &b);
  friend Angle operator-(const Angle &a, const Angle &b) { return a + -b; }
  friend Angle operator*(const Angle &a, const Real &factor);
};

enum class AngleId : uint32_t {};

/// Stores each distinct angle once, so that equal ids mean identical angles. Not thread-safe.
class AngleTable {
public:
  AngleTable();

  /// The id that every table gives to k*pi/4, for -16 <= k <= 16.
  static constexpr AngleId quarterPi(int k) { return static_cast<AngleId>(k + 16); }
  static constexpr AngleId zero() { return quarterPi(0); }

  AngleId intern(const Angle &angle);
  /// The angle that is the input of this name, which is declared if it is new.
  Angle input(llvm::StringRef name);
  /// The names of the inputs, in the order of their first mention.
  llvm::ArrayRef<std::string> inputs() const { return inputNames; }

  size_t size() const { return entries.size(); }
  /// The reference stays valid.
  const Angle &operator[](AngleId id) const { return angles[static_cast<uint32_t>(id)]; }
  bool isSymbolic(AngleId id) const { return entry(id).symbolic; }
  /// The constant part of `withoutWholeTurns()`, in radians.
  double radians(AngleId id) const { return entry(id).radians; }
  /// The value, given one for each input.
  double radians(AngleId id, llvm::ArrayRef<double> inputValues) const;
  /// k modulo 16 if the angle is exactly k*pi/4, or else -1.
  int quarters(AngleId id) const { return entry(id).quarters; }

  /// These allocate nothing on small multiples of pi/4.
  AngleId add(AngleId a, AngleId b);
  AngleId negate(AngleId a);
  AngleId half(AngleId a);
  /// The same angle modulo 2*pi, with an exact multiple of pi brought into (-pi, pi].
  AngleId wrap(AngleId a);

private:
  struct Entry {
    double radians = 0;
    uint32_t hash = 0;
    int8_t quarters = -1;
    bool symbolic = false;
    /// The results of `negate` and `half`, once they have been asked for.
    std::optional<AngleId> negated, halved;
  };

  const Entry &entry(AngleId id) const { return entries[static_cast<uint32_t>(id)]; }
  void grow();

  std::deque<Angle> angles;
  std::vector<Entry> entries;
  /// Open addressing; a bucket holds an id plus one.
  std::vector<uint32_t> buckets;
  std::vector<std::string> inputNames;
  llvm::StringMap<uint32_t> inputByName;
};

} // namespace pqm
