// The annealer: draws moves, prices them, and lowers the temperature.
#include "Anneal.h"

#include "Dress.h"
#include "Drift.h"
#include "Measures.h"

#include "llvm/Support/ErrorHandling.h"

namespace pqm::search {
namespace {

/// What the parts of a move cost, in steps.
constexpr unsigned stepsPerMove = 60;
constexpr unsigned stepsPerWindow = 600;
constexpr unsigned stepsPerState = 120;
constexpr unsigned stepsPerDressing = 1200;

/// How often a CX opens a window, and does not drift.
constexpr unsigned windowPercent = 50;
/// How often a window is first searched for a path that is shorter than its own.
constexpr unsigned shorterFirstPercent = 70;
/// How many states the search for a path may try.
constexpr int patience = 32;

/// The temperature falls in this many stages.
constexpr int numStages = 64;

/// A value that changes evenly from the first stage to the last.
struct Ramp {
  int first, last;

  int at(int stage) const { return first + (last - first) * stage / (numStages - 1); }
};

/// A move's price is that of the gates that it adds, with `unitPrice` for a CX, and the weighted
/// rise in the measure, if there is one.
struct Schedule {
  /// The rise in price that halves the chance of a move.
  Ramp temperature;
  Ramp singlePrice;
  /// The best network is the first by `rank`, if there is one, and then by these prices.
  Prices finalPrices;
  int (*rank)(const Network &) = nullptr;
  Measure measure = nullptr;
  int measureWeight = 0;
};

Schedule scheduleFor(Aim aim) {
  constexpr Ramp temperature{52, 17};
  switch (aim) {
  case Aim::Gates:
    return {temperature, {128, 256}, {65, 64}};
  case Aim::Cx:
    return {temperature, {32, 16}, {1 << 16, 1}};
  case Aim::Depth:
    return {{80, 25}, {128, 128}, {1, 1}, depthOf<Network>, softDepthAfter, 6};
  case Aim::CzBasisGates:
    const auto count = [](const Network &network) { return czBasisGatesAfter(network, {}); };
    return {{120, 35}, {16, 16}, {4, 1}, count, czBasisGatesAfter, 1};
  }
  llvm_unreachable("unknown aim");
}

class Annealer {
public:
  Annealer(Network &best, Aim aim, Budget &budget, Random &random)
      : best(best), network(best), schedule(scheduleFor(aim)), budget(budget), random(random),
        measured(measureAfter({})), bestScore(score()) {
    // With few steps for each node, there is no time to undo what heat does.
    constexpr uint64_t stepsToAnneal = 100'000;
    Ramp &heat = schedule.temperature;
    const uint64_t stepsPerNode = std::min(budget.left() / (network.size() + 1), stepsToAnneal);
    heat.first =
        heat.last + static_cast<int>((heat.first - heat.last) * stepsPerNode / stepsToAnneal);
  }

  void runStage(int stage, uint64_t stepsToLeave) {
    temperature = schedule.temperature.at(stage);
    prices = {unitPrice, schedule.singlePrice.at(stage)};
    while (budget.left() > stepsToLeave && !network.empty()) {
      // Moves look only forwards, so the network is turned round now and then.
      for (size_t left = 8 + network.size() / 8; left > 0 && !network.empty(); --left)
        move();
      std::reverse(network.begin(), network.end());
      isReversed = !isReversed;
      measured = measureAfter({});
    }
  }

private:
  void move() {
    budget.spend(stepsPerMove);
    const size_t place = random.below(network.size());
    const int allowance = random.exponential(temperature);
    const bool proposed = network[place].isCx() && random.percent(windowPercent)
                              ? proposeRebuild(place, allowance)
                              : proposeDrift(network, place, random, edit, budget);
    if (!proposed)
      return;
    const int after = measureAfter(edit);
    if (edit.priceAt(prices) + (after - measured) * schedule.measureWeight > allowance)
      return;
    measured = after;
    apply();
  }

  WindowShape drawShape() {
    switch (random.below(3)) {
    case 0:
      return {.numWires = 3, .numCx = 1 + random.below(4), .isLinear = false};
    case 1:
      return {.numWires = 3, .numCx = 2 + random.below(5), .isLinear = true};
    default:
      return {.numWires = 4, .numCx = 3 + random.below(4), .isLinear = true};
    }
  }

  bool proposeRebuild(size_t anchor, int allowance) {
    const WindowShape shape = drawShape();
    window.open(network, anchor, shape, random);
    budget.spend(stepsPerWindow + 2 * window.numScanned);
    if (shape.isLinear && window.numCx == 1)
      return false;

    PathFinder finder(shape.isLinear ? FrameGraph::linear() : FrameGraph::clifford(),
                      window.numWires(), window.end, window.demands, random);
    const int length = window.numCx + std::min(allowance / prices.cx, 2);
    const bool found = (random.percent(shorterFirstPercent) && length == window.numCx &&
                        finder.find(length - 1, patience, path)) ||
                       finder.find(length, patience, path);
    budget.spend(finder.work() * stepsPerState);
    if (!found)
      return false;

    edit.addedCx = static_cast<int>(path.size() - window.demands.size()) - window.numCx;
    edit.addedSingles = 0;
    if (shape.isLinear) {
      dressLinearPath(window, path, nodes);
    } else {
      budget.spend(stepsPerDressing);
      const int maxSingles = window.numSingles + (allowance - edit.priceAt(prices)) / prices.single;
      const std::optional<int> numSingles =
          dressCliffordPath(window, path, maxSingles, random, nodes);
      if (!numSingles)
        return false;
      edit.addedSingles = *numSingles - window.numSingles;
    }
    window.replace(network, nodes, random, edit);
    budget.spend(3 * edit.nodes.size());
    return true;
  }

  int measureAfter(const Edit &change) {
    if (!schedule.measure)
      return 0;
    budget.spend(200 + 3 * network.size());
    return schedule.measure(network, change);
  }

  void apply() {
    const size_t numOld = edit.end - edit.begin;
    const auto begin = network.begin() + edit.begin;
    if (edit.nodes.size() > numOld)
      network.insert(begin + numOld, edit.nodes.size() - numOld, Node{});
    else
      network.erase(begin + edit.nodes.size(), begin + numOld);
    llvm::copy(edit.nodes, network.begin() + edit.begin);

    finalPrice += edit.priceAt(schedule.finalPrices);
    if (schedule.rank)
      budget.spend(2 * network.size());
    if (const Score now = score(); now < bestScore) {
      bestScore = now;
      best = network;
      if (isReversed)
        std::reverse(best.begin(), best.end());
    }
  }

  using Score = std::pair<int, int64_t>;
  Score score() const { return {schedule.rank ? schedule.rank(network) : 0, finalPrice}; }

  Network &best;
  Network network;
  Schedule schedule;
  Budget &budget;
  Random &random;
  bool isReversed = false;
  int temperature = 0;
  Prices prices;
  /// The change since the start, at the final prices.
  int64_t finalPrice = 0;
  int measured;
  Score bestScore;

  Window window;
  Path path;
  WindowNodes nodes;
  Edit edit;
};

} // namespace

void anneal(Network &network, Aim aim, Budget budget, Random &random) {
  Annealer annealer(network, aim, budget, random);
  const uint64_t stepsPerStage = budget.left() / numStages;
  for (int stage = 0; stage < numStages; ++stage)
    annealer.runStage(stage, stepsPerStage * (numStages - 1 - stage));
}

} // namespace pqm::search
