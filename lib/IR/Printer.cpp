// Prints the text form of the IR.
#include "pqm/Circuit/Decompose.h"
#include "pqm/IR/Text.h"

#include "llvm/ADT/StringExtras.h"

namespace pqm {
namespace {

/// Deeper blocks are not indented further, so that the text stays linear in size.
constexpr unsigned maxIndentedDepth = 16;

void printInstruction(const Instruction &instruction, const AngleTable &angles,
                      llvm::raw_ostream &out) {
  const OpInfo &info = infoOf(instruction.kind);
  out << info.qasmName;
  if (info.hasAngle)
    out << '(' << describeAngle(instruction.angle(), angles) << ')';
  llvm::ListSeparator comma(",");
  for (const uint32_t qubit : instruction.qubits())
    out << comma << " q" << qubit;
  if (instruction.kind == OpKind::Measure)
    out << ", c" << instruction.operands[1];
  if (instruction.kind == OpKind::If)
    out << (instruction.operands[1] != 0 ? " c" : " !c") << instruction.operands[0];
}

} // namespace

void printIR(const FlatCircuit &circuit, const AngleTable &angles, llvm::raw_ostream &out) {
  const Layout &layout = circuit.layout;
  out << "qubits " << layout.numQubits << " inputs " << layout.numInputQubits << " results "
      << layout.numResultQubits << '\n';
  if (layout.numBits > 0)
    out << "bits " << layout.numBits << " results " << layout.numResultBits << '\n';

  unsigned depth = 0;
  bool inBarrier = false;
  for (const Instruction &instruction : circuit.instructions) {
    const OpKind kind = instruction.kind;
    if (kind == OpKind::Else || kind == OpKind::EndIf)
      --depth;
    if (inBarrier)
      out << ", q" << instruction.operands[0];
    else
      printInstruction(instruction, angles, out.indent(2 * std::min(depth, maxIndentedDepth)));
    inBarrier = instruction.barrierGoesOn();
    if (!inBarrier)
      out << '\n';
    if (kind == OpKind::If || kind == OpKind::Else)
      ++depth;
  }
}

} // namespace pqm
