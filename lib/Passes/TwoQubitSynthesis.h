// Writes a two-qubit unitary with the fewest two-qubit gates.
#pragma once

#include "Kak.h"

namespace pqm {

/// How many two-qubit gates of the target the unitary needs: at most 3.
unsigned countEntanglers(const KakForm &form, const PassContext &context);

/// Gates of the target on qubits 0 and 1.
Draft draftTwoQubit(const KakForm &form, PassContext &context);

} // namespace pqm
