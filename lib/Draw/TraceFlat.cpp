// Makes a diagram of a flat circuit, with a row for each of its qubits and bits.
#include "Sketch.h"
#include "Trace.h"
#include "pqm/Support/Diagnostic.h"

#include "llvm/ADT/STLExtras.h"

namespace pqm::draw {

namespace {

void addRows(Sketch &sketch, const Layout &layout, const Box &root, const DrawOptions &options) {
  for (uint32_t qubit = 0; qubit < layout.numQubits; ++qubit) {
    sketch.addRow(fmt::format("q[{}]", qubit),
                  qubit < layout.numInputQubits ? Line::Qubit : Line::None);
    sketch.diagram.rows.back().holdsResult = !options.fixedLayout && qubit < layout.numResultQubits;
  }
  for (uint32_t bit = 0; bit < layout.numBits; ++bit)
    sketch.addRow(bit < layout.numResultBits ? fmt::format("c[{}]", bit)
                                             : fmt::format("m{}", bit - layout.numResultBits));

  llvm::MutableArrayRef<Row> rows = sketch.diagram.rows;
  for (auto [row, label] : llvm::zip(
           rows, options.fixedLayout ? qubitLabels(layout) : inputLabels(root, options.inputNames)))
    row.label = label;
  rows = rows.drop_front(layout.numQubits);
  for (auto [row, label] : llvm::zip(rows, registerLabels(layout.bitRegisters)))
    row.label = label;
  for (Row &row : rows)
    row.endLabel = row.label;
}

} // namespace

Diagram traceFlat(const FlatCircuit &circuit, const CircuitStore &store, BoxId root,
                  const DrawOptions &options) {
  const Layout &layout = circuit.layout;
  Sketch sketch(store.angles);
  addRows(sketch, layout, store[root], options);
  auto wake = [&](RowIndex row) {
    if (sketch.lineOf(row) == Line::None)
      sketch.addStart(row, false);
  };

  // A qubit's line starts with its first use, and stops at a Term; it may well be used after a
  // Discard, by a reset or a swap.
  llvm::SmallVector<RowIndex> barrier;
  for (Instruction instruction : circuit.instructions) {
    auto &[first, second, third] = instruction.operands;
    if (instruction.kind == OpKind::Term && sketch.controls.empty() &&
        sketch.lineOf(first) != Line::None)
      sketch.addEnd(first, false);
    if (instruction.kind >= OpKind::Init && instruction.kind <= OpKind::Discard)
      continue;
    for (RowIndex row : instruction.qubits())
      wake(row);
    if (instruction.kind == OpKind::Barrier) {
      barrier.push_back(first);
      if (second == 0)
        sketch.addBarrier(std::exchange(barrier, {}));
      continue;
    }
    if (instruction.kind == OpKind::Measure || instruction.kind == OpKind::If)
      instruction.operands[instruction.qubits().size()] += layout.numQubits;
    sketch.addInstruction(instruction);
  }
  for (RowIndex row = 0; row < layout.numResultQubits; ++row)
    wake(row);
  return std::move(sketch.diagram);
}

} // namespace pqm::draw
