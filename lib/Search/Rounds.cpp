// Gives each part its steps and its seed, and then lets threads take the parts in any order.
#include "Rounds.h"

#include "Partition.h"

#include "llvm/ADT/STLExtras.h"

#include <atomic>
#include <future>

namespace pqm::search {
namespace {

/// Large circuits are cut in different places in each round.
size_t partSizeFor(const FlatCircuit &circuit, unsigned round) {
  return circuit.instructions.size() < maxUncutGates ? maxUncutGates : 2000 - 150 * (round % 4);
}

/// The most steps that a circuit earns, however large it is.
constexpr uint64_t maxStepsOfCircuit = 12'000'000'000;

/// A part earns steps in proportion to the gates that the method works on, and fewer if they are so
/// few that there is little to find.
uint64_t stepsEarnedBy(const Stretch &stretch, Method method) {
  constexpr uint64_t stepsPerGate = 12'000'000, smallPart = 100;
  const auto isT = [](const StretchGate &gate) {
    return gate.turn.isExact() && !gate.turn.isClifford();
  };
  const uint64_t count =
      method == Method::Anneal ? countCx(stretch) : 2 * llvm::count_if(stretch.gates, isT);
  return stepsPerGate * count * std::min(count, smallPart) / smallPart;
}

struct Job {
  Stretch *stretch;
  PartTask task;
  Lane *lane;
  bool changed = false;
};

void addJobs(Lane &lane, Partition &partition, const Round &round, Random &seeds,
             std::vector<Job> &jobs) {
  uint64_t earned = 0;
  for (const Part &part : partition.parts)
    earned += stepsEarnedBy(part.stretch, lane.method);
  // Products and quotients of doubles are rounded alike on every machine.
  const double scale = round.effort * maxStepsOfCircuit / std::max(earned, maxStepsOfCircuit);
  for (Part &part : partition.parts) {
    const auto steps =
        static_cast<uint64_t>(std::min(scale * stepsEarnedBy(part.stretch, lane.method), 1e18));
    if (steps != 0)
      jobs.push_back(
          {&part.stretch, {lane.method, round.aim, round.wideTurns, steps, seeds.next()}, &lane});
  }
}

void runJobs(std::vector<Job> &jobs, unsigned threads, llvm::function_ref<void(unsigned)> report) {
  double totalSteps = 0;
  for (const Job &job : jobs)
    totalSteps += job.task.steps;
  std::atomic<uint64_t> stepsDone = 0;
  const auto run = [&](Job &job) {
    uint64_t unreported = job.task.steps;
    const auto advance = [&](uint64_t steps) {
      steps = std::min(steps, unreported);
      unreported -= steps;
      report(static_cast<unsigned>(100 / totalSteps * (stepsDone += steps)));
    };
    job.changed = improve(*job.stretch, job.task, [&] { advance(Budget::stepsPerBeat); });
    advance(unreported);
  };
  std::atomic<size_t> numTaken = 0;
  const auto work = [&] {
    for (size_t index = numTaken++; index < jobs.size(); index = numTaken++)
      run(jobs[index]);
  };
  std::vector<std::future<void>> helpers;
  while (helpers.size() + 1 < std::min<size_t>(threads, jobs.size()))
    helpers.push_back(std::async(std::launch::async, work));
  work();
  for (std::future<void> &helper : helpers)
    helper.get();
}

} // namespace

void advanceLanes(llvm::MutableArrayRef<Lane> lanes, PassContext &context, const Round &round,
                  llvm::function_ref<void(unsigned)> report) {
  Random seeds(round.number);
  std::vector<Partition> partitions(lanes.size());
  std::vector<Job> jobs;
  for (auto [lane, partition] : llvm::zip(lanes, partitions)) {
    partition = cutIntoParts(lane.circuit, context.angles, partSizeFor(lane.circuit, round.number));
    addJobs(lane, partition, round, seeds, jobs);
    lane.changed = false;
  }
  runJobs(jobs, round.threads, report);
  for (const Job &job : jobs)
    job.lane->changed |= job.changed;
  for (auto [lane, partition] : llvm::zip(lanes, partitions))
    if (lane.changed)
      lane.circuit.instructions = joinParts(partition, context);
}

} // namespace pqm::search
