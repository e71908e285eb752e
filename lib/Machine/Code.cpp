// Names the functions of a program, and finds what each takes and captures.
#include "Code.h"

#include "Translator.h"

namespace pqm::machine {
namespace {

using core::Term;
using core::TermKind;

/// Since no binder rebinds a variable in scope, those that are free are never bound inside.
void findFreeVariables(FunctionSource &source) {
  llvm::SmallDenseSet<core::VarId, 16> bound;
  llvm::SmallDenseSet<const Term *, 32> seen;
  std::vector<core::VarId> &mentioned = source.captures;
  llvm::SmallVector<std::pair<const Term *, bool>, 32> pending{{source.term, false}};
  while (!pending.empty()) {
    const auto [term, isInLoop] = pending.pop_back_val();
    if (term->kind == TermKind::Var)
      mentioned.push_back(term->index);
    if (term->children.empty() || !seen.insert(term).second)
      continue;
    source.hasFreeRecur |= term->kind == TermKind::Recur && !isInLoop;
    bound.insert(term->binders.begin(), term->binders.end());
    for (const Term *child : term->children)
      pending.emplace_back(child, isInLoop || term->kind == TermKind::Loop);
  }
  llvm::erase_if(mentioned, [&](core::VarId variable) { return bound.contains(variable); });
  llvm::sort(mentioned);
  mentioned.erase(llvm::unique(mentioned), mentioned.end());
}

} // namespace

Code::Code(const core::Program &program, const SourceManager &sources, Heap &heap)
    : program(program), sources(sources), heap(heap) {
  static const Term nowhere;
  sites.push_back(&nowhere);
}

FunctionId Code::addFunction(FunctionSource source) {
  functionSources.push_back(std::move(source));
  functions.emplace_back();
  return static_cast<FunctionId>(functions.size() - 1);
}

FunctionId Code::entry() { return addFunction({FunctionSource::Kind::Entry, program.entry}); }

FunctionId Code::definition(uint32_t index, unsigned numArguments) {
  const auto [found, isNew] = definitions.try_emplace({index, numArguments}, functions.size());
  const core::Definition &defined = program.definitions[index];
  if (isNew)
    addFunction({FunctionSource::Kind::Definition, defined.body, &defined, numArguments});
  return found->second;
}

unsigned Code::arityOf(uint32_t index) {
  const auto [found, isNew] = arities.try_emplace(index, 0);
  if (isNew)
    for (const Term *term = program.definitions[index].body;
         term->kind == TermKind::Lambda || onlyRenames(*term); term = term->children.back())
      found->second += term->kind == TermKind::Lambda ? 1 : 0;
  return found->second;
}

FunctionId Code::closure(const Term *term) {
  const auto [found, isNew] = closures.try_emplace(term, functions.size());
  if (isNew) {
    FunctionSource source{FunctionSource::Kind::Closure, term};
    findFreeVariables(source);
    addFunction(std::move(source));
  }
  return found->second;
}

void Code::compile(FunctionId function) {
  Flow flow = Translator(*this).run(function);
  findLastUses(flow);
  functions[function] = emitBytecode(flow, arena);
}

Value Code::adopt(Value constant) {
  if (constant.isObject())
    constants.push_back(constant);
  return constant;
}

void Code::releaseValues() {
  heap.release(std::exchange(constants, {}));
  for (Function &function : functions)
    heap.release(std::exchange(function.kept, Value::hole()));
}

} // namespace pqm::machine
