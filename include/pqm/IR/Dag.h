// A flat circuit as a graph: each instruction is linked to its neighbours on each of its wires.
#pragma once

#include "pqm/IR/Editor.h"

namespace pqm {

/// Qubits are the first wires of a circuit, and bits the rest.
using WireId = uint32_t;

/// How many wires an instruction is on: its qubits, then the bit of a Measure or an If.
inline unsigned numPorts(const Instruction &instruction) {
  const bool hasBit = instruction.kind == OpKind::Measure || instruction.kind == OpKind::If;
  return infoOf(instruction.kind).numQubits + (hasBit ? 1 : 0);
}

/// Where a wire passes through an instruction. Ports are ordered by time, and no port comes last.
class Port {
public:
  /// No port: what lies beyond either end of a wire.
  Port() = default;
  Port(NodeId node, unsigned operand) : packed(node << 2 | operand) {}

  explicit operator bool() const { return packed != UINT32_MAX; }
  NodeId node() const { return packed >> 2; }
  unsigned operand() const { return packed & 3; }
  auto operator<=>(const Port &) const = default;

private:
  uint32_t packed = UINT32_MAX;
};

/// The links of a circuit, at 24 bytes an instruction. Ids are a topological order. An erased
/// node leaves its wires at once; an inserted one is on no wire, and `commit` ends the graph's use.
class Dag : public Editor {
public:
  /// Takes time linear in the instructions and the wires.
  explicit Dag(FlatCircuit &circuit);

  WireId numWires() const { return static_cast<WireId>(firstPorts.size()); }
  WireId wireOf(Port port) const {
    const Instruction &node = (*this)[port.node()];
    const bool isBit = port.operand() >= infoOf(node.kind).numQubits;
    return node.operands[port.operand()] + (isBit ? numQubits : 0);
  }

  Port first(WireId wire) const { return firstPorts[wire]; }
  Port previous(Port port) const { return links[port.node()].previous[port.operand()]; }
  Port next(Port port) const { return links[port.node()].next[port.operand()]; }

  /// The node keeps its own links, so a walk that stands on it can go on.
  void erase(NodeId id);
  /// Also runs the verifier, if `selfCheckRequested()`.
  void commit();

private:
  struct Links {
    std::array<Port, 3> previous;
    std::array<Port, 3> next;
  };

  void connect(WireId wire, Port from, Port to);

  uint32_t numQubits;
  std::vector<Links> links;
  std::vector<Port> firstPorts;
};

} // namespace pqm
