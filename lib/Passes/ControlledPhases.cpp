// Goes between a controlled phase and its rotations: a + b - (a xor b) is 2ab.
#include "Rotation.h"
#include "pqm/IR/Dag.h"
#include "pqm/Passes/Passes.h"

namespace pqm {
namespace {

/// Whether only gates that are diagonal on the wire lie between two of its ports.
bool isOnlyRead(const Dag &dag, Port from, Port to) {
  constexpr unsigned maxReaders = 8;
  for (unsigned step = 0; step < maxReaders; ++step) {
    from = dag.next(from);
    if (from == to || infoOf(dag[from.node()].kind).axes[from.operand()] != Axis::Z)
      break;
  }
  return from == to;
}

} // namespace

void expandControlledPhases(FlatCircuit &region, PassContext & /*context*/) {
  using enum OpKind;
  Editor nodes(region);
  for (NodeId id = 0; id < nodes.size(); ++id) {
    const Instruction gate = nodes[id];
    if (gate.kind != CZ)
      continue;
    const uint32_t a = gate.operands[0], b = gate.operands[1];
    nodes[id].kind = CX;
    for (const Instruction &part : {Instruction::make(S, a), Instruction::make(S, b),
                                    Instruction::make(CX, a, b), Instruction::make(Sdg, b)})
      nodes.insertBefore(id, part.at(gate.loc));
  }
  nodes.commit();
}

void contractControlledPhases(FlatCircuit &region, PassContext &context) {
  const bool makesCP = context.allows(OpKind::CP) && context.metric != Metric::T;
  Dag dag(region);
  for (NodeId id = 0; id < dag.size(); ++id) {
    if (rotationAxis(dag[id]) != Axis::Z)
      continue;
    const AngleId angle = rotationAngle(dag[id]);
    const bool isQuarterTurn = eighthsOfTurn(angle, context.angles) % 4 == 2;
    const Port before = dag.previous(Port(id, 0)), after = dag.next(Port(id, 0));
    if (!(isQuarterTurn || makesCP) || !before || !after)
      continue;
    Instruction &first = dag[before.node()], &last = dag[after.node()];
    if (first.kind != OpKind::CX || last.kind != OpKind::CX || before.operand() != 1 ||
        first.operands != last.operands ||
        !isOnlyRead(dag, Port(before.node(), 0), Port(after.node(), 0)))
      continue;
    const std::optional<AngleId> twice = context.addWrapped(angle, angle);
    if (!twice)
      continue;
    Instruction onControl = dag[id];
    onControl.operands[0] = first.operands[0];
    dag.insertBefore(before.node(), onControl);
    first.kind = isQuarterTurn ? OpKind::CZ : OpKind::CP;
    if (!isQuarterTurn)
      first.setAngle(context.negate(*twice));
    dag.erase(after.node());
  }
  dag.commit();
}

} // namespace pqm
