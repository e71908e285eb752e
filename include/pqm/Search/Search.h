// The optimizer's level 3.
#pragma once

#include "pqm/Passes/Pipeline.h"

namespace pqm {

struct SearchOptions {
  /// Scales the number of steps.
  double effort = 1;
  unsigned threads = 1;
};

/// Like `optimize`, and never worse than its level 2. The result does not depend on the machine or
/// on the number of threads.
void optimizeBySearch(FlatCircuit &circuit, AngleTable &angles, const OptimizeOptions &options,
                      const SearchOptions &search);

} // namespace pqm
