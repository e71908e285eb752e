// Shortcuts for small integers, the cost of large numbers, and structural equality.
#include "Arithmetic.h"

namespace pqm::machine {
namespace {

using core::Primitive;

constexpr size_t maxKept = 1 << 14;
constexpr uint64_t stepsOfScalarCall = 24;

uint64_t weightOf(Value value) { return value.isObject() ? value.boxedScalar()->weight : 0; }

const Angle *angleIn(Value value) {
  return value.isObject() ? std::get_if<Angle>(&value.boxedScalar()->scalar) : nullptr;
}

/// The result, where it is sure to be small too.
std::optional<Value> onSmallIntegers(Primitive primitive, int64_t first, int64_t second) {
  switch (primitive) {
  case Primitive::Min:
    return Value::ofSmall(std::min(first, second));
  case Primitive::Max:
    return Value::ofSmall(std::max(first, second));
  case Primitive::BitAnd:
    return Value::ofSmall(first & second);
  case Primitive::BitOr:
    return Value::ofSmall(first | second);
  case Primitive::BitXor:
    return Value::ofSmall(first ^ second);
  case Primitive::TestBit:
    if (second >= 0)
      return Value::ofBool((first >> std::min<int64_t>(second, 63) & 1) != 0);
    return std::nullopt;
  case Primitive::Power:
    if (first == 2 && second >= 0 && second <= 60)
      return Value::ofSmall(int64_t{1} << second);
    return std::nullopt;
  default:
    return std::nullopt;
  }
}

std::optional<Value> onSmallInteger(Primitive primitive, int64_t operand) {
  if ((primitive != Primitive::Negate && primitive != Primitive::Abs) ||
      !Value::fitsSmall(-operand))
    return std::nullopt;
  return Value::ofSmall(primitive == Primitive::Abs ? std::abs(operand) : -operand);
}

/// The steps that the work on the digits takes, known before it starts.
uint64_t stepsOf(Primitive primitive, llvm::ArrayRef<Value> operands) {
  const uint64_t first = weightOf(operands.front());
  const uint64_t last = weightOf(operands.back());
  // Euclid's algorithm takes some forty long divisions for each word.
  const uint64_t euclid = first * last + 40 * std::min(first, last) * (std::min(first, last) + 32);
  if (const Angle *angle = angleIn(operands.front()))
    return angle->isSymbolic() ? 4 * (first + last) : first + last + euclid;
  switch (primitive) {
  case Primitive::Multiply:
  case Primitive::Modulo:
  case Primitive::Div:
  case Primitive::Show:
    return first + last + first * last;
  case Primitive::Divide:
  case Primitive::Gcd:
  case Primitive::InvMod:
    return first + last + euclid;
  case Primitive::PowMod:
    return first * last + Heap::toInt(operands[1]).bitLength() * (4 + last * (last + 16) * 4);
  case Primitive::TestBit:
  case Primitive::BitLength:
    return 0;
  default:
    return first + last;
  }
}

bool isWorthKeeping(Primitive primitive, Value first, Value second, Value result) {
  constexpr uint64_t maxWeight = 2 * limit::exactRealBits / 64;
  const Angle *angle = angleIn(result);
  return (angle != nullptr ? angle->constant.isExact() : primitive == Primitive::Power) &&
         std::max({weightOf(first), weightOf(second), weightOf(result)}) <= maxWeight;
}

} // namespace

Value Arithmetic::apply(Primitive primitive, Value first, Value second) {
  const bool isUnary = second == Value::unit();
  if (primitive == Primitive::Equal || primitive == Primitive::NotEqual)
    return Value::ofBool(areEqual(first, second) == (primitive == Primitive::Equal));
  if (first.isSmall() && (isUnary || second.isSmall()))
    if (const std::optional<Value> result =
            isUnary ? onSmallInteger(primitive, first.small())
                    : onSmallIntegers(primitive, first.small(), second.small()))
      return *result;

  const auto &results = kept[static_cast<size_t>(primitive)];
  if (const auto found = results.find({first.bits, second.bits}); found != results.end()) {
    steps.spend(2);
    return retain(found->second);
  }
  const Value result = isUnary ? compute(primitive, first) : compute(primitive, {first, second});
  if (isWorthKeeping(primitive, first, second, result))
    remember(primitive, first, second, result);
  return result;
}

Value Arithmetic::compute(Primitive primitive, llvm::ArrayRef<Value> operands) {
  steps.spend(stepsOfScalarCall + stepsOf(primitive, operands));
  llvm::SmallVector<core::Scalar, 3> scalars;
  for (const Value operand : operands)
    scalars.push_back(Heap::toScalar(operand));
  const Value result = heap.fromScalar(core::evaluateScalar(primitive, scalars, angles));
  if (primitive == Primitive::Power)
    steps.spend(weightOf(result) * (operands[0] == Value::ofSmall(2) ? 1 : weightOf(result) / 4));
  return result;
}

void Arithmetic::remember(Primitive primitive, Value first, Value second, Value result) {
  if (numKept == maxKept)
    forget();
  ++numKept;
  kept[static_cast<size_t>(primitive)][{retain(first).bits, retain(second).bits}] = retain(result);
}

void Arithmetic::forget() {
  for (auto &results : kept) {
    for (const auto &[operands, result] : results)
      heap.release({Value{operands.first}, Value{operands.second}, result});
    results.clear();
  }
  numKept = 0;
}

AngleId Arithmetic::intern(Value number) {
  steps.spend(stepsOfScalarCall + weightOf(number));
  const Angle *angle = angleIn(number);
  const AngleId id = angles.intern(angle != nullptr ? *angle : Angle(Heap::toInt(number)));
  if (number.isObject())
    number.boxedScalar()->angle = id;
  return id;
}

bool Arithmetic::areEqual(Value first, Value second) {
  auto isBoxedScalar = [](Value value) {
    return value.isObject() && value.object()->kind == ObjectKind::Scalar;
  };
  // Runs of values that are still to compare, in pairs of equal length.
  llvm::SmallVector<std::pair<llvm::ArrayRef<Value>, const Value *>, 8> pending{{first, &second}};
  while (!pending.empty()) {
    auto &[lefts, rights] = pending.back();
    const Value left = lefts.front();
    const Value right = *rights++;
    lefts = lefts.drop_front();
    if (lefts.empty())
      pending.pop_back();
    steps.spend(1);

    if (isBoxedScalar(left) || isBoxedScalar(right)) {
      if (!compute(Primitive::Equal, {left, right}).isTrue())
        return false;
    } else if (!left.isObject() || !right.isObject()) {
      if (left != right)
        return false;
    } else if (left.object()->isList()) {
      if (left.list()->length != right.list()->length)
        return false;
      if (left.list()->length != 0)
        pending.emplace_back(lists.items(left.list()), lists.items(right.list()).data());
    } else {
      if (left.record()->tag != right.record()->tag)
        return false;
      pending.emplace_back(llvm::ArrayRef(left.record()->fields(), left.record()->size),
                           right.record()->fields());
    }
  }
  return true;
}

} // namespace pqm::machine
