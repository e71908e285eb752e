// Follows conditions, applies gates, and collapses the state.
#include "Executor.h"

#include "pqm/Support/Progress.h"

#include <fmt/format.h>

#include <numeric>

namespace pqm::sim {
namespace {

bool actsOnState(OpKind kind) {
  return isGate(kind) || kind == OpKind::Measure || kind == OpKind::Reset || kind == OpKind::Term;
}

void setBit(BitsBuffer &bits, uint32_t bit, bool value) {
  if (bitOf(bits, bit) != value)
    flipBit(bits, bit);
}

} // namespace

ActiveQubits::ActiveQubits(llvm::ArrayRef<const FlatCircuit *> circuits) {
  for (const FlatCircuit *circuit : circuits) {
    before.resize(std::max<size_t>(before.size(), circuit->layout.numQubits + 1));
    for (const Instruction &instruction : circuit->instructions)
      if (actsOnState(instruction.kind))
        for (const uint32_t qubit : instruction.qubits())
          before[qubit + 1] = 1;
  }
  std::partial_sum(before.begin(), before.end(), before.begin());
}

Executor::Executor(const FlatCircuit &circuit, const ActiveQubits &active, GateSteps &steps,
                   bool deferring)
    : circuit(circuit), active(active), steps(steps), isDeferred(circuit.instructions.size()) {
  matchBlocks();
  if (deferring)
    deferMeasurements();
}

void Executor::matchBlocks() {
  std::vector<size_t> open;
  for (const auto [index, instruction] : llvm::enumerate(circuit.instructions)) {
    if (instruction.kind == OpKind::Else || instruction.kind == OpKind::EndIf) {
      blockEnds[open.back()] = index;
      open.pop_back();
    }
    if (instruction.kind == OpKind::If || instruction.kind == OpKind::Else)
      open.push_back(index);
  }
}

void Executor::deferMeasurements() {
  llvm::BitVector qubitUsedLater(circuit.layout.numQubits);
  llvm::BitVector bitUsedLater(circuit.layout.numBits);
  size_t depth = 0;
  for (size_t index = circuit.instructions.size(); index-- > 0;) {
    const Instruction &instruction = circuit.instructions[index];
    const auto [first, second, third] = instruction.operands;
    if (instruction.kind == OpKind::EndIf) {
      ++depth;
    } else if (instruction.kind == OpKind::If) {
      --depth;
      bitUsedLater.set(first);
    } else if (instruction.kind == OpKind::Measure) {
      if (depth == 0 && !qubitUsedLater[first] && !bitUsedLater[second]) {
        isDeferred.set(index);
        deferred.emplace_back(active[first], second);
      }
      bitUsedLater.set(second);
    } else if (actsOnState(instruction.kind)) {
      for (const uint32_t qubit : instruction.qubits())
        qubitUsedLater.set(qubit);
    }
  }
}

Path Executor::start(State state) const {
  return {std::move(state), BitsBuffer(wordsFor(circuit.layout.numBits))};
}

void Executor::applyGate(State &state, const Instruction &gate) const {
  for (Step step : steps.of(gate)) {
    step.target = active[gate.operands[step.target]];
    for (Step::Condition &condition : step.conditions)
      condition.qubit = active[gate.operands[condition.qubit]];
    state.apply(step);
  }
}

const Instruction *Executor::advance(Path &path) const {
  const size_t end = circuit.instructions.size();
  for (; path.next < end; ++path.next) {
    const Instruction &instruction = circuit.instructions[path.next];
    if (path.next % 256 == 0)
      showProgress([&] { return fmt::format("simulating: {} of {} operations", path.next, end); });
    if (isGate(instruction.kind))
      applyGate(path.state, instruction);
    else if (instruction.kind == OpKind::Else ||
             (instruction.kind == OpKind::If &&
              bitOf(path.bits, instruction.operands[0]) != (instruction.operands[1] != 0)))
      path.next = blockEnds.at(path.next);
    else if (actsOnState(instruction.kind) && !isDeferred[path.next])
      return &instruction;
  }
  return nullptr;
}

std::array<double, 2> Executor::probabilities(Path &path, const Instruction &stop) const {
  const auto [low, high] = path.state.probabilities(active[stop.operands[0]]);
  return {low / (low + high), high / (low + high)};
}

void Executor::settle(Path &path, const Instruction &stop, bool outcome, double probability) const {
  Step collapse{{}, active[stop.operands[0]], {}};
  const bool endsAtOne = outcome && stop.kind != OpKind::Reset;
  collapse.matrix[2 * endsAtOne + outcome] = 1 / std::sqrt(probability);
  if (probability < 1 || endsAtOne != outcome)
    path.state.apply(collapse);
  if (stop.kind == OpKind::Measure)
    setBit(path.bits, stop.operands[1], outcome);
  ++path.next;
}

void Executor::addDeferredQubits(llvm::MutableArrayRef<uint64_t> qubits) const {
  for (const auto &[qubit, bit] : deferred)
    if (!bitOf(qubits, qubit))
      flipBit(qubits, qubit);
}

BitsBuffer Executor::finalBits(const Path &path, Bits basis) const {
  BitsBuffer bits = path.bits;
  for (const auto &[qubit, bit] : deferred)
    setBit(bits, bit, bitOf(basis, qubit));
  return bits;
}

} // namespace pqm::sim
