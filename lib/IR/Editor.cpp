// Applies batched changes to a list of instructions.
#include "pqm/IR/Editor.h"

#include "llvm/ADT/STLExtras.h"

namespace pqm {

void Editor::commit() {
  auto isGone = [](const Instruction &instruction) { return instruction.kind == erasedKind; };
  if (insertions.empty())
    return llvm::erase_if(nodes, isGone);

  auto isEarlier = [](const Insertion &a, const Insertion &b) { return a.before < b.before; };
  if (!llvm::is_sorted(insertions, isEarlier))
    llvm::stable_sort(insertions, isEarlier);
  std::vector<Instruction> result;
  result.reserve(nodes.size() + insertions.size());
  NodeId copied = 0;
  auto copyUpTo = [&](NodeId end) {
    for (; copied < end; ++copied)
      if (!isErased(copied))
        result.push_back(nodes[copied]);
  };
  for (const Insertion &insertion : insertions) {
    copyUpTo(insertion.before);
    result.push_back(insertion.instruction);
  }
  copyUpTo(size());
  nodes = std::move(result);
  insertions.clear();
}

} // namespace pqm
