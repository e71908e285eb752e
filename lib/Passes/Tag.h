// Random 128-bit names for vectors over GF(2), and a table that numbers them.
#pragma once

#include "llvm/Support/MathExtras.h"

#include <cstdint>
#include <vector>

namespace pqm {

/// SplitMix64's finalizer, which gives the same numbers on every machine.
inline uint64_t scramble(uint64_t value) {
  value = (value + 1) * 0x9E3779B97F4A7C15;
  value = (value ^ value >> 30) * 0xBF58476D1CE4E5B9;
  value = (value ^ value >> 27) * 0x94D049BB133111EB;
  return value ^ value >> 31;
}

/// The xor of some variables' random names, and of the constant 1 if `flipped`. It is linear in
/// the set of variables, so two given sets share a tag with a chance of 2^-128.
struct Tag {
  uint64_t low = 0;
  uint64_t high = 0;
  bool flipped = false;

  static Tag variable(uint64_t index) { return {scramble(2 * index), scramble(2 * index + 1)}; }
  static Tag constant(bool value) { return {0, 0, value}; }

  bool isConstant() const { return (low | high) == 0; }
  Tag linearPart() const { return {low, high}; }
  bool operator==(const Tag &) const = default;
  Tag &operator^=(const Tag &other) {
    low ^= other.low;
    high ^= other.high;
    flipped ^= other.flipped;
    return *this;
  }
  friend Tag operator^(Tag a, const Tag &b) { return a ^= b; }
};

/// Gives the linear parts of tags the numbers 0, 1, ... in the order of their first mention.
class TagTable {
public:
  static constexpr uint32_t absent = UINT32_MAX;

  explicit TagTable(size_t expected = 0) { reserve(expected); }

  uint32_t size() const { return keys.size(); }
  Tag operator[](uint32_t id) const { return {keys[id].first, keys[id].second}; }
  uint32_t find(const Tag &tag) const { return buckets[bucketOf(tag)].id; }
  /// A look-up waits mostly for its bucket, which can be asked for ahead of time.
  void prefetch(const Tag &tag) const { __builtin_prefetch(&buckets[homeOf(tag)]); }

  uint32_t intern(const Tag &tag) {
    Bucket &bucket = buckets[bucketOf(tag)];
    if (bucket.id != absent)
      return bucket.id;
    bucket = {size(), static_cast<uint32_t>(tag.high)};
    keys.emplace_back(tag.low, tag.high);
    if (isCrowded(keys.size()))
      reserve(keys.size());
    return size() - 1;
  }

  void reserve(size_t count) {
    if (!isCrowded(count))
      return;
    buckets.assign(llvm::NextPowerOf2(count + count / 2 + 8), {absent, 0});
    keys.reserve(buckets.size());
    for (uint32_t id = 0; id < size(); ++id)
      buckets[bucketOf((*this)[id])] = {id, static_cast<uint32_t>(keys[id].second)};
  }

private:
  struct Bucket {
    uint32_t id;
    /// Some bits of the key, which spare most looks at the others.
    uint32_t sample;
  };

  bool isCrowded(size_t count) const { return 4 * count >= 3 * buckets.size(); }
  size_t homeOf(const Tag &tag) const { return tag.low & (buckets.size() - 1); }
  size_t bucketOf(const Tag &tag) const {
    size_t at = homeOf(tag);
    while (buckets[at].id != absent && (buckets[at].sample != static_cast<uint32_t>(tag.high) ||
                                        keys[buckets[at].id] != std::pair(tag.low, tag.high)))
      at = (at + 1) & (buckets.size() - 1);
    return at;
  }

  std::vector<Bucket> buckets;
  std::vector<std::pair<uint64_t, uint64_t>> keys;
};

} // namespace pqm
