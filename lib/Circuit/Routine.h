// What a netlist is made of: routines, which work on frames of slots.
//
// A routine is a box that has been lowered in one direction, under one number of controls. Its
// frame has a slot for each input, and then scratch slots, which are 0 on entry. Nothing in it
// depends on who calls it, so it is lowered and counted once however often it runs.
#pragma once

#include "ArrayArena.h"
#include "pqm/Circuit/Netlist.h"

namespace pqm::circuit {

using Slot = uint32_t;
inline constexpr Slot noSlot = ~Slot{0};

/// Gives the next numbers, from `next` on, to the entries that are `noSlot`.
inline void numberTheRest(std::vector<uint32_t> &numbers, uint32_t next) {
  for (uint32_t &number : numbers)
    if (number == noSlot)
      number = next++;
}

/// Which slots of a caller make up a callee's frame: those of a list, and then all from `rest`.
/// The listed ones are below `rest`.
struct Window {
  uint32_t firstListed = 0;
  uint32_t numListed = 0;
  Slot rest = 0;
};

struct Step {
  enum class Kind : uint8_t {
    Run,
    Call,
    /// Puts qubits that have never been used into the slots that `qubits` lists. So a frame stays
    /// small, even if a loop uses up 10^30 qubits. No input's slot is ever renewed.
    Renew,
  };

  Kind kind = Kind::Run;
  /// For the instructions below that have none of their own.
  uint8_t hints = 0;
  SourceLoc loc;

  /// A Run is the gates of a box itself, if its labels happen to be the slots, or else a part of
  /// the routine's instructions.
  const Instruction *borrowed = nullptr;
  uint32_t first = 0;
  uint32_t size = 0;

  RoutineId callee{};
  Window qubits;
  Window bits;
  /// Set for a loop, whose callee leaves its frame as it found it.
  const Int *count = nullptr;
};

/// What a routine does with its qubit slots, or its bit slots.
struct Frame {
  uint32_t size = 0;
  uint32_t numInputs = 0;
  /// The outputs are in the inputs' slots, in order, and `outputs` is left empty.
  bool inPlace = true;
  llvm::ArrayRef<Slot> outputs;
  /// The slots of inputs that end as 0.
  llvm::ArrayRef<Slot> freed;
  /// The slots that hold no output, and cannot be taken again as they are.
  llvm::ArrayRef<Slot> spent;
};

struct Routine {
  llvm::ArrayRef<Step> steps;
  llvm::ArrayRef<Instruction> instructions;
  llvm::ArrayRef<Slot> slotLists;
  Frame qubits;
  Frame bits;
  /// Totals over everything that it calls. Operations are what a file has a statement for.
  Int numInstructions;
  Int numOperations;
  Int numRenewals;
  llvm::StringRef name;
  uint32_t numCallSites = 0;
  bool isUnitary = true;
  bool isInverted = false;
  /// Its controls are its last inputs. Where they fail, its other inputs keep their states, so one
  /// that it has freed is not known to be 0.
  bool isControlled = false;

  bool renews() const { return !numRenewals.isZero(); }
  llvm::ArrayRef<Instruction> runOf(const Step &step) const {
    return {step.borrowed ? step.borrowed : instructions.data() + step.first, step.size};
  }
  llvm::ArrayRef<Slot> listOf(const Window &window) const {
    return slotLists.slice(window.firstListed, window.numListed);
  }
};

struct RoutineTable {
  RoutineTable(CircuitStore &from, LowerOptions given) : store(from), options(std::move(given)) {}

  const Routine &operator[](RoutineId id) const { return routines[static_cast<uint32_t>(id)]; }
  Routine &operator[](RoutineId id) { return routines[static_cast<uint32_t>(id)]; }
  const Routine &root() const { return routines.back(); }
  Int numQubits() const { return root().numRenewals + root().qubits.size; }

  CircuitStore &store;
  const LowerOptions options;
  SourceRange where;
  /// Callees come before their callers, and the root last.
  std::deque<Routine> routines;
  /// For each slot of the root, the number in the output of the wire that it ends with.
  std::vector<uint32_t> qubitNumbers;
  std::vector<uint32_t> bitNumbers;
  uint32_t numResultQubits = 0;
  uint32_t numResultBits = 0;

  /// How many more gaps among a caller's slots may be listed for callees to use. Without a bound,
  /// a call would not cost just its interface.
  uint64_t gapBudget = 1 << 24;
  std::deque<Int> counts;
  ArrayArena<Step> stepArena;
  ArrayArena<Instruction> instructionArena;
  ArrayArena<Slot> slotArena;
};

/// Fills the netlist with the routines that `root` needs, and numbers its wires.
void lowerHierarchy(RoutineTable &netlist, BoxId root);

/// A routine that is to be run `count` times in a row; if more than once, it can be as a loop.
struct Repetition {
  RoutineId routine{};
  Int count = 1;
};

/// The same as `repetition`, even if the routine permutes its wires or uses up qubits.
Repetition makeRepeatable(RoutineTable &netlist, Repetition repetition, SourceLoc loc);

} // namespace pqm::circuit

struct pqm::Netlist::Lowered : circuit::RoutineTable {
  using RoutineTable::RoutineTable;
};
