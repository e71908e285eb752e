// Turns a repeated routine into loops whose bodies leave their frames as they found them.
#include "RoutineBuilder.h"
#include "pqm/Support/Diagnostic.h"

#include "llvm/ADT/Sequence.h"

namespace pqm::circuit {

namespace {

/// Squaring makes a routine for each bit of the count.
constexpr unsigned mostSquarings = 4'096;

using Repetitions = llvm::SmallVector<Repetition, 4>;

bool isInPlace(const Routine &routine) { return routine.qubits.inPlace && routine.bits.inPlace; }

/// After how many turns a frame's wires are back in place, or 0 if they leave the inputs' slots.
Int periodOf(const Frame &frame) {
  Int period = 1;
  std::vector<bool> seen(frame.outputs.size());
  for (Slot start = 0; start < seen.size(); ++start) {
    int64_t length = 0;
    for (Slot slot = start; slot >= seen.size() || !seen[slot]; slot = frame.outputs[slot]) {
      if (slot >= seen.size())
        return 0;
      seen[slot] = true;
      ++length;
    }
    if (length > 1)
      period = floorDiv(period, gcd(period, length)) * length;
  }
  return period;
}

class Repeater {
public:
  Repeater(RoutineTable &into, SourceLoc where) : netlist(into), loc(where) {}

  Repetition run(Repetition whole) {
    const Routine &body = netlist[whole.routine];
    Int qubitPeriod = periodOf(body.qubits), bitPeriod = periodOf(body.bits);
    Int period = qubitPeriod * bitPeriod;
    if (period > 1)
      period = floorDiv(period, gcd(qubitPeriod, bitPeriod));
    Repetitions parts;
    if (period > 1 && whole.count >= period * 2) {
      Repetitions cycle;
      addBySquaring({whole.routine, period}, cycle);
      addBySquaring({sequence(cycle), floorDiv(whole.count, period)}, parts);
      whole.count = floorMod(whole.count, period);
    }
    addBySquaring(whole, parts);
    return parts.size() == 1 ? parts.front() : Repetition{sequence(parts)};
  }

private:
  /// Powers of one routine commute, so the order of the parts does not matter.
  void addBySquaring(Repetition rest, Repetitions &parts) {
    for (unsigned squarings = 0; rest.count > 1 && !isInPlace(netlist[rest.routine]); ++squarings) {
      if (squarings == mostSquarings)
        fail(loc, fmt::format("a loop that replaces its wires can run at most 2^{} times",
                              mostSquarings));
      Repetition once{rest.routine};
      if (rest.count.testBit(0))
        parts.push_back(once);
      rest = {sequence({once, once}), rest.count >> 1};
    }
    if (rest.count > 1 && !netlist[rest.routine].qubits.spent.empty()) {
      parts.push_back({sequence(Repetition{rest.routine}, /*recycle=*/true), rest.count - 1});
      rest.count = 1;
    }
    if (!rest.count.isZero())
      parts.push_back(rest);
  }

  RoutineId sequence(llvm::ArrayRef<Repetition> parts, bool recycle = false) {
    Routine header = netlist[parts.front().routine];
    header.name = {};
    RoutineBuilder builder(netlist, header, /*root=*/false);
    builder.loc = loc;
    WireSlots wires;
    llvm::append_range(wires.qubits, llvm::seq(header.qubits.numInputs));
    llvm::append_range(wires.bits, llvm::seq(header.bits.numInputs));
    for (const Repetition &part : parts)
      builder.call(part, wires);
    if (recycle)
      builder.recycleAll();
    return builder.finish(wires);
  }

  RoutineTable &netlist;
  SourceLoc loc;
};

} // namespace

Repetition makeRepeatable(RoutineTable &netlist, Repetition repetition, SourceLoc loc) {
  return repetition.count == 1 ? repetition : Repeater(netlist, loc).run(std::move(repetition));
}

} // namespace pqm::circuit
