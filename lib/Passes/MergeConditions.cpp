// Joins neighbouring blocks that test one bit for one value.
#include "pqm/IR/Editor.h"
#include "pqm/Passes/Passes.h"

namespace pqm {

void mergeConditions(FlatCircuit &circuit, PassContext & /*context*/) {
  struct Block {
    NodeId start;
    bool hasElse = false;
  };
  Editor nodes(circuit);
  std::vector<Block> open;
  /// The blocks that ended right before this point, innermost first, and their EndIfs.
  std::vector<std::pair<Block, NodeId>> closed;
  std::vector<NodeId> lastWrite(circuit.layout.numBits);

  auto continues = [&](const Block &block, const Instruction &test) {
    return !block.hasElse && nodes[block.start].operands == test.operands &&
           lastWrite[test.operands[0]] <= block.start;
  };
  for (NodeId id = 0; id < nodes.size(); ++id) {
    const Instruction instruction = nodes[id];
    if (instruction.kind == OpKind::EndIf) {
      closed.emplace_back(open.back(), id);
      open.pop_back();
    } else if (instruction.kind == OpKind::If && !closed.empty() &&
               continues(closed.back().first, instruction)) {
      open.push_back(closed.back().first);
      nodes.erase(closed.back().second);
      nodes.erase(id);
      closed.pop_back();
    } else {
      closed.clear();
      if (instruction.kind == OpKind::If)
        open.push_back({id});
      else if (instruction.kind == OpKind::Else)
        open.back().hasElse = true;
      else if (instruction.kind == OpKind::Measure)
        lastWrite[instruction.operands[1]] = id;
    }
  }
  nodes.commit();
}

} // namespace pqm
