// A circuit as `--keep-boxes` writes it: gate definitions, calls of them, and loops.
#pragma once

#include "pqm/Circuit/Netlist.h"

namespace pqm::qasm {

using Optimizer = llvm::function_ref<void(FlatCircuit &)>;

struct Outline {
  struct Step {
    enum class Kind : uint8_t { Plain, Call, OpenLoop, CloseLoop };

    Kind kind = Kind::Plain;
    /// The definition that is called, or the turns of the loop.
    uint32_t number = 0;
    SourceLoc loc;
    std::vector<uint32_t> qubits;
    /// An If need not end in the same step.
    std::vector<Instruction> instructions;
  };

  /// Its body is not empty, holds no loop, and calls only earlier definitions.
  struct Definition {
    /// A wish: it may be reserved, or taken.
    std::string name;
    uint32_t numQubits = 0;
    std::vector<Step> body;
  };

  Layout layout;
  std::vector<Definition> definitions;
  std::vector<Step> main;
};

/// Without `allowsLoops`, a loop becomes definitions that each call the one before twice.
Outline outlineOf(const Netlist &netlist, Optimizer optimize, bool allowsLoops);

/// Optimizes a part of a circuit, of which it assumes nothing but what the part itself says.
void optimizePart(std::vector<Instruction> &part, Optimizer optimize);

} // namespace pqm::qasm
