// Builds and edits the links of a circuit.
#include "pqm/IR/Dag.h"

#include "pqm/IR/Verifier.h"
#include "pqm/Support/SelfCheck.h"

namespace pqm {

Dag::Dag(FlatCircuit &circuit)
    : Editor(circuit), numQubits(circuit.layout.numQubits), links(circuit.instructions.size()),
      firstPorts(numQubits + circuit.layout.numBits) {
  std::vector<Port> lastPorts(firstPorts.size());
  for (NodeId id = 0; id < size(); ++id)
    for (unsigned operand = 0, count = numPorts((*this)[id]); operand < count; ++operand) {
      const Port port(id, operand);
      const WireId wire = wireOf(port);
      connect(wire, lastPorts[wire], port);
      lastPorts[wire] = port;
    }
}

void Dag::connect(WireId wire, Port from, Port to) {
  (from ? links[from.node()].next[from.operand()] : firstPorts[wire]) = to;
  if (to)
    links[to.node()].previous[to.operand()] = from;
}

void Dag::erase(NodeId id) {
  for (unsigned operand = 0, count = numPorts((*this)[id]); operand < count; ++operand) {
    const Port port(id, operand);
    connect(wireOf(port), previous(port), next(port));
  }
  Editor::erase(id);
}

void Dag::commit() {
  if (selfCheckRequested())
    verifyDag(*this);
  Editor::commit();
}

} // namespace pqm
