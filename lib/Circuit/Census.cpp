// Counts each routine once, and multiplies by how often it runs.
#include "Census.h"

#include "Routine.h"
#include "pqm/Support/Diagnostic.h"

#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/STLExtras.h"

#include <numbers>

namespace pqm::circuit {

namespace {

/// Up to this size, flattening for the depth takes no time that anyone would notice.
constexpr int64_t mostForDepth = 200'000;

struct Tally {
  std::array<uint64_t, numOpKinds> byKind{};
  /// Rotations on one qubit by an odd multiple of pi/4.
  uint64_t tRotations = 0;

  uint64_t &operator[](OpKind kind) { return byKind[static_cast<unsigned>(kind)]; }

  Cost cost() {
    CostOf<uint64_t> own;
    for (unsigned kind = 0; kind < numGateKinds; ++kind) {
      own.gates += byKind[kind];
      own.twoQubit += opTable[kind].numQubits == 2 ? byKind[kind] : 0;
    }
    own.toffoli = (*this)[OpKind::CCX];
    own.tCount = (*this)[OpKind::T] + (*this)[OpKind::Tdg] + tRotations;
    return {Int::fromUnsigned(own.gates), Int::fromUnsigned(own.twoQubit),
            Int::fromUnsigned(own.toffoli), Int::fromUnsigned(own.tCount)};
  }
};

void addTimes(Cost &sum, const Cost &cost, const Int &times) {
  for (Int Cost::*measure : {&Cost::gates, &Cost::twoQubit, &Cost::toffoli, &Cost::tCount})
    if (!(cost.*measure).isZero())
      sum.*measure += cost.*measure * times;
}

/// Tallies instructions as the target has them.
class Tallier {
public:
  Tallier(const Target &given, AngleTable &table) : target(given), angles(table) {}

  void add(llvm::ArrayRef<Instruction> instructions) {
    for (const Instruction &instruction : instructions) {
      auto kind = static_cast<unsigned>(instruction.kind);
      if (opTable[kind].hasAngle) {
        addDecomposed(instruction, 1);
      } else if (!instruction.barrierGoesOn()) {
        if (pending[kind]++ == 0)
          firstPending[kind] = instruction;
      }
    }
  }

  /// Gives all that was added since the last call.
  Tally take() {
    for (unsigned kind = 0; kind < numOpKinds; ++kind)
      if (pending[kind] != 0)
        addDecomposed(firstPending[kind], std::exchange(pending[kind], 0));
    return std::exchange(tally, {});
  }

private:
  void addDecomposed(const Instruction &instruction, uint64_t times) {
    parts.clear();
    decompose(instruction, target, angles, parts);
    for (const Instruction &part : parts) {
      tally[part.kind] += times;
      if (infoOf(part.kind).hasAngle && infoOf(part.kind).numQubits == 1 && isT(part.angle()))
        tally.tRotations += times;
    }
  }

  /// A double counts if a reader of the file could not tell it from the exact angle.
  bool isT(AngleId angle) const {
    if (int quarters = angles.quarters(angle); quarters >= 0)
      return quarters % 2 == 1;
    double quarters = std::abs(angles.radians(angle)) * 4 / std::numbers::pi;
    return !angles.isSymbolic(angle) && std::abs(std::fmod(quarters, 2) - 1) < 1e-9;
  }

  const Target &target;
  AngleTable &angles;
  Tally tally;
  /// All gates of a kind without an angle decompose alike, so that is done once.
  std::array<uint64_t, numOpKinds> pending{};
  std::array<Instruction, numOpKinds> firstPending;
  std::vector<Instruction> parts;
};

/// The longest chain of operations that depend on each other through qubits or bits.
class DepthMeter {
public:
  explicit DepthMeter(const Layout &layout) : qubits(layout.numQubits), bits(layout.numBits) {}

  void add(llvm::ArrayRef<Instruction> instructions) {
    for (const Instruction &instruction : instructions) {
      if (instruction.kind <= OpKind::Reset)
        addOperation(instruction);
      else if (instruction.kind == OpKind::Barrier)
        addBarrierLeg(instruction);
      else if (instruction.kind == OpKind::If)
        conditions.push_back(
            {instruction.operands[0], std::max(readyAt(), bits[instruction.operands[0]].written)});
      else if (instruction.kind == OpKind::EndIf)
        closeCondition();
    }
  }

  uint64_t depth = 0;

private:
  struct BitLevels {
    uint64_t written = 0;
    uint64_t read = 0;
  };
  struct Condition {
    uint32_t bit = 0;
    uint64_t ready = 0;
  };

  uint64_t readyAt() const { return conditions.empty() ? 0 : conditions.back().ready; }

  void addOperation(const Instruction &operation) {
    uint64_t level = readyAt();
    for (uint32_t qubit : operation.qubits())
      level = std::max(level, qubits[qubit]);
    if (operation.kind == OpKind::Measure) {
      BitLevels &bit = bits[operation.operands[1]];
      level = std::max({level, bit.written, bit.read});
      bit.written = level + 1;
    }
    for (uint32_t qubit : operation.qubits())
      qubits[qubit] = level + 1;
    depth = std::max(depth, level + 1);
  }

  void closeCondition() {
    Condition condition = conditions.pop_back_val();
    bits[condition.bit].read = std::max(bits[condition.bit].read, condition.ready + 1);
  }

  void addBarrierLeg(const Instruction &leg) {
    barrier.push_back(leg.operands[0]);
    if (leg.barrierGoesOn())
      return;
    uint64_t level = 0;
    for (uint32_t qubit : barrier)
      level = std::max(level, qubits[qubit]);
    for (uint32_t qubit : barrier)
      qubits[qubit] = level;
    barrier.clear();
  }

  std::vector<uint64_t> qubits;
  std::vector<BitLevels> bits;
  llvm::SmallVector<Condition> conditions;
  llvm::SmallVector<uint32_t> barrier;
};

void addTimes(Census &census, Tally tally, const Int &times) {
  addTimes(census.cost, tally.cost(), times);
  for (auto [total, own] : llvm::zip(census.byKind, tally.byKind))
    if (own != 0)
      total += Int::fromUnsigned(own) * times;
}

class HierarchyCounter {
public:
  HierarchyCounter(const RoutineTable &counted, const Target &target, AngleTable &angles)
      : netlist(counted), tallier(target, angles), runs(counted.routines.size()) {
    runs.back() = 1;
    for (size_t index = runs.size(); index-- > 0;) {
      passDown(index, runs[index], runs, 0);
      if (!netlist.routines[index].name.empty() && !runs[index].isZero())
        routinesByName[netlist.routines[index].name].push_back(index);
    }
  }

  bool hasNames() const { return !routinesByName.empty(); }

  Census count() {
    Census census;
    costs.resize(hasNames() ? runs.size() : 0);
    for (auto [index, routine] : llvm::enumerate(netlist.routines)) {
      if (runs[index].isZero())
        continue;
      for (const Step &step : routine.steps)
        if (step.kind == Step::Kind::Run)
          tallier.add(routine.runOf(step));
      Tally own = tallier.take();
      addTimes(census, own, runs[index]);
      if (hasNames())
        costs[index] = withCallees(routine, own.cost());
    }
    for (const auto &[name, routines] : routinesByName)
      census.parts.push_back(partOf(name, routines));
    llvm::sort(census.parts, [](const Part &a, const Part &b) {
      return a.cost.gates != b.cost.gates ? a.cost.gates > b.cost.gates : a.name < b.name;
    });
    return census;
  }

private:
  /// Adds `times` runs of a routine's calls to `callees`, which starts at the routine `lowest`.
  void passDown(size_t caller, const Int &times, llvm::MutableArrayRef<Int> callees,
                size_t lowest) const {
    if (times.isZero())
      return;
    for (const Step &step : netlist.routines[caller].steps)
      if (step.kind == Step::Kind::Call && static_cast<size_t>(step.callee) >= lowest)
        callees[static_cast<size_t>(step.callee) - lowest] +=
            step.count ? times * *step.count : times;
  }

  Cost withCallees(const Routine &routine, Cost cost) const {
    for (const Step &step : routine.steps)
      if (step.kind == Step::Kind::Call)
        addTimes(cost, costs[static_cast<size_t>(step.callee)], step.count ? *step.count : 1);
    return cost;
  }

  /// `routines` are those of the name, in descending order.
  Part partOf(llvm::StringRef name, llvm::ArrayRef<size_t> routines) const {
    Part part{name};
    size_t lowest = routines.back();
    // How many runs of each routine lie within one of this name.
    std::vector<Int> nested(routines.front() + 1 - lowest);
    for (size_t index = routines.front() + 1; index-- > lowest;) {
      bool hasName = netlist.routines[index].name == name;
      if (hasName) {
        Int outermost = runs[index] - nested[index - lowest];
        part.uses += outermost;
        addTimes(part.cost, costs[index], outermost);
      }
      passDown(index, hasName ? runs[index] : nested[index - lowest], nested, lowest);
    }
    return part;
  }

  const RoutineTable &netlist;
  Tallier tallier;
  /// For each routine: how often it runs, and what one run costs.
  std::vector<Int> runs;
  std::vector<Cost> costs;
  llvm::MapVector<llvm::StringRef, llvm::SmallVector<size_t, 2>> routinesByName;
};

} // namespace

Census takeCensus(const Netlist &netlist, const Target &target, AngleTable &angles) {
  const RoutineTable &lowered = netlist.lowered();
  Census census = HierarchyCounter(lowered, target, angles).count();
  census.qubits = lowered.numQubits();
  census.bits = lowered.root().bits.size;
  if (netlist.size() <= mostForDepth && census.qubits <= int64_t{limit::qubits}) {
    DepthMeter meter(netlist.layout());
    std::vector<Instruction> decomposed;
    netlist.stream([&](llvm::ArrayRef<Instruction> piece) {
      decomposed.assign(piece.begin(), piece.end());
      decompose(decomposed, target, angles);
      meter.add(decomposed);
    });
    census.depth = meter.depth;
  }
  return census;
}

Census takeCensus(const FlatCircuit &circuit, const Target &target, AngleTable &angles) {
  Census census{circuit.layout.numQubits, circuit.layout.numBits};
  Tallier tallier(target, angles);
  tallier.add(circuit.instructions);
  addTimes(census, tallier.take(), 1);
  DepthMeter meter(circuit.layout);
  meter.add(circuit.instructions);
  census.depth = meter.depth;
  return census;
}

std::vector<Part> findParts(const Netlist &netlist, const Target &target, AngleTable &angles) {
  HierarchyCounter counter(netlist.lowered(), target, angles);
  try {
    return counter.hasNames() ? counter.count().parts : std::vector<Part>();
  } catch (const CompileError &) {
    // The basis lacks some rotation that only the optimizer got rid of, so parts have no cost in
    // it.
    return {};
  }
}

} // namespace pqm::circuit
