// The annealer: draws moves, prices them, and lowers the temperature.
#include "Anneal.h"

#include "Dress.h"
#include "Drift.h"

namespace pqm::search {
namespace {

/// The price of a CX, in which temperatures are measured too.
constexpr int unitPrice = 256;

/// What the parts of a move cost, in steps.
constexpr unsigned stepsPerMove = 60;
constexpr unsigned stepsPerWindow = 600;
constexpr unsigned stepsPerState = 120;
constexpr unsigned stepsPerDressing = 1200;

/// The temperature falls in this many stages.
constexpr int numStages = 64;

/// A value that changes evenly from the first stage to the last.
struct Ramp {
  int first, last;

  int at(int stage) const { return first + (last - first) * stage / (numStages - 1); }
};

struct Schedule {
  /// The rise in price that halves the chance of a move.
  Ramp temperature;
  Ramp singlePrice;
  /// What the best network is chosen by.
  Prices goal;
  /// How many CX gates a layer of depth is worth.
  int layerWorth = 0;
};

Schedule scheduleFor(Metric metric) {
  switch (metric) {
  case Metric::TwoQubit:
    return {{tune("T0", 50), tune("T1", 20)}, {tune("S0", 16), tune("S1", 16)}, {4096, 1}};
  case Metric::Depth:
    return {{tune("T0", 80), tune("T1", 25)},
            {tune("S0", 128), tune("S1", 128)},
            {1, 1},
            tune("LW", 4)};
  default:
    return {{tune("T0", 50), tune("T1", 20)}, {tune("S0", 128), tune("S1", 256)}, {65, 64}};
  }
}

/// The depth of a network, in which a near tie between two paths counts for part of a layer. The
/// true depth would not tell the annealer when it has shortened one of many longest paths.
class SoftDepth {
public:
  void add(llvm::ArrayRef<Node> nodes) {
    for (const Node &node : nodes) {
      int level = levels[node.first];
      if (node.isCx())
        level = softMax(level, levels[node.second]);
      levels[node.first] = levels[node.second] = level + unitPrice;
    }
  }

  int total() const { return std::accumulate(levels.begin(), levels.end(), 0, softMax); }

private:
  static int softMax(int a, int b) {
    constexpr int blur = 4 * unitPrice;
    const int closeness = std::max(0, blur - std::abs(a - b));
    return std::max(a, b) + closeness * closeness / (8 * blur);
  }

  std::array<int, maxWires> levels{};
};

class Annealer {
public:
  Annealer(Network &best, Metric metric, Budget &budget, Random &random)
      : best(best), network(best), schedule(scheduleFor(metric)), budget(budget), random(random) {
    softDepth = softDepthAfter(edit);
    bestScore = score();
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
      if (schedule.layerWorth != 0)
        softDepth = softDepthAfter({});
    }
  }

private:
  void move() {
    budget.spend(stepsPerMove);
    const size_t place = random.below(network.size());
    const int allowance = random.exponential(temperature);
    const bool proposed =
        network[place].isCx() && random.percent(pWindow)
            ? proposeRebuild(place, allowance)
            : random.percent(pDrift) && proposeDrift(network, place, random, edit, budget);
    if (proposed && (schedule.layerWorth == 0 || acceptsDepth(allowance)))
      apply();
  }

  WindowShape drawShape() {
    if (random.percent(pCliff))
      return {3, 1 + random.below(kCliff), false};
    if (random.percent(pFour))
      return {4, 3 + random.below(kFour), true};
    return {3, 2 + random.below(kThree), true};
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
    const bool found = (random.percent(pShort) && length == window.numCx &&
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

  int softDepthAfter(const Edit &change) {
    budget.spend(3 * network.size());
    SoftDepth depth;
    depth.add(llvm::ArrayRef(network).take_front(change.begin));
    depth.add(change.nodes);
    depth.add(llvm::ArrayRef(network).drop_front(change.end));
    return depth.total();
  }

  bool acceptsDepth(int allowance) {
    const int after = softDepthAfter(edit);
    if ((after - softDepth) * schedule.layerWorth + edit.priceAt(prices) > allowance)
      return false;
    softDepth = after;
    return true;
  }

  void apply() {
    const size_t numOld = edit.end - edit.begin;
    const auto begin = network.begin() + edit.begin;
    if (edit.nodes.size() > numOld)
      network.insert(begin + numOld, edit.nodes.size() - numOld, Node{});
    else
      network.erase(begin + edit.nodes.size(), begin + numOld);
    llvm::copy(edit.nodes, network.begin() + edit.begin);

    goalPrice += edit.priceAt(schedule.goal);
    if (const Score now = score(); now < bestScore) {
      bestScore = now;
      best = network;
      if (isReversed)
        std::reverse(best.begin(), best.end());
    }
  }

  using Score = std::pair<int, int64_t>;
  Score score() const { return {schedule.layerWorth != 0 ? depthOf(network) : 0, goalPrice}; }

  Network &best;
  Network network;
  Schedule schedule;
  Budget &budget;
  Random &random;
  bool isReversed = false;
  int temperature = 0;
  Prices prices;
  /// The change since the start, at the prices of the goal.
  int64_t goalPrice = 0;
  int softDepth = 0;
  Score bestScore;

  Window window;
  Path path;
  WindowNodes nodes;
  Edit edit;
  int pWindow = tune("PW", 70), pDrift = tune("PD", 100), pCliff = tune("PC", 35),
      pFour = tune("P4", 40), kCliff = tune("KC", 4), kFour = tune("K4", 4), kThree = tune("K3", 5),
      pShort = tune("PS", 70), patience = tune("PAT", 60); // TUNE
};

} // namespace

void anneal(Network &network, Metric metric, Budget budget, Random &random) {
  Annealer annealer(network, metric, budget, random);
  const uint64_t stepsPerStage = budget.left() / numStages;
  for (int stage = 0; stage < numStages; ++stage)
    annealer.runStage(stage, stepsPerStage * (numStages - 1 - stage));
}

} // namespace pqm::search
