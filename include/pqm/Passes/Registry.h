// The passes by name, for pqm-opt and for tests that try each of them.
#pragma once

#include "pqm/Passes/Context.h"

namespace pqm {

struct NamedPass {
  llvm::StringLiteral name;
  llvm::StringLiteral summary;
  void (*function)(FlatCircuit &, PassContext &);
  bool takesRegions = true;

  /// Runs the pass on a whole circuit, and then the verifier if `selfCheckRequested()`.
  void run(FlatCircuit &circuit, PassContext &context) const;
};

llvm::ArrayRef<NamedPass> allPasses();

} // namespace pqm
