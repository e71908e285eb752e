// TOHPE and FastTODD.
//
// Adding a shift z to a set of parities keeps the signature if the set is even and, with z counted
// as zero, its sums of all products of two variables vanish. The empty parity is free to join a
// set. Two parities that differ by z then cancel if the set has just one of them. TOHPE takes the
// sets whose sums vanish outright, which suit every z. FastTODD adds those whose sums are z ∧ w for
// some w.
#include "Echelon.h"
#include "Parities.h"
#include "Pauli.h"

#include "llvm/ADT/STLExtras.h"

#include <bitset>
#include <numeric>

namespace pqm::search {
namespace {

struct Shift {
  uint64_t by = 0;
  llvm::BitVector members;
  int gain = -1;
};

/// Finds shifts for one list of parities, whose first is the empty one.
class ShiftFinder {
public:
  ShiftFinder(const Parities &points, unsigned numVariables, Budget &budget, Random &random)
      : points(points), numVariables(numVariables), length(numProducts(numVariables) + 1),
        echelon(length, points.size()), budget(budget), random(random) {
    for (uint64_t point : points)
      if (std::optional<llvm::BitVector> members = echelon.add(productsOf(point)))
        universalSets.push_back(std::move(*members));
    hashWedges();
    budget.spend(points.size() * (points.size() * (8 + length / 128) + 4 * length));
  }

  /// The best of a sample of shifts. The sample grows until it holds `wanted` that gain or, if
  /// `settles`, many that at least change the list at no cost.
  Shift find(unsigned wanted, bool settles) {
    std::vector<uint32_t> order(points.size());
    std::iota(order.begin(), order.end(), 0);
    random.shuffle(order);
    Shift best;
    unsigned merit = 0;
    constexpr unsigned meritOfGain = 8;
    // Pairs are taken by their distance in a random order, so that any prefix is a fair sample.
    for (size_t distance = 1; distance < order.size(); ++distance) {
      for (size_t index = 0; index + distance < order.size(); ++index) {
        Shift shift = bestFor(order[index], order[index + distance]);
        merit += shift.gain > 0 ? meritOfGain : shift.gain == 0 && settles;
        if (shift.gain > best.gain)
          best = std::move(shift);
        if (merit >= wanted * meritOfGain || budget.isSpent())
          return best;
      }
    }
    return best;
  }

private:
  /// The last bit counts the members of a set.
  llvm::BitVector productsOf(uint64_t point) const {
    llvm::BitVector products(length);
    products.set(length - 1);
    forEachBit(point, [&](unsigned a) { products.set(productPlace(a, a)); });
    forEachPair(point, [&](unsigned a, unsigned b) { products.set(productPlace(a, b)); });
    return products;
  }

  llvm::BitVector wedgeOf(uint64_t z, uint64_t w) const {
    llvm::BitVector wedge(length);
    forEachBit(z, [&](unsigned a) {
      forEachBit(w & ~bitAt(a), [&](unsigned b) { wedge.flip(productPlace(a, b)); });
    });
    return wedge;
  }

  /// A linear hash, which is zero on the span of the points' products, of each point ∧ variable.
  void hashWedges() {
    std::vector<uint64_t> hashes(length);
    for (unsigned place = 0; place < length; ++place) {
      // A row's pivot is its last bit, so the hashes of its other bits are known by now.
      uint64_t hash = 0;
      if (const Echelon::Row *row = echelon.rowWithPivot(place))
        for (unsigned other : row->bits.set_bits())
          hash ^= hashes[other];
      else
        hash = random.next();
      hashes[place] = hash;
    }
    wedgeHashes.resize(points.size() * numVariables);
    for (auto [index, point] : llvm::enumerate(points)) {
      uint64_t *row = &wedgeHashes[index * numVariables];
      forEachBit(point, [&](unsigned a) {
        for (unsigned b = 0; b < numVariables; ++b)
          row[b] ^= a == b ? 0 : hashes[productPlace(a, b)];
      });
    }
  }

  /// Reduces `hashes` against each other, telling `onAdd` of each sum, and returns which end as
  /// zero.
  template <typename OnAdd>
  uint64_t eliminate(std::array<uint64_t, maxWires> hashes, OnAdd onAdd) const {
    uint64_t zeros = 0;
    for (unsigned row = 0; row < numVariables; ++row) {
      const uint64_t hash = hashes[row];
      if (hash == 0) {
        zeros |= bitAt(row);
        continue;
      }
      const unsigned pivot = std::countr_zero(hash);
      for (unsigned later = row + 1; later < numVariables; ++later) {
        const uint64_t mask = -(hashes[later] >> pivot & 1);
        hashes[later] ^= hash & mask;
        onAdd(later, row, mask);
      }
    }
    return zeros;
  }

  /// The sets that suit only the shift between two points. The hash proposes and `echelon` decides.
  void findSpecialSets(unsigned first, unsigned second) {
    specialSets.clear();
    const uint64_t z = points[first] ^ points[second];
    std::array<uint64_t, maxWires> hashes, sums;
    for (unsigned b = 0; b < numVariables; ++b)
      hashes[b] = wedgeHashes[first * numVariables + b] ^ wedgeHashes[second * numVariables + b];
    // Since z ∧ z is zero, one of z's variables is redundant.
    hashes[std::countr_zero(z)] = random.next();
    budget.spend(20 + numVariables * numVariables / 2);
    if (eliminate(hashes, [](unsigned, unsigned, uint64_t) {}) == 0)
      return;
    for (unsigned b = 0; b < numVariables; ++b)
      sums[b] = bitAt(b);
    const uint64_t zeros = eliminate(
        hashes, [&](unsigned to, unsigned from, uint64_t mask) { sums[to] ^= sums[from] & mask; });
    forEachBit(zeros, [&](unsigned row) {
      if (Echelon::Row rest = echelon.reduce(wedgeOf(z, sums[row])); rest.bits.none())
        specialSets.push_back(std::move(rest.sources));
      budget.spend(200 + 4 * length);
    });
  }

  /// The pairs of points that differ by `z`.
  void findPairs(uint64_t z) {
    pairs.clear();
    const uint64_t top = std::bit_floor(z);
    for (auto [index, point] : llvm::enumerate(points)) {
      if ((point & top) != 0 || !mayBePoint[filterPlace(point ^ z)])
        continue;
      const auto partner = llvm::lower_bound(points, point ^ z);
      if (partner != points.end() && *partner == (point ^ z))
        pairs.emplace_back(index, partner - points.begin());
    }
    budget.spend(3 * points.size());
  }

  /// How many parities a set saves, or a negative number if it changes nothing.
  int gainOf(const llvm::BitVector &members) const {
    const bool emptyIsPaired = pairs.front().first == 0;
    int gain = members[0] && !emptyIsPaired ? -1 : 0;
    size_t numExchanged = 0;
    for (auto [first, second] : pairs) {
      if (members[first] != members[second])
        gain += first == 0 ? 1 : 2;
      else if (members[first])
        numExchanged += 2;
    }
    return gain == 0 && numExchanged == members.count() ? -1 : gain;
  }

  Shift bestFor(unsigned first, unsigned second) {
    findSpecialSets(first, second);
    Shift best{points[first] ^ points[second]};
    if (specialSets.empty() && universalSets.empty())
      return best;
    findPairs(best.by);
    llvm::BitVector members(points.size());
    const size_t numSets = specialSets.size() + universalSets.size();
    for (size_t tries = std::min<size_t>(2 * numSets - 1, 24); tries > 0; --tries) {
      const size_t choice = random.below(numSets);
      members ^= choice < specialSets.size() ? specialSets[choice]
                                             : universalSets[choice - specialSets.size()];
      if (const int gain = gainOf(members); gain > best.gain) {
        best.gain = gain;
        best.members = members;
      }
      budget.spend(20 + 4 * pairs.size());
    }
    return best;
  }

  static constexpr unsigned filterBits = 13;
  static size_t filterPlace(uint64_t point) {
    return point * 0x9e3779b97f4a7c15 >> (64 - filterBits);
  }
  std::bitset<1 << filterBits> filterOfPoints() const {
    std::bitset<1 << filterBits> filter;
    for (uint64_t point : points)
      filter.set(filterPlace(point));
    return filter;
  }

  const Parities &points;
  std::bitset<1 << filterBits> mayBePoint = filterOfPoints();
  unsigned numVariables;
  unsigned length;
  Echelon echelon;
  Budget &budget;
  Random &random;
  std::vector<uint64_t> wedgeHashes;
  std::vector<llvm::BitVector> universalSets;
  std::vector<llvm::BitVector> specialSets;
  std::vector<std::pair<unsigned, unsigned>> pairs;
};

} // namespace

void dropEqualPairs(Parities &parities) {
  llvm::sort(parities);
  size_t numKept = 0;
  for (uint64_t parity : parities) {
    if (numKept > 0 && parities[numKept - 1] == parity)
      --numKept;
    else if (parity != 0)
      parities[numKept++] = parity;
  }
  parities.resize(numKept);
}

void shortenByTodd(Parities &parities, unsigned patience, Budget &budget, Random &random) {
  dropEqualPairs(parities);
  const unsigned sampleSize = 1U << random.below(8);
  unsigned numIdle = 0;
  while (!parities.empty() && !budget.isSpent()) {
    parities.insert(parities.begin(), 0);
    const Shift shift = ShiftFinder(parities, std::bit_width(parities.back()), budget, random)
                            .find(sampleSize, numIdle < patience);
    numIdle = shift.gain > 0 ? 0 : numIdle + 1;
    const bool isTaken = shift.gain >= 0 && numIdle <= patience;
    if (isTaken)
      for (unsigned member : shift.members.set_bits())
        parities[member] ^= shift.by;
    dropEqualPairs(parities);
    if (!isTaken)
      break;
  }
}

} // namespace pqm::search
