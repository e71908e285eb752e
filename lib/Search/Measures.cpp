// Follows each wire through a network, for its depth or for its gates in the CZ basis.
#include "Measures.h"

#include "llvm/ADT/ArrayRef.h"

#include <numeric>

namespace pqm::search {
namespace {

template <typename Visit>
void forEachNodeAfter(const Network &network, const Edit &edit, Visit visit) {
  const llvm::ArrayRef<Node> old = network;
  for (llvm::ArrayRef<Node> nodes :
       {old.take_front(edit.begin), {edit.nodes}, old.drop_front(edit.end)})
    for (const Node &node : nodes)
      visit(node);
}

int softMax(int a, int b) {
  constexpr unsigned blur = 4 * unitPrice;
  const unsigned closeness = blur - std::min<unsigned>(blur, std::abs(a - b));
  return std::max(a, b) + static_cast<int>(closeness * closeness / (8 * blur));
}

/// In the CZ basis a wire is runs of gates that share an axis, with an SX between one run and the
/// next. A run needs an RZ if it has a rotation, or if the runs on its two sides differ in axis.
class Runs {
public:
  enum Axis : uint8_t { Z = 1, X = 2, Y = 3 };

  void applyH() { relabel({0, X, Z, Y}); }
  void applyS() { relabel({0, Z, Y, X}); }

  /// These return the number of gates that they add.
  int addLeg(Axis axis) {
    if (axis == current)
      return 0;
    const int added = 1 + (hasRotation || axis != previous);
    previous = std::exchange(current, axis);
    hasRotation = false;
    return added;
  }
  int addRotation() {
    const int added = addLeg(Z);
    hasRotation = true;
    return added;
  }
  int finish() {
    const int added = addLeg(Z);
    return added + (hasRotation || previous != Y);
  }

private:
  void relabel(std::array<uint8_t, 4> becomes) {
    current = becomes[current];
    previous = becomes[previous];
  }

  uint8_t current = Z;
  uint8_t previous = Y;
  bool hasRotation = false;
};

} // namespace

int softDepthAfter(const Network &network, const Edit &edit) {
  std::array<int, maxWires> levels{};
  forEachNodeAfter(network, edit, [&](const Node &node) {
    const int first = levels[node.first], second = levels[node.second];
    levels[node.first] = levels[node.second] =
        (node.isCx() ? softMax(first, second) : first) + unitPrice;
  });
  return std::accumulate(levels.begin(), levels.end(), 0, softMax);
}

int czBasisGatesAfter(const Network &network, const Edit &edit) {
  std::array<Runs, maxWires> wires;
  int numGates = 0;
  forEachNodeAfter(network, edit, [&](const Node &node) {
    Runs &wire = wires[node.first];
    if (node.isCx())
      numGates += 1 + wire.addLeg(Runs::Z) + wires[node.second].addLeg(Runs::X);
    else if (node.isRotation())
      numGates += wire.addRotation();
    else if (node.kind == Node::Kind::H)
      wire.applyH();
    if (node.actsAsS())
      wire.applyS();
  });
  for (Runs &wire : wires)
    numGates += wire.finish();
  return numGates * unitPrice;
}

} // namespace pqm::search
