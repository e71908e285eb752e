// The search's measure of work, which stands in for time so that every machine does the same.
#pragma once

#include "llvm/ADT/STLFunctionalExtras.h"

#include <cstdint>

namespace pqm::search {

/// A step is a few operations on words, such as a look at one gate.
class Budget {
public:
  static constexpr unsigned stepsPerBeat = 1U << 22;

  /// `heartbeat` is called about once in `stepsPerBeat`, and must outlive the budget.
  explicit Budget(uint64_t steps, llvm::function_ref<void()> heartbeat = nullptr)
      : steps(steps), heartbeat(heartbeat) {}

  uint64_t left() const { return isSpent() ? 0 : steps - spent; }
  bool isSpent() const { return spent >= steps; }

  void spend(uint64_t amount) {
    if (heartbeat && spent % stepsPerBeat + amount >= stepsPerBeat)
      heartbeat();
    spent += amount;
  }

  /// Takes one of `count` equal shares of what is left.
  Budget takeShare(uint64_t count) { return take(left() / count); }
  Budget take(uint64_t amount) {
    spent += amount;
    return Budget(amount, heartbeat);
  }

private:
  uint64_t steps;
  uint64_t spent = 0;
  llvm::function_ref<void()> heartbeat;
};

} // namespace pqm::search
