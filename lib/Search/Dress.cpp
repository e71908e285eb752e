// Finds the one-qubit gates of a path by dynamic programming along each wire.
#include "Dress.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringRef.h"

namespace pqm::search {
namespace {

/// Which of a wire's numbered axes are now its Z and its X, as 4 * z + x.
using Pose = uint8_t;

constexpr Pose poseOf(unsigned z, unsigned x) { return 4 * z + x; }
constexpr Pose restPose = poseOf(1, 2);
constexpr std::array<std::string_view, 6> turnWords{"", "H", "S", "HS", "SH", "HSH"};

/// The word that leads from one pose to another, by its place in `turnWords`.
constexpr auto wordBetween = [] {
  std::array<std::array<uint8_t, 16>, 16> table{};
  for (unsigned from = 0; from < 16; ++from) {
    for (unsigned word = 0; word < turnWords.size(); ++word) {
      unsigned z = from / 4, x = from % 4;
      for (char letter : turnWords[word]) {
        if (letter == 'H')
          std::swap(z, x);
        else
          x ^= z;
      }
      table[from][poseOf(z, x)] = word;
    }
  }
  return table;
}();

int gatesBetween(Pose from, Pose to) { return (wordBetween[from][to] + 1) / 2; }

void appendTurn(unsigned wire, Pose from, Pose to, llvm::SmallVectorImpl<Node> &nodes) {
  for (char letter : turnWords[wordBetween[from][to]])
    nodes.push_back(Node::single(letter == 'H' ? Node::Kind::H : Node::Kind::S, wire));
}

/// A gate's demand on one wire.
struct Leg {
  uint8_t axis = 0;
  bool isTarget = false;
  bool isRotation = false;
  /// For a new CX, its bit in a choice of directions, which exchanges control and target.
  uint16_t flippedBy = 0;
  /// As chosen. They differ only where a rotation swallows an S.
  Pose before = 0;
  Pose after = 0;

  /// The two poses in which the gate can be applied.
  std::array<Pose, 2> poses(unsigned directions) const {
    const unsigned second = axis == 1 ? 2 : 1, third = axis ^ second;
    if (isTarget != ((directions & flippedBy) != 0))
      return {poseOf(second, axis), poseOf(third, axis)};
    return {poseOf(axis, second), poseOf(axis, third)};
  }
};

/// The least numbers of gates that leave a wire in each of two poses.
struct Reached {
  std::array<Pose, 2> poses{restPose, restPose};
  std::array<int, 2> gates{};

  int via(unsigned choice, Pose to) const {
    return gates[choice] + gatesBetween(poses[choice], to);
  }
  int gatesTo(Pose to) const { return std::min(via(0, to), via(1, to)); }
  Pose bestWayTo(Pose to) const { return poses[via(1, to) < via(0, to)]; }

  Reached after(const Leg &leg, unsigned directions) const {
    Reached next{leg.poses(directions)};
    next.gates = {gatesTo(next.poses[0]), gatesTo(next.poses[1])};
    if (leg.isRotation)
      next.gates.fill(std::min(next.gates[0], next.gates[1]));
    return next;
  }
};

struct WirePlan {
  llvm::SmallVector<Leg, maxDemands> legs;
  Pose last = restPose;
  /// The bits of the new CX gates on this wire.
  unsigned ownDirections = 0;

  int countGates(unsigned directions) const {
    Reached reached;
    for (const Leg &leg : legs)
      reached = reached.after(leg, directions);
    return reached.gatesTo(last);
  }

  void choosePoses(unsigned directions) {
    llvm::SmallVector<Reached, maxDemands> reached(1);
    for (const Leg &leg : legs)
      reached.push_back(reached.back().after(leg, directions));
    Pose next = last;
    for (size_t index = legs.size(); index-- > 0;) {
      Leg &leg = legs[index];
      leg.before = leg.after = reached[index + 1].bestWayTo(next);
      if (leg.isRotation) {
        const auto [one, other] = leg.poses(directions);
        leg.before = reached[index].gatesTo(one) <= reached[index].gatesTo(other) ? one : other;
      }
      next = leg.before;
    }
  }
};

class Dresser {
public:
  Dresser(const Window &window, const Path &path) : window(window), path(path) {
    LocalFrame frame;
    for (const PathStep &step : path) {
      if (step.demand == PathStep::entangles)
        addEntangler(frame, step.gate);
      else
        addDemand(frame, step.demand);
    }
    for (unsigned wire = 0; wire < window.numWires(); ++wire)
      plans[wire].last = poseOf(frame.numberOf(wire, window.end.z[wire]),
                                frame.numberOf(wire, window.end.x[wire]));
  }

  /// Tries every choice of directions, and returns the number of gates that the best needs.
  int chooseDirections(Random &random) {
    const unsigned numChoices = 1U << numEntanglers;
    std::array<std::array<uint8_t, 1U << maxPathLength>, 3> gatesOn;
    for (auto [plan, gates] : llvm::zip(plans, gatesOn)) {
      unsigned subset = 0;
      do {
        gates[subset] = plan.countGates(subset);
        subset = (subset - plan.ownDirections) & plan.ownDirections;
      } while (subset != 0);
    }
    const unsigned tieBreak = random.below(numChoices);
    int fewest = std::numeric_limits<int>::max();
    for (unsigned count = 0; count < numChoices; ++count) {
      const unsigned choice = count ^ tieBreak;
      int total = 0;
      for (auto [plan, gates] : llvm::zip(plans, gatesOn))
        total += gates[choice & plan.ownDirections];
      if (total < fewest) {
        fewest = total;
        directions = choice;
      }
    }
    return fewest;
  }

  void write(WindowNodes &nodes) {
    for (WirePlan &plan : plans)
      plan.choosePoses(directions);
    std::array<Pose, 3> poses{restPose, restPose, restPose};
    std::array<unsigned, 3> numWritten{};
    const auto turnToNextLeg = [&](unsigned wire) -> const Leg & {
      const Leg &leg = plans[wire].legs[numWritten[wire]++];
      appendTurn(window.wire(wire), std::exchange(poses[wire], leg.after), leg.before, nodes);
      return leg;
    };
    for (const PathStep &step : path) {
      if (step.demand == PathStep::entangles) {
        turnToNextLeg(step.gate.first);
        const bool flipped = (turnToNextLeg(step.gate.second).flippedBy & directions) != 0;
        const unsigned first = window.wire(step.gate.first), second = window.wire(step.gate.second);
        nodes.push_back(flipped ? Node::cx(second, first) : Node::cx(first, second));
      } else {
        const Leg &leg = turnToNextLeg(wireOfDemand[step.demand]);
        nodes.push_back(window.demandOn(step.demand, wireOfDemand[step.demand]));
        nodes.back().twisted = leg.before != leg.after;
      }
    }
    for (unsigned wire = 0; wire < window.numWires(); ++wire)
      appendTurn(window.wire(wire), poses[wire], plans[wire].last, nodes);
  }

private:
  void addEntangler(LocalFrame &frame, const Entangler &gate) {
    const uint16_t bit = 1U << numEntanglers++;
    const auto addLeg = [&](unsigned wire, LocalPauli axis, bool isTarget) {
      plans[wire].legs.push_back(
          {static_cast<uint8_t>(frame.numberOf(wire, axis)), isTarget, false, bit});
      plans[wire].ownDirections |= bit;
    };
    addLeg(gate.first, gate.firstAxis, false);
    addLeg(gate.second, gate.secondAxis, true);
    frame.append(gate);
  }

  void addDemand(const LocalFrame &frame, unsigned demand) {
    const LocalPauli axis = window.demands[demand].axis;
    const unsigned wire = wireOfDemand[demand] = frame.wireOf(axis);
    plans[wire].legs.push_back({static_cast<uint8_t>(frame.numberOf(wire, axis)),
                                window.isTargetLeg(demand), window.isRotation(demand)});
  }

  const Window &window;
  const Path &path;
  std::array<WirePlan, 3> plans;
  std::array<uint8_t, maxDemands> wireOfDemand{};
  unsigned numEntanglers = 0;
  unsigned directions = 0;
};

} // namespace

void dressLinearPath(const Window &window, const Path &path, WindowNodes &nodes) {
  nodes.clear();
  LocalFrame frame;
  for (const PathStep &step : path) {
    if (step.demand != PathStep::entangles) {
      nodes.push_back(window.demandOn(step.demand, frame.wireOf(window.demands[step.demand].axis)));
      continue;
    }
    unsigned control = step.gate.first, target = step.gate.second;
    if (step.gate.firstAxis != frame.z[control])
      std::swap(control, target);
    frame.appendCx(control, target);
    nodes.push_back(Node::cx(window.wire(control), window.wire(target)));
  }
}

std::optional<int> dressCliffordPath(const Window &window, const Path &path, int maxSingles,
                                     Random &random, WindowNodes &nodes) {
  Dresser dresser(window, path);
  const int numSingles = dresser.chooseDirections(random);
  if (numSingles > maxSingles)
    return std::nullopt;
  nodes.clear();
  dresser.write(nodes);
  return numSingles;
}

void appendTurnOfWire(unsigned wire, unsigned z, unsigned x, llvm::SmallVectorImpl<Node> &nodes) {
  appendTurn(wire, restPose, poseOf(z, x), nodes);
}

} // namespace pqm::search
