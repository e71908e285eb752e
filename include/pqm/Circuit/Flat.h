// Flat circuits: instructions on numbered qubits and bits, as an output file has them.
#pragma once

#include "pqm/Circuit/Gate.h"
#include "pqm/Support/Angle.h"
#include "pqm/Support/Source.h"

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/STLFunctionalExtras.h"

#include <string>
#include <vector>

namespace pqm {

/// One operation, in 20 bytes. Operands that its kind does not use are 0.
struct Instruction {
  /// A hint, and no proof: the gate is in the first or the last part of a `within`.
  static constexpr uint8_t computes = 1;
  static constexpr uint8_t uncomputes = 2;

  OpKind kind = OpKind::H;
  uint8_t hints = 0;
  /// Qubits first. A gate with an angle has at most two, and keeps its AngleId in the last place.
  std::array<uint32_t, 3> operands{};
  /// The source that made it.
  SourceLoc loc;

  static Instruction make(OpKind kind, uint32_t a = 0, uint32_t b = 0, uint32_t c = 0) {
    return {kind, 0, {a, b, c}, {}};
  }
  static Instruction rotation(OpKind kind, AngleId angle, uint32_t a = 0, uint32_t b = 0) {
    return make(kind, a, b, static_cast<uint32_t>(angle));
  }
  Instruction at(SourceLoc where) const { return {kind, hints, operands, where}; }

  AngleId angle() const { return static_cast<AngleId>(operands[2]); }
  void setAngle(AngleId id) { operands[2] = static_cast<uint32_t>(id); }
  llvm::ArrayRef<uint32_t> qubits() const { return {operands.data(), infoOf(kind).numQubits}; }
  /// A barrier has one instruction, a leg, for each of its qubits. Is this any but the last?
  bool barrierGoesOn() const { return kind == OpKind::Barrier && operands[1] > 0; }
};

/// Takes a circuit piece by piece. A piece may end inside a barrier or an If.
using InstructionSink = llvm::function_ref<void(llvm::ArrayRef<Instruction>)>;

struct Register {
  /// As the source has it; a writer renames what its language reserves.
  std::string name;
  uint32_t size = 0;
};

/// The wires of a flat circuit, and so its meaning: the map from the state of the input qubits to
/// the joint state of the result qubits and all bits. Bits, and all other qubits, start at 0. The
/// other qubits may end in any order, but one that ends at 0 must still do so.
struct Layout {
  uint32_t numQubits = 0;
  uint32_t numBits = 0;
  /// Each of these counts the first so many. An OpenQASM source has all its wires in each.
  uint32_t numInputQubits = 0;
  uint32_t numResultQubits = 0;
  uint32_t numResultBits = 0;

  /// The registers of an OpenQASM source, which cover its wires in order. Without them, the output
  /// has `q`, `c` for the result bits, and `m0`, `m1`, ... for the other bits.
  std::vector<Register> qubitRegisters;
  std::vector<Register> bitRegisters;
  /// The source named its qubits `$0`, `$1`, ...
  bool physicalQubits = false;
};

/// Its angles are in the AngleTable of the compilation. It holds no GPhase.
struct FlatCircuit {
  Layout layout;
  std::vector<Instruction> instructions;
};

} // namespace pqm
