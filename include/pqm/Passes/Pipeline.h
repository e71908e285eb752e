// The optimizer's levels 1 and 2.
#pragma once

#include "pqm/Circuit/Decompose.h"

namespace pqm {

enum class Metric : uint8_t { Gates, TwoQubit, T, Depth };

struct OptimizeOptions {
  unsigned level = 2;
  Metric minimize = Metric::Gates;
  Target target;
};

/// Takes gates of any kind and leaves those of the target, with the meaning that Layout describes.
/// The result is never worse by the metric than `decompose` alone would be.
void optimize(FlatCircuit &circuit, AngleTable &angles, const OptimizeOptions &options);

} // namespace pqm
