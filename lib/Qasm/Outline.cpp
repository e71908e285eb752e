// Chooses the routines that become gates, and collects their bodies and the top level.
#include "Outline.h"

#include "pqm/Circuit/Renumbering.h"
#include "pqm/Support/Diagnostic.h"

#include <map>
#include <numeric>

namespace pqm::qasm {
namespace {

using Step = Outline::Step;

/// What one routine holds, without looking into the unitary routines that it calls.
struct RoutineSurvey final : NetlistVisitor {
  struct Call {
    size_t routine = 0;
    bool isInLoop = false;
  };

  void instructions(llvm::ArrayRef<Instruction> piece) override {
    size += llvm::count_if(piece, [](const Instruction &gate) { return isGate(gate.kind); });
  }
  bool keepsCall(RoutineId) override { return true; }
  void call(RoutineId routine, llvm::ArrayRef<uint32_t>, SourceLoc) override {
    calls.push_back({static_cast<size_t>(routine), openLoops > 0});
  }
  bool beginLoop(const Int &, SourceLoc) override {
    hasLoop = true;
    ++openLoops;
    return true;
  }
  void endLoop() override { --openLoops; }

  std::vector<Call> calls;
  uint64_t size = 0;
  bool hasLoop = false;
  unsigned openLoops = 0;
};

/// For each routine, whether it is used and worth a definition.
std::vector<bool> chooseDefinitions(const Netlist &netlist, bool allowsLoops) {
  // Qiskit does not look for loops inside a gate, so a routine with one is better written in place.
  constexpr uint64_t largestCopiedLoop = 256;
  const size_t count = netlist.numRoutines();
  std::vector<RoutineSurvey> surveys(count);
  std::vector<bool> isUsed(count);
  std::vector<bool> isLooped(count);
  auto noteCalls = [&](const RoutineSurvey &survey) {
    for (const auto [callee, isInLoop] : survey.calls) {
      isUsed[callee] = true;
      isLooped[callee] = isLooped[callee] || isInLoop;
    }
  };
  RoutineSurvey top;
  netlist.visit(top);
  noteCalls(top);
  for (size_t id = count; id-- > 0;) {
    if (isUsed[id])
      netlist.visit(static_cast<RoutineId>(id), surveys[id]);
    noteCalls(surveys[id]);
  }

  std::vector<bool> chosen(count);
  for (size_t id = 0; id < count; ++id) {
    RoutineSurvey &survey = surveys[id];
    for (const auto [callee, isInLoop] : survey.calls) {
      survey.size += chosen[callee] ? 1 : surveys[callee].size;
      survey.hasLoop |= !chosen[callee] && surveys[callee].hasLoop;
    }
    const RoutineInfo info = netlist.info(static_cast<RoutineId>(id));
    const bool isShared = info.numCallSites > 1;
    if (survey.hasLoop && allowsLoops)
      chosen[id] = isShared && survey.size > largestCopiedLoop;
    else
      chosen[id] =
          !info.name.empty() || ((isShared || isLooped[id]) && (survey.size > 1 || survey.hasLoop));
    chosen[id] = chosen[id] && isUsed[id];
  }
  return chosen;
}

/// What the collectors of one outline share.
struct OutlineContext {
  Outline &outline;
  Optimizer optimize;
  std::vector<bool> chosen;
  /// For each chosen routine that has been collected and does anything.
  std::map<uint32_t, uint32_t> definitionOf;

  Step define(std::string name, std::vector<uint32_t> qubits, std::vector<Step> body,
              SourceLoc loc) {
    outline.definitions.push_back(
        {std::move(name), static_cast<uint32_t>(qubits.size()), std::move(body)});
    return {Step::Kind::Call, static_cast<uint32_t>(outline.definitions.size() - 1), loc,
            std::move(qubits)};
  }
};

/// Collects the body of one definition, or the top level.
class StepCollector final : public NetlistVisitor {
public:
  StepCollector(OutlineContext &context, bool allowsLoops)
      : context(context), allowsLoops(allowsLoops) {}

  void instructions(llvm::ArrayRef<Instruction> piece) override {
    llvm::append_range(pending, piece);
  }
  bool keepsCall(RoutineId routine) override {
    return context.chosen[static_cast<size_t>(routine)];
  }
  void call(RoutineId routine, llvm::ArrayRef<uint32_t> qubits, SourceLoc loc) override {
    flush();
    const auto found = context.definitionOf.find(static_cast<uint32_t>(routine));
    if (found != context.definitionOf.end())
      steps.push_back({Step::Kind::Call, found->second, loc, qubits});
  }
  bool beginLoop(const Int &count, SourceLoc loc) override {
    if (count < 2)
      return false;
    flush();
    // A loop of one turn, until `endLoop` knows better.
    loops.push_back({count, steps.size()});
    steps.push_back({Step::Kind::OpenLoop, 1, loc});
    return true;
  }
  void endLoop() override;

  /// With the whole circuit in one piece, the optimizer can be told all about its wires.
  std::vector<Step> finish(Layout *whole) {
    if (whole == nullptr || hasStructure) {
      flush();
      return std::move(steps);
    }
    FlatCircuit circuit{*whole, std::move(pending)};
    context.optimize(circuit);
    *whole = circuit.layout;
    steps.push_back({Step::Kind::Plain, 0, {}, {}, std::move(circuit.instructions)});
    return std::move(steps);
  }

private:
  struct OpenLoop {
    Int count;
    size_t start = 0;
  };

  void flush() {
    hasStructure = true;
    optimizePart(pending, context.optimize);
    if (!pending.empty())
      steps.push_back({Step::Kind::Plain, 0, {}, {}, std::exchange(pending, {})});
  }
  void appendCopies(llvm::ArrayRef<Step> body, const Int &copies, SourceLoc loc);
  void appendNestedLoops(llvm::ArrayRef<Step> body, Int count, SourceLoc loc);
  void appendDoublings(std::vector<Step> body, const Int &count, SourceLoc loc);

  OutlineContext &context;
  bool allowsLoops;
  std::vector<Step> steps;
  std::vector<Instruction> pending;
  std::vector<OpenLoop> loops;
  bool hasStructure = false;
  Int copied;
};

/// The width of `int` is up to each tool, so a loop keeps within 32 bits.
constexpr int64_t mostTurns = std::numeric_limits<int32_t>::max() - 1;

void StepCollector::endLoop() {
  flush();
  const auto [count, start] = std::move(loops.back());
  loops.pop_back();
  const SourceLoc loc = steps[start].loc;
  if (allowsLoops && count <= mostTurns) {
    steps[start].number = count.getSmall();
    steps.push_back({Step::Kind::CloseLoop});
    return;
  }
  std::vector<Step> body(std::make_move_iterator(steps.begin() + start + 1),
                         std::make_move_iterator(steps.end()));
  steps.resize(start);
  const bool isUnitary = llvm::all_of(body, [](const Step &step) {
    return llvm::all_of(step.instructions,
                        [](const Instruction &gate) { return isGate(gate.kind); });
  });
  if (body.empty())
    return;
  if (allowsLoops)
    appendNestedLoops(body, count, loc);
  else if (isUnitary)
    appendDoublings(std::move(body), count, loc);
  else
    appendCopies(body, count, loc);
}

void StepCollector::appendCopies(llvm::ArrayRef<Step> body, const Int &copies, SourceLoc loc) {
  constexpr int64_t mostCopiedOperations = 10'000'000;
  for (const Step &step : body)
    copied += copies * Int::fromUnsigned(1 + step.instructions.size() + step.qubits.size());
  if (copied > mostCopiedOperations)
    fail(Diagnostic(loc, fmt::format("to write this loop, `--keep-boxes` would copy more than its "
                                     "limit of {} operations",
                                     mostCopiedOperations))
             .help(allowsLoops
                       ? "a `for` is kept below 2^31 turns, so longer ones repeat their body"
                       : "OpenQASM 2 has no loops, and its gates cannot measure or reset; "
                         "use `--emit=qasm3`"));
  for (int64_t copy = 0; copy < copies.getSmall(); ++copy)
    llvm::append_range(steps, body);
}

/// One copy of the body for each digit of the count that is not 0.
void StepCollector::appendNestedLoops(llvm::ArrayRef<Step> body, Int count, SourceLoc loc) {
  auto appendDigit = [&](const Int &turns) {
    if (turns.isZero())
      return;
    steps.push_back({Step::Kind::OpenLoop, static_cast<uint32_t>(turns.getSmall()), loc});
    appendCopies(body, 1, loc);
    steps.push_back({Step::Kind::CloseLoop});
  };
  size_t depth = 0;
  for (; count > mostTurns; ++depth) {
    constexpr uint32_t decimalBase = 1'000'000'000;
    constexpr uint32_t binaryBase = 1 << 30;
    const uint32_t base = floorMod(count, decimalBase).isZero() ? decimalBase : binaryBase;
    appendDigit(floorMod(count, base));
    steps.push_back({Step::Kind::OpenLoop, base, loc});
    count = floorDiv(count, base);
  }
  appendDigit(count);
  steps.insert(steps.end(), depth, {Step::Kind::CloseLoop});
}

void StepCollector::appendDoublings(std::vector<Step> body, const Int &count, SourceLoc loc) {
  Renumbering formals;
  auto makeFormal = [&](uint32_t &qubit) { qubit = formals.toLocal(qubit); };
  for (Step &step : body) {
    llvm::for_each(step.qubits, makeFormal);
    for (Instruction &gate : step.instructions)
      llvm::for_each(llvm::MutableArrayRef(gate.operands.data(), gate.qubits().size()), makeFormal);
  }

  for (unsigned bit = 0; bit < count.bitLength(); ++bit) {
    Step call = context.define("repeated", formals.originals(), std::move(body), loc);
    if (count.testBit(bit))
      steps.push_back(call);
    std::iota(call.qubits.begin(), call.qubits.end(), 0);
    body = {call, call};
  }
}

std::string definitionName(const RoutineInfo &info) {
  return fmt::format("{}{}{}", info.isControlled ? "ctrl_" : "",
                     info.name.empty() ? "boxed" : info.name, info.isInverted ? "_dg" : "");
}

} // namespace

Outline outlineOf(const Netlist &netlist, Optimizer optimize, bool allowsLoops) {
  Outline outline{netlist.layout()};
  OutlineContext context{outline, optimize, chooseDefinitions(netlist, allowsLoops)};
  for (uint32_t id = 0; id < context.chosen.size(); ++id) {
    if (!context.chosen[id])
      continue;
    StepCollector collector(context, /*allowsLoops=*/false);
    netlist.visit(static_cast<RoutineId>(id), collector);
    std::vector<Step> body = collector.finish(nullptr);
    if (body.empty())
      continue;
    const RoutineInfo info = netlist.info(static_cast<RoutineId>(id));
    context.definitionOf[id] = outline.definitions.size();
    outline.definitions.push_back({definitionName(info), info.numQubits, std::move(body)});
  }
  StepCollector collector(context, allowsLoops);
  netlist.visit(collector);
  outline.main = collector.finish(&outline.layout);
  return outline;
}

} // namespace pqm::qasm
