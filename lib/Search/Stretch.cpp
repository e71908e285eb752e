// Takes a stretch apart into its meaning and its network.
#include "Stretch.h"

#include "llvm/ADT/STLExtras.h"

namespace pqm::search {

size_t countCx(const Stretch &stretch) {
  return llvm::count_if(stretch.gates,
                        [](const StretchGate &gate) { return gate.kind == OpKind::CX; });
}

void RotationForm::insertRightAngles(size_t place, const Pauli &axis, unsigned count) {
  for (; place < rotations.size(); ++place)
    rotations[place].axis.pullThroughRightAngles(axis, count);
  for (unsigned wire = 0; wire < clifford.numWires(); ++wire) {
    clifford.x[wire].pullThroughRightAngles(axis, count);
    clifford.z[wire].pullThroughRightAngles(axis, count);
  }
}

RotationForm rotationFormOf(const Stretch &stretch) {
  RotationForm form{{}, Frame(stretch.numWires)};
  for (const StretchGate &gate : stretch.gates) {
    if (gate.kind == OpKind::CX)
      form.clifford.appendCx(gate.first, gate.second);
    else if (gate.kind == OpKind::H)
      form.clifford.appendH(gate.first);
    else if (gate.kind == OpKind::X)
      form.clifford.appendX(gate.first);
    else if (gate.turn.isClifford())
      form.clifford.appendS(gate.first, gate.turn.quarters / 2);
    else
      form.rotations.push_back({form.clifford.z[gate.first], gate.turn});
  }
  return form;
}

Network networkOf(const Stretch &stretch) {
  Network network;
  uint32_t numRotations = 0;
  for (const StretchGate &gate : stretch.gates) {
    if (gate.kind == OpKind::CX)
      network.push_back(Node::cx(gate.first, gate.second));
    else if (gate.kind == OpKind::H)
      network.push_back(Node::single(Node::Kind::H, gate.first));
    else if (!gate.turn.isClifford())
      network.push_back(Node::single(Node::Kind::Rotation, gate.first, numRotations++));
    else if (gate.turn.quarters % 4 != 0)
      network.push_back(Node::single(Node::Kind::S, gate.first));
  }
  return network;
}

} // namespace pqm::search
