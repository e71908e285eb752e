// The switch for the compiler's checks on its own work.
#pragma once

#include <cstdlib>

namespace pqm {

/// Whether PQMC_SELF_CHECK is set, as it is in the tests. Core's checker then runs on every
/// program, and the IR's verifier after every pass.
inline bool selfCheckRequested() {
  static const bool requested = std::getenv("PQMC_SELF_CHECK") != nullptr;
  return requested;
}

} // namespace pqm
