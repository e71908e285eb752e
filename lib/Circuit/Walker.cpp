// Runs through a netlist's routines with an explicit stack.
//
// One array maps the root's slots to wires. A callee's frame is a window into its caller's: the
// entries just below the callee's scratch slots are set aside, and its arguments take their place.
// So a call costs its interface, however many ancillas it has.
#include "Walker.h"

#include "llvm/ADT/STLExtras.h"

#include <numeric>

namespace pqm::circuit {

namespace {

struct Activation {
  const Routine *routine = nullptr;
  const Step *next = nullptr;
  uint32_t *qubits = nullptr;
  uint32_t *bits = nullptr;
  /// The call that started it.
  const Step *call = nullptr;
  uint64_t turnsLeft = 1;
  uint8_t hints = 0;
  /// Each qubit slot holds the qubit of the same number.
  bool isIdentity = false;
  bool isVisitorsLoop = false;
};

class Walker {
public:
  /// Without a visitor, the walk only renews slots. `newQubits` are those that renewals take.
  Walker(const RoutineTable &walked, NetlistVisitor *given, llvm::ArrayRef<uint32_t> newQubits)
      : netlist(walked), visitor(given), unusedQubits(newQubits),
        budget(mostInstructions(walked.store.limits())) {}

  void run(const Routine &routine, llvm::MutableArrayRef<uint32_t> qubits,
           llvm::MutableArrayRef<uint32_t> bits) {
    stack.push_back({&routine, routine.steps.begin(), qubits.data(), bits.data()});
    stack.back().isIdentity = !routine.renews() && llvm::is_sorted(qubits);
    while (true) {
      Activation &top = stack.back();
      if (top.next != top.routine->steps.end()) {
        perform(top, *top.next++);
      } else if (--top.turnsLeft > 0) {
        top.next = top.routine->steps.begin();
      } else if (top.call) {
        leave();
      } else {
        break;
      }
    }
    flush();
  }

private:
  static constexpr size_t bufferSize = 1024;
  static constexpr size_t longestPiece = 1 << 16;

  void perform(const Activation &top, const Step &step) {
    switch (step.kind) {
    case Step::Kind::Run:
      return visitor ? give(top, step) : void();
    case Step::Kind::Call:
      return visitor || netlist[step.callee].renews() ? enter(top, step) : void();
    case Step::Kind::Renew:
      for (Slot slot : top.routine->listOf(step.qubits)) {
        top.qubits[slot] = unusedQubits.front();
        unusedQubits = unusedQubits.drop_front();
      }
    }
  }

  void spend(size_t count) {
    if (count > budget)
      failTooManyGates(netlist);
    budget -= count;
  }

  void flush() {
    spend(numBuffered);
    if (numBuffered > 0)
      visitor->instructions({buffer.data(), std::exchange(numBuffered, 0)});
  }

  void give(const Activation &top, const Step &step) {
    llvm::ArrayRef<Instruction> run = top.routine->runOf(step);
    uint8_t hints = step.hints != 0 ? step.hints : top.hints;
    bool hasBits = !step.borrowed && top.routine->bits.size > 0;
    bool asItIs = top.isIdentity && hints == 0 && !hasBits && run.size() >= bufferSize / 4;
    while (!run.empty()) {
      if (asItIs || numBuffered == bufferSize)
        flush();
      llvm::ArrayRef<Instruction> piece =
          run.take_front(asItIs ? longestPiece : bufferSize - numBuffered);
      run = run.drop_front(piece.size());
      if (asItIs) {
        spend(piece.size());
        visitor->instructions(piece);
      } else {
        translate(piece, top.qubits, top.bits, hints, &buffer[numBuffered]);
        numBuffered += piece.size();
      }
    }
  }

  static void translate(llvm::ArrayRef<Instruction> piece, const uint32_t *qubits,
                        const uint32_t *bits, uint8_t hints, Instruction *out) {
    for (Instruction instruction : piece) {
      auto &[first, second, third] = instruction.operands;
      unsigned numQubits = infoOf(instruction.kind).numQubits;
      if (LLVM_LIKELY(numQubits > 0)) {
        // Masks, because a branch on the kind of gate is rarely predicted.
        uint32_t hasSecond = -uint32_t{numQubits > 1}, hasThird = -uint32_t{numQubits > 2};
        first = qubits[first];
        second = (qubits[second & hasSecond] & hasSecond) | (second & ~hasSecond);
        third = (qubits[third & hasThird] & hasThird) | (third & ~hasThird);
      }
      if (LLVM_UNLIKELY(instruction.kind == OpKind::Measure || instruction.kind == OpKind::If))
        instruction.operands[numQubits] = bits[instruction.operands[numQubits]];
      instruction.hints = instruction.hints != 0 ? instruction.hints : hints;
      *out++ = instruction;
    }
  }

  uint32_t *openWindow(uint32_t *frame, llvm::ArrayRef<Slot> listed, Slot rest) {
    size_t start = setAside.size();
    setAside.resize_for_overwrite(start + listed.size());
    uint32_t *saved = setAside.data() + start;
    for (size_t index = 0; index < listed.size(); ++index)
      saved[index] = frame[listed[index]];
    uint32_t *window = frame + rest - listed.size();
    std::swap_ranges(window, frame + rest, saved);
    return window;
  }

  void closeWindow(uint32_t *frame, llvm::ArrayRef<Slot> listed, Slot rest, bool wasRenewed) {
    uint32_t *saved = setAside.end() - listed.size();
    std::swap_ranges(saved, setAside.end(), frame + rest - listed.size());
    for (size_t index = 0; wasRenewed && index < listed.size(); ++index)
      frame[listed[index]] = saved[index];
    setAside.pop_back_n(listed.size());
  }

  void enter(const Activation &caller, const Step &call) {
    const Routine &routine = netlist[call.callee];
    llvm::ArrayRef<Slot> listed = caller.routine->listOf(call.qubits);
    Activation callee{
        &routine, routine.steps.begin(), openWindow(caller.qubits, listed, call.qubits.rest),
        openWindow(caller.bits, caller.routine->listOf(call.bits), call.bits.rest), &call};
    callee.hints = call.hints != 0 ? call.hints : caller.hints;
    callee.isIdentity =
        caller.isIdentity && call.qubits.rest == listed.size() && llvm::is_sorted(listed);
    if (call.count)
      startLoop(callee, *call.count);
    if (visitor && routine.isUnitary && visitor->keepsCall(call.callee)) {
      flush();
      for (spend(callee.turnsLeft); callee.turnsLeft > 0; --callee.turnsLeft)
        visitor->call(call.callee, {callee.qubits, routine.qubits.size}, call.loc);
      callee.next = routine.steps.end();
      callee.turnsLeft = 1;
    }
    stack.push_back(callee);
  }

  void startLoop(Activation &body, const Int &count) {
    if (visitor && !body.routine->renews()) {
      flush();
      body.isVisitorsLoop = visitor->beginLoop(count, body.call->loc);
    }
    if (body.isVisitorsLoop)
      return;
    if (count > Int::fromUnsigned(budget) || !count.isSmall())
      failTooManyGates(netlist);
    body.turnsLeft = count.getSmall();
  }

  void leave() {
    Activation callee = stack.pop_back_val();
    const Activation &caller = stack.back();
    const Step &call = *callee.call;
    closeWindow(caller.bits, caller.routine->listOf(call.bits), call.bits.rest, false);
    closeWindow(caller.qubits, caller.routine->listOf(call.qubits), call.qubits.rest,
                callee.routine->renews());
    if (callee.isVisitorsLoop) {
      flush();
      visitor->endLoop();
    }
  }

  const RoutineTable &netlist;
  NetlistVisitor *visitor;
  llvm::ArrayRef<uint32_t> unusedQubits;
  uint64_t budget;
  Buffer<Activation> stack;
  Buffer<uint32_t> setAside;
  std::vector<Instruction> buffer = std::vector<Instruction>(bufferSize);
  size_t numBuffered = 0;
};

std::vector<uint32_t> firstNumbers(size_t count) {
  std::vector<uint32_t> numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

/// The numbers of the qubits that the root's slots start with, and then of those that renewals
/// take. What must be numbered just so are the qubits that the slots end with.
std::vector<uint32_t> numberQubits(const RoutineTable &netlist) {
  const Routine &root = netlist.root();
  if (!root.renews())
    return netlist.qubitNumbers;
  std::vector<uint32_t> numbers = firstNumbers(netlist.numQubits().getSmall());
  std::vector<uint32_t> last = firstNumbers(root.qubits.size);
  std::vector<uint32_t> bits = netlist.bitNumbers;
  Walker(netlist, nullptr, llvm::ArrayRef(numbers).drop_front(last.size())).run(root, last, bits);

  std::fill(numbers.begin(), numbers.end(), noSlot);
  uint32_t next = std::max(root.qubits.numInputs, netlist.numResultQubits);
  for (auto [qubit, number] : llvm::zip(last, netlist.qubitNumbers))
    if (number < next)
      numbers[qubit] = number;
  numberTheRest(numbers, next);
  return numbers;
}

} // namespace

void walkRoot(const RoutineTable &netlist, NetlistVisitor &visitor) {
  std::vector<uint32_t> numbers = numberQubits(netlist);
  llvm::MutableArrayRef<uint32_t> all(numbers);
  std::vector<uint32_t> bits = netlist.bitNumbers;
  const Routine &root = netlist.root();
  Walker(netlist, &visitor, all.drop_front(root.qubits.size))
      .run(root, all.take_front(root.qubits.size), bits);
}

void walkRoutine(const RoutineTable &netlist, RoutineId routine, NetlistVisitor &visitor) {
  std::vector<uint32_t> qubits = firstNumbers(netlist[routine].qubits.size);
  Walker(netlist, &visitor, {}).run(netlist[routine], qubits, {});
}

} // namespace pqm::circuit
