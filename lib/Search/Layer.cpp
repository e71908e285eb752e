// Reads a layer as a polynomial modulo 8, and finds the Clifford between two such polynomials.
#include "Layer.h"

#include "Echelon.h"

#include "llvm/ADT/STLExtras.h"

#include <map>

namespace pqm::search {
namespace {

bool overlap(PauliBits a, PauliBits b) { return ((a.x & b.x) | (a.z & b.z)) != 0; }

/// A sum of multiples of parities modulo 8, as a polynomial in the variables. The parity of a set
/// is the sum of its variables, less twice its products of two, plus four times those of three.
class PhasePolynomial {
public:
  explicit PhasePolynomial(unsigned numVariables)
      : numVariables(numVariables), coefficients(numProducts(numVariables)),
        cubicTerms(coefficients.size()) {}

  void add(uint64_t parity, int times) {
    forEachBit(parity, [&](unsigned a) { coefficients[productPlace(a, a)] += times; });
    forEachPair(parity, [&](unsigned a, unsigned b) {
      coefficients[productPlace(a, b)] -= 2 * times;
      cubicTerms[productPlace(a, b)] ^= times & 1 ? parity : 0;
    });
  }

  int coefficient(unsigned a, unsigned b) const { return coefficients[productPlace(a, b)] & 7; }

  bool isClifford() const {
    for (unsigned a = 0; a < numVariables; ++a)
      if (coefficient(a, a) % 2 != 0)
        return false;
    // A pair's own variables are in its cubic terms if its coefficient is no multiple of 4.
    return llvm::all_of(cubicTerms, [](uint64_t thirds) { return thirds == 0; });
  }

  /// The pairs of variables that have a CZ.
  llvm::BitVector czPairs() const {
    llvm::BitVector pairs(coefficients.size());
    for (unsigned b = 0; b < numVariables; ++b)
      for (unsigned a = 0; a < b; ++a)
        pairs[productPlace(a, b)] = coefficient(a, b) != 0;
    return pairs;
  }

private:
  unsigned numVariables;
  std::vector<int> coefficients;
  std::vector<uint64_t> cubicTerms;
};

/// The parities that should take one more S, which is free, to clear the CZ gates of `rest`.
llvm::BitVector chooseTwists(const PhasePolynomial &rest, const Parities &parities) {
  const llvm::BitVector pairs = rest.czPairs();
  Echelon echelon(pairs.size(), parities.size());
  for (uint64_t parity : parities) {
    llvm::BitVector products(pairs.size());
    forEachPair(parity, [&](unsigned a, unsigned b) { products.set(productPlace(a, b)); });
    echelon.add(products);
  }
  Echelon::Row reduced = echelon.reduce(pairs);
  if (reduced.bits.count() >= pairs.count())
    reduced.sources.reset();
  return reduced.sources;
}

} // namespace

Layer::Layer(RotationForm &form, size_t begin, size_t end) : form(form), begin(begin) {
  oldParities.resize(end - begin);
  chooseVariables();
  for (auto [index, parity] : llvm::enumerate(oldParities)) {
    const Rotation &rotation = form.rotations[begin + index];
    for (auto [variable, pivot] : llvm::enumerate(pivots))
      parity |= overlap(rotation.axis.bits, pivot) ? bitAt(variable) : 0;
    oldAngles.push_back(rotation.turn.quarters * (axisOf(parity) == rotation.axis ? 1 : -1));
  }
}

void Layer::chooseVariables() {
  for (const Rotation &rotation : llvm::ArrayRef(form.rotations).slice(begin, oldParities.size())) {
    Pauli rest = rotation.axis;
    for (auto [variable, pivot] : llvm::zip(variables, pivots))
      if (overlap(rest.bits, pivot))
        rest = rest * variable;
    const auto [x, z] = rest.bits;
    if ((x | z) == 0)
      continue;
    const PauliBits pivot = x != 0 ? PauliBits{x & -x, 0} : PauliBits{0, z & -z};
    for (Pauli &variable : variables)
      if (overlap(variable.bits, pivot))
        variable = variable * rest;
    const auto place = llvm::partition_point(
        pivots, [&](PauliBits other) { return other.support() < pivot.support(); });
    variables.insert(variables.begin() + (place - pivots.begin()), rest);
    pivots.insert(place, pivot);
  }
}

Pauli Layer::axisOf(uint64_t parity) const {
  Pauli axis;
  forEachBit(parity, [&](unsigned variable) { axis = axis * variables[variable]; });
  return axis;
}

bool Layer::replace(const Parities &parities) {
  PhasePolynomial rest(numVariables());
  std::map<uint64_t, int> oldAngleOf;
  for (auto [parity, angle] : llvm::zip(oldParities, oldAngles)) {
    rest.add(parity, angle);
    oldAngleOf[parity] = angle;
  }
  std::vector<Rotation> rotations;
  for (uint64_t parity : parities) {
    const int angle = oldAngleOf.try_emplace(parity, 1).first->second;
    rest.add(parity, -angle);
    rotations.push_back({axisOf(parity), Turn::ofQuarters(angle)});
  }
  if (!rest.isClifford())
    return false;
  const llvm::BitVector twists = chooseTwists(rest, parities);
  for (unsigned index : twists.set_bits()) {
    rest.add(parities[index], -2);
    rotations[index].turn = rotations[index].turn.plus(2);
  }

  const auto place = form.rotations.begin() + begin;
  form.rotations.insert(form.rotations.erase(place, place + oldParities.size()), rotations.begin(),
                        rotations.end());
  const auto moveToEnd = [&](uint64_t parity, int quarters) {
    form.insertRightAngles(begin + parities.size(), axisOf(parity), quarters / 2);
    rest.add(parity, -quarters);
  };
  for (unsigned b = 0; b < numVariables(); ++b)
    for (unsigned a = 0; a < b; ++a)
      if (rest.coefficient(a, b) != 0)
        moveToEnd(bitAt(a) | bitAt(b), 2);
  for (unsigned a = 0; a < numVariables(); ++a)
    moveToEnd(bitAt(a), rest.coefficient(a, a));
  return true;
}

} // namespace pqm::search
