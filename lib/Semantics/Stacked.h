// The stacked semantics: section 3.1 of the paper.
#pragma once

#include "SmallStep.h"

namespace pqm::semantics {

/// One (C, M)^ℓ of a stacked configuration. The circuits are in the UnderlyingCircuit.
struct StackedFrame {
  /// What the frame is the premise of. Compute is the first part of a `within`.
  enum class Role : uint8_t { Outermost, Box, Block, Compute };

  TermRef term;
  /// Null for the paper's ∅.
  TermRef labels = nullptr;
  Role role = Role::Outermost;
};

class Stacked {
public:
  /// fromSmallStep(C, term).
  Stacked(Evaluation &run, const Node &term) : run(run), smallStep(run), frames{{&term}} {}

  bool hasConverged() const { return frames.size() == 1 && head().term->isValue; }
  /// One step of ⇀, whose rule it names. The configuration must not have converged.
  llvm::StringRef step();
  TermRef reduceToValue();

  const StackedFrame &head() const { return frames.back(); }

  static std::vector<llvm::StringRef> ruleNames();

  Evaluation &run;
  SmallStep smallStep;
  /// The head is last.
  std::vector<StackedFrame> frames;

private:
  std::string show();
};

} // namespace pqm::semantics
