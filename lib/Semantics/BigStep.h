// The big-step semantics: section 2.4 of the paper.
#pragma once

#include "Evaluation.h"

namespace pqm::semantics {

/// The V with (C, term) ⇓ (D, V).
TermRef evaluateBigStep(Evaluation &run, const Node &term);

std::vector<llvm::StringRef> bigStepRuleNames();

} // namespace pqm::semantics
