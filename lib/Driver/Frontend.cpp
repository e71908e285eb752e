// The first half of a compilation: from a source file to a hierarchy of circuits.
#include "Compilation.h"

#include "pqm/Core/Check.h"
#include "pqm/Core/Print.h"
#include "pqm/Machine/Machine.h"
#include "pqm/Qasm/Reader.h"
#include "pqm/Sema/Sema.h"
#include "pqm/Semantics/Semantics.h"
#include "pqm/Support/SelfCheck.h"

#include "llvm/ADT/ScopeExit.h"
#include "llvm/Support/Threading.h"
#include "llvm/Support/TimeProfiler.h"

#include <unistd.h>

namespace pqm::driver {
namespace {

Limits limitsOf(const Options &options) {
  const Limits defaults;
  return {options.maxSteps.value_or(defaults.maxSteps),
          options.maxGates.value_or(defaults.maxGates),
          options.maxGates.value_or(defaults.maxStored)};
}

bool isQasm(const SourceFile &file) {
  const llvm::StringRef name = file.name;
  if (name.ends_with_insensitive(".pqm"))
    return false;
  return name.ends_with_insensitive(".qasm") || looksLikeQasm(file.text);
}

std::optional<SemanticsKind> referenceSemantics(const Options &options) {
  switch (options.semantics) {
  case Semantics::BigStep:
    return SemanticsKind::BigStep;
  case Semantics::SmallStep:
    return SemanticsKind::SmallStep;
  case Semantics::Stacked:
    return SemanticsKind::Stacked;
  case Semantics::Machine:
    return SemanticsKind::Machine;
  case Semantics::Fast:
    break;
  }
  return options.trace ? std::optional(SemanticsKind::Machine) : std::nullopt;
}

} // namespace

// The public enums repeat the inner ones in order, so that their header needs no other.
static_assert(static_cast<int>(Basis::Ibm) == static_cast<int>(pqm::Basis::Ibm) &&
              static_cast<int>(Reuse::None) == static_cast<int>(pqm::Reuse::None));

Compilation::Compilation(const Options &options, SourceManager &sources, Diagnostics &diagnostics)
    : options(options), sources(sources), diagnostics(diagnostics), limits(limitsOf(options)),
      store(limits),
      threads(options.threads > 0 ? options.threads
                                  : llvm::hardware_concurrency().compute_thread_count()) {
  writeOptions.dialect = options.emit == Emit::Qasm2    ? Dialect::Qasm2
                         : options.emit == Emit::Braket ? Dialect::Braket
                                                        : Dialect::Qasm3;
  writeOptions.basis = static_cast<pqm::Basis>(options.basis);
  writeOptions.decimalAngles = options.decimalAngles;
  lowerOptions.basis = writeOptions.basis;
  lowerOptions.reuse = static_cast<pqm::Reuse>(options.reuse);
}

void Compilation::run(llvm::raw_ostream &out) {
  const SourceFile &file = loadInput();
  entryRange = file.start;
  const std::optional<BoxId> root =
      isQasm(file) ? readFromQasm(file) : generateFromProgram(file, out);
  if (root)
    emit(*root, out);
}

const SourceFile &Compilation::loadInput() {
  const llvm::TimeTraceScope scope("Load");
  if (options.source || options.input.empty())
    return sources.add(options.input.empty() ? "<source>" : options.input,
                       options.source.value_or(""), SourceOrigin::Memory);
  if (options.input == "-") {
    llvm::ErrorOr<std::string> bytes = readBytes(STDIN_FILENO);
    if (!bytes)
      fail({}, "cannot read standard input: " + bytes.getError().message());
    return sources.add("<stdin>", std::move(*bytes), SourceOrigin::Memory);
  }
  llvm::ErrorOr<const SourceFile *> file = sources.load(options.input);
  if (!file)
    fail({}, fmt::format("cannot read `{}`: {}", options.input, file.getError().message()));
  return **file;
}

std::unique_ptr<core::Program> Compilation::analyzeProgram(const SourceFile &file,
                                                           llvm::raw_ostream &out) {
  const llvm::TimeTraceScope scope("Parse and check");
  FrontendOptions frontend;
  frontend.importRoots = options.importRoots;
  frontend.parameters = options.parameters;
  frontend.entry = options.entry.value_or(frontend.entry);
  frontend.requireEntry =
      options.entry ||
      (options.emit != Emit::Nothing && options.emit != Emit::Types && options.emit != Emit::Core);
  if (options.emit == Emit::Value)
    frontend.expression = options.expression;
  if (options.emit == Emit::Types)
    frontend.types = &out;

  std::unique_ptr<core::Program> program = analyze(file, frontend, sources, diagnostics);
  if (program && selfCheckRequested())
    if (std::optional<Diagnostic> fault = core::check(*program)) {
      fault->message = "internal error: the elaborated program is ill-typed: " + fault->message;
      fail(*fault);
    }
  return program;
}

std::optional<BoxId> Compilation::generateFromProgram(const SourceFile &file,
                                                      llvm::raw_ostream &out) {
  const std::unique_ptr<core::Program> program = analyzeProgram(file, out);
  if (program && options.emit == Emit::Core)
    core::print(*program, sources, out);
  if (!program || options.emit == Emit::Core || options.emit == Emit::Types ||
      options.emit == Emit::Nothing)
    return std::nullopt;

  const llvm::TimeTraceScope scope("Generate");
  entryRange = program->entry->range;
  inputWireNames = program->entryInputNames;
  const std::optional<SemanticsKind> rules = referenceSemantics(options);
  llvm::raw_fd_ostream traceStream(STDERR_FILENO, /*shouldClose=*/false);
  const auto ignoreClosedTrace = llvm::make_scope_exit([&] {
    traceStream.flush();
    traceStream.clear_error();
  });
  llvm::raw_ostream *trace = options.trace ? &traceStream : nullptr;
  if (options.emit != Emit::Value)
    return rules ? generateByRules(*rules, *program, sources, store, limits, trace)
                 : generate(*program, sources, store, limits);
  out << (rules ? evaluateByRules(*rules, *program, sources, store, limits, trace)
                : evaluate(*program, sources, store, limits))
      << " : " << core::toString(program->entryType, *program) << '\n';
  return std::nullopt;
}

std::optional<BoxId> Compilation::readFromQasm(const SourceFile &file) {
  checkOptionsForQasm(options);
  const llvm::TimeTraceScope scope("Read OpenQASM");
  std::optional<QasmProgram> program =
      readQasm(file, options.importRoots, sources, store, limits, diagnostics);
  if (!program || options.emit == Emit::Nothing)
    return std::nullopt;
  if (program->layout.physicalQubits && options.level > 1 && options.emit != Emit::Outcomes)
    diagnostics
        .warning(file.locAt(std::min(file.text.find('$'), file.text.size())),
                 "the optimizer does not keep physical qubits to a device's connections")
        .help("-O1 adds no gate between qubits that had none");
  lowerOptions.fixedLayout = std::move(program->layout);
  return program->root;
}

std::vector<double> Compilation::inputValues() {
  const std::vector<std::string> names = store.angles.inputs();
  std::vector<std::optional<double>> given(names.size());
  // A program's own frontend has already put the values of -D in place of its inputs.
  if (lowerOptions.fixedLayout)
    for (const auto &[name, text] : options.parameters) {
      const auto found = llvm::find(names, name);
      if (found == names.end())
        throw UsageError{fmt::format("-D {0}: the file has no `input` named `{0}`", name)};
      given[found - names.begin()] = evaluateAngle(name, text);
    }

  std::vector<double> values;
  for (const auto &[name, value] : llvm::zip(names, given)) {
    if (!value)
      fail(Diagnostic(entryRange, fmt::format("--run needs a value for the input `{}`", name))
               .help(
                   "give each `input` one with -D, as in `-D theta=pi/4` or `-D 'xs=[0.1, 0.2]'`"));
    values.push_back(*value);
  }
  return values;
}

double Compilation::evaluateAngle(const std::string &name, const std::string &text) {
  // The one-gate program gives the value exactly as the language would.
  const SourceFile &file = sources.add(
      fmt::format("<-D {}>", name), fmt::format("def main = P({}\n)", text), SourceOrigin::Memory);
  const std::unique_ptr<core::Program> program = analyze(file, {}, sources, diagnostics);
  if (!program)
    throw UsageError{fmt::format("-D {}: `{}` is not a number", name, text)};
  const FlatCircuit gate = Netlist(store, generate(*program, sources, store, limits), {}).flatten();
  const auto phase = llvm::find_if(gate.instructions,
                                   [](const Instruction &each) { return each.kind == OpKind::P; });
  return phase == gate.instructions.end() ? 0 : store.angles.radians(phase->angle());
}

} // namespace pqm::driver
