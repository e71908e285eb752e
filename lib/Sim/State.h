// A quantum state that picks its own representation.
#pragma once

#include "DenseState.h"
#include "SparseState.h"

#include <variant>

namespace pqm::sim {

/// What the states of one simulation may use. Work is counted in about nanoseconds.
struct Budget {
  /// For one state.
  uint64_t bytes = 0;
  uint64_t workPerStep = UINT64_MAX;
  /// What is left for all steps together.
  uint64_t work = UINT64_MAX;
  unsigned threads = 1;
};

/// Thrown before a budget would be passed.
struct OverBudget {};

/// The memory that this process could still take, under its limits and those of its container.
uint64_t availableMemory();

/// Sparse while few amplitudes are non-zero, and dense from then on.
class State {
public:
  /// The equal superposition of some different basis states.
  State(uint32_t numQubits, llvm::ArrayRef<BitsBuffer> starts, Budget &budget);

  uint64_t bytes() const;
  /// These three are as in SparseState.
  void apply(const Step &step);
  std::array<double, 2> probabilities(uint32_t qubit);
  void forEach(Bits grouped, AmplitudeVisitor visit);

private:
  void makeRoomForMixing();
  uint64_t workOfOnePass() const;
  void spend(uint64_t work);

  uint32_t numQubits;
  Budget *budget;
  std::variant<SparseState, DenseState> form;
};

} // namespace pqm::sim
