// The circuits that the annealer rewrites: no angles, no signs and no Pauli gates.
#pragma once

#include "Pauli.h"

#include <algorithm>
#include <array>

namespace pqm::search {

/// One gate of a network.
struct Node {
  enum class Kind : uint8_t { H, S, Rotation, Cx };

  Kind kind = Kind::H;
  /// A CX's control and target. The other kinds have their wire in both.
  uint8_t first = 0;
  uint8_t second = 0;
  /// The rotation has swallowed an S, which costs nothing there.
  bool twisted = false;
  /// Which rotation of the RotationForm this is.
  uint32_t rotation = 0;

  static Node single(Kind kind, unsigned wire, uint32_t rotation = 0) {
    return {kind, static_cast<uint8_t>(wire), static_cast<uint8_t>(wire), false, rotation};
  }
  static Node cx(unsigned control, unsigned target) {
    return {Kind::Cx, static_cast<uint8_t>(control), static_cast<uint8_t>(target)};
  }

  bool isCx() const { return kind == Kind::Cx; }
  bool isRotation() const { return kind == Kind::Rotation; }
  bool actsAsS() const { return kind == Kind::S || twisted; }
  uint64_t wires() const { return bitAt(first) | bitAt(second); }
  bool operator==(const Node &) const = default;

  /// Conjugates by the Clifford part of the gate.
  void applyTo(PauliBits &pauli) const {
    if (isCx())
      pauli.applyCx(first, second);
    else if (kind == Kind::H)
      pauli.applyH(first);
    else if (actsAsS())
      pauli.applyS(first);
  }
};

/// Up to Pauli gates every node is its own inverse, so a network may be rewritten back to front.
using Network = std::vector<Node>;

/// For any list of gates that have their wires in `first` and `second`.
template <typename Gates> int depthOf(const Gates &gates) {
  std::array<int, maxWires> levels{};
  for (const auto &gate : gates)
    levels[gate.first] = levels[gate.second] =
        std::max(levels[gate.first], levels[gate.second]) + 1;
  return *std::max_element(levels.begin(), levels.end());
}

/// What gates cost. Rotations are never added or removed, so they have no price.
struct Prices {
  int cx = 0;
  int single = 0;

  int of(const Node &node) const { return node.isCx() ? cx : node.isRotation() ? 0 : single; }
};

/// A proposal to replace the nodes from `begin` up to `end`.
struct Edit {
  size_t begin = 0;
  size_t end = 0;
  Network nodes;
  /// The change in the numbers of gates.
  int addedCx = 0;
  int addedSingles = 0;

  int priceAt(Prices prices) const { return addedCx * prices.cx + addedSingles * prices.single; }
};

} // namespace pqm::search
