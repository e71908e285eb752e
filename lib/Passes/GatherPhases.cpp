// Holds back the phases on two qubits, and writes those of one qubit together when it must go on.
//
// They all commute, and are the same either way round. Lowered with that qubit as their control,
// they leave pairs of CX gates that `shareSums` can halve.
#include "Rotation.h"
#include "pqm/IR/Dag.h"
#include "pqm/Passes/Passes.h"

#include "llvm/ADT/BitVector.h"

namespace pqm {
namespace {

class PhaseGatherer {
public:
  PhaseGatherer(FlatCircuit &region, const AngleTable &table)
      : angles(table), dag(region), isHeld(dag.size()), waiting(region.layout.numQubits) {}

  bool run() {
    NodeId position = 0;
    for (NodeId id = 0; id < dag.size(); ++id) {
      const Instruction &node = dag[id];
      if (!isHeld[id] && !hold(id))
        for (const auto [qubit, axis] : llvm::zip(node.qubits(), infoOf(node.kind).axes))
          if (axis != Axis::Z)
            release(qubit, position);
      // The legs of a barrier all have the position of the first.
      if (!node.barrierGoesOn())
        position = id + 1;
    }
    for (uint32_t qubit = 0; qubit < waiting.size(); ++qubit)
      release(qubit, dag.size());
    if (!moves.empty())
      applyMoves();
    return !moves.empty();
  }

private:
  /// Fewer phases than this have too little to share, and moving them would only add depth.
  static constexpr size_t leastGathered = 4;

  struct Phase {
    /// A CP or an RZZ, and the gates that spell it.
    Instruction gate;
    llvm::SmallVector<NodeId, 3> nodes;
    bool isReleased = false;
    bool isMoved = false;
  };
  struct Move {
    uint32_t phase;
    NodeId position;
  };

  bool hold(NodeId id) {
    const Instruction &gate = dag[id];
    if (gate.kind == OpKind::CP || gate.kind == OpKind::RZZ)
      phases.push_back({gate, {id}});
    else if (gate.kind != OpKind::CX || !holdSpelledOut(id))
      return false;
    for (const uint32_t qubit : gate.qubits())
      waiting[qubit].push_back(phases.size() - 1);
    return true;
  }

  /// An RZZ that is written as a rotation between two CX gates.
  bool holdSpelledOut(NodeId first) {
    const Port middle = dag.next(Port(first, 1)), last = dag.next(Port(first, 0));
    if (!middle || !last || rotationAxis(dag[middle.node()]) != Axis::Z ||
        dag[last.node()].kind != OpKind::CX || dag.next(middle) != Port(last.node(), 1))
      return false;
    const Instruction &rotation = dag[middle.node()];
    const Instruction whole = Instruction::rotation(OpKind::RZZ, rotationAngle(rotation),
                                                    dag[first].operands[0], rotation.operands[0]);
    phases.push_back({whole.at(rotation.loc), {first, middle.node(), last.node()}});
    isHeld.set(last.node());
    return true;
  }

  void release(uint32_t hub, NodeId position) {
    llvm::SmallVector<uint32_t, 2> &own = waiting[hub];
    llvm::erase_if(own, [&](uint32_t id) { return std::exchange(phases[id].isReleased, true); });
    // Multiples of pi/4 alone come from Toffoli gates, whose order was chosen to cancel.
    const auto isFine = [&](uint32_t id) { return angles.quarters(phases[id].gate.angle()) < 0; };
    if (own.size() >= leastGathered && llvm::any_of(own, isFine))
      for (const uint32_t id : own) {
        Phase &phase = phases[id];
        if (phase.gate.operands[0] != hub)
          std::swap(phase.gate.operands[0], phase.gate.operands[1]);
        phase.isMoved = true;
        moves.push_back({id, position});
      }
    own.clear();
  }

  void applyMoves() {
    // A phase that stays is drawn together, so that no other lands among its gates.
    for (const Phase &phase : phases)
      for (const NodeId id : phase.nodes) {
        if (!phase.isMoved)
          dag.insertBefore(phase.nodes.front() + 1, dag[id]);
        dag.erase(id);
      }
    for (const auto [phase, position] : moves)
      dag.insertBefore(position, phases[phase].gate);
    dag.commit();
  }

  const AngleTable &angles;
  Dag dag;
  llvm::BitVector isHeld;
  std::vector<Phase> phases;
  /// For each qubit, the phases on it that may still move.
  std::vector<llvm::SmallVector<uint32_t, 2>> waiting;
  std::vector<Move> moves;
};

} // namespace

bool gatherPhases(FlatCircuit &region, PassContext &context) {
  return PhaseGatherer(region, context.angles).run();
}

} // namespace pqm
