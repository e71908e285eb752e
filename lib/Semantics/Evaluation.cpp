// Counts and traces the steps of a reference semantics, and places its errors.
#include "Evaluation.h"

#include "pqm/Support/Progress.h"

namespace pqm::semantics {

Evaluation::Evaluation(TermLoader &terms, const SourceManager &sources, CircuitStore &store,
                       const Limits &limits, llvm::raw_ostream *trace)
    : terms(terms), budget(limits), circuit(terms.program, store, budget), sources(sources),
      trace(trace), forms(runtimeForms(store)), printer(terms.program, &forms) {
  if (trace)
    circuit.startRecording();
}

void Evaluation::countStep(llvm::StringRef rule, const Node &focus, llvm::StringRef rival) {
  constexpr uint64_t rulesBetweenReports = 1 << 16;
  lastFocus = focus.range;
  if (focus.is(TermKind::App) && focus.range.begin && !sources.isInLibrary(focus.range.begin))
    lastCallInProgram = focus.range;
  budget.spend(1, focus.range);
  if (observer)
    observer->ruleChosen(rule, rival);
  if (++numRules % rulesBetweenReports == 0 && !trace)
    showProgress([&] { return fmt::format("reducing: {} steps", budget.used()); });
}

void Evaluation::stuck(const Node &term) {
  haltStuck(term.range, fmt::format("no rule applies to `{}`", show(term)));
}

void Evaluation::locate(Diagnostic &error) const {
  if (!error.range.begin)
    error.range = lastFocus;
  if (sources.isInLibrary(error.range.begin) && lastCallInProgram.begin)
    error.note(lastCallInProgram, "the program's last call was here");
}

const Node &Evaluation::armFor(const Node &match) {
  if (!match[0].is(TermKind::Construct) ||
      terms.program.constructors[match[0].index].enumIndex != match.index)
    stuck(match);
  return match[1 + match[0].index - terms.program.enums[match.index].firstConstructor];
}

void Evaluation::traceLine(size_t indent, llvm::StringRef rule, llvm::StringRef text) {
  constexpr size_t deepestIndent = 24;
  for (size_t level = 0; level < std::min(indent, deepestIndent); ++level)
    *trace << "│ ";
  if (indent > deepestIndent)
    *trace << "(depth " << indent << ") ";
  *trace << fmt::format("{:<12} {}", rule, text);
  if (std::string gates = circuit.takeRecord(); !gates.empty())
    *trace << "   + " << gates;
  *trace << '\n';
}

} // namespace pqm::semantics
