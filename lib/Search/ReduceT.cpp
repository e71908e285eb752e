// Sweeps through the layers of a form, and shortens each.
#include "ReduceT.h"

#include "Layer.h"

#include "llvm/ADT/STLExtras.h"

#include <map>

namespace pqm::search {
namespace {

/// Below this, T gates can only cancel in pairs.
constexpr size_t minShiftedLayer = 8;

/// Moves through a form with a front: all the rotations that commute with every one before them
/// that has not been passed. Fronts are the largest layers that any placing of H gates could give.
class Sweep {
public:
  Sweep(RotationForm &form, unsigned patience, Budget &budget, Random &random)
      : form(form), patience(patience), budget(budget), random(random) {}

  void run() {
    while (!budget.isSpent()) {
      gatherFront();
      shortenFront();
      if (frontEnd == form.rotations.size())
        return;
      passBlockers();
    }
  }

private:
  using Rotations = llvm::MutableArrayRef<Rotation>;

  Rotations slice(size_t begin, size_t end) {
    return Rotations(form.rotations).slice(begin, end - begin);
  }

  /// Moves the chosen rotations ahead of the others, keeps the order of each, and counts the
  /// chosen.
  template <typename Choose> static size_t moveAhead(Rotations rotations, Choose isChosen) {
    std::vector<Rotation> chosen, others;
    for (auto [index, rotation] : llvm::enumerate(rotations))
      (isChosen(index) ? chosen : others).push_back(rotation);
    llvm::copy(others, llvm::copy(chosen, rotations.begin()));
    return chosen.size();
  }

  void gatherFront() {
    const Rotations left = slice(frontBegin, form.rotations.size());
    frontEnd = frontBegin + moveAhead(left, [&](size_t index) {
                 size_t earlier = index;
                 while (earlier > 0 &&
                        !left[earlier - 1].axis.bits.anticommutesWith(left[index].axis.bits))
                   --earlier;
                 budget.spend(10 + 2 * (index - earlier));
                 return earlier == 0;
               });
  }

  void shortenFront() {
    const Rotations front = slice(frontBegin, frontEnd);
    const size_t begin =
        frontBegin + moveAhead(front, [&](size_t index) { return !front[index].turn.isExact(); });
    Layer layer(form, begin, frontEnd);
    Parities parities = layer.parities();
    budget.spend(100 + 8 * parities.size() * layer.numVariables());
    dropEqualPairs(parities);
    const Parities unshifted = parities;
    if (parities.size() >= minShiftedLayer && parities.size() > layer.numVariables())
      shortenByTodd(parities, patience, budget, random);
    if (parities.size() == layer.parities().size() && parities == unshifted)
      return;
    budget.spend(layer.numVariables() * layer.numVariables() * form.rotations.size());
    if (layer.replace(parities))
      frontEnd = begin + parities.size();
  }

  /// Passes the rotations of the front that keep one of the next few out of it.
  void passBlockers() {
    constexpr size_t maxChoices = 64;
    const Rotations front = slice(frontBegin, frontEnd),
                    later = slice(frontEnd, form.rotations.size());
    PauliBits chosen;
    for (size_t index = 0, numChoices = 0; index < std::min(later.size(), maxChoices); ++index) {
      const auto blocks = [&](const Rotation &earlier) {
        return earlier.axis.bits.anticommutesWith(later[index].axis.bits);
      };
      if (llvm::none_of(later.take_front(index), blocks) && random.oneIn(++numChoices))
        chosen = later[index].axis.bits;
    }
    frontBegin += moveAhead(
        front, [&](size_t index) { return front[index].axis.bits.anticommutesWith(chosen); });
  }

  RotationForm &form;
  unsigned patience;
  Budget &budget;
  Random &random;
  size_t frontBegin = 0;
  size_t frontEnd = 0;
};

/// Sweeps until that has stopped helping, and returns the first of the shortest forms.
RotationForm sweepRepeatedly(RotationForm form, Budget &budget, Random &random) {
  constexpr unsigned maxIdleSweeps = 3, maxPatience = 3;
  const unsigned patience = random.below(maxPatience + 1);
  RotationForm best = form;
  for (unsigned numIdle = 0; numIdle < maxIdleSweeps && !budget.isSpent(); ++numIdle) {
    Sweep(form, patience, budget, random).run();
    if (form.rotations.size() < best.rotations.size()) {
      best = form;
      numIdle = 0;
    }
  }
  return best;
}

bool isOneLayer(llvm::ArrayRef<Rotation> rotations) {
  for (auto [index, rotation] : llvm::enumerate(rotations)) {
    if (!rotation.turn.isExact())
      return false;
    for (const Rotation &earlier : rotations.take_front(index))
      if (earlier.axis.bits.anticommutesWith(rotation.axis.bits))
        return false;
  }
  return true;
}

/// If `form` is CCZ gates on parities and then a Clifford, some ways to write it with fewer
/// rotations, the best first. Spends most of the budget then, and nothing otherwise.
std::vector<RotationForm> lowRankForms(RotationForm form, Budget &budget, Random &random) {
  constexpr unsigned numAttempts = 4, numKept = 2;
  if (!isOneLayer(form.rotations))
    return {};
  const size_t numRotations = form.rotations.size();
  const std::optional<std::vector<CubicTerm>> terms =
      cubicTermsOf(Layer(form, 0, numRotations).parities());
  if (!terms || terms->size() > numRotations)
    return {};

  std::multimap<size_t, Parities> bySize;
  const uint64_t stepsEach = budget.left() / 3 * 2 / numAttempts;
  for (unsigned attempt = 0; attempt < numAttempts; ++attempt) {
    std::vector<CubicTerm> lowered = *terms;
    lowerRank(lowered, budget.take(stepsEach), random);
    const Parities parities = paritiesOf(lowered);
    if (parities.size() < numRotations)
      bySize.emplace(parities.size(), parities);
  }
  std::vector<RotationForm> forms;
  for (const auto &[size, parities] : bySize)
    if (RotationForm lowered = form;
        forms.size() < numKept && Layer(lowered, 0, numRotations).replace(parities))
      forms.push_back(std::move(lowered));
  return forms;
}

} // namespace

RotationForm reduceT(const RotationForm &form, Budget budget, Random &random) {
  std::vector<RotationForm> starts = lowRankForms(form, budget, random);
  starts.push_back(form);
  RotationForm best = starts.front();
  for (size_t attempt = 0; !budget.isSpent(); ++attempt) {
    RotationForm found = sweepRepeatedly(starts[attempt % starts.size()], budget, random);
    if (found.rotations.size() < best.rotations.size())
      best = std::move(found);
  }
  return best;
}

} // namespace pqm::search
