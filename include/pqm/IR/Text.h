// The text form of the IR, for debugging and for tests of single passes.
#pragma once

#include "pqm/Circuit/Flat.h"
#include "pqm/Support/Diagnostic.h"

#include "llvm/Support/raw_ostream.h"

namespace pqm {

void printIR(const FlatCircuit &circuit, const AngleTable &angles, llvm::raw_ostream &out);

/// Throws a CompileError at the first fault.
FlatCircuit parseIR(const SourceFile &file, AngleTable &angles);

} // namespace pqm
