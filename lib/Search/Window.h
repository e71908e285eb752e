// A span of time on a few wires of a network: the piece that one move of the annealer rebuilds.
#pragma once

#include "FrameGraph.h"
#include "Network.h"

namespace pqm::search {

/// What a window may hold.
struct WindowShape {
  unsigned numWires = 3;
  unsigned numCx = 3;
  /// It is rebuilt from CX gates alone, with every one-qubit gate kept as a demand. Otherwise H
  /// and S gates are rebuilt too.
  bool isLinear = true;
};

/// A CX with one leg in the window stays in its place and keeps its other leg, so any span of time
/// will do: no question of convexity arises.
class Window {
public:
  /// Opens the window at the CX at `anchor`, with further wires from among its neighbours'.
  void open(const Network &network, size_t anchor, WindowShape shape, Random &random);

  unsigned numWires() const { return wires.size(); }
  uint8_t wire(unsigned local) const { return wires[local]; }
  bool isInside(const Node &node) const { return (node.wires() & ~mask) == 0; }
  /// The node of a demand, with its leg in the window moved to the wire numbered `local`.
  Node demandOn(unsigned demand, unsigned local) const;
  /// Whether the demand needs its axis as a wire's X, and not as its Z.
  bool isTargetLeg(unsigned demand) const { return !hasBit(mask, demandNodes[demand].first); }
  bool isRotation(unsigned demand) const { return demandNodes[demand].isRotation(); }

  /// Makes the edit that puts `nodes` in the place of the window's own.
  void replace(const Network &network, llvm::ArrayRef<Node> nodes, Random &random,
               Edit &edit) const;

  LocalFrame end;
  llvm::SmallVector<Demand, maxDemands> demands;
  /// The gates that a new path replaces.
  int numCx = 0;
  int numSingles = 0;
  /// The number of nodes that were looked at.
  size_t numScanned = 0;

private:
  void chooseWires(const Network &network, unsigned count, Random &random);
  void addWire(uint8_t wire);
  void gatherCore(const Network &network, unsigned maxCx);
  void gatherMargin(const Network &network, size_t from, ptrdiff_t direction);
  void read(const Node &node, bool isLinear);

  llvm::SmallVector<uint8_t, maxWindowWires> wires;
  uint64_t mask = 0;
  std::array<uint8_t, maxWires> localOf{};
  /// The core runs from the first CX to the last. One-qubit gates on either side may join it.
  size_t coreBegin = 0;
  size_t coreEnd = 0;
  /// The places of the window's nodes, in order.
  llvm::SmallVector<uint32_t, 2 * maxDemands> members;
  llvm::SmallVector<Node, maxDemands> demandNodes;
};

} // namespace pqm::search
