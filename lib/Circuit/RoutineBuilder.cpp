// Writes a routine's steps and calls.
#include "RoutineBuilder.h"

#include "llvm/ADT/STLExtras.h"

namespace pqm::circuit {

namespace {

bool countsFromZero(llvm::ArrayRef<Slot> slots) {
  for (size_t index = 0; index < slots.size(); ++index)
    if (slots[index] != index)
      return false;
  return true;
}

} // namespace

RoutineBuilder::RoutineBuilder(RoutineTable &into, const Routine &header, bool root)
    : underQubitControl(header.isControlled), netlist(into), isRoot(root),
      qubits(header.qubits.numInputs), bits(header.bits.numInputs) {
  routine.name = header.name;
  routine.isInverted = header.isInverted;
  routine.isControlled = header.isControlled;
  // This region is never closed: the caller's own region puts the wires back.
  if (header.isControlled)
    openRegion();
}

void RoutineBuilder::noteStatement(OpKind kind) {
  numSilent += kind >= OpKind::Init;
  routine.isUnitary &= kind == OpKind::Init || kind == OpKind::Term;
}

void RoutineBuilder::closeRun() {
  if (runStart < instructions.size()) {
    Step &run = steps.emplace_back();
    run.first = runStart;
    run.size = instructions.size() - runStart;
    run.loc = instructions[runStart].loc;
  }
  runStart = instructions.size();
}

Step &RoutineBuilder::addStep(Step::Kind kind) {
  closeRun();
  return steps.emplace_back(Step{kind, hints, loc});
}

void RoutineBuilder::borrow(llvm::ArrayRef<Instruction> gates) {
  Step &run = addStep(Step::Kind::Run);
  run.borrowed = gates.data();
  run.size = gates.size();
  run.loc = gates.front().loc;
  numBorrowed += gates.size();
}

bool RoutineBuilder::isLastEmitted(const Condition &condition) const {
  return condition.position == instructions.size() && runStart < instructions.size();
}

void RoutineBuilder::openIf(Slot bit, bool value) {
  bool isElse = lastClosed && isLastEmitted(*lastClosed) && !lastClosed->isElse &&
                lastClosed->bit == bit && lastClosed->value != value;
  if (isElse)
    instructions.back().kind = OpKind::Else;
  else
    emit(OpKind::If, bit, value);
  conditions.push_back({bit, value, isElse, regions.size() - 1, instructions.size()});
  lastClosed.reset();
}

void RoutineBuilder::closeIf() {
  Condition condition = conditions.pop_back_val();
  lastClosed.reset();
  if (!isLastEmitted(condition)) {
    emit(OpKind::EndIf);
    condition.position = instructions.size();
    lastClosed = condition;
  } else if (condition.isElse) {
    instructions.back().kind = OpKind::EndIf;
  } else {
    instructions.pop_back();
    --numSilent;
  }
}

Slot RoutineBuilder::slotIn(const Window &window, Slot inner) const {
  return inner < window.numListed ? slotLists[window.firstListed + inner]
                                  : window.rest + (inner - window.numListed);
}

void RoutineBuilder::call(const Repetition &repetition, WireSlots &wires) {
  Routine &callee = netlist[repetition.routine];
  makeRoom(qubits, callee.qubits.size - callee.qubits.numInputs);
  makeRoom(bits, callee.bits.size - callee.bits.numInputs);
  size_t listsStart = slotLists.size();
  Window qubitWindow =
      lendFrame(qubits, callee.qubits, wires.qubits, callee.renews() ? qubits.numInputs : 0);
  Window bitWindow = lendFrame(bits, callee.bits, wires.bits, 0);

  bool isEmpty = callee.numInstructions.isZero();
  if (!isEmpty) {
    Step &step = addStep(Step::Kind::Call);
    step.callee = repetition.routine;
    step.qubits = qubitWindow;
    step.bits = bitWindow;
    if (repetition.count != 1)
      step.count = &netlist.counts.emplace_back(repetition.count);
    routine.numInstructions += callee.numInstructions * repetition.count;
    routine.numOperations += callee.numOperations * repetition.count;
    if (callee.renews())
      routine.numRenewals += callee.numRenewals * repetition.count;
    routine.isUnitary &= callee.isUnitary;
    ++callee.numCallSites;
  }
  adoptQubits(callee, qubitWindow, wires);
  adoptBits(callee.bits, bitWindow, wires);
  if (isEmpty)
    slotLists.truncate(listsStart);
}

void RoutineBuilder::adoptQubits(const Routine &callee, const Window &window, WireSlots &wires) {
  const Frame &frame = callee.qubits;
  auto adopt = [&](Slot inner) {
    Slot slot = slotIn(window, inner);
    if (inner >= frame.numInputs)
      claim(slot);
    return slot;
  };
  if (!frame.inPlace) {
    wires.qubits.clear();
    for (Slot inner : frame.outputs)
      wires.qubits.push_back(adopt(inner));
  }
  for (Slot inner : frame.spent)
    spendQubit(adopt(inner));
  for (Slot inner : frame.freed) {
    // A controlled callee cannot tell whether its input is 0 where the controls fail.
    if (callee.isControlled)
      terminate(slotIn(window, inner));
    else
      freeQubit(slotIn(window, inner));
  }
}

void RoutineBuilder::adoptBits(const Frame &frame, const Window &window, WireSlots &wires) {
  auto adopt = [&](Slot inner) {
    Slot slot = slotIn(window, inner);
    if (inner >= frame.numInputs)
      bits.take(slot);
    return slot;
  };
  if (!frame.inPlace) {
    wires.bits.clear();
    for (Slot inner : frame.outputs)
      wires.bits.push_back(adopt(inner));
  }
  for (Slot inner : frame.spent)
    discardBit(adopt(inner));
  for (Slot inner : frame.freed)
    discardBit(slotIn(window, inner));
}

Frame RoutineBuilder::finishFrame(SlotPool &pool, llvm::ArrayRef<Slot> outputs) {
  Frame frame{pool.size, pool.numInputs};
  frame.inPlace = outputs.size() == pool.numInputs && countsFromZero(outputs);
  Buffer<Slot> spent = std::move(pool.retired);
  spent.append(pool.spent.begin() + pool.firstSpent, pool.spent.end());
  if (!frame.inPlace) {
    Buffer<Slot> list(outputs);
    std::vector<bool> isBusy(pool.numInputs);
    for (Slot slot : llvm::concat<Slot>(list, spent))
      if (slot < pool.numInputs)
        isBusy[slot] = true;
    frame.outputs = netlist.slotArena.keep(list);
    for (Slot slot = 0; slot < pool.numInputs; ++slot)
      if (!isBusy[slot])
        list.push_back(slot);
    frame.freed = netlist.slotArena.keep(list);
  }
  frame.spent = netlist.slotArena.keep(spent);
  return frame;
}

std::optional<RoutineId> RoutineBuilder::soleCallee() const {
  if (isRoot || !routine.name.empty() || steps.size() != 1 || steps[0].kind != Step::Kind::Call)
    return std::nullopt;
  const Step &step = steps[0];
  const Routine &callee = netlist[step.callee];
  auto isSame = [&](const Frame &own, const Frame &other, const Window &window) {
    return own.size == other.size && own.numInputs == other.numInputs &&
           own.inPlace == other.inPlace && own.outputs == other.outputs &&
           own.freed == other.freed && own.spent == other.spent &&
           window.rest == window.numListed &&
           countsFromZero(llvm::ArrayRef(slotLists).slice(window.firstListed, window.numListed));
  };
  if (step.count || step.hints != 0 || callee.isControlled != routine.isControlled ||
      !isSame(routine.qubits, callee.qubits, step.qubits) ||
      !isSame(routine.bits, callee.bits, step.bits))
    return std::nullopt;
  return step.callee;
}

RoutineId RoutineBuilder::finish(const WireSlots &outputs) {
  closeRun();
  routine.qubits = finishFrame(qubits, outputs.qubits);
  routine.bits = finishFrame(bits, outputs.bits);
  if (std::optional<RoutineId> callee = soleCallee()) {
    --netlist[*callee].numCallSites;
    return *callee;
  }
  size_t numOwn = instructions.size() + numBorrowed;
  routine.numInstructions += Int::fromUnsigned(numOwn);
  routine.numOperations += Int::fromUnsigned(numOwn - numSilent);
  routine.isUnitary &= bits.size == 0 && !routine.renews();
  routine.steps = netlist.stepArena.keep(steps);
  routine.instructions = netlist.instructionArena.keep(instructions);
  routine.slotLists = netlist.slotArena.keep(slotLists);
  netlist.routines.push_back(std::move(routine));
  return static_cast<RoutineId>(netlist.routines.size() - 1);
}

} // namespace pqm::circuit
