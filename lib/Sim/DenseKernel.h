// Applies a batch of steps to a state vector, one cache-sized block at a time.
#pragma once

#include "Step.h"

namespace pqm::sim {

/// A Step with its conditions as masks over an amplitude's index.
struct DenseStep {
  Matrix2 matrix = identityMatrix;
  /// One bit, or none for a step that only multiplies by `matrix[0]`.
  uint64_t target = 0;
  uint64_t tested = 0;
  uint64_t wanted = 0;
};

/// The amplitudes of this many qubits share a vector register, so a batch cannot target them.
inline constexpr unsigned laneQubits = 3;
/// The most qubits that one batch may target. With the lanes, a block takes 256 KB.
inline constexpr unsigned maxBatchTargets = 11;

/// The result does not depend on the processor or on the number of threads.
void applyBatch(llvm::MutableArrayRef<Amplitude> state, llvm::ArrayRef<DenseStep> steps,
                unsigned threads);

} // namespace pqm::sim
