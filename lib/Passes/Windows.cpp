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
    lanes.clear();
    members.clear();
    state = windowStart;
    sitesInside.fill(0);
    for (const unsigned operand : {0, 1})
      addLane(Port(first, operand), Access::Open);
    for (unsigned step = 0; step < maxSteps; ++step) {
      NodeId next = noNode;
      for (const Lane &lane : lanes)
        if (lane.cursor)
          next = std::min(next, lane.cursor.node());
      if (next == noNode)
        break;
      if (!take(next)) {
        if (!passBy(next))
          break;
      } else if (members.size() >= 3) {
        if (const uint8_t parities = required();
            shortestWindowLength(state, parities) < members.size()) {
          replace(parities);
          return true;
        }
      }
    }
    return false;
  }

private:
  static constexpr unsigned maxSteps = 16;

  /// A gate outside the window that reads a wire leaves it read-only; any other closes it.
  enum class Access : uint8_t { ReadOnly, Open };
  struct Lane {
    uint32_t wire;
    /// The next port on the wire, or none if the wire is closed.
    Port cursor;
    Access access;
  };

  const Site &siteBefore(Port port) const {
    const Site &made = network.sites[network.siteMadeBy[port.node()]];
    return network.sites[port.operand() == 0 ? made.source : made.previous];
  }

  void addLane(Port port, Access access) {
    parityOf[1U << lanes.size()] = siteBefore(port).parity;
    lanes.push_back({dag.wireOf(port), port, access});
  }

  /// The lane of a CX's operand if it is free for that use, which may be a new lane.
  std::optional<uint8_t> laneFor(Port port) {
    const bool writes = port.operand() == 1;
    for (const auto [index, lane] : llvm::enumerate(lanes))
      if (lane.wire == dag.wireOf(port))
        return lane.cursor == port && (!writes || lane.access == Access::Open)
                   ? std::optional<uint8_t>(index)
                   : std::nullopt;
    const Port before = dag.previous(port);
    const bool isIdle = !before || before.node() < start;
    if (lanes.size() == 3 || !(isIdle || (!writes && siteBefore(port).start <= start)))
      return std::nullopt;
    addLane(port, isIdle ? Access::Open : Access::ReadOnly);
    return 2;
  }

  bool take(NodeId id) {
    if (dag[id].kind != OpKind::CX)
      return false;
    const size_t numLanes = lanes.size();
    const std::optional<uint8_t> control = laneFor(Port(id, 0));
    const std::optional<uint8_t> target = control ? laneFor(Port(id, 1)) : std::nullopt;
    if (!target) {
      lanes.truncate(numLanes);
      return false;
    }
    for (const uint8_t lane : {*control, *target})
      lanes[lane].cursor = dag.next(lanes[lane].cursor);
    const uint8_t made = state[*target] ^= state[*control];
    parityOf[made] = network.sites[network.siteMadeBy[id]].parity;
    ++sitesInside[made];
    members.push_back(id);
    return true;
  }

  /// Returns whether the window can still grow.
  bool passBy(NodeId id) {
    bool isAnyOpen = false;
    for (Lane &lane : lanes) {
      if (lane.cursor && lane.cursor.node() == id) {
        const bool reads = infoOf(dag[id].kind).axes[lane.cursor.operand()] == Axis::Z;
        lane = {lane.wire, reads ? dag.next(lane.cursor) : Port(), Access::ReadOnly};
      }
      isAnyOpen |= lane.cursor && (lane.access == Access::Open || lanes.size() < 3);
    }
    return isAnyOpen;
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
          start, Instruction::make(OpKind::CX, lanes[control].wire, lanes[target].wire).at(loc));
    }
    for (const NodeId id : members)
      dag.erase(id);
  }

  ParityNetwork &network;
  Dag &dag;
  NodeId start = 0;
  llvm::SmallVector<Lane, 3> lanes;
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
