// Elaborates patterns: plain ones to `let`s, and the others by way of their decision trees.
#include "Elaborator.h"

namespace pqm::sema {
namespace {

using core::Primitive;
using core::TermKind;
using Term = const core::Term *;

/// For a list of plain patterns, which can fail only by its length, that length.
std::optional<int64_t> plainListLength(const Pattern &pattern) {
  int64_t length = 0;
  const Pattern *rest = &withoutAnnotation(pattern);
  for (; rest->kind == PatternKind::Cons && isPlain(rest->children[0]); rest = rest->children[1])
    ++length;
  return rest->kind == PatternKind::Nil ? std::optional(length) : std::nullopt;
}

/// Writes a decision tree around the terms of its arms.
class TreeWriter {
public:
  TreeWriter(const DecisionTree &tree, Term subject, Context &context)
      : tree(tree), context(context), program(context.program), range(subject->range),
        opened(tree.numSlots) {
    slots.push_back(subject->index);
    while (slots.size() < tree.numSlots)
      slots.push_back(program.addVariable("p"));
  }

  /// Chooses the Core variable of each of an arm's variables, which may be that of its slot.
  void declare(unsigned arm, const Pattern &pattern,
               llvm::function_ref<void(Local &, core::VarId)> define) {
    if (tree.leaves[arm].size() == 1)
      for (const Decision::Binding &binding : tree.leaves[arm][0]->bindings)
        if (!needsRebuilding(binding) && binding.slot != 0) {
          variables[binding.local] = slots[binding.slot];
          program.variableNames[slots[binding.slot]] = binding.local->name;
        }
    for (Local *local : variablesOf(&pattern)) {
      auto [entry, isNew] = variables.try_emplace(local);
      if (isNew)
        entry->second = program.addVariable(local->name);
      define(*local, entry->second);
    }
  }

  Term writeMatch(llvm::ArrayRef<Term> bodies, SourceRange where) {
    arms = bodies;
    range = where;
    return write(*tree.root);
  }

  /// For the one pattern of a `let`, a lambda or a loop, which may not fit.
  Term writeBinding(Term body, const Pattern &pattern) {
    range = pattern.range;
    rebuildsSubject = isLinear(pattern.type);
    patternText = literal(context.excerpt(range, "pattern").str());
    std::optional<int64_t> length = plainListLength(pattern);
    if (!length)
      return writeMatch(body, range);
    // One test ahead spares putting the list together again after each element.
    Term fits =
        primitive(Primitive::Equal, {make(TermKind::Length, slot(0)), literal(Int(*length))});
    Term mismatch = writeMismatch();
    impossible = primitive(Primitive::Error, literal(std::string("the length was checked")));
    return make(TermKind::If, {fits, writeMatch(body, range), mismatch});
  }

private:
  static bool needsRebuilding(const Decision::Binding &binding) {
    return binding.isOpened && isLinear(binding.local->type);
  }

  Term make(TermKind kind, llvm::ArrayRef<Term> children = {}, uint32_t index = 0,
            llvm::ArrayRef<core::VarId> binders = {}) {
    return program.make(kind, range, children, index, binders);
  }
  Term primitive(Primitive kind, llvm::ArrayRef<Term> operands) {
    return make(TermKind::Prim, operands, static_cast<uint32_t>(kind));
  }
  Term literal(core::Scalar value) {
    return make(TermKind::Literal, {}, context.addLiteral(std::move(value)));
  }
  Term slot(unsigned number) { return make(TermKind::Var, {}, slots[number]); }
  llvm::ArrayRef<core::VarId> bindersOf(const Decision::Case &option) const {
    return llvm::ArrayRef(slots).slice(option.firstSlot, option.numSlots);
  }

  /// Puts together again what the tests so far have taken apart.
  Term rebuild(unsigned number) {
    const Decision::Case *found = opened[number];
    if (!found || found->kind == PatternKind::Integer || found->kind == PatternKind::Bool)
      return slot(number);
    llvm::SmallVector<Term, 2> parts;
    for (unsigned part = 0; part < found->numSlots; ++part)
      parts.push_back(rebuild(found->firstSlot + part));
    if (found->kind == PatternKind::Constructor)
      return make(TermKind::Construct, parts, found->constructor->index);
    if (found->kind == PatternKind::Cons)
      return primitive(Primitive::Cons, parts);
    return make(found->kind == PatternKind::Pair ? TermKind::Pair : TermKind::List, parts);
  }

  Term writeLeaf(const Decision &leaf) {
    Term term = arms[leaf.arm];
    for (const Decision::Binding &binding : llvm::reverse(leaf.bindings))
      if (core::VarId id = variables[binding.local]; id != slots[binding.slot])
        term = make(TermKind::Let,
                    {needsRebuilding(binding) ? rebuild(binding.slot) : slot(binding.slot), term},
                    0, id);
    return term;
  }

  Term writeMismatch() {
    if (impossible)
      return impossible;
    return primitive(Primitive::Mismatch, {patternText, rebuildsSubject ? rebuild(0) : slot(0)});
  }

  /// A binary search, down to a few equality tests.
  Term writeIntegers(const Decision &test, llvm::ArrayRef<Decision::Case> cases,
                     llvm::ArrayRef<Term> outcomes, Term otherwise) {
    constexpr size_t few = 4;
    if (cases.empty())
      return otherwise;
    size_t middle = cases.size() <= few ? 0 : cases.size() / 2;
    Term comparison =
        primitive(middle == 0 ? Primitive::Equal : Primitive::Less,
                  {slot(test.slot), make(TermKind::Literal, {}, cases[middle].literal)});
    size_t rest = std::max<size_t>(middle, 1);
    return make(
        TermKind::If,
        {comparison,
         middle == 0 ? outcomes[0]
                     : writeIntegers(test, cases.take_front(middle), outcomes, otherwise),
         writeIntegers(test, cases.drop_front(rest), outcomes.drop_front(rest), otherwise)});
  }

  Term write(const Decision &decision) {
    if (decision.kind != Decision::Kind::Test)
      return decision.kind == Decision::Kind::Arm ? writeLeaf(decision) : writeMismatch();
    llvm::SmallVector<Term, 2> outcomes;
    for (const Decision::Case &option : decision.cases) {
      opened[decision.slot] = &option;
      outcomes.push_back(write(*option.next));
    }
    opened[decision.slot] = nullptr;

    Term subject = slot(decision.slot);
    const Decision::Case &last = decision.cases.back();
    switch (last.kind) {
    case PatternKind::Pair:
      return make(TermKind::LetPair, {subject, outcomes[0]}, 0, bindersOf(last));
    case PatternKind::Bool:
      return make(TermKind::If, {subject, outcomes[1], outcomes[0]});
    case PatternKind::Cons:
      return make(TermKind::CaseList, {subject, outcomes[0], outcomes[1]}, 0, bindersOf(last));
    case PatternKind::Integer:
      return writeIntegers(decision, decision.cases, outcomes, write(*decision.otherwise));
    default:
      for (auto [option, outcome] : llvm::zip(decision.cases, outcomes))
        outcome = make(TermKind::Arm, outcome, 0, bindersOf(option));
      outcomes.insert(outcomes.begin(), subject);
      return make(TermKind::Case, outcomes, last.constructor->enumeration->index);
    }
  }

  const DecisionTree &tree;
  Context &context;
  core::Program &program;
  SourceRange range;
  std::vector<core::VarId> slots;
  std::vector<const Decision::Case *> opened;
  llvm::DenseMap<const Local *, core::VarId> variables;
  llvm::ArrayRef<Term> arms;
  bool rebuildsSubject = false;
  Term patternText = nullptr;
  /// Stands for each failure, once it is known that there can be none.
  Term impossible = nullptr;
};

} // namespace

std::pair<core::VarId, bool> Elaborator::binderFor(const Pattern &written) {
  const Pattern &pattern = withoutAnnotation(written);
  if (pattern.kind == PatternKind::Variable)
    return {renew(*pattern.local), true};
  bool isIgnored = pattern.kind == PatternKind::Wildcard || pattern.kind == PatternKind::Unit;
  return {program.addVariable(isIgnored ? "_" : "p"), isIgnored};
}

void Elaborator::bindPlain(const Pattern &written, Term value, SourceRange range) {
  const Pattern &pattern = withoutAnnotation(written);
  if (pattern.kind != PatternKind::Pair) {
    steps.push_back({value, {binderFor(pattern).first}, 1, true, range});
    return;
  }
  std::array binders = {binderFor(*pattern.children[0]), binderFor(*pattern.children[1])};
  steps.push_back({value, {binders[0].first, binders[1].first}, 2, true, range});
  for (auto [binder, child] : llvm::zip(binders, pattern.children))
    if (!binder.second)
      bindPlain(*child, variable(binder.first, child->range), range);
}

Elaborator::Term Elaborator::toVariable(Term value) {
  if (value->kind == Kind::Var)
    return value;
  core::VarId id = program.addVariable("subject");
  emit(id, value);
  return variable(id, value->range);
}

void Elaborator::bind(const Node &owner, Term value) {
  const Pattern &pattern = *owner.pattern;
  if (!owner.decisions)
    return bindPlain(pattern, value, owner.is(NodeKind::Let) ? owner.range : pattern.range);
  // The tests give a tuple of the variables, so that what follows is not nested in them.
  TreeWriter writer(*owner.decisions, toVariable(value), context);
  Terms found;
  writer.declare(0, pattern,
                 [&](Local &local, core::VarId id) { found.push_back(variable(id, local.range)); });
  Term tests = writer.writeBinding(pack(found, pattern.range), pattern);
  unpack(tests, renewAll(variablesOf(&pattern)));
}

Elaborator::Term Elaborator::lowerMatch(const Node &node) {
  Term subject = lower(*node.children[0]);
  core::VarId id = subject->kind == Kind::Var ? subject->index : program.addVariable("subject");
  TreeWriter writer(*node.decisions, variable(id, subject->range), context);
  llvm::SmallVector<Branch, 2> branches;
  for (const Node *arm : node.children.drop_front())
    branches.push_back(lowerBranch(node, [&] {
      writer.declare(branches.size(), *arm->pattern,
                     [&](Local &local, core::VarId bound) { values.set(local, {bound, true}); });
      return lower(*arm->children[0]);
    }));
  for (auto [branch, leaves] : llvm::zip(branches, node.decisions->leaves))
    branch.diverges |= leaves.empty();
  return merge(node, branches, [&](llvm::ArrayRef<Term> bodies) {
    Term tests = writer.writeMatch(bodies, node.range);
    return subject->kind == Kind::Var ? tests
                                      : make(Kind::Let, node.range, {subject, tests}, 0, id);
  });
}

} // namespace pqm::sema
