// Switches from the sparse to the dense form, within a budget.
#include "State.h"

#include <fstream>
#include <sys/resource.h>
#include <unistd.h>

namespace pqm::sim {
namespace {

/// About how many dense amplitudes cost as much as one sparse term.
constexpr uint64_t denseAdvantage = 32;
/// A state that spreads past this is on its way to filling any memory, and is refused early.
constexpr uint64_t maxSparseTerms = uint64_t{1} << 24;

} // namespace

uint64_t availableMemory() {
  uint64_t bytes = static_cast<uint64_t>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
  std::ifstream memoryInfo("/proc/meminfo");
  for (std::string word; memoryInfo >> word;)
    if (uint64_t kilobytes = 0; word == "MemAvailable:" && memoryInfo >> kilobytes)
      bytes = kilobytes * 1024;
  for (const char *path :
       {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"})
    if (uint64_t cap = 0; std::ifstream(path) >> cap)
      bytes = std::min(bytes, cap);
  if (rlimit cap{}; getrlimit(RLIMIT_AS, &cap) == 0)
    bytes = std::min<uint64_t>(bytes, cap.rlim_cur);
  return bytes;
}

State::State(uint32_t numQubits, llvm::ArrayRef<BitsBuffer> starts, Budget &budget)
    : numQubits(numQubits), budget(&budget), form(SparseState(numQubits)) {
  for (const BitsBuffer &start : starts)
    std::get<SparseState>(form).add(start, 1 / std::sqrt(static_cast<double>(starts.size())));
}

uint64_t State::bytes() const {
  if (const auto *sparse = std::get_if<SparseState>(&form))
    return sparse->size() * sparse->bytesPerTerm();
  return sizeof(Amplitude) << numQubits;
}

uint64_t State::workOfOnePass() const {
  if (const auto *sparse = std::get_if<SparseState>(&form))
    return 4 * sparse->size() + 20;
  return (uint64_t{1} << numQubits) / 2;
}

void State::spend(uint64_t work) {
  if (workOfOnePass() > budget->workPerStep || work > budget->work)
    throw OverBudget();
  budget->work -= work;
}

void State::makeRoomForMixing() {
  const SparseState &sparse = std::get<SparseState>(form);
  const bool canGrow = 2 * bytes() <= budget->bytes && sparse.size() < maxSparseTerms;
  const uint64_t denseSize = uint64_t{1} << std::min(numQubits, 56U);
  if (numQubits >= DenseState::minQubits && denseSize * sizeof(Amplitude) <= budget->bytes &&
      denseSize / 2 <= budget->workPerStep &&
      (sparse.size() * denseAdvantage >= denseSize || !canGrow))
    form = DenseState(sparse, numQubits, budget->threads);
  else if (!canGrow)
    throw OverBudget();
}

void State::apply(const Step &step) {
  const bool mixes = !isDiagonal(step.matrix) && !isAntidiagonal(step.matrix);
  if (mixes && std::holds_alternative<SparseState>(form))
    makeRoomForMixing();
  spend(mixes && std::holds_alternative<SparseState>(form) ? bytes() : workOfOnePass());
  std::visit([&](auto &state) { state.apply(step); }, form);
}

std::array<double, 2> State::probabilities(uint32_t qubit) {
  spend(8 * workOfOnePass());
  return std::visit([&](auto &state) { return state.probabilities(qubit); }, form);
}

void State::forEach(Bits grouped, AmplitudeVisitor visit) {
  spend(40 * workOfOnePass());
  std::visit([&](auto &state) { state.forEach(grouped, visit); }, form);
}

} // namespace pqm::sim
