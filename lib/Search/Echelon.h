// Gaussian elimination on long vectors of bits.
#pragma once

#include "llvm/ADT/BitVector.h"

#include <optional>

namespace pqm::search {

/// A growing list of vectors in reduced echelon form, which remembers how each row came about.
class Echelon {
public:
  struct Row {
    llvm::BitVector bits;
    /// The vectors, numbered as they were added, whose sum differs from the original by `bits`.
    llvm::BitVector sources;
  };

  Echelon(unsigned length, unsigned maxVectors) : rowOfPivot(length, -1), maxVectors(maxVectors) {}

  /// What is left of `bits` when rows have cleared every pivot.
  Row reduce(const llvm::BitVector &bits) const {
    Row rest{bits, llvm::BitVector(maxVectors)};
    for (unsigned place : bits.set_bits())
      if (const Row *row = rowWithPivot(place))
        addTo(rest, *row);
    return rest;
  }

  /// Adds the next vector. If it depends on earlier ones, returns a set of vectors that sums to 0.
  std::optional<llvm::BitVector> add(const llvm::BitVector &bits) {
    Row rest = reduce(bits);
    rest.sources.set(numVectors++);
    const int pivot = rest.bits.find_last();
    if (pivot < 0)
      return std::move(rest.sources);
    for (Row &row : rows)
      if (row.bits[pivot])
        addTo(row, rest);
    rowOfPivot[pivot] = rows.size();
    rows.push_back(std::move(rest));
    return std::nullopt;
  }

  const Row *rowWithPivot(unsigned place) const {
    return rowOfPivot[place] < 0 ? nullptr : &rows[rowOfPivot[place]];
  }

private:
  static void addTo(Row &sum, const Row &term) {
    sum.bits ^= term.bits;
    sum.sources ^= term.sources;
  }

  std::vector<Row> rows;
  std::vector<int> rowOfPivot;
  unsigned maxVectors;
  unsigned numVectors = 0;
};

/// The place of the product of variables `a` and `b`, which may be the same, in a vector of all
/// such.
constexpr unsigned productPlace(unsigned a, unsigned b) {
  return a < b ? b * (b + 1) / 2 + a : a * (a + 1) / 2 + b;
}
constexpr unsigned numProducts(unsigned numVariables) { return productPlace(0, numVariables); }

} // namespace pqm::search
