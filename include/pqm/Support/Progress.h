// A status line for work that takes long.
#pragma once

#include "llvm/ADT/STLFunctionalExtras.h"

#include <string>

namespace pqm {

/// In characters; 0 if the file is no terminal.
unsigned terminalWidth(int descriptor);

/// Turns the status line on. Only a program whose standard error is a terminal should.
void enableProgress();

/// Shows `describe()` once the program has run for a second, at most ten times a second. A call
/// costs one look at the clock, and is safe from any thread.
void showProgress(llvm::function_ref<std::string()> describe);

/// Erases the status line, ahead of other output.
void clearProgress();

} // namespace pqm
