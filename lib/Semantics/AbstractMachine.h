// The machine semantics: section 3.2.2 of the paper.
#pragma once

#include "Evaluation.h"

namespace pqm::semantics {

/// The stack elements H of Definition 3.8, then those of the extensions.
enum class FrameKind : uint8_t {
  // clang-format off
  FArg, FApp, ALabel, ACirc, TRight, TLeft, Box, Sub, Let, Force,
  Operand, Block, Compute,
  // clang-format on
};

struct Frame {
  FrameKind kind;
  /// The term that pushed it, which has the place, the binders, the shape T, and the other
  /// operands.
  TermRef origin;
  /// The N or V of the binary frames, the body of a Let, or the labels of a Box, Sub or block.
  TermRef held = nullptr;
};

/// A configuration (C, M, S). The circuits are in the UnderlyingCircuit.
class AbstractMachine {
public:
  /// load(C, term).
  AbstractMachine(Evaluation &run, const Node &term) : run(run), term(&term) {}

  bool hasConverged() const { return stack.empty() && term->isValue; }
  /// One step of ⇒, whose rule it names. The configuration must not have converged.
  llvm::StringRef step();
  TermRef reduceToValue();

  static std::vector<llvm::StringRef> ruleNames();

  Evaluation &run;
  TermRef term;
  /// The top is last.
  std::vector<Frame> stack;

private:
  std::string show(const Frame &frame);
  std::string show();
};

} // namespace pqm::semantics
