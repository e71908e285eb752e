// Numbers wires from 0, in the order in which they are met.
#pragma once

#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/SmallVector.h"

#include <vector>

namespace pqm {

class Renumbering {
public:
  uint32_t toLocal(uint32_t wire) {
    const auto [entry, isNew] = locals.try_emplace(wire, globals.size());
    if (isNew)
      globals.push_back(wire);
    return entry->second;
  }
  uint32_t toGlobal(uint32_t wire) const { return globals[wire]; }
  uint32_t size() const { return globals.size(); }
  /// The wires as they were, in the order of their new numbers.
  std::vector<uint32_t> originals() const { return {globals.begin(), globals.end()}; }

private:
  llvm::SmallDenseMap<uint32_t, uint32_t, 16> locals;
  llvm::SmallVector<uint32_t> globals;
};

} // namespace pqm
