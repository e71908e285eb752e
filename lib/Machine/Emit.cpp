// Gives each slot of a Flow a register, and writes the bytecode.
#include "Flow.h"

#include "llvm/ADT/BitVector.h"
#include "llvm/ADT/DenseMap.h"
#include "llvm/Support/SaveAndRestore.h"

#include <numeric>

namespace pqm::machine {
namespace {

/// How many instructions count as one step of `--max-steps`.
constexpr size_t instructionsPerStep = 2;

/// The registers that hold a live slot.
class RegisterPool {
public:
  Register allocate() {
    const int found = taken.find_first_unset_in(lowestFree, taken.size());
    const Register chosen = found < 0 ? taken.size() : found;
    occupy(chosen);
    lowestFree = chosen + 1;
    return chosen;
  }
  void occupy(Register index) {
    reserve(index + 1);
    taken.set(index);
  }
  void free(Register index) {
    taken.reset(index);
    lowestFree = std::min(lowestFree, index);
  }
  void reserve(size_t count) {
    if (count > taken.size())
      taken.resize(count);
  }
  /// How many have ever been in use.
  uint32_t size() const { return taken.size(); }

private:
  llvm::BitVector taken;
  Register lowestFree = 0;
};

/// A result takes the register of an operand that dies, and the first arm of a test chooses the
/// registers of the test's results. So a variable that is threaded through a loop seldom moves.
class Emitter {
public:
  explicit Emitter(const Flow &flow, llvm::BumpPtrAllocator &arena)
      : flow(flow), arena(arena), registerOf(flow.slots.size()) {}

  Function run() {
    for (const Slot slot : flow.body.parameters)
      registerOf[slot] = pool.allocate();
    Join none;
    emitBlock(flow.body, none);
    for (Step &step : steps)
      if (step.op >= Op::Call && step.op <= Op::CallClosure)
        step.b = pool.size();
    return {llvm::ArrayRef(steps).copy(arena).data(), pool.size()};
  }

private:
  using Registers = llvm::SmallVector<Register, 4>;

  /// Where the Yields of one node put their values, or the Recurs of one loop theirs.
  struct Join {
    std::optional<Registers> registers;
    /// The Jumps to the end of the node, or the first step of the loop.
    llvm::SmallVector<size_t, 2> places;
    size_t longestPath = 0;
  };

  void emitBlock(const Block &block, Join &join) {
    release(block.unneeded);
    for (const Node &node : block.nodes) {
      switch (node.step.op) {
      case Op::Yield:
        emitYield(node, join);
        break;
      case Op::Loop:
        emitLoop(node);
        break;
      case Op::Recur:
        transfer(node.operands, *innermostLoop->registers);
        emitJumpBack(node);
        break;
      case Op::TailCall:
      case Op::TailCallClosure:
        emitTailCall(node);
        break;
      default:
        emitStep(node);
        if (!node.arms.empty())
          emitArms(node);
      }
      release(node.unneeded);
    }
  }

  void emitStep(const Node &node) {
    llvm::SmallVector<RegisterUse, 8> uses;
    Registers ending;
    for (const Operand operand : node.operands) {
      const std::optional<Value> constant = flow.slots[operand.slot].constant;
      const Register index = constant ? pool.allocate() : registerOf[operand.slot];
      if (constant)
        push(Op::Constant, index).constant = *constant;
      const bool ends = constant || operand.isLastUse;
      uses.push_back({index << 1 | (ends ? 0 : 1)});
      if (ends)
        ending.push_back(index);
    }
    llvm::SmallVector<RegisterUse, 8> results;
    for (const auto [position, slot] : llvm::enumerate(node.results)) {
      if (!node.arms.empty())
        break;
      registerOf[slot] = position < ending.size() ? ending[position] : pool.allocate();
      results.push_back({registerOf[slot] << 1 | 1});
    }
    for (const Register index : llvm::drop_begin(ending, std::min(ending.size(), results.size())))
      pool.free(index);

    Step &step = push(node.step);
    if (hasRegisterList(step.op))
      encodeList(step, uses, results);
    else
      encodeFields(step, uses, results);
    if (step.op == Op::Return)
      step.variant = costOfPath();
  }

  void encodeList(Step &step, llvm::SmallVectorImpl<RegisterUse> &uses,
                  llvm::ArrayRef<RegisterUse> results) {
    step.a = uses.size();
    step.b = results.size();
    uses.append(results.begin(), results.end());
    step.registers = llvm::ArrayRef<RegisterUse>(uses).copy(arena).data();
  }

  static void encodeFields(Step &step, llvm::ArrayRef<RegisterUse> uses,
                           llvm::ArrayRef<RegisterUse> results) {
    const std::array fields{&step.a, &step.b, &step.c, &step.d};
    for (const auto [position, use] :
         llvm::enumerate(llvm::concat<const RegisterUse>(results, uses))) {
      *fields[position] = use.index();
      step.flags |= (~use.bits & 1) << position;
    }
  }

  void emitArms(const Node &test) {
    const size_t testPlace = steps.size() - 1;
    const bool isSwitch = test.step.op == Op::Switch;
    if (isSwitch)
      steps.resize(steps.size() + test.arms.size(), {Op::Jump});
    const size_t pathToTest = pathLength;
    Join join;
    for (const auto [index, arm] : llvm::enumerate(test.arms)) {
      if (isSwitch || index > 0)
        aimHere(isSwitch ? testPlace + 1 + index : testPlace);
      for (const Slot slot : test.endingInArms)
        pool.occupy(registerOf[slot]);
      pathLength = pathToTest;
      emitBlock(arm, join);
    }
    finishJoin(join, test.results);
  }

  void emitLoop(const Node &node) {
    const Block &body = node.arms[0];
    Join head{chooseRegisters(node.operands)};
    transfer(node.operands, *head.registers);
    bind(body.parameters, *head.registers);
    head.places = {steps.size()};
    const llvm::SaveAndRestore outer(innermostLoop, &head);
    const size_t pathToLoop = std::exchange(pathLength, 0);
    Join exit;
    emitBlock(body, exit);
    finishJoin(exit, node.results);
    pathLength += pathToLoop;
  }

  void emitJumpBack(const Node &recur) {
    Step &step = push(recur.step);
    step.op = Op::Repeat;
    step.variant = costOfPath();
    step.d = steps.size() - 1 - innermostLoop->places[0];
  }

  void emitTailCall(const Node &call) {
    Registers first(call.operands.size());
    std::iota(first.begin(), first.end(), 0);
    pool.reserve(first.size());
    transfer(call.operands, first);
    push(call.step).variant = costOfPath();
  }

  void emitYield(const Node &yield, Join &join) {
    if (!join.registers)
      join.registers = chooseRegisters(yield.operands);
    transfer(yield.operands, *join.registers);
    join.places.push_back(steps.size());
    push(Op::Jump);
    join.longestPath = std::max(join.longestPath, pathLength);
  }

  void finishJoin(Join &join, llvm::ArrayRef<Slot> results) {
    if (!join.places.empty() && join.places.back() == steps.size() - 1) {
      steps.pop_back();
      join.places.pop_back();
    }
    for (const size_t place : join.places)
      aimHere(place);
    pathLength = join.longestPath;
    if (join.registers)
      return bind(results, *join.registers);
    for (const Slot slot : results)
      registerOf[slot] = pool.allocate();
  }

  /// Registers that are free once the operands have been read.
  Registers chooseRegisters(llvm::ArrayRef<Operand> operands) {
    Registers chosen;
    for (const Operand operand : operands)
      chosen.push_back(operand.isLastUse ? registerOf[operand.slot] : pool.allocate());
    for (const auto [operand, index] : llvm::zip_equal(operands, chosen))
      if (!operand.isLastUse)
        pool.free(index);
    return chosen;
  }

  void bind(llvm::ArrayRef<Slot> slots, llvm::ArrayRef<Register> registers) {
    for (const auto [slot, index] : llvm::zip_equal(slots, registers))
      pool.occupy(registerOf[slot] = index);
  }

  /// Moves all the operands to their targets as if at once, and frees those at their last use.
  void transfer(llvm::ArrayRef<Operand> operands, llvm::ArrayRef<Register> targets) {
    llvm::SmallVector<Step, 8> moves;
    for (const auto [operand, target] : llvm::zip_equal(operands, targets)) {
      if (flow.slots[operand.slot].constant)
        continue;
      const Register source = registerOf[operand.slot];
      if (operand.isLastUse)
        pool.free(source);
      if (source != target || !operand.isLastUse)
        moves.push_back({operand.isLastUse ? Op::Move : Op::Copy, 0, 0, 0, target, source});
    }
    emitInSafeOrder(moves);
    for (const auto [operand, target] : llvm::zip_equal(operands, targets))
      if (const std::optional<Value> constant = flow.slots[operand.slot].constant)
        push(Op::Constant, target).constant = *constant;
  }

  /// Writes a register only after all that read it. A spare register breaks each cycle.
  void emitInSafeOrder(llvm::MutableArrayRef<Step> moves) {
    llvm::SmallDenseMap<Register, unsigned, 8> numReaders;
    llvm::SmallDenseMap<Register, Step *, 8> waiting;
    for (Step &move : moves) {
      ++numReaders[move.b];
      waiting[move.a] = &move;
    }
    auto emitChainFrom = [&](Register target, Register saved, Register spare) {
      while (numReaders.lookup(target) == 0 && waiting.contains(target)) {
        Step &move = push(*waiting[target]);
        waiting.erase(target);
        target = move.b;
        --numReaders[target];
        move.b = move.b == saved ? spare : move.b;
      }
    };
    for (const Step &move : moves)
      emitChainFrom(move.a, move.a, move.a);
    const Register spare = pool.size();
    for (const Step &move : moves) {
      if (!waiting.contains(move.a))
        continue;
      pool.reserve(spare + 1);
      push(Op::Move, spare).b = move.a;
      numReaders[move.a] = 0;
      emitChainFrom(move.a, move.a, spare);
    }
  }

  void release(llvm::ArrayRef<Slot> slots) {
    for (const Slot slot : slots) {
      if (!flow.slots[slot].isPlain)
        push(Op::Release, registerOf[slot]);
      pool.free(registerOf[slot]);
    }
  }

  Step &push(const Step &step) {
    ++pathLength;
    return steps.emplace_back(step);
  }
  Step &push(Op op, Register first = 0) { return push({op, Step::inLibrary, 0, 0, first}); }
  void aimHere(size_t place) { steps[place].d = steps.size() - place; }
  uint16_t costOfPath() const {
    return std::min<size_t>(1 + pathLength / instructionsPerStep, UINT16_MAX);
  }

  const Flow &flow;
  llvm::BumpPtrAllocator &arena;
  std::vector<Register> registerOf;
  RegisterPool pool;
  std::vector<Step> steps;
  Join *innermostLoop = nullptr;
  /// The most instructions since the start of the function or of the innermost loop.
  size_t pathLength = 0;
};

} // namespace

Function emitBytecode(const Flow &flow, llvm::BumpPtrAllocator &arena) {
  return Emitter(flow, arena).run();
}

} // namespace pqm::machine
