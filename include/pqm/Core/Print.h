// Prints Core for people.
#pragma once

#include "pqm/Core/Term.h"

#include "llvm/Support/raw_ostream.h"

namespace pqm::core {

/// In the language's syntax, without the constraints.
std::string toString(const Scheme &scheme, const Program &program);

/// `--emit=core`: the definitions that are not the library's, then the entry.
void print(const Program &program, const SourceManager &sources, llvm::raw_ostream &out);

} // namespace pqm::core
