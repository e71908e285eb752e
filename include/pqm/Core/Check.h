// Core's own linear type checker, which shares nothing with the frontend's.
#pragma once

#include "pqm/Core/Term.h"
#include "pqm/Support/Diagnostic.h"

namespace pqm::core {

/// Checks every definition against its scheme, and the entry. Returns the first fault.
std::optional<Diagnostic> check(const Program &program);

} // namespace pqm::core
