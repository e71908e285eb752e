// Checks that circuits and their graphs are well formed.
#pragma once

#include "pqm/IR/Dag.h"

namespace pqm {

/// Throws a CompileError, at the instruction's place, unless operands are in range and distinct,
/// angles are in the table, barriers are whole, and blocks are closed.
void verifyCircuit(const FlatCircuit &circuit, const AngleTable &angles);

/// Throws a CompileError unless each wire links exactly the live nodes on it, in order, both ways.
void verifyDag(const Dag &dag);

} // namespace pqm
