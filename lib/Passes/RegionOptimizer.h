// The part of level 2 that lowers a region and repeats the passes on it.
#pragma once

#include "pqm/Passes/Passes.h"

namespace pqm {

/// How much to try on each region. It follows from the size of the whole circuit, so that a small
/// one gets some tens of milliseconds and a large one linear time.
struct Effort {
  unsigned numStrategies;
  unsigned maxSweeps;
  /// Sweep for as long as anything is gained, and try the passes that seldom gain.
  bool isThorough;

  static Effort forSize(uint64_t numLoweredGates);
};

class RegionOptimizer {
public:
  RegionOptimizer(const PassContext &goal, Effort allowed);

  /// Leaves the best that it finds, which may be the region itself, less its annotations.
  void optimize(FlatCircuit &region);

private:
  /// How far to lower the gates before optimizing them.
  enum class Lowering : uint8_t { None, Toffolis, All, AllWithoutCZ };
  struct Strategy {
    Lowering lowering;
    /// Polish by another metric first, which leads to another local optimum.
    bool takesDetour = false;
    ToffoliStyle style;
    /// Start from what `gatherPhases` makes.
    bool gathers = false;
    bool spellsSwaps = false;
  };
  /// One set of gates under the metric that is wanted, and under that of a detour.
  struct Stage {
    PassContext wanted, detour;

    Stage(const PassContext &goal, const Target &target);
  };

  std::optional<FlatCircuit> bestImprovement(const FlatCircuit &region);
  std::vector<Strategy> strategiesFor(const FlatCircuit &region, bool canGather) const;
  void follow(const Strategy &strategy, FlatCircuit &region);
  void lowerToRotations(FlatCircuit &region, bool withoutCZ);
  void translateForIbm(FlatCircuit &region);
  void schedule(FlatCircuit &region);
  void polish(FlatCircuit &region, Stage &stage, bool takesDetour) const;
  void polish(FlatCircuit &region, PassContext &context) const;
  void sweep(FlatCircuit &region, PassContext &context, bool isFirst) const;

  Stage inTarget;
  /// In H, X, CX and Z rotations, on which most passes work best.
  Stage lowered;
  PassContext standard;
  Effort effort;
};

} // namespace pqm
