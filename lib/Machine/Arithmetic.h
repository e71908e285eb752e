// The scalar primitives and equality on machine values, past the interpreter's own fast paths.
#pragma once

#include "Lists.h"

#include "llvm/ADT/DenseMap.h"

namespace pqm::machine {

/// The operands are only looked at. Errors are CompileErrors without a place.
///
/// Loops ask for the same few exact angles and powers again and again, and these are costly to
/// make and to look up in the AngleTable. So recent ones are kept, by the identity of their
/// operands, and each knows its AngleId.
class Arithmetic {
public:
  Arithmetic(Heap &heap, Lists &lists, StepCounter &steps, AngleTable &angles)
      : heap(heap), lists(lists), steps(steps), angles(angles) {}

  /// `second` is unit if the primitive has one operand.
  Value apply(core::Primitive primitive, Value first, Value second);
  Value compute(core::Primitive primitive, llvm::ArrayRef<Value> operands);
  AngleId angleOf(Value number) {
    if (number.isObject() && number.boxedScalar()->angle)
      return *number.boxedScalar()->angle;
    return intern(number);
  }
  /// Lets go of the results that are kept.
  void forget();

private:
  bool areEqual(Value first, Value second);
  AngleId intern(Value number);
  void remember(core::Primitive primitive, Value first, Value second, Value result);

  Heap &heap;
  Lists &lists;
  StepCounter &steps;
  AngleTable &angles;
  /// Holds references to the operands too, so that their addresses are not used again.
  std::array<llvm::DenseMap<std::pair<uint64_t, uint64_t>, Value>,
             static_cast<size_t>(core::Primitive::Input)>
      kept;
  size_t numKept = 0;
};

} // namespace pqm::machine
