// Turns values into wires and shapes for the CircuitBuilder, and back.
#pragma once

#include "Loans.h"

namespace pqm::machine {

/// Everything that touches the circuit. Values are only looked at, unless a comment says otherwise.
/// Errors are CompileErrors, some without a place.
class Wiring {
public:
  Wiring(Heap &heap, Lists &lists, StepCounter &steps, CircuitStore &store)
      : heap(heap), lists(lists), steps(steps), store(store), builder(store), loans(heap, lists) {}

  void append(const Instruction &instruction) {
    ++appended;
    builder.append(instruction);
  }
  /// Takes over `wires`.
  Value apply(Value circuit, Value wires, SourceLoc loc);
  /// The builder, for a caller that is about to append something.
  CircuitBuilder &appending() {
    ++appended;
    return builder;
  }
  void discard(Value wires, SourceLoc loc);
  void barrier(Value wires, SourceLoc loc);

  /// Changes whenever something is appended to the innermost box.
  int64_t mark() const { return appended; }
  BoxId boxOf(Value circuit, SourceRange where);
  /// Gives the fresh wires. `pattern` and `lengths` are as a Box term has them.
  Value openBox(llvm::ArrayRef<ShapeKind> pattern, llvm::ArrayRef<Value> lengths,
                SourceRange where);
  /// `outerMark` is the mark from before the box was opened.
  Value closeBox(Value wires, int64_t outerMark);

  void openControlled(llvm::ArrayRef<Value> controls, const std::vector<bool> &polarities,
                      SourceRange where);
  /// Starts a loan, and gives a working copy of each entry value.
  void lend(llvm::ArrayRef<Value> entries, llvm::SmallVectorImpl<Value> &copies);
  /// `entriesAndExits` has each entry value before what the body left in its place.
  void closeBlock(llvm::ArrayRef<Value> entriesAndExits, unsigned numLoans);

private:
  /// Sets `shape` and `labels` to those of a value.
  void gather(Value wires);
  void gatherPart(Value wires, unsigned depth);
  /// Calls `visit(wire, isBit)` for each wire of a value.
  template <typename Visitor> void forEachWire(Value wires, Visitor visit);
  Value build(const Shape::Node *&node, const Wire *&label);

  Heap &heap;
  Lists &lists;
  StepCounter &steps;
  CircuitStore &store;
  CircuitBuilder builder;
  Loans loans;
  int64_t appended = 0;

  /// Kept between calls for their capacity.
  Shape shape;
  llvm::SmallVector<Wire, 0> labels;
  llvm::SmallVector<Wire, 0> outputLabels;
};

} // namespace pqm::machine
