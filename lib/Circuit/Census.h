// Counts a circuit's operations as they are after decomposition.
#pragma once

#include "pqm/Circuit/Decompose.h"
#include "pqm/Circuit/Netlist.h"

namespace pqm::circuit {

/// The measures that every report has.
template <typename Number> struct CostOf {
  Number gates = 0;
  Number twoQubit = 0;
  Number toffoli = 0;
  Number tCount = 0;
};
using Cost = CostOf<Int>;

/// Everything of one name. Uses that lie within others of that name count as part of those.
struct Part {
  llvm::StringRef name;
  Int uses;
  Cost cost;
};

struct Census {
  Int qubits;
  Int bits;
  Cost cost;
  /// A barrier counts once, whatever its width.
  std::array<Int, numOpKinds> byKind;
  std::optional<uint64_t> depth;
  /// The costliest first.
  std::vector<Part> parts;
};

/// The time follows the size of the hierarchy. The depth is left out unless the circuit is small.
Census takeCensus(const Netlist &netlist, const Target &target, AngleTable &angles);
/// Gives no parts.
Census takeCensus(const FlatCircuit &circuit, const Target &target, AngleTable &angles);
std::vector<Part> findParts(const Netlist &netlist, const Target &target, AngleTable &angles);

} // namespace pqm::circuit
