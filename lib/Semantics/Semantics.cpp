// Runs a program's entry with one of the four semantics.
#include "pqm/Semantics/Semantics.h"

#include "AbstractMachine.h"
#include "BigStep.h"
#include "Reduce.h"
#include "Stacked.h"
#include "ValueText.h"

namespace pqm::semantics {

TermRef reduce(SemanticsKind kind, Evaluation &run, const Node &term) {
  switch (kind) {
  case SemanticsKind::BigStep:
    return evaluateBigStep(run, term);
  case SemanticsKind::SmallStep:
    return SmallStep(run).reduceToValue(term);
  case SemanticsKind::Stacked:
    return Stacked(run, term).reduceToValue();
  case SemanticsKind::Machine:
    break;
  }
  return AbstractMachine(run, term).reduceToValue();
}

namespace {

/// Gives what `finish` makes of the entry's value.
template <typename Finish>
auto runEntry(SemanticsKind kind, const core::Program &program, const SourceManager &sources,
              CircuitStore &store, const Limits &limits, llvm::raw_ostream *trace, Finish finish) {
  TermLoader terms(program);
  Evaluation run(terms, sources, store, limits, trace);
  try {
    return finish(run, *reduce(kind, run, *terms.load(*program.entry)));
  } catch (CompileError &error) {
    run.locate(error.diagnostic);
    throw;
  }
}

} // namespace
} // namespace pqm::semantics

namespace pqm {

BoxId generateByRules(SemanticsKind kind, const core::Program &program,
                      const SourceManager &sources, CircuitStore &store, const Limits &limits,
                      llvm::raw_ostream *trace) {
  return semantics::runEntry(kind, program, sources, store, limits, trace,
                             [&](semantics::Evaluation &run, const semantics::Node &value) {
                               if (!value.isCircuit())
                                 semantics::haltStuck(program.entry->range,
                                                      "the entry's value is no circuit");
                               return run.circuit.boxOf(value, program.entry->range);
                             });
}

std::string evaluateByRules(SemanticsKind kind, const core::Program &program,
                            const SourceManager &sources, CircuitStore &store, const Limits &limits,
                            llvm::raw_ostream *trace) {
  return semantics::runEntry(kind, program, sources, store, limits, trace,
                             [&](semantics::Evaluation &run, const semantics::Node &value) {
                               return valueText(run, value, program.entryType.type);
                             });
}

} // namespace pqm
