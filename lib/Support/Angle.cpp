// Arithmetic on angles, and their table.
#include "pqm/Support/Angle.h"

#include "llvm/ADT/STLExtras.h"

namespace pqm {
namespace {

constexpr int presetQuarters = 16;

/// k, if the id is that of k*pi/4 in every table.
std::optional<int> presetOf(AngleId id) {
  if (id > AngleTable::quarterPi(presetQuarters))
    return std::nullopt;
  return static_cast<int>(id) - presetQuarters;
}

bool identical(const Angle &a, const Angle &b) {
  return identical(a.constant, b.constant) &&
         std::ranges::equal(a.terms, b.terms, [](const Angle::Term &x, const Angle::Term &y) {
           return x.input == y.input && identical(x.factor, y.factor);
         });
}

int quartersOf(const Angle &angle) {
  const Real &value = angle.constant;
  if (angle.isSymbolic() || !value.isExact())
    return -1;
  if (value.isZero())
    return 0;
  if (value.kind() != Real::Kind::PiMultiple || value.denominator() > 4 || value.denominator() == 3)
    return -1;
  return static_cast<int>(
      floorMod(value.numerator() * (4 / value.denominator().getSmall()), 16).getSmall());
}

} // namespace

Angle Angle::withoutWholeTurns() const {
  constexpr unsigned harmlessBits = 16;
  Angle reduced = *this;
  if (constant.kind() == Real::Kind::PiMultiple &&
      constant.numerator().bitLength() > constant.denominator().bitLength() + harmlessBits)
    reduced.constant = Real::piTimes(floorMod(constant.numerator(), constant.denominator() * 4),
                                     constant.denominator());
  return reduced;
}

Angle Angle::operator-() const {
  Angle result(-constant);
  for (const Term &term : terms)
    result.terms.push_back({term.input, -term.factor});
  return result;
}

Angle operator+(const Angle &a, const Angle &b) {
  Angle sum(a.constant + b.constant);
  auto right = b.terms.begin();
  for (const Angle::Term &left : a.terms) {
    while (right != b.terms.end() && right->input < left.input)
      sum.terms.push_back(*right++);
    Real factor = left.factor;
    if (right != b.terms.end() && right->input == left.input)
      factor = factor + (right++)->factor;
    if (!factor.isZero())
      sum.terms.push_back({left.input, std::move(factor)});
  }
  sum.terms.insert(sum.terms.end(), right, b.terms.end());
  return sum;
}

Angle operator*(const Angle &a, const Real &factor) {
  Angle product(a.constant * factor);
  for (const Angle::Term &term : a.terms)
    if (Real scaled = term.factor * factor; !scaled.isZero())
      product.terms.push_back({term.input, std::move(scaled)});
  return product;
}

AngleTable::AngleTable() : buckets(128) {
  for (int k = -presetQuarters; k <= presetQuarters; ++k)
    intern(Real::piTimes(k, 4));
}

AngleId AngleTable::intern(const Angle &angle) {
  // A double that is zero is exactly zero.
  if (!angle.constant.isExact() && angle.constant.isZero()) {
    Angle exact = angle;
    exact.constant = Real();
    return intern(exact);
  }
  llvm::hash_code code = hash_value(angle.constant);
  for (const Angle::Term &term : angle.terms)
    code = llvm::hash_combine(code, term.input, term.factor);
  const auto hash = static_cast<uint32_t>(code);

  const size_t mask = buckets.size() - 1;
  size_t at = hash & mask;
  for (; buckets[at] != 0; at = (at + 1) & mask)
    if (const uint32_t id = buckets[at] - 1;
        entries[id].hash == hash && identical(angles[id], angle))
      return static_cast<AngleId>(id);

  entries.push_back({angle.withoutWholeTurns().constant.toDouble(), hash,
                     static_cast<int8_t>(quartersOf(angle)), angle.isSymbolic()});
  angles.push_back(angle);
  buckets[at] = static_cast<uint32_t>(entries.size());
  if (entries.size() * 2 > buckets.size())
    grow();
  return static_cast<AngleId>(entries.size() - 1);
}

void AngleTable::grow() {
  buckets.assign(buckets.size() * 2, 0);
  const size_t mask = buckets.size() - 1;
  for (uint32_t id = 0; id < entries.size(); ++id) {
    size_t at = entries[id].hash & mask;
    while (buckets[at] != 0)
      at = (at + 1) & mask;
    buckets[at] = id + 1;
  }
}

Angle AngleTable::input(llvm::StringRef name) {
  const auto [found, isNew] = inputByName.try_emplace(name, inputNames.size());
  if (isNew)
    inputNames.emplace_back(name);
  Angle angle;
  angle.terms.push_back({found->second, Int(1)});
  return angle;
}

double AngleTable::radians(AngleId id, llvm::ArrayRef<double> inputValues) const {
  double value = radians(id);
  if (isSymbolic(id))
    for (const Angle::Term &term : (*this)[id].terms)
      value += term.factor.toDouble() * inputValues[term.input];
  return value;
}

AngleId AngleTable::add(AngleId a, AngleId b) {
  if (a == zero() || b == zero())
    return a == zero() ? b : a;
  if (presetOf(a) && presetOf(b) && std::abs(*presetOf(a) + *presetOf(b)) <= presetQuarters)
    return quarterPi(*presetOf(a) + *presetOf(b));
  return intern((*this)[a].withoutWholeTurns() + (*this)[b].withoutWholeTurns());
}

AngleId AngleTable::negate(AngleId a) {
  if (presetOf(a))
    return quarterPi(-*presetOf(a));
  if (!entry(a).negated) {
    const AngleId negated = intern(-(*this)[a]);
    entries[static_cast<uint32_t>(a)].negated = negated;
  }
  return *entry(a).negated;
}

AngleId AngleTable::half(AngleId a) {
  if (presetOf(a) && *presetOf(a) % 2 == 0)
    return quarterPi(*presetOf(a) / 2);
  if (!entry(a).halved) {
    const AngleId halved = intern((*this)[a] * Real::ratio(1, 2));
    entries[static_cast<uint32_t>(a)].halved = halved;
  }
  return *entry(a).halved;
}

AngleId AngleTable::wrap(AngleId a) {
  if (const int k = quarters(a); k >= 0)
    return quarterPi((k + 3) % 8 - 3);
  const Real &constant = (*this)[a].constant;
  if (constant.kind() != Real::Kind::PiMultiple || std::abs(radians(a)) < 3)
    return a;
  const Int &halfTurn = constant.denominator();
  Angle wrapped = (*this)[a];
  wrapped.constant =
      Real::piTimes(halfTurn - floorMod(halfTurn - constant.numerator(), halfTurn * 2), halfTurn);
  return intern(wrapped);
}

} // namespace pqm
