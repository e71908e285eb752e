// Elaborates mentions and calls, and what a call borrows and gives back.
#include "Elaborator.h"

namespace pqm::sema {
namespace {

using core::Primitive;

/// Whether mentioning it does nothing until it has all its arguments.
bool waitsForArguments(const Node &head) {
  return head.is(NodeKind::Mention) && (!head.def->hasBody() || head.def->arity > 0);
}

/// Skips the pairs of which only one side borrows, since the other side does not come back.
const Node *withoutOrdinary(const Node *node) {
  while (node->is(NodeKind::Pair) && node->children[0]->hasBorrow != node->children[1]->hasBorrow)
    node = node->children[node->children[0]->hasBorrow ? 0 : 1];
  return node;
}

/// Flattens a list that holds borrows into single elements (true) and whole lists (false).
void collectSegments(const Node &node,
                     llvm::SmallVectorImpl<std::pair<const Node *, bool>> &segments) {
  if (node.is(NodeKind::Borrow)) {
    segments.emplace_back(&node, false);
    return;
  }
  for (auto [index, child] : llvm::enumerate(node.children)) {
    if (!child->hasBorrow)
      continue;
    if (node.is(NodeKind::List) || (node.is(Primitive::Cons) && index == 0))
      segments.emplace_back(child, true);
    else
      collectSegments(*child, segments);
  }
}

} // namespace

Elaborator::Term Elaborator::lowerCall(const Node &node) {
  // The head takes as many arguments as it can at once, and a circuit that is built in takes its
  // wires too. Any other call is of what the calls before it gave.
  llvm::SmallVector<const Node *, 4> calls;
  const Node *head = &node;
  for (; head->isCall(); head = head->children[0])
    calls.insert(calls.begin(), head);
  size_t atOnce = 0;
  if (waitsForArguments(*head))
    atOnce = head->def->arity + (head->def->kind == DefKind::Gate ? 1 : 0);
  bool borrowsEarly =
      !calls.empty() && llvm::any_of(llvm::ArrayRef(calls).drop_back(),
                                     [](const Node *call) { return call->children[1]->hasBorrow; });
  llvm::SmallVector<Node *, 4> parts;
  if (!calls.empty() && (calls.size() > atOnce || borrowsEarly)) {
    calls = {&node};
    head = nullptr;
    parts.push_back(node.children[0]);
  }
  for (const Node *call : calls)
    parts.push_back(call->children[1]);

  auto invoke = [&](llvm::ArrayRef<Term> operands) {
    if (head)
      return applyHead(*head, calls, operands);
    return make(node.is(NodeKind::Apply) ? Kind::Apply : Kind::App, node.range, operands);
  };
  if (calls.empty() || !parts.back()->hasBorrow)
    return invoke(lowerAll(parts));
  Terms operands;
  for (const Node *part : llvm::ArrayRef(parts).drop_back())
    operands.push_back(name(lower(*part)));
  return lowerBorrowingCall(node, [&](Term argument) {
    operands.push_back(argument);
    return invoke(operands);
  });
}

Elaborator::Term Elaborator::applyHead(const Node &head, llvm::ArrayRef<const Node *> calls,
                                       llvm::ArrayRef<Term> operands) {
  const Def &def = *head.def;
  size_t taken = def.hasBody() ? 0 : std::min<size_t>(def.arity, operands.size());
  Term term = def.hasBody() ? mention(def, head.range)
                            : applyBuiltIn(def, operands.take_front(taken),
                                           taken == 0 ? head.range : calls[taken - 1]->range);
  if (!calls.empty() && callsError(*calls[0]))
    return diverge(term);
  for (auto [call, operand] : llvm::drop_begin(llvm::zip(calls, operands), taken))
    term = make(call->is(NodeKind::Apply) ? Kind::Apply : Kind::App, call->range, {term, operand});
  return term;
}

Elaborator::Term Elaborator::mention(const Def &def, SourceRange range) {
  Term global = make(Kind::Global, range, {}, def.index);
  auto entry = capturedBy.find(&def);
  if (entry == capturedBy.end() || entry->second.empty())
    return global;
  Terms captured;
  for (const Captured &each : entry->second)
    captured.push_back(variable(each.variable, range));
  return make(Kind::App, range, {global, pack(captured, range)});
}

/// With too few arguments, it gives a function of the others.
Elaborator::Term Elaborator::applyBuiltIn(const Def &def, llvm::ArrayRef<Term> arguments,
                                          SourceRange range) {
  if (arguments.size() < def.arity)
    return sequence([&] {
      Terms all;
      for (Term argument : arguments)
        all.push_back(name(argument));
      while (all.size() < def.arity)
        all.push_back(variable(program.addVariable("x"), range));
      Term term = applyBuiltIn(def, all, range);
      for (Term missing : llvm::reverse(llvm::ArrayRef(all).drop_front(arguments.size())))
        term = make(Kind::Lambda, range, term, 0, missing->index);
      return term;
    });
  if (def.kind != DefKind::Primitive)
    return make(def.kind == DefKind::Gate ? Kind::Gate : Kind::Construct, range, arguments,
                def.index);

  size_t numOperands = core::infoOf(static_cast<Primitive>(def.index)).operands.size();
  return sequence([&] {
    Terms operands(arguments);
    while (operands.size() < numOperands) {
      Term rest = operands.pop_back_val();
      if (rest->kind == Kind::Pair) {
        llvm::append_range(operands, rest->children);
        continue;
      }
      for (Term &earlier : operands)
        earlier = name(earlier);
      auto [first, second] = split(rest);
      operands.append({first, second});
    }
    return make(Kind::Prim, range, operands, def.index);
  });
}

Elaborator::Term Elaborator::lowerBorrowingCall(const Node &call,
                                                llvm::function_ref<Term(Term)> invoke) {
  Argument argument;
  llvm::SmallVector<const Node *, 4> borrows;
  forEachArgumentPart(call.children[1], [&](Node *part) {
    if (part->hasBorrow) {
      borrows.push_back(part);
      argument.loans[part].place = lowerPlace(*part->children[0]);
    } else {
      argument.ordinary[part] = name(lower(*part));
    }
  });
  llvm::SmallVector<Loan *, 4> loans;
  for (const Node *borrow : borrows)
    loans.push_back(&argument.loans[borrow]);
  takeAll(loans);

  Term given = invoke(assemble(*call.children[1], argument));
  Term result = unit(call.range);
  if (call.givesMore)
    std::tie(given, result) = split(given, "parts", "result");
  receive(*call.children[1], given, argument);
  putAll(loans);
  return result;
}

Elaborator::Term Elaborator::assemble(const Node &node, Argument &argument) {
  if (!node.hasBorrow)
    return argument.ordinary[&node];
  if (node.is(NodeKind::Borrow))
    return argument.loans[&node].value;
  Terms parts;
  for (auto [index, child] : llvm::enumerate(node.children)) {
    parts.push_back(assemble(*child, argument));
    bool isJoined = node.is(Primitive::Append) || (node.is(Primitive::Cons) && index == 1);
    if (isJoined && child->is(NodeKind::Borrow))
      argument.loans[child].length = name(make(Kind::Length, child->range, parts.back()), "n");
  }
  Kind kind = node.is(NodeKind::Pair)   ? Kind::Pair
              : node.is(NodeKind::List) ? Kind::List
                                        : Kind::Prim;
  return make(kind, node.range, parts, node.index);
}

void Elaborator::receive(const Node &argumentPart, Term value, Argument &argument) {
  const Node &node = *withoutOrdinary(&argumentPart);
  if (node.is(NodeKind::Borrow))
    return emit(receiverOf(argument.loans[&node]), value);
  if (!node.is(NodeKind::Pair))
    return receiveList(node, name(value, "xs"), argument);

  std::array parts = {withoutOrdinary(node.children[0]), withoutOrdinary(node.children[1])};
  std::array<core::VarId, 2> binders{};
  for (auto [binder, part] : llvm::zip(binders, parts))
    binder =
        part->is(NodeKind::Borrow) ? receiverOf(argument.loans[part]) : program.addVariable("rest");
  emit(binders, value);
  for (auto [binder, part] : llvm::zip(binders, parts))
    if (!part->is(NodeKind::Borrow))
      receive(*part, variable(binder, part->range), argument);
}

void Elaborator::receiveList(const Node &node, Term value, Argument &argument) {
  SourceRange range = node.range;
  llvm::SmallVector<std::pair<const Node *, bool>> segments;
  collectSegments(node, segments);
  Term lent = literal(Int(llvm::count_if(segments, [](auto each) { return each.second; })), range);
  for (auto [segment, isElement] : segments)
    if (!isElement)
      lent = name(primitive(Primitive::Add, range, {lent, argument.loans[segment].length}), "n");
  Term length = make(Kind::Length, range, value);
  ensure(primitive(Primitive::Equal, range, {length, lent}),
         failure(range, {"the call borrowed a list of ", lent, " here, but gave back a list of ",
                         length}));

  Term impossible = failure(range, {"the length was checked"});
  auto caseList = [&](Term ifEmpty, llvm::function_ref<Term(Term, Term)> otherwise) {
    std::array binders = {program.addVariable("x"), program.addVariable("xs")};
    return make(
        Kind::CaseList, range,
        {value, ifEmpty, otherwise(variable(binders[0], range), variable(binders[1], range))}, 0,
        binders);
  };
  for (const auto &[segment, isElement] : segments) {
    if (!isElement && segment == segments.back().first)
      return receive(*segment, value, argument);
    Term cut =
        isElement
            ? caseList(impossible, [&](Term head, Term tail) { return tuple({head, tail}, range); })
            : primitive(Primitive::SplitAt, range, {argument.loans[segment].length, value});
    auto [front, rest] = split(cut, "x", "xs");
    receive(*segment, front, argument);
    value = rest;
  }
  drop(caseList(unit(range), [&](Term, Term) { return impossible; }));
}

} // namespace pqm::sema
