// The ways in which a reference semantics can stop short of a value, other than by the program's
// own errors.
#pragma once

#include "pqm/Support/Diagnostic.h"
#include "pqm/Support/Limits.h"

namespace pqm::semantics {

/// The bound on the height of a term, of a big-step derivation, and of a stack.
inline constexpr unsigned deepestTerm = 100'000;
/// The bound on an evaluation context, which the small-step rules search anew at each step.
inline constexpr unsigned deepestContext = limit::nesting;
/// What `--max-steps` is if it is not given. Substitution makes a step slow.
inline constexpr uint64_t defaultSteps = 10'000'000;

struct Halt : CompileError {
  enum class Reason : uint8_t { Stuck, OutOfSteps, TooDeep };

  Reason reason;

  Halt(Reason why, Diagnostic what) : CompileError(std::move(what)), reason(why) {}
};

/// The paper's deadlock, which no well-typed program reaches.
[[noreturn]] void haltStuck(SourceRange where, llvm::StringRef why);
[[noreturn]] void haltTooDeep(SourceRange where, llvm::StringRef what, unsigned bound);

/// Counts the rules that are applied, and the elements that primitives copy.
class StepBudget {
public:
  explicit StepBudget(const Limits &limits)
      : allowed(limits.maxSteps == Limits().maxSteps ? defaultSteps : limits.maxSteps) {}

  void spend(uint64_t steps, SourceRange where) {
    if (steps > allowed - spent)
      haltOutOfSteps(where);
    spent += steps;
  }
  uint64_t used() const { return spent; }

private:
  [[noreturn]] void haltOutOfSteps(SourceRange where) const;

  uint64_t allowed;
  uint64_t spent = 0;
};

} // namespace pqm::semantics
