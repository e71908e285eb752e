// Finds the last use of each slot on each path, so that values move instead of being copied.
#include "Flow.h"

#include "llvm/ADT/BitVector.h"

namespace pqm::machine {
namespace {

/// Walks backwards with one set of live slots. Every arm ends with the same slots live, so an arm
/// costs only the changes that it makes to the set.
class Liveness {
public:
  explicit Liveness(Flow &flow) : slots(flow.slots), live(flow.slots.size()) {}

  void visit(Block &block) {
    for (Node &node : llvm::reverse(block.nodes)) {
      define(node.results, node.unneeded);
      if (node.step.op == Op::Loop)
        visitLoop(node);
      else if (!node.arms.empty())
        visitArms(node);
      for (Operand &operand : llvm::reverse(node.operands))
        operand.isLastUse = use(operand.slot);
    }
    define(block.parameters, block.unneeded);
  }

private:
  /// Whether the slot was dead until now.
  bool use(Slot slot) {
    if (slots[slot].constant || live[slot])
      return false;
    live.set(slot);
    revived.push_back(slot);
    return true;
  }

  void define(llvm::ArrayRef<Slot> defined, std::vector<Slot> &unneeded) {
    for (const Slot slot : defined) {
      if (!live[slot])
        unneeded.push_back(slot);
      live.reset(slot);
    }
  }

  void visitArms(Node &test) {
    const size_t start = revived.size();
    llvm::SmallVector<std::vector<Slot>, 2> needs;
    for (Block &arm : test.arms) {
      visit(arm);
      std::vector<Slot> &needed = needs.emplace_back();
      for (const Slot slot : llvm::drop_begin(revived, start)) {
        if (live[slot])
          needed.push_back(slot);
        live.reset(slot);
      }
      revived.resize(start);
      llvm::sort(needed);
    }
    for (const std::vector<Slot> &needed : needs)
      for (const Slot slot : needed)
        if (use(slot))
          test.endingInArms.push_back(slot);
    llvm::sort(test.endingInArms);
    for (const auto [arm, needed] : llvm::zip_equal(test.arms, needs))
      std::ranges::set_difference(test.endingInArms, needed, std::back_inserter(arm.unneeded));
  }

  /// What a loop uses from outside lives until the loop is over.
  void visitLoop(Node &loop) {
    useOuterSlots(loop.arms[0], loop);
    visit(loop.arms[0]);
  }

  void useOuterSlots(const Block &block, Node &loop) {
    for (const Node &node : block.nodes) {
      for (const Operand operand : node.operands)
        if (operand.slot < loop.step.d && use(operand.slot))
          loop.unneeded.push_back(operand.slot);
      for (const Block &arm : node.arms)
        useOuterSlots(arm, loop);
    }
  }

  const std::vector<SlotFacts> &slots;
  llvm::BitVector live;
  /// The slots in the order in which they became live.
  std::vector<Slot> revived;
};

} // namespace

void findLastUses(Flow &flow) { Liveness(flow).visit(flow.body); }

} // namespace pqm::machine
