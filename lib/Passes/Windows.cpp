// Replaces the CX gates of three wires by the fewest that make the same linear map and pass the
// parities whose rotations have no site elsewhere.
#include "ParityNetwork.h"
#include "WindowTable.h"
#include "pqm/IR/Dag.h"

namespace pqm {
namespace {

/// CX gates on up to three wires that can all move back to where the first one is.
class Window {
public:
  Window(ParityNetwork &parityNetwork, Dag &graph) : network(parityNetwork), dag(graph) {}

  /// Grows the window from a CX. Returns whether it was replaced.
  bool improveFrom(NodeId first) {
    start = first;
    numLanes = 0;
    members.clear();
    state = windowStart;
    sitesInside.fill(0);
    cursors.fill(Port());
    for (const unsigned operand : {0, 1})
      addLane(Port(first, operand), true);
    for (unsigned step = 0; step < maxSteps; ++step) {
      const Port next = std::min({cursors[0], cursors[1], cursors[2]});
      if (!next)
        break;
      if (!take(next.node())) {
        for (Port &cursor : cursors)
          cursor = cursor.node() == next.node() ? Port() : cursor;
      } else if (members.size() >= 3 && shortestWindowLength(state, required()) < members.size()) {
        replace(required());
        return true;
      }
    }
    return false;
  }

private:
  static constexpr unsigned maxSteps = 12;
  static constexpr unsigned noLane = 3;

  SiteId siteBefore(Port port) const {
    const Site &made = network.sites[network.siteMadeBy[port.node()]];
    return port.operand() == 0 ? made.source : made.previous;
  }

  unsigned addLane(Port port, bool isOpen) {
    wires[numLanes] = dag[port.node()].operands[port.operand()];
    latestSites[numLanes] = siteBefore(port);
    cursors[numLanes] = isOpen ? port : Port();
    parityOf[1U << numLanes] = network.sites[siteBefore(port)].parity;
    return numLanes++;
  }

  unsigned laneOf(uint32_t wire) const {
    const unsigned lane = std::find(wires.begin(), wires.begin() + numLanes, wire) - wires.begin();
    return lane < numLanes ? lane : noLane;
  }

  /// A third wire can join if it has been idle since the start, or as a control if only read.
  unsigned tryToJoin(Port port) {
    if (numLanes == 3)
      return noLane;
    const Port before = dag.previous(port);
    const bool isIdle = !before || before.node() < start;
    const bool joins =
        isIdle || (port.operand() == 0 && network.sites[siteBefore(port)].start <= start);
    return joins ? addLane(port, isIdle) : noLane;
  }

  bool take(NodeId id) {
    const Instruction &gate = dag[id];
    if (gate.kind != OpKind::CX)
      return false;
    unsigned control = laneOf(gate.operands[0]), target = laneOf(gate.operands[1]);
    if ((target != noLane && !cursors[target]) ||
        (control != noLane && latestSites[control] != siteBefore(Port(id, 0))))
      return false;
    if (control == noLane)
      control = tryToJoin(Port(id, 0));
    else if (target == noLane)
      target = tryToJoin(Port(id, 1));
    if (control == noLane || target == noLane)
      return false;
    for (const unsigned lane : {control, target})
      cursors[lane] = cursors[lane] ? dag.next(cursors[lane]) : Port();
    latestSites[target] = network.siteMadeBy[id];
    const uint8_t made = state[target] ^= state[control];
    parityOf[made] = network.sites[latestSites[target]].parity;
    ++sitesInside[made];
    members.push_back(id);
    return true;
  }

  uint8_t required() const {
    uint8_t sets = 0;
    for (const unsigned set : {3, 5, 6, 7})
      if (sitesInside[set] > 0)
        if (const ParityNetwork::Parity &parity = network.parities[parityOf[set]];
            parity.hasRotation() && parity.numSites <= sitesInside[set])
          sets |= 1U << set;
    return sets;
  }

  void replace(uint8_t parities) {
    for (unsigned set = 1; set < 8; ++set)
      if (sitesInside[set] > 0)
        network.parities[parityOf[set]].numSites -= sitesInside[set];
    std::array<ParityId, 3> values = {parityOf[1], parityOf[2], parityOf[4]};
    const SourceLoc loc = dag[start].loc;
    for (const auto [control, target] : shortestWindow(state, parities)) {
      values[target] = network.sumOf(values[target], values[control]);
      ++network.parities[values[target]].numSites;
      network.nodes.insertBefore(
          start, Instruction::make(OpKind::CX, wires[control], wires[target]).at(loc));
    }
    for (const NodeId id : members)
      dag.erase(id);
  }

  ParityNetwork &network;
  Dag &dag;
  NodeId start = 0;
  /// A lane is a wire of the window.
  unsigned numLanes = 0;
  std::array<uint32_t, 3> wires{};
  std::array<SiteId, 3> latestSites{};
  /// The next port on each. After a gate outside the window there is none: the lane can then be
  /// no target, and a control only for as long as it keeps its latest site.
  std::array<Port, 3> cursors;
  llvm::SmallVector<NodeId, maxSteps> members;
  WindowState state = windowStart;
  /// By set of lanes.
  std::array<ParityId, 8> parityOf{};
  std::array<uint8_t, 8> sitesInside{};
};

} // namespace

bool resynthesizeWindows(ParityNetwork &network) {
  Dag dag(network.region);
  Window window(network, dag);
  bool changed = false;
  for (NodeId id = 0; id < dag.size(); ++id)
    if (dag[id].kind == OpKind::CX)
      changed |= window.improveFrom(id);
  return changed;
}

} // namespace pqm
