// What a circuit costs once it is written in a target's gates.
#pragma once

#include "pqm/Passes/Pipeline.h"

#include <optional>

namespace pqm {

struct Cost {
  /// Without measurements, resets and barriers.
  uint64_t gates = 0;
  /// A gate that stays whole on three qubits counts as what it will take: 6 for a ccx.
  uint64_t twoQubit = 0;
  /// Rotations that are no multiple of pi/2, with those inside whole gates: 7 for a ccx.
  uint64_t t = 0;
  /// Only known for a whole circuit, and only when it is the metric.
  uint64_t depth = 0;
  /// Gates that the target cannot express. Fewer of these is better by any metric.
  uint64_t inexpressible = 0;

  Cost &operator+=(const Cost &other) {
    gates += other.gates;
    twoQubit += other.twoQubit;
    t += other.t;
    inexpressible += other.inexpressible;
    return *this;
  }
};

/// Prices instructions of any kind as `decompose` would write them, without doing so.
class CostModel {
public:
  CostModel(const Target &wanted, Metric measure, AngleTable &table)
      : target(wanted), metric(measure), angles(table) {}

  /// One look-up, after the first gate of each kind and class of angle.
  const Cost &of(const Instruction &instruction) {
    const int angleClass =
        infoOf(instruction.kind).hasAngle ? angles.quarters(instruction.angle()) : -1;
    std::optional<Cost> &known = prices[static_cast<unsigned>(instruction.kind)][angleClass + 1];
    if (!known)
      known = price(instruction);
    return *known;
  }
  Cost of(llvm::ArrayRef<Instruction> instructions);
  Cost of(const FlatCircuit &circuit);

  /// Whether `a` is strictly better by the metric, with ties broken by the other counts.
  bool isBetter(const Cost &a, const Cost &b) const;

private:
  Cost price(const Instruction &instruction);
  uint64_t depthOf(const FlatCircuit &circuit);

  Target target;
  Metric metric;
  AngleTable &angles;
  std::array<std::array<std::optional<Cost>, 17>, numOpKinds> prices;
};

} // namespace pqm
