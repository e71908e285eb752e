// A state for each variable that can be wound back, so that a branch costs only what it changes.
#pragma once

#include "Tree.h"

namespace pqm::sema {

template <typename State> class Journal {
public:
  struct Change {
    Local *local;
    State state;
  };
  using Changes = llvm::SmallVector<Change, 2>;

  explicit Journal(size_t numLocals) : states(numLocals) {}

  const State &operator[](const Local &local) const { return states[local.index]; }
  void set(Local &local, const State &state) {
    entries.push_back({&local, std::exchange(states[local.index], state)});
  }
  void apply(llvm::ArrayRef<Change> changes) {
    for (const Change &change : changes)
      set(*change.local, change.state);
  }

  size_t mark() const { return entries.size(); }

  /// The present state of each variable from outside `node` that was set since the mark, in the
  /// order of their declarations.
  Changes changesSince(size_t mark, const Node &node) const {
    Changes changes;
    for (const Change &entry : llvm::drop_begin(entries, mark))
      if (node.isOutside(*entry.local))
        changes.push_back({entry.local, (*this)[*entry.local]});
    llvm::sort(changes,
               [](const Change &a, const Change &b) { return a.local->index < b.local->index; });
    changes.erase(
        llvm::unique(changes, [](const Change &a, const Change &b) { return a.local == b.local; }),
        changes.end());
    return changes;
  }

  void undo(size_t mark) {
    for (; entries.size() > mark; entries.pop_back())
      states[entries.back().local->index] = entries.back().state;
  }

private:
  std::vector<State> states;
  /// Each holds the state that was replaced.
  std::vector<Change> entries;
};

} // namespace pqm::sema
