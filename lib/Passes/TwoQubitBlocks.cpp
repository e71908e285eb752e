// Rewrites each block of gates on two qubits by its KAK decomposition, if that costs less.
#include "Tag.h"
#include "TwoQubitSynthesis.h"
#include "pqm/IR/Dag.h"
#include "pqm/Passes/Passes.h"

#include "llvm/ADT/BitVector.h"

namespace pqm {
namespace {

class BlockRewriter {
public:
  BlockRewriter(FlatCircuit &region, PassContext &passContext)
      : context(passContext), dag(region), visited(dag.size()) {}

  void run() {
    for (NodeId id = 0; id < dag.size(); ++id)
      if (!visited[id] && isMember(id, 2) && collectFrom(id))
        rewrite(id);
    dag.commit();
  }

private:
  bool isMember(NodeId id, size_t numQubits) const {
    return dag[id].qubits().size() == numQubits && isNumeric(dag[id], context.angles);
  }

  /// Gathers the block that a two-qubit gate begins. Returns whether it could be any shorter.
  bool collectFrom(NodeId first) {
    members.clear();
    uint64_t numEntanglers = 0;
    size_t numUpToLast = 0;
    for (NodeId gate = first; gate != noNode;) {
      visited.set(gate);
      members.push_back(gate);
      numEntanglers += context.cost.of(dag[gate]).twoQubit;
      numUpToLast = members.size();
      std::array<Port, 2> ahead = {dag.next(Port(gate, 0)), dag.next(Port(gate, 1))};
      for (Port &port : ahead)
        for (; port && isMember(port.node(), 1); port = dag.next(port))
          members.push_back(port.node());
      const bool meet = ahead[0] && ahead[1] && ahead[0].node() == ahead[1].node();
      gate = meet && isMember(ahead[0].node(), 2) ? ahead[0].node() : noNode;
    }
    // One rotation between two CX gates is common, and has a pass of its own.
    const bool isOneRotation = numEntanglers == 2 && numUpToLast == 3 &&
                               dag[members[0]].kind == OpKind::CX &&
                               infoOf(dag[members[1]].kind).axes[0] == Axis::Z;
    if (numEntanglers < 2 || isOneRotation)
      return false;
    for (const unsigned operand : {0, 1})
      for (Port port = dag.previous(Port(first, operand)); port && isMember(port.node(), 1);
           port = dag.previous(port))
        members.push_back(port.node());
    llvm::sort(members);
    return true;
  }

  void rewrite(NodeId first) {
    const std::array<uint32_t, 2> qubits = {dag[first].operands[0], dag[first].operands[1]};
    llvm::SmallVector<Instruction, 16> gates;
    uint64_t hash = 0;
    for (const NodeId id : members) {
      Instruction &gate = gates.emplace_back(dag[id]);
      for (unsigned operand = 0; operand < gate.qubits().size(); ++operand)
        gate.operands[operand] = gate.operands[operand] == qubits[0] ? 0 : 1;
      hash = scramble(hash ^ (uint64_t{gate.operands[2]} << 8 |
                              static_cast<unsigned>(gate.kind) << 1 | gate.operands[0])) >>
             1;
    }
    if (context.hopelessBlocks.contains(hash))
      return;
    const auto replacement = improve(gates);
    if (!replacement) {
      context.hopelessBlocks.insert(hash);
      return;
    }
    for (Instruction gate : *replacement) {
      for (unsigned operand = 0; operand < gate.qubits().size(); ++operand)
        gate.operands[operand] = qubits[gate.operands[operand]];
      dag.insertBefore(first, gate);
    }
    for (const NodeId id : members)
      dag.erase(id);
  }

  std::optional<llvm::SmallVector<Instruction, 6>> improve(llvm::ArrayRef<Instruction> gates) {
    const Matrix4 unitary = unitaryOf(gates, context.angles);
    const std::optional<KakForm> form = decomposeTwoQubit(unitary);
    if (!form || countEntanglers(*form, context) > context.cost.of(gates).twoQubit)
      return std::nullopt;
    auto replacement = adoptDraft(draftTwoQubit(*form, context), gates, context);
    if (replacement && !areEquivalent(unitary, unitaryOf(*replacement, context.angles)))
      return std::nullopt;
    return replacement;
  }

  PassContext &context;
  Dag dag;
  llvm::BitVector visited;
  llvm::SmallVector<NodeId, 16> members;
};

} // namespace

void resynthesizeTwoQubitBlocks(FlatCircuit &region, PassContext &context) {
  BlockRewriter(region, context).run();
}

} // namespace pqm
