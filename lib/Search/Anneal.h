// Simulated annealing on networks.
#pragma once

#include "Budget.h"
#include "Network.h"
#include "Random.h"

namespace pqm::search {

/// What to have few of.
enum class Aim : uint8_t { Gates, Cx, Depth, CzBasisGates };

/// Rewrites `network` into the best for `aim` that it meets within the budget. Rotations keep
/// their axes, and the Clifford stays.
void anneal(Network &network, Aim aim, Budget budget, Random &random);

} // namespace pqm::search
