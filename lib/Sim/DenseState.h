// A state as the vector of all its amplitudes.
#pragma once

#include "DenseKernel.h"
#include "SparseState.h"

namespace pqm::sim {

/// Steps wait until the state is read, and are then fused and applied in batches, so that one pass
/// over the memory serves many gates.
class DenseState {
public:
  static constexpr unsigned minQubits = 7;

  DenseState(const SparseState &sparse, uint32_t numQubits, unsigned threads);

  size_t size() const { return amplitudes.size(); }
  /// These three are as in SparseState.
  void apply(const Step &step);
  std::array<double, 2> probabilities(uint32_t qubit);
  void forEach(Bits grouped, AmplitudeVisitor visit);

private:
  void release(uint32_t qubit);
  void enqueue(const DenseStep &step);
  void applyNextBatch();
  void catchUp();

  std::vector<Amplitude> amplitudes;
  /// A factor of every amplitude, of modulus 1.
  Amplitude phase = 1;
  std::vector<DenseStep> queue;
  /// For each qubit, the product of its one-qubit steps that come after the queue.
  std::vector<Matrix2> held;
  unsigned threads;
};

} // namespace pqm::sim
