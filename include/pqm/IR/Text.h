// The text form of the IR, for debugging and for tests of single passes:
//
//   qubits 3 inputs 2 results 2    // `inputs` and `results` default to all
//   bits 1 results 1               // may be left out
//   rz(2*theta - pi/4) q0
//   measure q2, c0
//   if !c0
//     cx q0, q1
//   endif
#pragma once

#include "pqm/Circuit/Flat.h"
#include "pqm/Support/Diagnostic.h"

#include "llvm/Support/raw_ostream.h"

namespace pqm {

void printIR(const FlatCircuit &circuit, const AngleTable &angles, llvm::raw_ostream &out);

/// Throws a CompileError at the first fault. The result passes the verifier.
FlatCircuit parseIR(const SourceFile &file, AngleTable &angles);

} // namespace pqm
