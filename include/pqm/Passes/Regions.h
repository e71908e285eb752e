// Cuts circuits into the pieces that most passes take.
//
// A region is a circuit without If blocks, in which barriers stand for the blocks that it had.
// Whatever changes a region must keep its barriers, measurements and resets, in their order.
#pragma once

#include "pqm/Circuit/Flat.h"

namespace pqm {

using RegionTransform = llvm::function_ref<void(FlatCircuit &)>;

/// Blocks that lie deeper than this are left as they are, which keeps the work linear.
inline constexpr unsigned maxRegionDepth = 64;

/// Transforms each branch of each block, with its wires numbered afresh, and then the circuit
/// around them. Blocks that end up empty are dropped.
void forEachRegion(FlatCircuit &circuit, RegionTransform transform);

/// Transforms a region in `count` consecutive parts of about equal weight, each with its wires
/// numbered afresh, so that a transform's memory does not grow with the region.
void forEachPart(FlatCircuit &region, uint64_t count,
                 llvm::function_ref<uint64_t(const Instruction &)> weightOf,
                 RegionTransform transform);

/// Inverts a region, so that a pass which sweeps forward sweeps backward. What is no gate only
/// changes its place. Doing it twice restores the region.
void invertRegion(FlatCircuit &region, llvm::function_ref<AngleId(AngleId)> negate);

} // namespace pqm
