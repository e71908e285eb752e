// Simulated annealing on networks.
#pragma once

#include "Budget.h"
#include "Network.h"
#include "Random.h"

#include "pqm/Passes/Pipeline.h"

#include <cstdlib>

namespace pqm::search {

inline int tune(const char *name, int value) { // TUNE
  const char *text = std::getenv(name);        // TUNE
  return text ? std::atoi(text) : value;       // TUNE
} // TUNE

/// Rewrites `network` into the best by `metric` that it meets within the budget. Rotations keep
/// their axes, and the Clifford stays.
void anneal(Network &network, Metric metric, Budget budget, Random &random);

} // namespace pqm::search
