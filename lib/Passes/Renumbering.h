// Numbers wires from 0, in the order in which they are met.
#pragma once

#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/SmallVector.h"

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

private:
  llvm::SmallDenseMap<uint32_t, uint32_t, 16> locals;
  llvm::SmallVector<uint32_t> globals;
};

} // namespace pqm
