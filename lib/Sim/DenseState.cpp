// Fuses steps, and groups them into batches with few targets.
#include "DenseState.h"

#include "pqm/Support/Progress.h"

#include <fmt/format.h>

namespace pqm::sim {
namespace {

constexpr size_t maxQueuedSteps = 4096;
/// Qubits that split a cache line. Leaving them out of a block would waste what is read.
constexpr uint64_t cacheLineQubits = 0b11;

Matrix2 product(const Matrix2 &a, const Matrix2 &b) {
  return {times(a[0], b[0]) + times(a[1], b[2]), times(a[0], b[1]) + times(a[1], b[3]),
          times(a[2], b[0]) + times(a[3], b[2]), times(a[2], b[1]) + times(a[3], b[3])};
}

} // namespace

DenseState::DenseState(const SparseState &sparse, uint32_t numQubits, unsigned threads)
    : amplitudes(size_t{1} << numQubits), held(numQubits, identityMatrix), threads(threads) {
  sparse.forEach({}, [&](Bits basis, Amplitude amplitude) { amplitudes[basis[0]] = amplitude; });
}

void DenseState::apply(const Step &step) {
  if (step.conditions.empty()) {
    held[step.target] = product(step.matrix, held[step.target]);
    return;
  }
  // A held diagonal matrix commutes with a step that does not change its qubit.
  DenseStep dense{step.matrix, uint64_t{1} << step.target};
  for (const auto [qubit, value] : step.conditions) {
    dense.tested |= uint64_t{1} << qubit;
    dense.wanted |= uint64_t{value} << qubit;
    if (!isDiagonal(held[qubit]))
      release(qubit);
  }
  if (!isDiagonal(step.matrix) || !isDiagonal(held[step.target]))
    release(step.target);
  enqueue(dense);
  while (queue.size() > maxQueuedSteps)
    applyNextBatch();
}

void DenseState::release(uint32_t qubit) {
  Matrix2 matrix = std::exchange(held[qubit], identityMatrix);
  if (isDiagonal(matrix) && matrix[0].imag() != 0 && std::abs(std::norm(matrix[0]) - 1) < 1e-12) {
    phase = times(phase, matrix[0]);
    matrix = {1, 0, 0, matrix[3] / matrix[0]};
  }
  enqueue({matrix, uint64_t{1} << qubit});
}

void DenseState::enqueue(const DenseStep &step) {
  if (!isDiagonal(step.matrix))
    return queue.push_back(step);
  // As a scaling of each half, a diagonal step has no target, and fits any batch.
  for (const bool high : {false, true})
    if (const Amplitude factor = step.matrix[high ? 3 : 0]; factor != 1.0)
      queue.push_back(
          {{factor}, 0, step.tested | step.target, step.wanted | (high ? step.target : 0)});
}

void DenseState::applyNextBatch() {
  const int room = static_cast<int>(std::min<size_t>(maxBatchTargets, held.size() - laneQubits));
  std::vector<DenseStep> batch;
  uint64_t targets = held.size() > maxBatchTargets + laneQubits ? cacheLineQubits : 0;
  // What the steps that stay behind change and test. A later step may pass them if it commutes.
  uint64_t changed = 0;
  uint64_t tested = 0;
  size_t kept = 0;
  for (const DenseStep &step : queue) {
    if ((step.target & (changed | tested)) == 0 && (step.tested & changed) == 0 &&
        std::popcount(targets | step.target) <= room) {
      targets |= step.target;
      batch.push_back(step);
    } else {
      changed |= step.target;
      tested |= step.tested;
      queue[kept++] = step;
    }
  }
  queue.resize(kept);
  applyBatch(amplitudes, batch, threads);
  showProgress([&] { return fmt::format("simulating {} qubits", held.size()); });
}

void DenseState::catchUp() {
  for (uint32_t qubit = 0; qubit < held.size(); ++qubit)
    release(qubit);
  while (!queue.empty())
    applyNextBatch();
}

std::array<double, 2> DenseState::probabilities(uint32_t qubit) {
  catchUp();
  const size_t run = size_t{1} << qubit;
  double low = 0;
  double high = 0;
  for (size_t start = 0; start < size(); start += 2 * run)
    for (size_t index = start; index < start + run; ++index) {
      low += std::norm(amplitudes[index]);
      high += std::norm(amplitudes[index + run]);
    }
  return {low, high};
}

void DenseState::forEach(Bits grouped, AmplitudeVisitor visit) {
  catchUp();
  const uint64_t outerMask = grouped.empty() ? 0 : grouped[0];
  const uint64_t innerMask = (size() - 1) & ~outerMask;
  uint64_t outer = 0;
  do {
    uint64_t inner = 0;
    do {
      if (const uint64_t index = outer | inner; amplitudes[index] != 0.0)
        visit(index, times(phase, amplitudes[index]));
      inner = (inner - innerMask) & innerMask;
    } while (inner != 0);
    outer = (outer - outerMask) & outerMask;
  } while (outer != 0);
}

} // namespace pqm::sim
