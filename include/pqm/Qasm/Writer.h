// Writes OpenQASM in the dialect that each toolchain reads.
#pragma once

#include "pqm/Circuit/Decompose.h"
#include "pqm/Circuit/Netlist.h"
#include "pqm/Support/Diagnostic.h"

#include "llvm/Support/raw_ostream.h"

namespace pqm {

enum class Dialect : uint8_t { Qasm3, Qasm2, Braket };

struct WriteOptions {
  Dialect dialect = Dialect::Qasm3;
  Basis basis = Basis::Std;
  bool decimalAngles = false;
};

Target targetOf(const WriteOptions &options);
llvm::StringRef spellingOf(OpKind kind, Dialect dialect);

/// Gives a whole circuit to the sink, each time that it is called.
using InstructionSource = llvm::function_ref<void(InstructionSink)>;

/// Writes a flat circuit, and decomposes any gate that the target lacks. Throws a CompileError for
/// what the dialect cannot express; warnings go to `diagnostics`.
void writeQasm(const Layout &layout, InstructionSource source, AngleTable &angles,
               const WriteOptions &options, Diagnostics &diagnostics, llvm::raw_ostream &out);

/// `--keep-boxes`: writes unitary boxes as `gate`s and repeats as loops. Each stretch of plain
/// instructions goes through `optimize` first.
void writeQasmWithBoxes(const Netlist &netlist, llvm::function_ref<void(FlatCircuit &)> optimize,
                        AngleTable &angles, const WriteOptions &options, Diagnostics &diagnostics,
                        llvm::raw_ostream &out);

} // namespace pqm
