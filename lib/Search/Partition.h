// Cuts a circuit into unitary parts that can be searched one by one, and joins them again.
#pragma once

#include "Stretch.h"

#include "pqm/Passes/Context.h"

namespace pqm::search {

struct Part {
  Stretch stretch;
  /// The circuit's qubit for each wire.
  std::vector<uint32_t> qubits;
  SourceLoc loc;
  /// How many of the instructions that are in no part come before it.
  size_t place = 0;
};

struct Partition {
  std::vector<Part> parts;
  std::vector<Instruction> others;
};

/// Parts take the H, X, RZ and CX gates: at most `maxGates` each, on at most `maxWires` qubits.
/// Nothing crosses another instruction on its qubits, or the edge of an If. Init, Term and Discard
/// do nothing, and are left out. Takes near-linear time.
Partition cutIntoParts(const FlatCircuit &circuit, const AngleTable &angles, size_t maxGates);

std::vector<Instruction> joinParts(const Partition &partition, PassContext &context);

} // namespace pqm::search
