// Builds the graphs of small Cliffords, and searches them depth first with tables of what is in
// reach.
#include "FrameGraph.h"

#include <algorithm>

namespace pqm::search {

void LocalFrame::append(const Entangler &gate) {
  const auto kick = [](LocalPauli &row, LocalPauli own, LocalPauli other) {
    row ^= row == own ? 0 : other;
  };
  kick(z[gate.first], gate.firstAxis, gate.secondAxis);
  kick(x[gate.first], gate.firstAxis, gate.secondAxis);
  kick(z[gate.second], gate.secondAxis, gate.firstAxis);
  kick(x[gate.second], gate.secondAxis, gate.firstAxis);
}

const FrameGraph &FrameGraph::linear() {
  static const FrameGraph graph(true);
  return graph;
}

const FrameGraph &FrameGraph::clifford() {
  static const FrameGraph graph(false);
  return graph;
}

FrameGraph::FrameGraph(bool isLinear) : isLinear(isLinear), numWires(isLinear ? 4 : 3) {
  listMoves();
  explore();
  findReach();
}

void FrameGraph::listMoves() {
  for (uint8_t second = 1; second < static_cast<uint8_t>(numWires); ++second) {
    for (uint8_t first = 0; first < second; ++first)
      for (uint8_t firstAxis = 1; firstAxis <= 3; ++firstAxis)
        for (uint8_t secondAxis = 1; secondAxis <= 3; ++secondAxis)
          if (!isLinear || firstAxis + secondAxis == 3)
            moves.push_back({first, second, firstAxis, secondAxis});
    numMovesOn[second + 1] = moves.size();
  }
}

void FrameGraph::explore() {
  frames.emplace_back();
  stateByKey[keyOf(frames[0])] = 0;
  for (size_t state = 0; state < frames.size(); ++state) {
    uint64_t axes = 1;
    for (unsigned wire = 0; wire < numWires; ++wire)
      for (unsigned number = 1; number <= (isLinear ? 2 : 3); ++number)
        axes |= maskOf(frames[state].axis(wire, number));
    visible.push_back(axes);

    for (unsigned move = 0; move < moves.size(); ++move) {
      LocalFrame frame = frames[state];
      frame.append(gateOf(state, move));
      const auto [entry, isNew] = stateByKey.try_emplace(keyOf(frame), frames.size());
      if (isNew)
        frames.push_back(frame);
      successors.push_back(entry->second);
    }
  }
}

void FrameGraph::findReach() {
  reach[0].resize(frames.size());
  reach[0][0] = visible[0];
  for (unsigned length = 1; length <= maxPathLength; ++length) {
    reach[length] = reach[length - 1];
    for (size_t state = 0; state < frames.size(); ++state) {
      uint64_t axes = 0;
      for (size_t move = 0; move < moves.size(); ++move)
        axes |= reach[length - 1][successors[state * moves.size() + move]];
      if (axes != 0)
        reach[length][state] |= axes | visible[state];
    }
  }
}

uint32_t FrameGraph::keyOf(const LocalFrame &frame) const {
  if (isLinear)
    return frame.z[0] | frame.z[1] << 4 | frame.z[2] << 8 | frame.z[3] << 12;
  // The axes of two wires decide those of the third.
  uint32_t key = 0;
  for (unsigned wire = 0; wire < 2; ++wire) {
    const auto [least, most] = std::minmax({frame.z[wire], frame.x[wire], frame.axis(wire, 3)});
    key = key << 14 | least << 7 | most;
  }
  return key;
}

uint64_t FrameGraph::maskOf(LocalPauli pauli) const {
  const unsigned z = pauli & 15, x = pauli >> 4;
  if (isLinear)
    return bitAt(z != 0 ? z : 16 + x);
  return bitAt(z | x << 3);
}

Entangler FrameGraph::gateOf(State state, unsigned move) const {
  const auto [first, second, firstAxis, secondAxis] = moves[move];
  const LocalFrame &frame = frames[state];
  return {first, second, frame.axis(first, firstAxis), frame.axis(second, secondAxis)};
}

PathFinder::PathFinder(const FrameGraph &graph, unsigned numWires, const LocalFrame &end,
                       llvm::ArrayRef<Demand> demands, Random &random)
    : graph(graph), numMoves(graph.numMovesOn[numWires]), numNeeds(demands.size()), random(random) {
  stops[0].state = graph.stateByKey.lookup(graph.keyOf(end));
  // For each bit of a LocalPauli, the needs so far whose first or other axis has it.
  std::array<uint64_t, 2 * maxWindowWires> having{};
  uint32_t lastOrdered = 0;
  for (unsigned index = 0; index < numNeeds; ++index) {
    const Demand &demand = demands[numNeeds - 1 - index];
    uint64_t clashes = 0, otherClashes = 0;
    for (unsigned bit = 0; bit < having.size(); ++bit) {
      const uint64_t partners = having[bit ^ maxWindowWires];
      clashes ^= hasBit(demand.axis, bit) ? partners : 0;
      otherClashes ^= hasBit(demand.otherAxis, bit) ? partners : 0;
    }
    for (unsigned bit = 0; bit < having.size(); ++bit)
      having[bit] |= (uint64_t{hasBit(demand.axis, bit)} | uint64_t{hasBit(demand.otherAxis, bit)}
                                                               << maxDemands)
                     << index;
    clashes |= otherClashes;
    needs[index] = {graph.maskOf(demand.axis) | graph.maskOf(demand.otherAxis),
                    static_cast<uint32_t>(clashes | clashes >> maxDemands)};
    if (demand.ordered)
      needs[index].waitsFor |= std::exchange(lastOrdered, 1U << index);
  }
}

bool PathFinder::find(unsigned length, int patience, Path &path) {
  giveUpAt = numTried + patience;
  if (!descend(0, std::min(length, maxPathLength), bitAt(numNeeds) - 1))
    return false;
  path.clear();
  for (unsigned depth = lastStop + 1; depth-- > 0;) {
    const Stop &stop = stops[depth];
    if (depth < lastStop)
      path.push_back({PathStep::entangles, graph.gateOf(stop.state, stop.move)});
    for (uint32_t met = stop.met; met != 0; met ^= std::bit_floor(met))
      path.push_back({static_cast<uint8_t>(numNeeds - std::bit_width(met)), {}});
  }
  return true;
}

/// A CX brings one new parity of Z and one of X onto the wires, so each that is missing takes a
/// step.
bool PathFinder::hasTooManyUnseen(State state, uint64_t axes, unsigned stepsLeft) const {
  auto counts = static_cast<uint32_t>((axes | graph.visible[0]) & ~graph.visible[state]);
  counts -= counts >> 1 & 0x55555555;
  counts = (counts & 0x33333333) + (counts >> 2 & 0x33333333);
  counts = (counts + (counts >> 4)) & 0x0f0f0f0f;
  counts += counts >> 8;
  return std::max(counts & 0xff, counts >> 16 & 0xff) > stepsLeft;
}

bool PathFinder::descend(unsigned depth, unsigned stepsLeft, uint32_t pending) {
  Stop &stop = stops[depth];
  const uint64_t hidden = ~graph.visible[stop.state];
  uint64_t wanted = 1;
  stop.met = pending;
  forEachBit(pending, [&](unsigned index) {
    const Need &need = needs[index];
    const bool waits = ((need.axes & hidden) | (need.waitsFor & pending)) != 0;
    wanted |= waits ? need.axes : 0;
    pending ^= waits ? 0 : 1U << index;
  });
  stop.met ^= pending;
  lastStop = depth;
  if (pending == 0 && stop.state == 0)
    return true;
  if (stepsLeft == 0 || (wanted & ~graph.reach[stepsLeft][stop.state]) != 0)
    return false;
  ++numTried;

  const State *successors = &graph.successors[stop.state * graph.moves.size()];
  const uint64_t *reach = graph.reach[stepsLeft - 1].data();
  std::array<uint8_t, 28> options;
  unsigned numOptions = 0;
  for (unsigned move = 0; move < numMoves; ++move) {
    options[numOptions] = move;
    numOptions += (wanted & ~reach[successors[move]]) == 0;
  }
  while (numOptions > 0 && numTried <= giveUpAt) {
    const unsigned choice = numOptions == 1 ? 0 : random.below(numOptions);
    stop.move = std::exchange(options[choice], options[numOptions - 1]);
    --numOptions;
    const State next = successors[stop.move];
    if (depth > 0 && stop.met == 0 && next == stops[depth - 1].state)
      continue;
    if (graph.isLinear && hasTooManyUnseen(next, wanted, stepsLeft - 1))
      continue;
    stops[depth + 1].state = next;
    if (descend(depth + 1, stepsLeft - 1, pending))
      return true;
  }
  return false;
}

} // namespace pqm::search
