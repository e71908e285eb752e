// Decides which slot each wire of a routine gets, and moves wires to where they must end.
#include "RoutineBuilder.h"
#include "pqm/Support/Diagnostic.h"

#include "llvm/ADT/STLExtras.h"

#include <numeric>

namespace pqm::circuit {

namespace {

/// Spent slots cost a caller time, so past so many they are recycled even if that saves no wire.
constexpr size_t mostSpent = 256;
constexpr size_t mostSpentInRoot = 1 << 20;

void requireFewEnough(const SlotPool &pool, SourceLoc loc) {
  if (pool.size > limit::qubits)
    fail(loc, fmt::format("the circuit needs more than {} wires at once, which is the limit",
                          limit::qubits));
}

} // namespace

bool RoutineBuilder::isOuter(Slot slot) const {
  return (slot < regionDepths.size() ? regionDepths[slot] : 0) < regions.size();
}

void RoutineBuilder::claim(Slot slot) {
  qubits.take(slot);
  requireFewEnough(qubits, loc);
  markInner(slot);
}

void RoutineBuilder::markInner(Slot slot) {
  if (slot >= regionDepths.size() && !regions.empty())
    regionDepths.resize(slot + 1);
  if (slot < regionDepths.size())
    regionDepths[slot] = regions.size();
}

void RoutineBuilder::makeRoom(SlotPool &pool, size_t needed) {
  bool eager = &pool == &qubits && netlist.options.reuse == Reuse::All;
  size_t tolerated = eager ? 0 : isRoot ? mostSpentInRoot : mostSpent;
  while (pool.numSpent() > 0 && pool.numFree() < needed &&
         pool.numSpent() + (needed - pool.numFree()) > tolerated) {
    if (&pool == &qubits)
      recycleQubit();
    else
      bits.release(bits.spent[bits.firstSpent++]);
  }
}

void RoutineBuilder::recycleQubit() {
  Slot slot = qubits.spent[qubits.firstSpent++];
  if (netlist.options.reuse == Reuse::All) {
    emit(OpKind::Reset, slot);
    if (!conditions.empty())
      regions[conditions.back().region].reset.push_back(slot);
  } else {
    closeRun();
    bool extendsLast =
        !steps.empty() && steps.back().kind == Step::Kind::Renew &&
        steps.back().qubits.firstListed + steps.back().qubits.numListed == slotLists.size();
    if (!extendsLast)
      addStep(Step::Kind::Renew).qubits.firstListed = slotLists.size();
    ++steps.back().qubits.numListed;
    slotLists.push_back(slot);
    routine.numRenewals += 1;
  }
  qubits.release(slot);
}

void RoutineBuilder::recycleAll() {
  while (qubits.numSpent() > 0)
    recycleQubit();
}

Window RoutineBuilder::lendFrame(SlotPool &pool, const Frame &frame, llvm::ArrayRef<Slot> inputs,
                                 Slot lowest) {
  Window window{static_cast<uint32_t>(slotLists.size())};
  slotLists.append(inputs.begin(), inputs.end());
  window.rest = pool.lend(frame.size - frame.numInputs, lowest, slotLists, netlist.gapBudget);
  window.numListed = slotLists.size() - window.firstListed;
  requireFewEnough(pool, loc);
  return window;
}

Slot RoutineBuilder::takeAncilla() {
  makeRoom(qubits, 1);
  Slot slot = qubits.lowestFree();
  claim(slot);
  emit(OpKind::Init, slot);
  return slot;
}

void RoutineBuilder::releaseAncilla(Slot slot) {
  emit(OpKind::Term, slot);
  // It may have been taken before the region opened, but it is 0 whether the region runs or not.
  markInner(slot);
  freeQubit(slot);
}

Slot RoutineBuilder::init(Slot wanted) {
  if (!regions.empty()) {
    Region &region = regions.back();
    if (region.cleared.empty() && !region.spent.empty() && netlist.options.reuse == Reuse::All) {
      emit(OpKind::Reset, region.spent.back());
      region.cleared.insert(region.spent.pop_back_val());
    }
    if (!region.cleared.empty()) {
      Slot slot = region.cleared.contains(wanted) ? wanted : *region.cleared.begin();
      region.cleared.erase(slot);
      if (!underQubitControl)
        emit(OpKind::Init, slot);
      return slot;
    }
  }
  if (wanted >= qubits.numInputs || !qubits.isFree(wanted))
    return takeAncilla();
  claim(wanted);
  emit(OpKind::Init, wanted);
  return wanted;
}

void RoutineBuilder::terminate(Slot slot) {
  if (!underQubitControl || !isOuter(slot))
    emit(OpKind::Term, slot);
  freeQubit(slot);
}

void RoutineBuilder::freeQubit(Slot slot) {
  if (isOuter(slot))
    regions.back().cleared.insert(slot);
  else if (netlist.options.reuse == Reuse::None)
    spendQubit(slot);
  else
    qubits.release(slot);
}

void RoutineBuilder::discardQubit(Slot slot) {
  emit(OpKind::Discard, slot);
  spendQubit(slot);
}

void RoutineBuilder::spendQubit(Slot slot) {
  if (isOuter(slot))
    regions.back().spent.push_back(slot);
  else if (slot < qubits.numInputs && netlist.options.reuse != Reuse::All)
    qubits.retired.push_back(slot);
  else
    qubits.spent.push_back(slot);
}

Slot RoutineBuilder::takeBit() {
  makeRoom(bits, 1);
  Slot slot = bits.lowestFree();
  bits.take(slot);
  requireFewEnough(bits, loc);
  return slot;
}

void RoutineBuilder::swapIntoPlace(llvm::MutableArrayRef<SlotMove> moves, EmptySlots &empty,
                                   SwapFunction swap) {
  llvm::SmallDenseMap<Slot, SlotMove *, 4> occupants;
  for (SlotMove &move : moves)
    occupants[move.from] = &move;
  for (SlotMove &move : moves) {
    auto [from, to] = move;
    if (from == to)
      continue;
    auto vacancy = empty.find(to);
    if (vacancy == empty.end()) {
      SlotMove *displaced = occupants[to];
      displaced->from = from;
      occupants[from] = displaced;
      swap(from, to);
      continue;
    }
    bool isZero = vacancy->second;
    empty.erase(vacancy);
    empty[from] = isZero;
    bool isKnownZero = isZero && !underQubitControl;
    if (isKnownZero)
      emit(OpKind::Init, to);
    swap(from, to);
    if (isKnownZero)
      emit(OpKind::Term, from);
  }
}

void RoutineBuilder::restoreRegion(llvm::MutableArrayRef<SlotMove> moves, SwapFunction swap) {
  if (moves.empty())
    return;
  Region &region = regions.back();
  EmptySlots empty;
  for (Slot slot : region.cleared)
    empty[slot] = true;
  for (Slot slot : region.spent)
    empty[slot] = false;
  swapIntoPlace(moves, empty, swap);

  // What is empty now are the slots that the region took for itself.
  llvm::SmallVector<std::pair<Slot, bool>> vacated(empty.begin(), empty.end());
  llvm::sort(vacated);
  for (auto [slot, isZero] : vacated) {
    if (!isZero)
      spendQubit(slot);
    else if (underQubitControl)
      terminate(slot);
    else
      freeQubit(slot);
  }
}

void RoutineBuilder::closeRegion() {
  for (Slot slot : regions.pop_back_val().reset) {
    if (qubits.isFree(slot)) {
      qubits.take(slot);
      qubits.spent.push_back(slot);
    }
  }
}

void RoutineBuilder::placeResult(WireSlots &outputs) {
  auto numResults = static_cast<uint32_t>(outputs.qubits.size());
  std::vector<uint32_t> &numbers = netlist.qubitNumbers;
  numbers.assign(qubits.size, noSlot);
  std::iota(numbers.begin(), numbers.begin() + qubits.numInputs, 0);
  // A result that sits on an input's number must be swapped away. The slot that closes its cycle
  // takes the number that it needs, so the swaps are fewest.
  for (uint32_t result = qubits.numInputs; result < numResults; ++result) {
    Slot slot = outputs.qubits[result];
    while (slot < qubits.numInputs)
      slot = outputs.qubits[slot];
    numbers[slot] = result;
  }
  numberTheRest(numbers, std::max(qubits.numInputs, numResults));

  llvm::SmallVector<SlotMove> moves(numResults);
  std::vector<bool> holdsResult(qubits.size);
  for (Slot slot : outputs.qubits)
    holdsResult[slot] = true;
  EmptySlots empty;
  for (Slot slot = 0; slot < qubits.size; ++slot) {
    if (numbers[slot] >= numResults)
      continue;
    moves[numbers[slot]] = {outputs.qubits[numbers[slot]], slot};
    outputs.qubits[numbers[slot]] = slot;
    if (!holdsResult[slot])
      empty[slot] = qubits.isFree(slot);
  }
  llvm::erase_if(moves, [](const SlotMove &move) { return move.from == move.to; });
  swapIntoPlace(moves, empty, [&](Slot from, Slot to) { emit(OpKind::SWAP, to, from); });

  netlist.bitNumbers.assign(bits.size, noSlot);
  for (auto [result, slot] : llvm::enumerate(outputs.bits))
    netlist.bitNumbers[slot] = result;
  numberTheRest(netlist.bitNumbers, outputs.bits.size());
  netlist.numResultQubits = numResults;
  netlist.numResultBits = outputs.bits.size();
}

} // namespace pqm::circuit
