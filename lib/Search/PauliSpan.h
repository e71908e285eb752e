// Linear algebra on Pauli operators without their signs.
#pragma once

#include "Pauli.h"

#include <bitset>

namespace pqm::search {

/// The span of some generators, which are numbered in the order that `add` accepted them.
class PauliSpan {
public:
  using Combination = std::bitset<2 * maxWires>;

  /// `rest` is the same for two operators exactly if their product is in the span.
  struct Reduced {
    PauliBits rest;
    Combination used;
  };

  Reduced reduce(PauliBits pauli) const {
    Reduced result{pauli, {}};
    for (const Row &row : rows) {
      if (((result.rest.x & row.pivot.x) | (result.rest.z & row.pivot.z)) != 0) {
        result.rest ^= row.value.rest;
        result.used ^= row.value.used;
      }
    }
    return result;
  }

  /// Makes `pauli` the next generator, unless it is in the span already.
  bool add(PauliBits pauli) {
    Reduced value = reduce(pauli);
    const auto [x, z] = value.rest;
    if ((x | z) == 0)
      return false;
    value.used.set(rows.size());
    rows.push_back({x != 0 ? PauliBits{x & -x, 0} : PauliBits{0, z & -z}, value});
    return true;
  }

private:
  struct Row {
    PauliBits pivot;
    Reduced value;
  };

  std::vector<Row> rows;
};

} // namespace pqm::search
