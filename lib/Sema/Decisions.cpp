// Builds decision trees by always making the first test that the first remaining arm needs.
#include "Decisions.h"

#include "llvm/ADT/StringExtras.h"

#include <map>

namespace pqm::sema {
namespace {

/// Trees can grow exponentially. The bound is on the rows that are copied, beyond this many an arm.
constexpr size_t maxRows = 1'000'000;
constexpr size_t rowsPerArm = 100;
constexpr size_t maxExamples = 3;

/// An arm that may still be chosen.
struct Row {
  unsigned arm = 0;
  /// The last is made first.
  llvm::SmallVector<std::pair<unsigned, const Pattern *>, 2> tests;
  llvm::SmallVector<Decision::Binding, 2> bindings;

  void add(unsigned slot, const Pattern *pattern) {
    pattern = &withoutAnnotation(*pattern);
    if (pattern->kind == PatternKind::Variable)
      bindings.push_back({pattern->local, slot});
    else if (pattern->kind != PatternKind::Wildcard && pattern->kind != PatternKind::Unit)
      tests.emplace_back(slot, pattern);
  }

  /// Removes and gives its test of the slot, if it has one.
  const Pattern *takeTest(unsigned slot) {
    auto *test = llvm::find_if(tests, [&](const auto &other) { return other.first == slot; });
    if (test == tests.end())
      return nullptr;
    const Pattern *pattern = test->second;
    tests.erase(test);
    return pattern;
  }
};

using Rows = std::vector<Row>;

class DecisionBuilder {
public:
  DecisionBuilder(size_t numArms, Context &context)
      : leaves(numArms), context(context), budget(maxRows + rowsPerArm * numArms) {}

  const Decision *build(Rows rows);
  bool isTooLarge() const { return budget == 0; }
  unsigned numSlots() const { return opened.size(); }

  std::vector<llvm::SmallVector<const Decision *, 1>> leaves;
  /// Values that no arm takes.
  std::vector<std::string> missing;
  bool wantsExamples = false;

private:
  const Decision *choose(Row &row);
  std::vector<Decision::Case> casesFor(const Pattern &pattern, unsigned slot, const Rows &rows);
  size_t caseOf(const Pattern &pattern, llvm::ArrayRef<Decision::Case> cases) const;
  const Int &valueOf(uint32_t literal) const {
    return std::get<Int>(context.program.literals[literal]);
  }
  std::string example(unsigned slot, bool isAtom) const;

  Context &context;
  size_t budget;
  /// For each slot, what the tests on the current path have found it to be.
  std::vector<const Decision::Case *> opened{nullptr};
};

const Decision *DecisionBuilder::choose(Row &row) {
  for (Decision::Binding &binding : row.bindings)
    binding.isOpened = opened[binding.slot] != nullptr;
  const Decision *leaf = context.make(
      Decision{Decision::Kind::Arm, row.arm, context.copy<Decision::Binding>(row.bindings)});
  leaves[row.arm].push_back(leaf);
  return leaf;
}

std::vector<Decision::Case> DecisionBuilder::casesFor(const Pattern &pattern, unsigned slot,
                                                      const Rows &rows) {
  std::vector<Decision::Case> cases;
  auto add = [&](PatternKind kind, unsigned parts, uint32_t literal = 0,
                 const Def *constructor = nullptr) {
    cases.push_back({kind, literal, constructor, numSlots(), parts});
    opened.resize(opened.size() + parts);
  };
  if (pattern.kind == PatternKind::Pair) {
    add(PatternKind::Pair, 2);
  } else if (pattern.kind == PatternKind::Bool) {
    add(PatternKind::Bool, 0, 0);
    add(PatternKind::Bool, 0, 1);
  } else if (pattern.kind == PatternKind::Constructor) {
    for (const Def *constructor : pattern.constructor->enumeration->constructors)
      add(PatternKind::Constructor, constructor->arity, 0, constructor);
  } else if (pattern.kind == PatternKind::Integer) {
    std::map<Int, uint32_t> literals;
    for (const Row &row : rows)
      for (auto [tested, test] : row.tests)
        if (tested == slot)
          literals.emplace(valueOf(test->index), test->index);
    for (const auto &[value, literal] : literals)
      add(PatternKind::Integer, 0, literal);
  } else {
    add(PatternKind::Nil, 0);
    add(PatternKind::Cons, 2);
  }
  return cases;
}

size_t DecisionBuilder::caseOf(const Pattern &pattern, llvm::ArrayRef<Decision::Case> cases) const {
  switch (pattern.kind) {
  case PatternKind::Bool:
    return pattern.index;
  case PatternKind::Cons:
    return 1;
  case PatternKind::Constructor:
    return pattern.constructor->index - cases.front().constructor->index;
  case PatternKind::Integer:
    return llvm::partition_point(cases,
                                 [&](const Decision::Case &option) {
                                   return valueOf(option.literal) < valueOf(pattern.index);
                                 }) -
           cases.begin();
  default:
    return 0;
  }
}

const Decision *DecisionBuilder::build(Rows rows) {
  if (rows.empty() || isTooLarge()) {
    if (wantsExamples && missing.size() <= maxExamples)
      missing.push_back(example(0, false));
    return context.make(Decision{});
  }
  if (rows.front().tests.empty())
    return choose(rows.front());

  auto [slot, first] = rows.front().tests.back();
  llvm::MutableArrayRef cases = context.copy<Decision::Case>(casesFor(*first, slot, rows));
  bool hasOtherwise = first->kind == PatternKind::Integer;
  std::vector<Rows> outcomes(cases.size() + (hasOtherwise ? 1 : 0));
  budget -= std::min(budget, outcomes.size());
  for (Row &row : rows) {
    const Pattern *test = row.takeTest(slot);
    budget -= std::min(budget, test ? 1 : outcomes.size());
    if (isTooLarge())
      break;
    if (!test) {
      for (Rows &outcome : outcomes)
        outcome.push_back(row);
      continue;
    }
    size_t chosen = caseOf(*test, cases);
    for (size_t part = test->children.size(); part-- > 0;)
      row.add(cases[chosen].firstSlot + part, test->children[part]);
    outcomes[chosen].push_back(std::move(row));
  }
  rows = {};

  for (auto [option, outcome] : llvm::zip(cases, outcomes)) {
    opened[slot] = &option;
    option.next = build(std::move(outcome));
  }
  opened[slot] = nullptr;
  const Decision *otherwise = hasOtherwise ? build(std::move(outcomes.back())) : nullptr;
  return context.make(Decision{Decision::Kind::Test, 0, {}, slot, cases, otherwise});
}

std::string DecisionBuilder::example(unsigned slot, bool isAtom) const {
  const Decision::Case *found = opened[slot];
  if (!found)
    return "_";
  // Pairs and lists continue in their second slot.
  llvm::SmallVector<unsigned> items;
  PatternKind kind = found->kind;
  if (kind == PatternKind::Pair || kind == PatternKind::Cons)
    for (; opened[slot] && opened[slot]->kind == kind; slot = opened[slot]->firstSlot + 1)
      items.push_back(opened[slot]->firstSlot);
  auto join = [&](llvm::StringRef separator, bool asAtoms) {
    return llvm::join(llvm::map_range(items, [&](unsigned item) { return example(item, asAtoms); }),
                      separator);
  };
  auto group = [&](const std::string &text) { return isAtom ? "(" + text + ")" : text; };
  switch (kind) {
  case PatternKind::Bool:
    return found->literal ? "true" : "false";
  case PatternKind::Integer:
    return valueOf(found->literal).toString();
  case PatternKind::Pair:
    items.push_back(slot);
    return "(" + join(", ", false) + ")";
  case PatternKind::Constructor:
    for (unsigned field = 0; field < found->numSlots; ++field)
      items.push_back(found->firstSlot + field);
    return items.empty() ? found->constructor->name.str()
                         : group(found->constructor->name.str() + " " + join(" ", true));
  default:
    return opened[slot] ? "[" + join(", ", false) + "]" : group(join(" :: ", true) + " :: _");
  }
}

void reportMissing(llvm::ArrayRef<std::string> missing, SourceRange subject, Context &context) {
  std::string list;
  for (auto [index, value] : llvm::enumerate(missing.take_front(maxExamples)))
    list += fmt::format("{}`{}`",
                        index == 0                    ? ""
                        : index + 1 == missing.size() ? " or "
                                                      : ", ",
                        value);
  if (missing.front() == "_")
    list = "the other integers";
  context
      .error(subject, "this `match` does not cover {}{}", list,
             missing.size() > maxExamples ? " and more" : "")
      .help(fmt::format("add an arm such as `{} => ...`", missing.front()));
}

} // namespace

const DecisionTree *decide(llvm::ArrayRef<const Pattern *> arms, SourceRange subject,
                           Context &context) {
  Rows rows(arms.size());
  for (auto [index, row] : llvm::enumerate(rows)) {
    row.arm = index;
    row.add(0, arms[index]);
  }
  DecisionBuilder builder(arms.size(), context);
  builder.wantsExamples = static_cast<bool>(subject.begin);
  const Decision *root = builder.build(std::move(rows));
  if (builder.isTooLarge()) {
    context
        .error(subject.begin ? subject : arms[0]->range,
               "these patterns need more than {} cases, which is the limit", maxRows)
        .help("match on fewer values at once");
    return nullptr;
  }
  if (!builder.missing.empty()) {
    reportMissing(builder.missing, subject, context);
    return nullptr;
  }
  llvm::SmallVector<llvm::ArrayRef<const Decision *>> leavesOfArms;
  for (auto [arm, leaves] : llvm::zip(arms, builder.leaves)) {
    leavesOfArms.push_back(context.copy<const Decision *>(leaves));
    if (leaves.empty())
      context.diagnostics.warning(
          arm->range, "this arm is never chosen, since the arms before it take all that "
                      "it matches");
  }
  return context.make(DecisionTree{root, builder.numSlots(),
                                   context.copy<llvm::ArrayRef<const Decision *>>(leavesOfArms)});
}

} // namespace pqm::sema
