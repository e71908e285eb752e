// Arrays that grow for a while, and then stay as they are.
#pragma once

#include "llvm/ADT/ArrayRef.h"
#include "llvm/Support/Allocator.h"

#include <deque>

namespace pqm {

/// Grows by realloc, which moves a large array without copying it.
template <typename T> using Buffer = llvm::SmallVector<T, 0>;

/// Owns arrays for as long as it lives.
template <typename T> class ArrayArena {
public:
  /// Empties `items`. A large array is adopted; a small one is copied, which leaves its buffer for
  /// the next.
  llvm::ArrayRef<T> keep(Buffer<T> &items) {
    constexpr size_t largeBytes = 1 << 16;
    if (items.size_in_bytes() >= largeBytes)
      return adopted.emplace_back(std::move(items));
    llvm::ArrayRef<T> kept;
    if (!items.empty()) {
      T *copy = small.Allocate(items.size());
      std::uninitialized_move(items.begin(), items.end(), copy);
      kept = llvm::ArrayRef<T>(copy, items.size());
    }
    items.clear();
    return kept;
  }

private:
  struct TrivialAllocator {
    T *Allocate(size_t count) { // NOLINT(readability-identifier-naming)
      return memory.template Allocate<T>(count);
    }
    llvm::BumpPtrAllocator memory;
  };
  std::conditional_t<std::is_trivially_destructible_v<T>, TrivialAllocator,
                     llvm::SpecificBumpPtrAllocator<T>>
      small;
  std::deque<Buffer<T>> adopted;
};

} // namespace pqm
