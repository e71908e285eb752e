// Runs through a netlist's routines, and gives their instructions on real wires.
#pragma once

#include "Routine.h"

namespace pqm::circuit {

/// Requires that the netlist's qubits are few enough to be numbered.
void walkRoot(const RoutineTable &netlist, NetlistVisitor &visitor);
/// On the qubits 0, 1, ...
void walkRoutine(const RoutineTable &netlist, RoutineId routine, NetlistVisitor &visitor);

/// The bound on a walk, which includes the instructions that a file has no statement for.
uint64_t mostInstructions(const Limits &limits);
[[noreturn]] void failTooManyGates(const RoutineTable &netlist);

} // namespace pqm::circuit
