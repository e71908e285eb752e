// The small-step semantics: section 2.5 of the paper.
#pragma once

#include "Evaluation.h"

namespace pqm::semantics {

class SmallStep {
public:
  explicit SmallStep(Evaluation &run) : run(run) {}

  /// The N with (C, term) → (D, N). The term must not be a value.
  TermRef step(const Node &term);
  /// The V with (C, term) → … → (D, V).
  TermRef reduceToValue(const Node &term);
  /// The rules that derived the last step, from its conclusion to its axiom.
  std::string describeLastStep() const;

  static std::vector<llvm::StringRef> ruleNames();

  /// The premise of a contextual rule, which is a step of one operand.
  TermRef stepInside(const Node &term, size_t operand);

  Evaluation &run;

private:
  TermRef derive(const Node &term);

  llvm::SmallVector<llvm::StringRef, 16> derivation;
  /// Of the derivation, with the reductions that its premises hold.
  unsigned depth = 0;
};

} // namespace pqm::semantics
