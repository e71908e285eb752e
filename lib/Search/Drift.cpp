// Carries one gate through a network as a pair of Pauli operators.
#include "Drift.h"

#include <optional>

namespace pqm::search {
namespace {

constexpr size_t driftHorizon = 600;
/// A gate that is spread over many wires seldom gathers on one again.
constexpr unsigned maxGatesWhileSpread = 24;

/// A gate on its way, which is a function of two Pauli operators.
class Traveller {
public:
  explicit Traveller(const Node &node) : node(node), zAxis{0, bitAt(node.first)} {
    if (hasXAxis())
      xAxis.x = bitAt(node.second);
  }

  uint64_t support() const { return zAxis.support() | xAxis.support(); }

  bool pass(const Node &other) {
    if (other.isRotation() && hasBit(zAxis.x | xAxis.x, other.first))
      return false;
    other.applyTo(zAxis);
    other.applyTo(xAxis);
    return true;
  }

  /// The single node that the gate is here, if there is one.
  std::optional<Node> landing() const {
    const bool exchanged = zAxis.x != 0;
    const PauliBits z = exchanged ? xAxis : zAxis, x = exchanged ? zAxis : xAxis;
    if ((z.x | x.z) != 0 || !isOneWire(z.z) || (hasXAxis() && !isOneWire(x.x)))
      return std::nullopt;
    Node landed = node;
    landed.first = std::countr_zero(z.z);
    landed.second = hasXAxis() ? std::countr_zero(x.x) : landed.first;
    return landed;
  }

private:
  static bool isOneWire(uint64_t wires) { return wires != 0 && (wires & (wires - 1)) == 0; }
  bool hasXAxis() const { return node.isCx() || node.kind == Node::Kind::H; }

  Node node;
  PauliBits zAxis;
  PauliBits xAxis;
};

/// Begins an edit that drops the node at `place` and keeps the others before `end`.
void liftNode(const Network &network, size_t place, size_t end, Edit &edit) {
  edit.begin = place;
  edit.end = end;
  edit.nodes.assign(network.begin() + place + 1, network.begin() + end);
  edit.addedCx = edit.addedSingles = 0;
}

/// Proposes to join `landed` with the node at `meeting`, if that leaves fewer gates.
bool proposeMerge(const Network &network, size_t place, const Node &landed, size_t meeting,
                  Edit &edit) {
  const Node &other = network[meeting];
  const auto swallows = [](const Node &rotation, const Node &gate) {
    return rotation.isRotation() && gate.kind == Node::Kind::S && rotation.first == gate.first;
  };
  if (landed != other && !swallows(landed, other) && !swallows(other, landed))
    return false;
  liftNode(network, place, meeting, edit);
  ++edit.end;
  if (landed == other) {
    (landed.isCx() ? edit.addedCx : edit.addedSingles) = -2;
  } else {
    edit.nodes.push_back(landed.isRotation() ? landed : other);
    edit.nodes.back().twisted ^= true;
    edit.addedSingles = -1;
  }
  return true;
}

} // namespace

bool proposeDrift(const Network &network, size_t place, Random &random, Edit &edit,
                  Budget &budget) {
  struct Berth {
    Node node;
    size_t begin, end;
  };
  Traveller traveller(network[place]);
  std::optional<Node> landed = network[place];
  Berth chosen{*landed, place + 1, place + 1};
  unsigned numBerths = 0, numWhileSpread = 0;
  const size_t limit = std::min(network.size(), place + driftHorizon);
  for (size_t next = place + 1; numWhileSpread < maxGatesWhileSpread; ++next) {
    const size_t gapBegin = next;
    const uint64_t support = traveller.support();
    while (next < limit &&
           ((support >> network[next].first | support >> network[next].second) & 1) == 0)
      ++next;
    // A node that is passed costs as much as many that are skipped.
    budget.spend(next - gapBegin + 25);
    if (landed && random.oneIn(++numBerths))
      chosen = {*landed, gapBegin, next};
    if (next == limit)
      break;
    if (landed && proposeMerge(network, place, *landed, next, edit))
      return true;
    if (!traveller.pass(network[next]))
      break;
    landed = traveller.landing();
    numWhileSpread = landed ? 0 : numWhileSpread + 1;
  }
  const size_t destination = chosen.begin + random.below(chosen.end - chosen.begin + 1);
  if (destination == place + 1)
    return false;
  liftNode(network, place, destination, edit);
  edit.nodes.push_back(chosen.node);
  return true;
}

} // namespace pqm::search
