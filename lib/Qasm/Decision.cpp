// Builds decision diagrams bit by bit. Higher bits are tested first, which keeps comparisons
// linear.
#include "Decision.h"

#include "pqm/Support/Limits.h"

namespace pqm::qasm {
namespace {

/// Each path holds a copy of one of the statement's branches.
constexpr uint32_t mostPaths = 1 << 16;
constexpr size_t mostSelections = 1 << 20;

/// Fatal, since each such condition takes most of a second to refuse.
[[noreturn]] void failTooManyCases() {
  throw FatalError(
      Diagnostic({}, fmt::format("this condition has more than the limit of {} cases", mostPaths))
          .help("it is written out as nested tests of one bit each"));
}

[[noreturn]] void failArithmetic(const Expr &expr) {
  fail(Diagnostic(expr.range, "classical arithmetic at run time is not supported")
           .help("a condition may compare bits and registers, and join them with logical and "
                 "bitwise operators"));
}

Decision::NodeId bitAt(llvm::ArrayRef<Decision::NodeId> word, size_t place) {
  return word[std::min(place, word.size() - 1)];
}

} // namespace

Decision::Decision(const Expr &condition, llvm::ArrayRef<BitState> bits) : bits(bits) {
  placed(condition.range, [&] {
    top = truthOf(wordOf(condition));
    if (nodes[top].numPaths > mostPaths)
      failTooManyCases();
  });
}

Decision::NodeId Decision::node(uint32_t bit, NodeId ifZero, NodeId ifOne) {
  if (ifZero == ifOne)
    return ifZero;
  const auto [found, isNew] = nodeIds.try_emplace({bit, ifZero, ifOne}, nodes.size());
  if (isNew) {
    const uint32_t height = std::max(nodes[ifZero].height, nodes[ifOne].height) + 1;
    if (height > limit::nesting)
      fail({}, fmt::format("this condition tests more bits than the nesting limit of {}",
                           limit::nesting));
    const uint32_t paths = std::min(nodes[ifZero].numPaths + nodes[ifOne].numPaths, mostPaths + 1);
    nodes.push_back({{bit, ifZero, ifOne}, height, paths});
  }
  return found->second;
}

Decision::NodeId Decision::select(NodeId condition, NodeId then, NodeId otherwise) {
  if (condition <= always || then == otherwise)
    return condition == always ? then : otherwise;
  if (then == always && otherwise == never)
    return condition;
  const std::tuple key{condition, then, otherwise};
  if (const auto found = selections.find(key); found != selections.end())
    return found->second;
  if (selections.size() > mostSelections)
    failTooManyCases();

  const uint32_t bit =
      std::max({(*this)[condition].bit, (*this)[then].bit, (*this)[otherwise].bit});
  auto given = [&](bool value) {
    auto restricted = [&](NodeId id) {
      const Node &test = (*this)[id];
      return id <= always || test.bit != bit ? id : value ? test.ifOne : test.ifZero;
    };
    return select(restricted(condition), restricted(then), restricted(otherwise));
  };
  const NodeId ifZero = given(false);
  const NodeId result = node(bit, ifZero, given(true));
  selections[key] = result;
  return result;
}

Decision::NodeId Decision::logic(Operator op, NodeId left, NodeId right) {
  if (op == Operator::BitXor)
    return select(left, negation(right), right);
  const bool isAnd = op == Operator::And || op == Operator::BitAnd;
  return isAnd ? select(left, right, never) : select(left, always, right);
}

Decision::Word Decision::wordOf(const Expr &expr) {
  if (!expr.mentionsBits || expr.selectsWires())
    return placed(expr.range, [&] { return wordOf(evaluate(expr)); });
  return expr.kind == Expr::Kind::Cast ? castOf(expr) : operationOf(expr);
}

Decision::Word Decision::wordOf(const Value &value) {
  Word word;
  const Wires *wires = std::get_if<Wires>(&value);
  if (wires == nullptr) {
    const Int integer = asInteger(value);
    for (unsigned place = 0; place <= integer.bitLength(); ++place)
      word.push_back(integer.testBit(place) ? always : never);
    return word;
  }
  if (!wires->areBits)
    fail(Diagnostic({}, "a condition cannot test a qubit")
             .help("measure it into a bit first, or control the gate with `ctrl @`"));
  for (uint32_t place = 0; place < wires->size; ++place) {
    const uint32_t bit = (*wires)[place];
    const BitState state = bit < bits.size() ? bits[bit] : BitState::Zero;
    word.push_back(state == BitState::Unknown ? node(bit, never, always)
                   : state == BitState::One   ? always
                                              : never);
  }
  word.push_back(never);
  return word;
}

Decision::Word Decision::castOf(const Expr &expr) {
  using Kind = ScalarType::Kind;
  const auto [kind, width] = expr.type;
  if (kind == Kind::Float || kind == Kind::Angle)
    failArithmetic(expr);
  Word word = wordOf(*expr.operands[0]);
  if (kind == Kind::Bool)
    return {truthOf(word), never};
  if (width == 0 && kind != Kind::Bit)
    return word;
  word.resize(std::max(width, 1U), NodeId{word.back()});
  word.push_back(kind == Kind::Int ? NodeId{word.back()} : never);
  return word;
}

/// A register keeps its width.
Decision::Word Decision::shiftOf(const Expr &expr) {
  if (expr.operands[1]->mentionsBits || !expr.operands[0]->mentionsBits)
    failArithmetic(expr);
  Word word = wordOf(*expr.operands[0]);
  const Int count = evaluateInteger(*expr.operands[1]);
  if (count.isNegative())
    fail(expr.operands[1]->range, "a shift cannot be by a negative count");
  const size_t width = word.size() - 1;
  const size_t places = std::min(count, Int::fromUnsigned(width)).getSmall();
  Word shifted = word;
  for (size_t place = 0; place < width; ++place)
    shifted[place] = expr.op == Operator::ShiftRight ? bitAt(word, place + places)
                     : place < places                ? never
                                                     : word[place - places];
  return shifted;
}

Decision::Word Decision::operationOf(const Expr &expr) {
  const Operator op = expr.op;
  if (op == Operator::ShiftLeft || op == Operator::ShiftRight)
    return shiftOf(expr);
  const bool isComparison = op >= Operator::Equal && op <= Operator::GreaterEqual;
  const bool isLogic = op >= Operator::BitAnd && op <= Operator::Or;
  if (!isComparison && !isLogic && op != Operator::Not && op != Operator::Complement)
    failArithmetic(expr);

  Word left = wordOf(*expr.operands[0]);
  if (op == Operator::Not)
    return {negation(truthOf(left)), never};
  if (op == Operator::Complement) {
    for (NodeId &bit : llvm::drop_end(left))
      bit = negation(bit);
    return left;
  }
  const Word right = wordOf(*expr.operands[1]);
  if (isComparison)
    return {comparisonOf(op, left, right), never};
  if (op == Operator::And || op == Operator::Or) {
    const NodeId first = truthOf(left);
    return {logic(op, first, truthOf(right)), never};
  }
  Word joined;
  for (size_t place = 0; place < std::max(left.size(), right.size()); ++place)
    joined.push_back(logic(op, bitAt(left, place), bitAt(right, place)));
  return joined;
}

Decision::NodeId Decision::truthOf(const Word &word) {
  NodeId any = never;
  for (const NodeId bit : word)
    any = select(bit, always, any);
  return any;
}

Decision::NodeId Decision::comparisonOf(Operator op, const Word &left, const Word &right) {
  auto outcome = [&](int order) {
    return std::get<bool>(apply(op, Int(order), Int(0))) ? always : never;
  };
  NodeId result = outcome(0);
  NodeId ifLess = outcome(-1);
  NodeId ifGreater = outcome(1);
  const size_t width = std::max(left.size(), right.size());
  for (size_t place = 0; place < width; ++place) {
    if (place + 1 == width)
      std::swap(ifLess, ifGreater); // the sign counts the other way
    const NodeId ifOne = select(bitAt(right, place), result, ifGreater);
    result = select(bitAt(left, place), ifOne, select(bitAt(right, place), ifLess, result));
  }
  return result;
}

} // namespace pqm::qasm
