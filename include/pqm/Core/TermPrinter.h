// Writes terms of Core as text.
#pragma once

#include "pqm/Core/Runtime.h"

#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/StringMap.h"

namespace pqm::core {

/// Variables that share a name are told apart as `q`, `q'1`, `q'2`, in the order in which this
/// printer meets them, and keep those names for as long as it lives.
class TermPrinter {
public:
  /// `forms` may be null if the terms are the program's own.
  TermPrinter(const Program &program, const RuntimeForms *forms) : program(program), forms(forms) {}

  /// In the paper's notation, on one line that is cut after about `width` bytes.
  std::string line(const Term &term, size_t width);
  /// In ASCII, with each binding and each branch on a line of its own. A branching term that
  /// several branches share is written once, after `@1:`, and is `@1` from then on.
  std::string block(const Term &term);

  const std::string &nameOf(VarId variable);

private:
  class Writer;

  const Program &program;
  const RuntimeForms *forms;
  llvm::DenseMap<VarId, std::string> names;
  llvm::StringMap<unsigned> timesNamed;
};

} // namespace pqm::core
