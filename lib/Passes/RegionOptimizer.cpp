// Tries a few ways to lower a region, polishes each, and keeps the best.
#include "RegionOptimizer.h"

#include "Check.h"
#include "Rotation.h"
#include "pqm/Passes/Regions.h"

namespace pqm {
namespace {

Target targetOf(Basis basis) { return {basis, gatesOf(basis)}; }

bool holdsAny(const FlatCircuit &region, GateSet kinds) {
  return llvm::any_of(region.instructions,
                      [&](const Instruction &each) { return kinds.contains(each.kind); });
}

void dropAnnotations(FlatCircuit &region) {
  llvm::erase_if(region.instructions,
                 [](const Instruction &each) { return isAnnotation(each.kind); });
}

void invert(FlatCircuit &region, PassContext &context) {
  invertRegion(region, [&](AngleId angle) { return context.negate(angle); });
}

/// Decomposes into some gates, along with those that the passes take for Z rotations.
template <typename... Kinds>
void decomposeInto(FlatCircuit &region, PassContext &context, Kinds... kinds) {
  using enum OpKind;
  decompose(region.instructions, {Basis::Nam, {H, X, Z, S, Sdg, T, Tdg, RZ, P, kinds...}},
            context.angles);
}

/// Keeps a change unless it leaves the region worse.
void attempt(FlatCircuit &region, PassContext &context, RegionTransform change) {
  FlatCircuit changed = region;
  change(changed);
  if (!context.cost.isBetter(context.cost.of(region), context.cost.of(changed)))
    region = std::move(changed);
}

} // namespace

Effort Effort::forSize(uint64_t numLoweredGates) {
  constexpr uint64_t gatesForAllStrategies = 16'000, maxStrategies = 12, largeCircuit = 40'000;
  const auto numStrategies = static_cast<unsigned>(
      std::clamp<uint64_t>(gatesForAllStrategies / (numLoweredGates + 1), 1, maxStrategies));
  return numLoweredGates < largeCircuit ? Effort{numStrategies, 10, true} : Effort{1, 4, false};
}

RegionOptimizer::RegionOptimizer(PassContext &ofTarget, Effort allowed)
    : finalContext(ofTarget),
      loweredContext(
          ofTarget.angles,
          targetOf(ofTarget.target.basis == Basis::CliffordT ? Basis::CliffordT : Basis::Nam),
          ofTarget.metric),
      standardContext(ofTarget.angles, targetOf(Basis::Std), Metric::Gates), effort(allowed) {}

void RegionOptimizer::optimize(FlatCircuit &region) {
  CostModel &prices = finalContext.cost;
  Cost lowest = prices.of(region);
  std::optional<FlatCircuit> best;
  if (lowest.gates > 1)
    for (const Strategy &strategy : strategiesFor(region)) {
      FlatCircuit candidate = region;
      follow(strategy, candidate);
      // If the basis cannot express a gate, the error should name that gate as it was written.
      if (const Cost cost = prices.of(candidate);
          cost.inexpressible == 0 && prices.isBetter(cost, lowest)) {
        lowest = cost;
        best = std::move(candidate);
      }
    }
  if (best)
    region = std::move(*best);
  dropAnnotations(region);
}

std::vector<RegionOptimizer::Strategy>
RegionOptimizer::strategiesFor(const FlatCircuit &region) const {
  using enum OpKind;
  using Pairs = ToffoliStyle::Pairs;
  const bool hasToffolis = holdsAny(region, {CCX, CCZ, CSWAP});
  const bool keepsToffolis = finalContext.allows(CCX) && (finalContext.metric == Metric::Gates ||
                                                          finalContext.metric == Metric::Depth);
  std::vector<Strategy> strategies;
  if (finalContext.target.basis == Basis::Std)
    strategies.push_back({hasToffolis && !keepsToffolis ? Lowering::Toffolis : Lowering::None});
  strategies.push_back({Lowering::All});
  strategies.push_back({Lowering::AllWithoutCZ});
  if (hasToffolis && !keepsToffolis) {
    strategies.push_back({Lowering::All, {Pairs::None}});
    strategies.push_back({Lowering::All, {Pairs::Isolated}});
    for (uint32_t seed = 1; strategies.size() < effort.numStrategies; ++seed)
      strategies.push_back({Lowering::All, {seed % 4 == 0 ? Pairs::None : Pairs::All, seed}});
  }
  strategies.resize(std::min<size_t>(strategies.size(), effort.numStrategies));
  return strategies;
}

void RegionOptimizer::follow(const Strategy &strategy, FlatCircuit &region) {
  if (strategy.lowering != Lowering::None) {
    // Only a CCX can be one of a pair.
    if (holdsAny(region, {OpKind::CCZ}))
      runPass(turnGates, region, standardContext);
    runPass(lowerToffolis, region, loweredContext, strategy.style);
  }
  dropAnnotations(region);
  if (strategy.lowering >= Lowering::All) {
    lowerToRotations(region, strategy.lowering == Lowering::AllWithoutCZ);
    polish(region, loweredContext);
  }
  if (finalContext.target.basis == Basis::Std)
    polish(region, finalContext);
  else if (finalContext.target.basis == Basis::Ibm)
    translateForIbm(region);
  if (finalContext.metric == Metric::Depth)
    for (unsigned direction = 0; direction < 2; ++direction) {
      invert(region, finalContext);
      attempt(region, finalContext,
              [&](FlatCircuit &changed) { runPass(scheduleGates, changed, finalContext); });
    }
}

void RegionOptimizer::lowerToRotations(FlatCircuit &region, bool withoutCZ) {
  decomposeInto(region, loweredContext, OpKind::CX, OpKind::CZ);
  if (withoutCZ) {
    runPass(cancelGates, region, loweredContext);
    runPass(turnGates, region, standardContext);
    runPass(expandControlledPhases, region, loweredContext);
  } else if (holdsAny(region, {OpKind::CZ})) {
    runPass(turnGates, region, loweredContext);
  }
  decomposeInto(region, loweredContext, OpKind::CX);
}

void RegionOptimizer::translateForIbm(FlatCircuit &region) {
  decomposeInto(region, finalContext, OpKind::CZ);
  runPass(fuseOneQubitRuns, region, finalContext);
  decompose(region.instructions, finalContext.target, finalContext.angles);
  runPass(cancelGates, region, finalContext);
  if (effort.isThorough)
    polish(region, finalContext);
}

void RegionOptimizer::polish(FlatCircuit &region, PassContext &context) const {
  constexpr uint64_t leastGainIn = 50;
  FlatCircuit current = region;
  Cost lowest = context.cost.of(region);
  // Sweeps alternate in direction, so it takes two without a gain to show that there is no more.
  for (unsigned count = 0, idle = 0; count < effort.maxSweeps && idle < 2; ++count) {
    const bool goesBackward = count % 2 == 1;
    if (goesBackward)
      invert(current, context);
    sweep(current, context, count == 0);
    if (goesBackward)
      invert(current, context);
    const Cost cost = context.cost.of(current);
    const bool gainsLittle =
        cost.gates + cost.twoQubit + lowest.gates / leastGainIn > lowest.gates + lowest.twoQubit;
    idle = context.cost.isBetter(cost, lowest) ? 0 : idle + 1;
    if (idle == 0) {
      lowest = cost;
      region = current;
    }
    if (!effort.isThorough && gainsLittle)
      break;
  }
}

void RegionOptimizer::sweep(FlatCircuit &region, PassContext &context, bool isFirst) const {
  runPass(cancelGates, region, context);
  runPass(resynthesizeTwoQubitBlocks, region, context);
  runPass(turnGates, region, context);
  runPass(pushPaulis, region, context, PauliSpread::OwnWire);
  runPass(reduceHadamards, region, context);
  const ParityRules rules{.resynthesizeWindows = effort.isThorough || !isFirst};
  if (!effort.isThorough && holdsAny(region, {OpKind::X, OpKind::Z}))
    attempt(region, context, [&](FlatCircuit &changed) {
      runPass(pushPaulis, changed, context, PauliSpread::AcrossWires);
    });
  runPass(optimizeParities, region, context, rules);
  runPass(foldPaulis, region, context);
  runPass(fuseOneQubitRuns, region, context);
  if (effort.isThorough)
    attempt(region, context, [&](FlatCircuit &changed) {
      runPass(pushPaulis, changed, context, PauliSpread::AcrossWires);
      runPass(optimizeParities, changed, context, rules);
    });
  if (effort.isThorough || context.metric == Metric::TwoQubit)
    attempt(region, context, [&](FlatCircuit &changed) {
      runPass(contractControlledPhases, changed, context);
      runPass(turnGates, changed, context);
      if (!context.allows(OpKind::CZ))
        decomposeInto(changed, context, OpKind::CX);
      runPass(cancelGates, changed, context);
    });
}

} // namespace pqm
