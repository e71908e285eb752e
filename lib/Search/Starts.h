// The circuits that the search starts from.
#pragma once

#include "pqm/Passes/Context.h"

namespace pqm::search {

/// Circuits with the meaning of `input`, in h, x, cx and rz but for gates that are better left
/// whole. `optimized` is what level 2 makes of the input. Unless `varied`, there are at most two.
std::vector<FlatCircuit> startingPoints(const FlatCircuit &input, const FlatCircuit &optimized,
                                        PassContext &context, bool varied);

/// The figure that the metric names.
uint64_t measureOf(const Cost &cost, Metric metric);

} // namespace pqm::search
