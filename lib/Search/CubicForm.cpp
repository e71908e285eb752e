// Cubic forms as sums of CCZ gates, and the search for sums with few terms.
#include "Echelon.h"
#include "Parities.h"
#include "Pauli.h"

#include "llvm/ADT/STLExtras.h"

#include <map>
#include <numeric>

namespace pqm::search {
namespace {

using Monomial = std::array<unsigned, 3>;

/// Sorts the variables of each monomial into three classes, as far as that can be done: the flips
/// need a variable to be in the same place in all its terms.
void alignMonomials(std::vector<Monomial> &monomials) {
  constexpr int unplaced = -1;
  std::array<int, maxWires> placeOf;
  placeOf.fill(unplaced);
  const auto agreement = [&](const Monomial &monomial) {
    return (placeOf[monomial[0]] == 0) + (placeOf[monomial[1]] == 1) + (placeOf[monomial[2]] == 2);
  };
  const auto align = [&](Monomial &monomial) {
    Monomial order = monomial;
    llvm::sort(order);
    do {
      if (agreement(order) > agreement(monomial))
        monomial = order;
    } while (std::next_permutation(order.begin(), order.end()));
  };
  // Each round places the variables of the monomial that leaves the least to guess.
  for (;;) {
    const Monomial *next = nullptr;
    for (Monomial &monomial : monomials) {
      align(monomial);
      const bool isOpen =
          llvm::any_of(monomial, [&](unsigned v) { return placeOf[v] == unplaced; });
      if (isOpen && (!next || agreement(monomial) > agreement(*next)))
        next = &monomial;
    }
    if (!next)
      return;
    for (auto [place, variable] : llvm::enumerate(*next))
      if (placeOf[variable] == unplaced)
        placeOf[variable] = place;
  }
}

/// Joins the terms that differ only in the factor at `place`.
std::vector<CubicTerm> joinAlong(llvm::ArrayRef<Monomial> monomials, unsigned place) {
  std::map<CubicTerm, uint64_t> sums;
  for (const Monomial &monomial : monomials) {
    CubicTerm others{bitAt(monomial[0]), bitAt(monomial[1]), bitAt(monomial[2])};
    const uint64_t factor = std::exchange(others[place], 0);
    sums[others] ^= factor;
  }
  std::vector<CubicTerm> terms;
  for (const auto &[others, sum] : sums)
    terms.emplace_back(others)[place] = sum;
  return terms;
}

/// A random walk among sums of the same value. A flip takes abc + ab'c' to a(b + b')c + ab'(c +
/// c').
class FlipWalk {
public:
  FlipWalk(llvm::ArrayRef<CubicTerm> start, Random &random) : random(random) {
    for (const CubicTerm &term : start)
      add(term);
  }

  llvm::ArrayRef<CubicTerm> terms() const { return sum; }
  bool isStuck() const { return matches.empty(); }
  uint64_t stepsPerFlip() const { return 20 + (sum.size() + matches.size()) / 2; }

  void flip() {
    const uint64_t bits = random.next();
    auto [shared, first, second] = matches[(bits >> 32) * matches.size() >> 32];
    if (bits & 1)
      std::swap(first, second);
    const unsigned one = (shared + 1 + (bits >> 1 & 1)) % 3, other = 3 - shared - one;
    setFactor(first, one, sum[first][one] ^ sum[second][one]);
    setFactor(second, other, sum[first][other] ^ sum[second][other]);
    if (std::exchange(mayShrink, false))
      shrink();
  }

  /// Splits a term in two, one of which shares a factor with another term, and flips those two.
  void split() {
    const unsigned place = random.below(3), one = (place + 1 + random.below(2)) % 3;
    const unsigned first = random.below(sum.size()), second = random.below(sum.size());
    const unsigned other = 3 - place - one;
    CubicTerm half = sum[first];
    half[place] = sum[second][place];
    half[one] ^= sum[second][one];
    if (first == second)
      return;
    setFactor(second, other, sum[second][other] ^ half[other]);
    setFactor(first, place, sum[first][place] ^ half[place]);
    add(half);
    if (std::exchange(mayShrink, false))
      shrink();
  }

private:
  /// Two terms with the same factor at one place.
  struct Match {
    uint16_t place, first, second;
  };

  static constexpr unsigned numBuckets = 1024;
  static unsigned bucketOf(uint64_t factor) { return factor * 0x9e3779b97f4a7c15 >> 54; }

  void add(const CubicTerm &term) {
    sum.push_back(term);
    for (unsigned place = 0; place < 3; ++place)
      noteFactor(sum.size() - 1, place);
  }

  void noteFactor(uint16_t term, uint16_t place) {
    const uint64_t factor = sum[term][place];
    mayShrink |= factor == 0;
    unsigned numToFind = census[place][bucketOf(factor)]++;
    for (uint16_t other = 0; numToFind > 0 && other < sum.size(); ++other) {
      if (sum[other][place] != factor || other == term)
        continue;
      --numToFind;
      matches.push_back({place, term, other});
      mayShrink |= numShared(sum[term], sum[other]) > 1;
    }
  }

  void setFactor(uint16_t term, uint16_t place, uint64_t factor) {
    if (--census[place][bucketOf(sum[term][place])] != 0)
      llvm::erase_if(matches, [&](Match match) {
        return match.place == place && (match.first == term || match.second == term);
      });
    sum[term][place] = factor;
    noteFactor(term, place);
  }

  static unsigned numShared(const CubicTerm &a, const CubicTerm &b) {
    return (a[0] == b[0]) + (a[1] == b[1]) + (a[2] == b[2]);
  }

  /// Joins terms that share two factors, and drops those that are zero.
  void shrink() {
    std::vector<CubicTerm> old = std::exchange(sum, {});
    for (const Match &match : matches) {
      CubicTerm &kept = old[match.first], &joined = old[match.second];
      if (numShared(kept, joined) < 2)
        continue;
      const unsigned place = kept[0] != joined[0] ? 0 : kept[1] != joined[1] ? 1 : 2;
      kept[place] ^= std::exchange(joined, {})[place];
    }
    matches.clear();
    census = {};
    for (const CubicTerm &term : old)
      if (!llvm::is_contained(term, 0))
        add(term);
  }

  Random &random;
  std::vector<CubicTerm> sum;
  std::vector<Match> matches;
  /// For each place, how many factors fall in each bucket. Most flips need no more to see that a
  /// factor has no match.
  std::array<std::array<uint16_t, numBuckets>, 3> census{};
  bool mayShrink = false;
};

/// Replaces `terms` by the last of the shortest sums that a walk meets.
void walkDown(std::vector<CubicTerm> &terms, Budget budget, Random &random) {
  constexpr unsigned flipsBetweenSplits = 1500;
  constexpr unsigned maxExcess = 3;
  FlipWalk walk(terms, random);
  for (unsigned sinceSplit = 0; !budget.isSpent() && walk.terms().size() >= 2;
       budget.spend(walk.stepsPerFlip())) {
    const size_t before = walk.terms().size();
    if (walk.isStuck() ||
        (++sinceSplit >= flipsBetweenSplits && before < terms.size() + maxExcess)) {
      walk.split();
      sinceSplit = 0;
    } else {
      walk.flip();
    }
    if (walk.terms().size() < before && walk.terms().size() <= terms.size())
      terms = walk.terms();
  }
}

/// When each term joins the sum. The form grows by one variable in each place at a time, since a
/// walk that starts near a small sum fares far better than one that starts from all the monomials.
std::vector<unsigned> stagesOf(llvm::ArrayRef<CubicTerm> terms) {
  std::array<uint64_t, 3> variables{};
  std::array<bool, 3> isLone{true, true, true};
  for (const CubicTerm &term : terms) {
    for (unsigned place = 0; place < 3; ++place) {
      variables[place] |= term[place];
      isLone[place] &= std::has_single_bit(term[place]);
    }
  }
  std::vector<unsigned> stages(terms.size());
  for (auto [term, stage] : llvm::zip(terms, stages))
    for (unsigned place = 0; place < 3; ++place)
      if (isLone[place])
        stage = std::max<unsigned>(stage, std::popcount(variables[place] & (term[place] - 1)));
  return stages;
}

} // namespace

std::optional<std::vector<CubicTerm>> cubicTermsOf(const Parities &parities) {
  // For variables a <= b, the variables c with which the signature is odd.
  std::vector<uint64_t> signature(numProducts(maxWires));
  for (uint64_t parity : parities) {
    forEachBit(parity, [&](unsigned a) { signature[productPlace(a, a)] ^= parity; });
    forEachPair(parity, [&](unsigned a, unsigned b) { signature[productPlace(a, b)] ^= parity; });
  }
  std::vector<Monomial> monomials;
  for (unsigned b = 0; b < maxWires; ++b) {
    if (signature[productPlace(b, b)] != 0)
      return std::nullopt;
    for (unsigned a = 0; a < b; ++a)
      forEachBit(signature[productPlace(a, b)] & (bitAt(a) - 1),
                 [&](unsigned c) { monomials.push_back({c, a, b}); });
  }
  alignMonomials(monomials);
  std::vector<CubicTerm> fewest = joinAlong(monomials, 0);
  for (unsigned place : {1, 2})
    if (std::vector<CubicTerm> terms = joinAlong(monomials, place); terms.size() < fewest.size())
      fewest = std::move(terms);
  return fewest;
}

Parities paritiesOf(llvm::ArrayRef<CubicTerm> terms) {
  Parities parities;
  for (auto [a, b, c] : terms)
    parities.insert(parities.end(), {a, b, c, a ^ b, a ^ c, b ^ c, a ^ b ^ c});
  dropEqualPairs(parities);
  return parities;
}

void lowerRank(std::vector<CubicTerm> &terms, Budget budget, Random &random) {
  const uint64_t steps = budget.left();
  const std::vector<unsigned> stages = stagesOf(terms);
  const uint64_t totalWeight =
      std::accumulate(stages.begin(), stages.end(), uint64_t{terms.size()});
  std::vector<CubicTerm> sum;
  for (unsigned stage = 0; stage < maxWires; ++stage) {
    uint64_t weight = 0;
    for (auto [term, due] : llvm::zip(terms, stages)) {
      if (due == stage) {
        sum.push_back(term);
        weight += stage + 1;
      }
    }
    // A walk can stray where it finds nothing more, so each stage takes the best of several.
    constexpr unsigned numWalks = 3;
    const std::vector<CubicTerm> start = sum;
    for (unsigned walk = 0; weight != 0 && walk < numWalks; ++walk) {
      std::vector<CubicTerm> found = start;
      walkDown(found, budget.take(steps / totalWeight * weight / numWalks), random);
      if (found.size() <= sum.size())
        sum = std::move(found);
    }
  }
  terms = std::move(sum);
}

} // namespace pqm::search
