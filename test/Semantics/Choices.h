// The decisions of a random generator, recorded so that a counterexample can be shrunk.
#pragma once

#include "llvm/ADT/STLFunctionalExtras.h"
#include "llvm/ADT/StringRef.h"

#include <optional>
#include <random>
#include <vector>

namespace pqm::semantics {

/// A generator must make something valid of any choices, and the simplest thing of zeros. Then
/// shrinking the choices shrinks what it makes, and a smaller program is still well-typed.
class Choices {
public:
  explicit Choices(uint64_t seed) : random(std::in_place, seed) {}
  /// Repeats these, and then gives zeros.
  explicit Choices(std::vector<unsigned> script) : script(std::move(script)) {}

  unsigned below(size_t bound) {
    size_t position = history.size();
    uint64_t drawn = random ? (*random)() : position < script.size() ? script[position] : 0;
    return history.emplace_back(drawn % bound);
  }
  bool oneIn(unsigned odds) { return below(odds) == odds - 1; }
  llvm::StringRef among(std::initializer_list<llvm::StringRef> options) {
    return options.begin()[below(options.size())];
  }

  const std::vector<unsigned> &made() const { return history; }

private:
  std::optional<std::mt19937_64> random;
  std::vector<unsigned> script;
  std::vector<unsigned> history;
};

/// Deletes and lowers choices for as long as `fails` stays true of the rest.
inline std::vector<unsigned> shrink(std::vector<unsigned> best,
                                    llvm::function_ref<bool(Choices &)> fails) {
  auto adopt = [&](std::vector<unsigned> script) {
    Choices choices(std::move(script));
    if (!fails(choices))
      return false;
    const std::vector<unsigned> &made = choices.made();
    if (made.size() != best.size() ? made.size() > best.size() : made >= best)
      return false;
    best = made;
    return true;
  };
  auto deleteRuns = [&](size_t length) {
    bool shrank = false;
    for (size_t start = 0; start + length <= best.size();) {
      std::vector<unsigned> script = best;
      script.erase(script.begin() + start, script.begin() + start + length);
      bool isAdopted = adopt(std::move(script));
      shrank |= isAdopted;
      start += isAdopted ? 0 : 1;
    }
    return shrank;
  };
  for (bool shrank = true; shrank;) {
    shrank = false;
    for (size_t length : {32, 16, 12, 10, 8, 7, 6, 5, 4, 3, 2, 1})
      shrank |= deleteRuns(length);
    for (size_t position = 0; position < best.size(); ++position) {
      for (unsigned lower : {0U, best[position] / 2, best[position] - 1}) {
        if (position >= best.size() || lower >= best[position])
          continue;
        std::vector<unsigned> script = best;
        script[position] = lower;
        shrank |= adopt(std::move(script));
      }
    }
  }
  return best;
}

} // namespace pqm::semantics
