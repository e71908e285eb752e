// Writes the machine's values as the language would.
#pragma once

#include "Lists.h"

#include "pqm/Core/Term.h"

namespace pqm::machine {

/// The whole value, for `--eval`. Its type tells an Int from one that stands for a Real.
std::string printValue(Value value, const core::Type &type, const core::Program &program,
                       const AngleTable &angles, Lists &lists);

/// A few words on the value, for a message.
std::string describeValue(Value value, const core::Program &program, const AngleTable &angles,
                          Lists &lists);

} // namespace pqm::machine
