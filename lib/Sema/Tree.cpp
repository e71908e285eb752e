// Small questions about the frontend's tree.
#include "Tree.h"

namespace pqm::sema {

Local *rootOf(const Node *place) {
  while (place->is(NodeKind::Index) || place->is(NodeKind::Slice))
    place = place->children[0];
  return place->is(NodeKind::Variable) ? place->local : nullptr;
}

std::pair<const Node *, unsigned> headOf(const Node *call) {
  unsigned count = 0;
  for (; call->isCall(); call = call->children[0])
    ++count;
  return {call, count};
}

const Def *borrowingCallee(const Node &call) {
  auto [head, count] = headOf(&call);
  bool isWhole = head->is(NodeKind::Mention) && head->def->arity == count;
  return isWhole && head->def->borrows() ? head->def : nullptr;
}

bool callsError(const Node &node) {
  return node.is(NodeKind::Call) && !node.children[1]->hasBorrow &&
         node.children[0]->is(NodeKind::Mention) &&
         node.children[0]->def->is(core::Primitive::Error);
}

Node &resultOf(Node &node) {
  if (!node.is(NodeKind::Block))
    return node;
  Node &result = *node.children.back();
  return result.isImplicit && result.is(NodeKind::Unit) ? node : resultOf(result);
}

llvm::SmallVector<Node *, 4> tupleItems(Node *node) {
  llvm::SmallVector<Node *, 4> items;
  for (; node->is(NodeKind::Pair); node = node->children[1])
    items.push_back(node->children[0]);
  items.push_back(node);
  return items;
}

void forEachArgumentPart(Node *argument, llvm::function_ref<void(Node *)> visit) {
  if (!argument->hasBorrow || argument->is(NodeKind::Borrow))
    return visit(argument);
  for (Node *child : argument->children)
    forEachArgumentPart(child, visit);
}

void forEachNode(Node *node, llvm::function_ref<void(Node *)> visit) {
  visit(node);
  for (Node *child : node->children)
    forEachNode(child, visit);
}

void forEachPattern(const Pattern *pattern, llvm::function_ref<void(const Pattern *)> visit) {
  visit(pattern);
  for (const Pattern *child : pattern->children)
    forEachPattern(child, visit);
}

void forEachTarget(Node *target, llvm::function_ref<void(Node *)> visit) {
  if (!target->is(NodeKind::Pair))
    return visit(target);
  for (Node *part : target->children)
    forEachTarget(part, visit);
}

llvm::SmallVector<Local *, 4> variablesOf(const Pattern *pattern) {
  llvm::SmallVector<Local *, 4> variables;
  forEachPattern(pattern, [&](const Pattern *part) {
    if (part->local)
      variables.push_back(part->local);
  });
  return variables;
}

const Node &writtenBody(const Def &def) {
  const Node *body = def.groups.empty() ? def.body : def.body->children.back();
  return body->is(NodeKind::GiveBack) ? *body->children[0] : *body;
}

const Pattern &withoutAnnotation(const Pattern &pattern) {
  return pattern.kind == PatternKind::Annotated ? withoutAnnotation(*pattern.children[0]) : pattern;
}

bool isPlain(const Pattern *pattern) {
  return pattern->kind <= PatternKind::Pair && llvm::all_of(pattern->children, isPlain);
}

Type *givenBack(Types &types, llvm::ArrayRef<Node *> formals, Type *result) {
  if (kindOf(result) == TypeKind::Error)
    return result;
  llvm::SmallVector<Type *, 4> parts;
  for (const Node *formal : formals)
    parts.push_back(formal->type);
  Type *borrowed = types.tuple(parts);
  return kindOf(result) == TypeKind::Unit ? borrowed : types.pair(borrowed, result);
}

Type *withFaultyResult(Types &types, Type *type, unsigned arity) {
  llvm::SmallVector<Type *, 2> arguments;
  for (; arguments.size() < arity; type = argumentOf(type, 1))
    arguments.push_back(argumentOf(type, 0));
  return types.curried(arguments, types.error());
}

void excuse(Node *node) {
  forEachNode(node, [](Node *part) {
    if (part->is(NodeKind::Variable))
      part->local->isExcused = true;
  });
}

} // namespace pqm::sema
