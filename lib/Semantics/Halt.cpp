// The messages for a term that is stuck, too deep, or out of steps.
#include "Halt.h"

namespace pqm::semantics {

static constexpr const char *fastMachineHint =
    "without --semantics and --trace, the fast machine runs far larger programs";

void haltStuck(SourceRange where, llvm::StringRef why) {
  throw Halt(Halt::Reason::Stuck, Diagnostic(where, fmt::format("evaluation is stuck: {}", why)));
}

void haltTooDeep(SourceRange where, llvm::StringRef what, unsigned bound) {
  throw Halt(Halt::Reason::TooDeep,
             Diagnostic(where, fmt::format("too deep for a reference semantics: {} is past the "
                                           "limit of {}",
                                           what, bound))
                 .help(fastMachineHint));
}

void StepBudget::haltOutOfSteps(SourceRange where) const {
  throw Halt(Halt::Reason::OutOfSteps,
             Diagnostic(where, fmt::format("out of steps: evaluation is past the limit of {}",
                                           countOf(allowed, "step")))
                 .help("if the program does end, raise the limit with --max-steps")
                 .help(fastMachineHint));
}

} // namespace pqm::semantics
