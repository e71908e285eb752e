// Runs bytecode.
#pragma once

#include "Runtime.h"

namespace pqm::machine {

/// Runs a function of no arguments. A CompileError gets its place and the calls that led to it.
Value interpret(Runtime &runtime, FunctionId function);

} // namespace pqm::machine
