// Turns a path through a window into nodes.
#pragma once

#include "Window.h"

namespace pqm::search {

using WindowNodes = llvm::SmallVector<Node, 96>;

/// For a path in the linear graph, whose entanglers are CX gates as they stand.
void dressLinearPath(const Window &window, const Path &path, WindowNodes &nodes);

/// For a path in the Clifford graph. Chooses the direction of each CX, and the H and S gates round
/// it, so that there are as few of those as can be. Returns their number, or fails if it is above
/// `maxSingles`.
std::optional<int> dressCliffordPath(const Window &window, const Path &path, int maxSingles,
                                     Random &random, WindowNodes &nodes);

/// Appends the fewest H and S gates that make the wire's axes numbered `z` and `x` its Z and its X.
void appendTurnOfWire(unsigned wire, unsigned z, unsigned x, llvm::SmallVectorImpl<Node> &nodes);

} // namespace pqm::search
