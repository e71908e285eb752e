// Measures of a network that are no sum over its nodes, and so take a pass over all of it.
#pragma once

#include "Network.h"

namespace pqm::search {

/// Measures are in fractions of a gate or a layer.
inline constexpr int unitPrice = 256;

/// Measures a network as it would be after an edit.
using Measure = int (*)(const Network &network, const Edit &edit);

/// The depth, in which a near tie between two paths counts for part of a layer. The true depth
/// would not tell the annealer when it has shortened one of many longest paths.
int softDepthAfter(const Network &network, const Edit &edit);

/// The number of gates in rz, sx and cz, but for Pauli gates.
int czBasisGatesAfter(const Network &network, const Edit &edit);

} // namespace pqm::search
