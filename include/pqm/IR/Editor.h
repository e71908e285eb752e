// Batched changes to a list of instructions.
#pragma once

#include "pqm/Circuit/Flat.h"

namespace pqm {

/// The place of an instruction in its circuit, and so also its time.
using NodeId = uint32_t;
inline constexpr NodeId noNode = UINT32_MAX;

/// Erases and inserts instructions without moving the others, so that ids hold until `commit`.
class Editor {
public:
  explicit Editor(FlatCircuit &circuit) : nodes(circuit.instructions) {}

  NodeId size() const { return static_cast<NodeId>(nodes.size()); }
  Instruction &operator[](NodeId id) { return nodes[id]; }
  const Instruction &operator[](NodeId id) const { return nodes[id]; }

  bool isErased(NodeId id) const { return nodes[id].kind == erasedKind; }
  void erase(NodeId id) { nodes[id].kind = erasedKind; }
  /// `id` may be erased, or `size()`. Instructions inserted at one place keep their order.
  void insertBefore(NodeId id, const Instruction &instruction) {
    insertions.push_back({id, instruction});
  }

  /// Applies the changes in linear time, plus the sorting of the insertions.
  void commit();

private:
  /// A flat circuit holds no GPhase, and it has no operands: loops over wires pass it by.
  static constexpr OpKind erasedKind = OpKind::GPhase;

  struct Insertion {
    NodeId before;
    Instruction instruction;
  };

  std::vector<Instruction> &nodes;
  std::vector<Insertion> insertions;
};

} // namespace pqm
