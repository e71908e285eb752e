// The optimizer's levels 1 and 2.
#include "pqm/Passes/Passes.h"
#include "pqm/Passes/Regions.h"

namespace pqm {

void optimize(FlatCircuit &circuit, AngleTable &angles, const OptimizeOptions &options) {
  PassContext context(angles, options.target, options.minimize);
  mergeConditions(circuit, context);
  forEachRegion(circuit, [&](FlatCircuit &region) {
    cancelGates(region, context);
    decompose(region.instructions, options.target, angles);
    cancelGates(region, context);
  });
  decompose(circuit.instructions, options.target, angles);
}

} // namespace pqm
