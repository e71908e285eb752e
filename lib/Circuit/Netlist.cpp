// The netlist's public face: its size, its layout, and the limits on writing it out.
#include "Walker.h"
#include "pqm/Circuit/Box.h"
#include "pqm/Support/Diagnostic.h"
#include "pqm/Support/HugePages.h"

#include "llvm/ADT/STLExtras.h"

namespace pqm {

using namespace circuit;

namespace {

class SinkVisitor final : public NetlistVisitor {
public:
  explicit SinkVisitor(InstructionSink into) : sink(into) {}
  void instructions(llvm::ArrayRef<Instruction> piece) override { sink(piece); }

private:
  InstructionSink sink;
};

/// A count in full, or as `1.23e45` if it is too long to read.
std::string abbreviate(const Int &count) {
  std::string digits = count.toString();
  if (digits.size() <= 15)
    return digits;
  return fmt::format("about {}.{}e{}", digits[0], digits.substr(1, 2), digits.size() - 1);
}

/// An error at the step of the root that contributes the most to `total`.
Diagnostic blameLargest(const RoutineTable &netlist, const Int Routine::*total,
                        std::string message) {
  SourceLoc largestLoc;
  Int largest = 0;
  for (const Step &step : netlist.root().steps) {
    if (step.kind != Step::Kind::Call)
      continue;
    Int share = netlist[step.callee].*total * (step.count ? *step.count : 1);
    if (share > largest) {
      largest = share;
      largestLoc = step.loc;
    }
  }
  if (!largestLoc || largest * 2 < netlist.root().*total)
    return {netlist.where, std::move(message)};
  Diagnostic error(largestLoc, std::move(message));
  if (netlist.where.begin && netlist.where.begin != largestLoc)
    error.note(netlist.where, "in this circuit");
  return error;
}

void requireFewEnoughWires(const RoutineTable &netlist) {
  if (netlist.numQubits() <= int64_t{limit::qubits})
    return;
  Diagnostic error =
      blameLargest(netlist, &Routine::numRenewals,
                   fmt::format("the circuit has {} qubits, but at most {} can be written out",
                               abbreviate(netlist.numQubits()), limit::qubits));
  if (netlist.options.reuse != Reuse::All)
    error.help("`--reuse=all` resets measured qubits and takes them again");
  fail(error.help("`--emit=stats` counts a circuit of any size"));
}

} // namespace

void circuit::failTooManyGates(const RoutineTable &netlist) {
  const Routine &root = netlist.root();
  uint64_t most = netlist.store.limits().maxGates;
  bool forOperations = root.numOperations > Int::fromUnsigned(most);
  const Int Routine::*total = forOperations ? &Routine::numOperations : &Routine::numInstructions;
  fail(blameLargest(netlist, total,
                    fmt::format("the circuit has {} {}, which is too many to write out under the "
                                "limit of {}",
                                abbreviate(root.*total),
                                forOperations ? "operations" : "steps that take or free a qubit",
                                most))
           .help("`--max-gates` raises the limit")
           .help("`--emit=stats` counts a circuit of any size, and `--keep-boxes` writes its "
                 "repeats as loops"));
}

uint64_t circuit::mostInstructions(const Limits &limits) {
  constexpr uint64_t perOperation = 4;
  return llvm::SaturatingMultiply(std::max(limits.maxGates, Limits().maxGates), perOperation);
}

Netlist::Netlist(CircuitStore &store, BoxId root, const LowerOptions &options)
    : content(std::make_unique<Lowered>(store, options)) {
  const Box &box = store[root];
  content->where = box.where;
  if (!options.fixedLayout && llvm::is_contained(box.isBit.take_front(box.numInputs), true))
    fail(
        Diagnostic(box.where, "a circuit that is written out cannot take a `Bit` as an input")
            .help("OpenQASM's bits start at 0; take a `Qubit` and `measure` it, or use a `param`"));
  try {
    lowerHierarchy(*content, root);
  } catch (CompileError &error) {
    // Arithmetic on the counts knows no place.
    if (!error.diagnostic.range.begin)
      error.diagnostic.range = box.where;
    throw;
  }
}

Netlist::~Netlist() = default;

Int Netlist::size() const { return content->root().numInstructions; }

void Netlist::requireFlattenable() const {
  const Limits &limits = content->store.limits();
  if (content->root().numOperations > Int::fromUnsigned(limits.maxGates) ||
      size() > Int::fromUnsigned(mostInstructions(limits)))
    failTooManyGates(*content);
  requireFewEnoughWires(*content);
}

Layout Netlist::layout() const {
  if (content->options.fixedLayout)
    return *content->options.fixedLayout;
  requireFewEnoughWires(*content);
  const Routine &root = content->root();
  return {static_cast<uint32_t>(content->numQubits().getSmall()), root.bits.size,
          root.qubits.numInputs, content->numResultQubits, content->numResultBits};
}

void Netlist::stream(InstructionSink sink) const {
  SinkVisitor visitor(sink);
  visit(visitor);
}

FlatCircuit Netlist::flatten() const {
  FlatCircuit circuit{layout(), {}};
  circuit.instructions.reserve(size().getSmall());
  preferHugePages(circuit.instructions.data(),
                  circuit.instructions.capacity() * sizeof(Instruction));
  stream(
      [&](llvm::ArrayRef<Instruction> piece) { llvm::append_range(circuit.instructions, piece); });
  return circuit;
}

void Netlist::visit(NetlistVisitor &visitor) const {
  requireFewEnoughWires(*content);
  walkRoot(*content, visitor);
}

void Netlist::visit(RoutineId routine, NetlistVisitor &visitor) const {
  walkRoutine(*content, routine, visitor);
}

size_t Netlist::numRoutines() const { return content->routines.size(); }

RoutineInfo Netlist::info(RoutineId id) const {
  const Routine &routine = (*content)[id];
  return {routine.name,       routine.qubits.size,  routine.isUnitary,
          routine.isInverted, routine.isControlled, routine.numCallSites};
}

} // namespace pqm
