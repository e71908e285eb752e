// Leads a stretch through its network, or its rotation form, and back to gates.
#include "Improve.h"

#include "Measures.h"
#include "ReduceT.h"
#include "Synthesis.h"

#include "pqm/Support/SelfCheck.h"

#include "llvm/Support/ErrorHandling.h"

namespace pqm::search {
namespace {

/// The annealer does not see Pauli gates, so its result is measured once more.
std::pair<size_t, size_t> sizeOf(const Stretch &stretch, Aim aim) {
  const size_t numGates = stretch.gates.size();
  switch (aim) {
  case Aim::Gates:
    return {numGates, countCx(stretch)};
  case Aim::Cx:
    return {countCx(stretch), numGates};
  case Aim::Depth:
    return {depthOf(stretch.gates), numGates};
  case Aim::CzBasisGates:
    return {czBasisGatesAfter(networkOf(stretch), {}), numGates};
  }
  llvm_unreachable("unknown aim");
}

std::optional<Stretch> annealAndRealize(Network network, const RotationForm &form,
                                        const PartTask &task, Budget budget, Random &random) {
  anneal(network, task.aim, budget, random);
  std::optional<Stretch> stretch = realize(network, form, task.wideTurns);
  if (!stretch && selfCheckRequested())
    llvm::report_fatal_error("the search changed the meaning of a part");
  return stretch;
}

std::optional<Stretch> rebuild(const RotationForm &form, const PartTask &task, Budget budget,
                               Random &random) {
  Budget building = budget.takeShare(task.method == Method::ReduceT ? 6 : 2);
  const RotationForm reduced = reduceT(form, budget, random);
  if (reduced.rotations.size() == form.rotations.size())
    return std::nullopt;
  const Prices prices{4, task.aim == Aim::Cx ? 1 : 3};
  Network network = synthesize(reduced, prices, building.takeShare(3), random);
  return annealAndRealize(std::move(network), reduced, task, building, random);
}

} // namespace

bool improve(Stretch &stretch, const PartTask &task, llvm::function_ref<void()> heartbeat) {
  Random random(task.seed);
  const Budget budget(task.steps, heartbeat);
  const RotationForm form = rotationFormOf(stretch);
  const bool anneals = task.method == Method::Anneal;
  std::optional<Stretch> found =
      anneals ? annealAndRealize(networkOf(stretch), form, task, budget, random)
              : rebuild(form, task, budget, random);
  if (!found || (anneals && sizeOf(stretch, task.aim) < sizeOf(*found, task.aim)))
    return false;
  stretch = std::move(*found);
  return true;
}

} // namespace pqm::search
