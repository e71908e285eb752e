// Level 3: races several starting points, and keeps the best circuit met on the way.
#include "pqm/Search/Search.h"

#include "Anneal.h" // TUNE
#include "Rounds.h"
#include "Starts.h"

#include "pqm/Support/Progress.h"

#include "llvm/ADT/STLExtras.h"

namespace pqm::search {
namespace {

class Race {
public:
  Race(FlatCircuit &circuit, AngleTable &angles, const OptimizeOptions &options,
       const SearchOptions &search)
      : best(circuit), context(angles, options.target, options.minimize), search(search) {}

  void run() {
    enterLanes();
    switch (context.metric) {
    case Metric::T:
      runRound(Method::Rebuild, Metric::T, 2, 0.3);
      runRound(Method::Rebuild, Metric::T, 1, 0.3);
      runRound(Method::Anneal, Metric::T, 1, 0.05);
      break;
    case Metric::Depth:
      runRound(Method::Anneal, Metric::Gates, 2, 0.2);
      runRound(Method::Anneal, Metric::Depth, 1, 0.3);
      runRound(Method::Anneal, Metric::Depth, 1, 0.5);
      break;
    default:
      runRound(Method::Anneal, context.metric, 2, 0.25);
      runRound(Method::Anneal, context.metric, 1, 0.25);
      runRound(Method::Anneal, context.metric, 1, 0.5);
    }
  }

private:
  void optimizeForTarget(FlatCircuit &circuit) {
    optimize(circuit, context.angles, {2, context.metric, context.target});
  }

  void enterLanes() {
    const FlatCircuit input = best;
    optimizeForTarget(best);
    bestCost = context.cost.of(best);
    // A large circuit's steps are too few to share among starting points.
    const bool isSmall = bestCost.gates + bestCost.t < maxUncutGates;
    for (FlatCircuit &start : startingPoints(input, best, context, isSmall))
      lanes.push_back({std::move(start)});
    // Fewer rotations may take fewer gates of every kind.
    if (isSmall && context.metric != Metric::T)
      lanes.push_back({lanes.front().circuit, Method::Rebuild});
  }

  /// Spends `share` of the effort on the lanes, and lets the best `numSurvivors` go on.
  void runRound(Method method, Metric metric, size_t numSurvivors, double share) {
    for (Lane &lane : lanes) {
      lane.metric = metric;
      if (numRounds > 0 || method == Method::Rebuild)
        lane.method = method;
    }
    const WideTurns wideTurns = context.allows(OpKind::RZ) ? WideTurns::Free : WideTurns::Costly;
    const Round round{numRounds++, search.effort * share / lanes.size(), search.threads, wideTurns};
    advanceLanes(lanes, context, round, [&] { showBest(); });
    rankLanes(numSurvivors);
  }

  void rankLanes(size_t numSurvivors) {
    std::vector<Cost> costs;
    for (Lane &lane : lanes) {
      FlatCircuit finished = lane.circuit;
      optimizeForTarget(finished);
      costs.push_back(context.cost.of(finished));
      if (tune("VL", 0))
        fprintf(stderr, "round %u lane %zu m%d: %zu -> %lu/%lu/%lu d%lu\n", numRounds, costs.size(),
                (int)lane.method, lane.circuit.instructions.size(), costs.back().gates,
                costs.back().twoQubit, costs.back().t, costs.back().depth); // TUNE
      if (context.target.basis == Basis::Nam)
        lane.circuit = finished;
      if (context.cost.isBetter(costs.back(), bestCost)) {
        bestCost = costs.back();
        best = std::move(finished);
      }
    }
    std::vector<Lane> survivors;
    while (survivors.size() < numSurvivors && !lanes.empty()) {
      const auto least = llvm::min_element(
          costs, [&](const Cost &a, const Cost &b) { return context.cost.isBetter(a, b); });
      const auto lane = lanes.begin() + (least - costs.begin());
      survivors.push_back(std::move(*lane));
      lanes.erase(lane);
      costs.erase(least);
    }
    lanes = std::move(survivors);
  }

  void showBest() const {
    constexpr std::array units{"gates", "two-qubit gates", "T gates", "layers"};
    showProgress([&] {
      return fmt::format("searching, round {} of 3: {} {} at best so far", numRounds,
                         measureOf(bestCost, context.metric),
                         units[static_cast<unsigned>(context.metric)]);
    });
  }

  FlatCircuit &best;
  Cost bestCost;
  PassContext context;
  SearchOptions search;
  std::vector<Lane> lanes;
  unsigned numRounds = 0;
};

} // namespace
} // namespace pqm::search

namespace pqm {

void optimizeBySearch(FlatCircuit &circuit, AngleTable &angles, const OptimizeOptions &options,
                      const SearchOptions &search) {
  search::Race(circuit, angles, options, search).run();
}

} // namespace pqm
