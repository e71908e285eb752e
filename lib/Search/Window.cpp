// Finds a window's nodes, reads what they do, and puts others in their place.
#include "Window.h"

namespace pqm::search {
namespace {

/// How many nodes to pass in search of the core, and of the one-qubit gates next to it.
constexpr size_t coreHorizon = 600;
constexpr size_t marginHorizon = 60;
constexpr size_t maxMarginNodes = 6;
constexpr size_t maxCoreNodes = maxDemands - 2 * maxMarginNodes;

} // namespace

void Window::open(const Network &network, size_t anchor, WindowShape shape, Random &random) {
  coreBegin = anchor;
  numScanned = 0;
  chooseWires(network, shape.numWires, random);
  members.clear();
  if (!shape.isLinear) {
    gatherMargin(network, coreBegin - 1, -1);
    std::reverse(members.begin(), members.end());
  }
  gatherCore(network, shape.numCx);
  if (!shape.isLinear)
    gatherMargin(network, coreEnd, 1);

  end = {};
  demands.clear();
  demandNodes.clear();
  numCx = numSingles = 0;
  for (uint32_t place : members)
    read(network[place], shape.isLinear);
}

void Window::addWire(uint8_t wire) {
  localOf[wire] = wires.size();
  wires.push_back(wire);
  mask |= bitAt(wire);
}

void Window::chooseWires(const Network &network, unsigned count, Random &random) {
  wires.clear();
  mask = 0;
  addWire(network[coreBegin].first);
  addWire(network[coreBegin].second);
  const size_t limit = std::min(network.size(), coreBegin + coreHorizon);
  size_t place = coreBegin + 1;
  for (; place < limit && wires.size() < count; ++place) {
    const Node &node = network[place];
    const bool hasFirst = hasBit(mask, node.first);
    if (hasFirst != hasBit(mask, node.second) && random.percent(60))
      addWire(hasFirst ? node.second : node.first);
  }
  numScanned += place - coreBegin;
}

void Window::gatherCore(const Network &network, unsigned maxCx) {
  const size_t limit = std::min(network.size(), coreBegin + coreHorizon);
  const size_t maxMembers = members.size() + maxCoreNodes;
  size_t numKept = 0, place = coreBegin;
  for (; place < limit; ++place) {
    const Node &node = network[place];
    if (((mask >> node.first | mask >> node.second) & 1) == 0)
      continue;
    members.push_back(place);
    if (node.isCx() && isInside(node)) {
      numKept = members.size();
      --maxCx;
    }
    if (maxCx == 0 || members.size() == maxMembers)
      break;
  }
  numScanned += place - coreBegin;
  members.truncate(numKept);
  coreEnd = members.back() + 1;
}

void Window::gatherMargin(const Network &network, size_t from, ptrdiff_t direction) {
  const size_t maxMembers = members.size() + maxMarginNodes;
  uint64_t openWires = mask;
  size_t passed = 0;
  // Going down, `place` wraps round at the start, which ends the loop too.
  for (size_t place = from; place < network.size() && passed < marginHorizon;
       place += direction, ++passed) {
    const Node &node = network[place];
    if ((node.wires() & openWires) == 0)
      continue;
    if (!node.isCx())
      members.push_back(place);
    if (node.isCx() || node.isRotation())
      openWires &= ~node.wires();
    if (openWires == 0 || members.size() == maxMembers)
      break;
  }
  numScanned += passed;
}

void Window::read(const Node &node, bool isLinear) {
  const auto demand = [&](LocalPauli axis, LocalPauli otherAxis) {
    demands.push_back({axis, otherAxis, node.isCx()});
    demandNodes.push_back(node);
  };
  const unsigned first = localOf[node.first], second = localOf[node.second];
  if (node.isCx()) {
    if (isInside(node)) {
      end.appendCx(first, second);
      ++numCx;
    } else {
      const LocalPauli axis = hasBit(mask, node.first) ? end.z[first] : end.x[second];
      demand(axis, axis);
    }
    return;
  }
  if (isLinear || node.isRotation())
    demand(end.z[first], node.kind == Node::Kind::H ? end.x[first] : end.z[first]);
  if (isLinear)
    return;
  numSingles += !node.isRotation();
  if (node.kind == Node::Kind::H)
    std::swap(end.z[first], end.x[first]);
  else if (node.actsAsS())
    end.x[first] ^= end.z[first];
}

Node Window::demandOn(unsigned demand, unsigned local) const {
  Node node = demandNodes[demand];
  if (hasBit(mask, node.first))
    node.first = wires[local];
  if (hasBit(mask, node.second))
    node.second = wires[local];
  return node;
}

void Window::replace(const Network &network, llvm::ArrayRef<Node> nodes, Random &random,
                     Edit &edit) const {
  edit.begin = members.front();
  edit.end = members.back() + 1;
  edit.nodes.clear();
  size_t copied = edit.begin;
  const uint32_t *member = members.begin();
  const auto copyOthersUpTo = [&](size_t limit) {
    for (; copied < limit; ++copied) {
      if (copied == *member)
        ++member;
      else
        edit.nodes.push_back(network[copied]);
    }
  };
  // The nodes between two legs from outside go anywhere between those legs.
  size_t gapBegin = coreBegin;
  const auto fillGap = [&](size_t gapEnd) {
    copyOthersUpTo(gapBegin + random.below(gapEnd - gapBegin + 1));
    for (; !nodes.empty() && isInside(nodes.front()); nodes = nodes.drop_front())
      edit.nodes.push_back(nodes.front());
  };
  for (uint32_t place : members) {
    if (isInside(network[place]))
      continue;
    fillGap(place);
    copyOthersUpTo(place + 1);
    edit.nodes.push_back(nodes.front());
    nodes = nodes.drop_front();
    gapBegin = place + 1;
  }
  fillGap(coreEnd);
  copyOthersUpTo(edit.end);
}

} // namespace pqm::search
