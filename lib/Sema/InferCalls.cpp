// Infers the types of calls, those that borrow included.
#include "Inference.h"

namespace pqm::sema {

Type *Inference::inferCall(Node *&node, const Expected &expected) {
  // `f a b` is checked as a whole, so that a lambda can wait for the arguments after it.
  llvm::SmallVector<Node *, 4> calls = {node};
  while (calls.back()->is(NodeKind::Call) && calls.back()->children[0]->is(NodeKind::Call))
    calls.push_back(calls.back()->children[0]);
  std::reverse(calls.begin(), calls.end());
  Type *type = infer(calls.front()->children[0]);
  if (llvm::none_of(calls, [](const Node *call) { return call->children[1]->hasBorrow; }))
    anticipate(type, calls.size(), expected);

  llvm::SmallVector<std::pair<Node *, Type *>, 2> waiting;
  auto checkWaiting = [&] {
    for (auto [call, parameter] : waiting)
      check(call->children[1], parameter, {{}, {}, call});
    waiting.clear();
  };
  size_t errorsBefore = context.diagnostics.errorCount();
  for (auto [index, call] : llvm::enumerate(calls)) {
    if (kindOf(type) == TypeKind::Unknown)
      checkWaiting();
    bool isFollowOn = context.diagnostics.errorCount() != errorsBefore;
    if (!makeCallable(*call, isFollowOn) || !checkArity(llvm::ArrayRef(calls).drop_front(index))) {
      checkWaiting();
      for (Node *faulty : llvm::drop_begin(calls, index))
        faulty->type = abandon(faulty->children[1]);
      excuse(call->children[0]);
      return types.error();
    }
    Type *parameter = argumentOf(call->children[0]->type, 0);
    type = argumentOf(call->children[0]->type, 1);
    Node *&argument = call->children[1];
    if (argument->is(NodeKind::Lambda)) {
      waiting.emplace_back(call, parameter);
    } else {
      check(argument, parameter, {{}, {}, call});
      if (argument->hasBorrow) {
        checkWaiting();
        type = context.diagnostics.errorCount() == errorsBefore ? inferBorrowingCall(*call, type)
                                                                : types.error();
      }
    }
    call->type = type;
  }
  checkWaiting();
  return context.diagnostics.errorCount() == errorsBefore ? type : types.error();
}

/// Lets the expected type reach the arguments, where no conversion of the result could help.
void Inference::anticipate(Type *callee, size_t numArguments, const Expected &expected) {
  if (!expected.type)
    return;
  for (; numArguments > 0; --numArguments) {
    callee = stripBangs(callee);
    if (!callee->is(TypeKind::Function) && !callee->is(TypeKind::Circ))
      return;
    callee = argumentOf(callee, 1);
  }
  if (callee->size == 0 && !callee->arguments.empty() && expected.as(callee->kind))
    types.unify(callee, expected.type);
}

/// Makes the callee a function, or the call an Apply. If an earlier argument had an error, a callee
/// that is neither is most likely part of it.
bool Inference::makeCallable(Node &call, bool isFollowOn) {
  Node *&callee = call.children[0];
  Type *type = resolve(callee->type);
  while (type->is(TypeKind::Bang)) {
    type = argumentOf(type, 0);
    callee = context.wrap(NodeKind::Force, callee, type);
  }
  TypeKind wanted = call.is(NodeKind::Apply) ? TypeKind::Circ : TypeKind::Function;
  if (type->is(TypeKind::Unknown) && types.unify(type, types.make(wanted, {fresh(), fresh()})))
    type = resolve(type);
  if (type->is(TypeKind::Circ)) {
    call.kind = NodeKind::Apply;
    requireWires(type, call.range);
    return true;
  }
  if (type->is(wanted))
    return true;
  if (!type->is(TypeKind::Error) && !isFollowOn)
    reportNotCallable(call);
  return false;
}

void Inference::requireWires(Type *circuit, SourceRange range) {
  // A type without variables was checked where it was written or made.
  if (circuit->size == 0 || circuit->hasVariables)
    for (Type *side : circuit->arguments)
      require(side, Constraint::Wire, range, "each side of a circuit");
}

/// Refuses a tuple where the arguments come one by one, the reverse, and a tuple of another width.
bool Inference::checkArity(llvm::ArrayRef<Node *> calls) {
  const Node &call = *calls.front();
  Type *parameter = argumentOf(call.children[0]->type, 0);
  Type *result = stripBangs(argumentOf(call.children[0]->type, 1));
  Node *argument = call.children[1];
  bool takesMore = result->is(TypeKind::Function) || result->is(TypeKind::Circ);
  size_t width = tupleWidth(parameter);
  if (width > 1 && calls.size() > 1 && !argument->is(NodeKind::Pair) && !takesMore &&
      result->kind < TypeKind::Variable) {
    reportCurriedForTuple(calls);
    return false;
  }
  if (!argument->is(NodeKind::Pair))
    return true;
  Type *last = stripBangs(lastOfTuple(parameter));
  size_t given = tupleItems(argument).size();
  if (given <= width || last->is(TypeKind::Pair) || last->is(TypeKind::Error) ||
      (last->is(TypeKind::Unknown) && !last->isNumber))
    return true;
  reportTooManyItems(call, takesMore && calls.size() == 1);
  return false;
}

Type *Inference::inferBorrowingCall(Node &call, Type *result) {
  const Def *def = borrowingCallee(call);
  Type *borrowed = !def || checkBorrowedPositions(*def, call.children[1])
                       ? borrowedType(*call.children[1])
                       : nullptr;
  if (kindOf(result) == TypeKind::Error || !borrowed) {
    excuse(&call);
    return types.error();
  }
  if (types.unify(result, borrowed))
    return simple(TypeKind::Unit);
  Type *rest = fresh();
  if (types.unify(result, types.pair(borrowed, rest))) {
    call.givesMore = true;
    return rest;
  }
  reportNotGivenBack(call, result, borrowed);
  excuse(&call);
  return types.error();
}

bool Inference::checkBorrowedPositions(const Def &def, Node *argument) {
  llvm::SmallVector<Node *, 4> items = tupleItems(argument);
  llvm::ArrayRef<ast::Formal> formals = def.groups.back().formals;
  bool fits = true;
  // The last item may stand for several formals, and the last formal for several items.
  for (size_t position = 0; fits && position < std::max(items.size(), formals.size()); ++position) {
    const ast::Formal &formal = formals[std::min(position, formals.size() - 1)];
    forEachArgumentPart(items[std::min(position, items.size() - 1)], [&](Node *part) {
      if (!fits || part->hasBorrow == formal.isBorrowed)
        return;
      fits = false;
      if (!part->is(NodeKind::Error))
        reportBorrowPosition(def, formal, *part);
    });
  }
  return fits;
}

/// The argument's type without its ordinary values. Null after an error.
Type *Inference::borrowedType(Node &argument) {
  if (argument.is(NodeKind::Borrow))
    return argument.type;
  llvm::SmallVector<Type *, 2> parts;
  for (auto [index, child] : llvm::enumerate(argument.children)) {
    if (!child->hasBorrow)
      continue;
    Type *part = borrowedType(*child);
    if (!part)
      return nullptr;
    bool isElement =
        argument.is(NodeKind::List) || (argument.is(core::Primitive::Cons) && index == 0);
    parts.push_back(isElement ? types.list(part) : part);
  }
  if (argument.is(NodeKind::Pair))
    return types.tuple(parts);
  if (llvm::all_of(parts, [&](Type *part) { return types.unify(part, parts.front()); }))
    return parts.front();
  context.error(argument.range, "the items of a list must all borrow the same parts");
  return nullptr;
}

} // namespace pqm::sema
