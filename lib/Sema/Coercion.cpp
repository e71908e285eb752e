// What the checker puts in by itself: `lift`, `force`, a circuit as a function, and Int to Real.
#include "Inference.h"

namespace pqm::sema {
namespace {

/// Whether it is arithmetic on integer literals, which can stand for a number of any type.
bool isConstant(const Node *node) {
  if (node->is(NodeKind::Block) && node->children.size() == 1)
    return isConstant(node->children[0]);
  if (node->is(NodeKind::Operator) && node->index <= static_cast<uint32_t>(core::Primitive::Negate))
    return llvm::all_of(node->children, isConstant);
  return node->is(NodeKind::Literal);
}

/// Whether the statements of a block use something linear from outside it, so that a `lift` can go
/// only around its result.
bool startsWithLinearWork(Node &block, Types &types) {
  bool found = false;
  for (Node *statement : block.children.drop_back())
    forEachNode(statement, [&](Node *node) {
      if (!found && node->is(NodeKind::Variable) && block.isOutside(*node->local)) {
        types.measure(node->local->type);
        found = breaks(node->local->type, Constraint::Parameter);
      }
    });
  return found;
}

} // namespace

void Inference::coerceOrReport(Node *&node, Type *to, const Origin &origin) {
  if (!coerce(node, to))
    reportMismatch(resultOf(*node), to, origin);
}

bool Inference::coerce(Node *&node, Type *to) {
  to = resolve(to);
  Type *from = resolve(node->type);
  if (from == to)
    return true;
  if (node->hasBorrow)
    return types.unify(from, to);
  if (coerceNumber(node, from, to))
    return true;
  bool wantsForcing = from->is(TypeKind::Bang) && to->is(TypeKind::Unknown) && to->isWire;
  if (!wantsForcing && types.unify(from, to))
    return true;
  if (to->is(TypeKind::Bang))
    return coerceToBang(node, to);
  if (from->is(TypeKind::Bang)) {
    Node *forced = context.wrap(NodeKind::Force, node, argumentOf(from, 0));
    if (!coerce(forced, to))
      return false;
    node = forced;
    return true;
  }
  return coerceCircuit(node, to, to);
}

bool Inference::coerceNumber(Node *&node, Type *from, Type *to) {
  auto isOpen = [](Type *type) {
    return type->is(TypeKind::Unknown) || type->is(TypeKind::Variable);
  };
  if (from->is(TypeKind::Int) && to->is(TypeKind::Unknown)) {
    to->isNumber = to->leansToInt = true;
    leaningToInt.push_back(to);
  } else if (from->is(TypeKind::Int) && to->is(TypeKind::Variable)) {
    if (!isConstant(node))
      return false;
  } else if (isOpen(from) && to->is(TypeKind::Real)) {
    if (from->is(TypeKind::Unknown))
      from->isNumber = from->leansToReal = true;
    require(from, Constraint::Number, node->range, "what is used as a `Real`");
  } else if (!from->is(TypeKind::Int) || !to->is(TypeKind::Real)) {
    return false;
  }
  convert(node, to);
  return true;
}

void Inference::convert(Node *&node, Type *to) {
  node = context.wrap(NodeKind::Convert, node, to);
  if (kindOf(to) != TypeKind::Real)
    conversions.push_back(node);
}

void Inference::checkConversion(Node &conversion) {
  if (kindOf(conversion.type) != TypeKind::Variable)
    return;
  if (isConstant(conversion.children[0]))
    require(conversion.type, Constraint::Number, conversion.range, "the type of this literal");
  else
    reportMismatch(*conversion.children[0], conversion.type);
}

void Inference::settleIntegers(size_t mark, uint32_t firstSerial) {
  for (Type *type : llvm::drop_begin(leaningToInt, mark))
    if (type = resolve(type); type->is(TypeKind::Unknown) && type->serial >= firstSerial)
      type->solution = simple(TypeKind::Int);
  leaningToInt.resize(mark);
}

bool Inference::coerceToBang(Node *&node, Type *to) {
  Type *inner = argumentOf(to, 0);
  // The circuit is evaluated once, outside the `lift`.
  if (coerceCircuit(node, inner, to))
    return true;
  if (node->is(NodeKind::Block) && startsWithLinearWork(*node, types)) {
    if (!coerce(node->children.back(), to))
      return false;
    node->type = to;
    return true;
  }
  Node *lifted = node;
  if (!coerce(lifted, inner))
    return false;
  node = context.wrap(NodeKind::Lift, lifted, to);
  return true;
}

bool Inference::coerceCircuit(Node *&node, Type *function, Type *to) {
  Type *circuit = resolve(node->type);
  if (!circuit->is(TypeKind::Circ) || !function->is(TypeKind::Function) ||
      !types.unify(types.make(TypeKind::Function, circuit->arguments), function))
    return false;
  requireWires(circuit, node->range);
  node = context.wrap(NodeKind::AsFunction, node, to);
  return true;
}

} // namespace pqm::sema
