// Parses pqmc's command line, and describes it.
#pragma once

#include "Flags.h"

namespace pqm::cli {

/// Sets in `line` what the arguments say. Throws a CommandLineError.
void parseCommandLine(llvm::ArrayRef<llvm::StringRef> arguments, CommandLine &line);

std::string helpText();

} // namespace pqm::cli
