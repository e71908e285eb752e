// Tries a few ways to lower a region, polishes each, and keeps the best.
#include "RegionOptimizer.h"

#include "Check.h"
#include "Rotation.h"
#include "pqm/Passes/Regions.h"

namespace pqm {
namespace {

Target wholeBasis(Basis basis) { return {basis, gatesOf(basis)}; }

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

/// The ibm basis spells a CSWAP with seven gates on two qubits; by way of a Toffoli it takes eight.
void spellControlledSwaps(FlatCircuit &region, AngleTable &angles) {
  std::vector<Instruction> spelled;
  for (const Instruction &instruction : region.instructions)
    if (instruction.kind == OpKind::CSWAP)
      decompose(instruction, wholeBasis(Basis::Ibm), angles, spelled);
    else
      spelled.push_back(instruction);
  region.instructions = std::move(spelled);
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

RegionOptimizer::Stage::Stage(const PassContext &goal, const Target &target)
    : wanted(goal.angles, target, goal.metric),
      detour(goal.angles, target, goal.metric == Metric::Gates ? Metric::TwoQubit : Metric::Gates) {
  wanted.rounding = detour.rounding = goal.rounding;
}

RegionOptimizer::RegionOptimizer(const PassContext &goal, Effort allowed)
    : inTarget(goal, goal.target),
      lowered(goal,
              wholeBasis(goal.target.basis == Basis::CliffordT ? Basis::CliffordT : Basis::Nam)),
      standard(goal.angles, wholeBasis(Basis::Std), Metric::Gates), effort(allowed) {
  // Rounding one-qubit runs early would hide Clifford gates from the passes that need them.
  if (goal.rounding == Rounding::Always)
    lowered.wanted.rounding = lowered.detour.rounding = Rounding::ForTwoQubitGates;
}

void RegionOptimizer::optimize(FlatCircuit &region) {
  if (std::optional<FlatCircuit> best = bestImprovement(region))
    region = std::move(*best);
  dropAnnotations(region);
}

std::optional<FlatCircuit> RegionOptimizer::bestImprovement(const FlatCircuit &region) {
  CostModel &prices = inTarget.wanted.cost;
  Cost lowest = prices.of(region);
  if (lowest.gates <= 1)
    return std::nullopt;
  std::optional<FlatCircuit> gathered, best;
  if (inTarget.wanted.metric != Metric::Depth && !gatherPhases(gathered.emplace(region), standard))
    gathered.reset();
  for (const Strategy &strategy : strategiesFor(region, gathered.has_value())) {
    FlatCircuit candidate = strategy.gathers && gathered ? *gathered : region;
    follow(strategy, candidate);
    // If the basis cannot express a gate, the error should name that gate as it was written.
    if (const Cost cost = prices.of(candidate);
        cost.inexpressible == 0 && prices.isBetter(cost, lowest)) {
      lowest = cost;
      best = std::move(candidate);
    }
  }
  return best;
}

/// The likeliest to win come first.
std::vector<RegionOptimizer::Strategy> RegionOptimizer::strategiesFor(const FlatCircuit &region,
                                                                      bool canGather) const {
  using enum OpKind;
  using Pairs = ToffoliStyle::Pairs;
  const PassContext &goal = inTarget.wanted;
  const bool keepsToffolis =
      goal.allows(CCX) && (goal.metric == Metric::Gates || goal.metric == Metric::Depth);
  const bool lowersToffolis = !keepsToffolis && holdsAny(region, {CCX, CCZ, CSWAP});
  std::vector<Lowering> lowerings = {Lowering::All, Lowering::AllWithoutCZ};
  if (goal.target.basis == Basis::Std)
    lowerings.insert(lowerings.begin(), lowersToffolis ? Lowering::Toffolis : Lowering::None);

  std::vector<Strategy> strategies;
  for (const Lowering lowering : lowerings) {
    if (lowering == Lowering::All && canGather)
      strategies.push_back({.lowering = lowering, .gathers = true});
    strategies.push_back({lowering});
    if (lowering == Lowering::All && lowersToffolis)
      strategies.push_back({lowering, false, {Pairs::None}});
    if (lowering != Lowering::AllWithoutCZ)
      strategies.push_back({lowering, true});
  }
  if (lowersToffolis) {
    if (holdsAny(region, {CSWAP}))
      strategies.push_back({.lowering = Lowering::All, .spellsSwaps = true});
    strategies.push_back({Lowering::All, false, {Pairs::Isolated}});
    for (uint32_t seed = 1; strategies.size() < effort.numStrategies; ++seed)
      strategies.push_back(
          {Lowering::All, seed % 3 == 0, {seed % 4 == 0 ? Pairs::None : Pairs::All, seed}});
  }
  strategies.resize(std::min<size_t>(strategies.size(), effort.numStrategies));
  return strategies;
}

void RegionOptimizer::follow(const Strategy &strategy, FlatCircuit &region) {
  if (strategy.spellsSwaps)
    spellControlledSwaps(region, standard.angles);
  if (strategy.lowering != Lowering::None) {
    // Only a CCX can be one of a pair.
    if (holdsAny(region, {OpKind::CCZ}))
      runPass(turnGates, region, standard);
    runPass(lowerToffolis, region, lowered.wanted, strategy.style);
  }
  dropAnnotations(region);
  if (strategy.lowering >= Lowering::All) {
    lowerToRotations(region, strategy.lowering == Lowering::AllWithoutCZ);
    polish(region, lowered, strategy.takesDetour);
  }
  const PassContext &goal = inTarget.wanted;
  if (goal.target.basis == Basis::Std)
    polish(region, inTarget, strategy.takesDetour);
  else if (goal.target.basis == Basis::Ibm)
    translateForIbm(region);
  if (goal.metric == Metric::Depth)
    schedule(region);
}

void RegionOptimizer::lowerToRotations(FlatCircuit &region, bool withoutCZ) {
  PassContext &context = lowered.wanted;
  decomposeInto(region, context, OpKind::CX, OpKind::CZ);
  if (withoutCZ) {
    runPass(cancelGates, region, context);
    runPass(turnGates, region, standard);
    runPass(expandControlledPhases, region, context);
  } else if (holdsAny(region, {OpKind::CZ})) {
    runPass(turnGates, region, context);
  }
  decomposeInto(region, context, OpKind::CX);
}

void RegionOptimizer::translateForIbm(FlatCircuit &region) {
  PassContext &context = inTarget.wanted;
  decomposeInto(region, context, OpKind::CZ);
  runPass(fuseOneQubitRuns, region, context);
  decompose(region.instructions, context.target, context.angles);
  runPass(cancelGates, region, context);
  if (effort.isThorough)
    polish(region, context);
  else
    attempt(region, context, [&](FlatCircuit &changed) {
      runPass(pushPaulis, changed, context, PauliSpread::AcrossWires);
    });
}

void RegionOptimizer::schedule(FlatCircuit &region) {
  PassContext &context = inTarget.wanted;
  for (unsigned direction = 0; direction < 2; ++direction) {
    invert(region, context);
    attempt(region, context,
            [&](FlatCircuit &changed) { runPass(scheduleGates, changed, context); });
  }
}

void RegionOptimizer::polish(FlatCircuit &region, Stage &stage, bool takesDetour) const {
  if (takesDetour)
    polish(region, stage.detour);
  polish(region, stage.wanted);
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
  if (effort.isThorough)
    runPass(resynthesizeLinearBlocks, region, context);
  runPass(resynthesizeTwoQubitBlocks, region, context);
  runPass(turnGates, region, context);
  runPass(pushPaulis, region, context, PauliSpread::OwnWire);
  runPass(reduceHadamards, region, context);
  const ParityRules rules{.shareSums = context.metric != Metric::Depth,
                          .resynthesizeWindows = effort.isThorough || !isFirst};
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
