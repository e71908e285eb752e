// Rebuilds each block of CX gates from its linear map, if that takes fewer.
//
// The synthesis is greedy: it adds the row or the column that leaves the map and its inverse
// nearest to the identity.
#include "pqm/Circuit/Renumbering.h"
#include "pqm/Passes/Passes.h"

#include "llvm/ADT/IntEqClasses.h"

#include <bit>
#include <climits>

namespace pqm {
namespace {

/// Each step of the synthesis costs the square of the width.
constexpr unsigned maxLinearWidth = 32;

struct Addition {
  unsigned from, to;
};

/// A matrix over GF(2), by its rows or by its columns, with its inverse the other way.
class LinearView {
public:
  explicit LinearView(unsigned size) : width(size) {
    for (unsigned index = 0; index < width; ++index)
      lines[index] = inverseLines[index] = 1U << index;
  }

  /// Adds one line to another, and does the same to `across`, the view from the other side.
  void add(Addition step, LinearView &across) {
    lines[step.to] ^= lines[step.from];
    inverseLines[step.from] ^= inverseLines[step.to];
    for (unsigned index = 0; index < width; ++index) {
      across.lines[index] ^= (across.lines[index] >> step.from & 1) << step.to;
      across.inverseLines[index] ^= (across.inverseLines[index] >> step.to & 1) << step.from;
    }
  }

  /// The addition that takes most entries off the difference from the identity, and how many.
  std::pair<int, Addition> bestAddition() const {
    std::pair<int, Addition> best{INT_MIN, {}};
    for (unsigned from = 0; from < width; ++from)
      for (unsigned to = 0; to < width; ++to) {
        const uint32_t line = lines[to] ^ 1U << to, other = inverseLines[from] ^ 1U << from;
        const int gain = std::popcount(line) - std::popcount(line ^ lines[from]) +
                         std::popcount(other) - std::popcount(other ^ inverseLines[to]);
        if (from != to && gain > best.first)
          best = {gain, {from, to}};
      }
    return best;
  }

  bool isIdentity() const { return lines == LinearView(width).lines; }

private:
  unsigned width;
  std::array<uint32_t, maxLinearWidth> lines{}, inverseLines{};
};

/// Fewer CX gates that do what `gates` do, if the synthesis finds them.
std::optional<std::vector<Addition>> shortenLinear(llvm::ArrayRef<Addition> gates, unsigned width) {
  LinearView rows(width), columns(width);
  for (const Addition gate : gates)
    rows.add(gate, columns);
  // Adding a column takes a gate off the front, and adding a row takes one off the back.
  std::vector<Addition> front, back;
  while (!rows.isIdentity()) {
    const auto [rowGain, row] = rows.bestAddition();
    const auto [columnGain, column] = columns.bestAddition();
    if (std::max(rowGain, columnGain) < 0 || front.size() + back.size() + 1 == gates.size())
      return std::nullopt;
    if (rowGain >= columnGain) {
      rows.add(row, columns);
      back.push_back(row);
    } else {
      columns.add(column, rows);
      front.push_back({column.to, column.from});
    }
  }
  front.insert(front.end(), back.rbegin(), back.rend());
  return front;
}

/// The instructions by stage: CX gates take the odd stages and all else the even ones, each as
/// early as it can. What is no gate keeps its order.
std::vector<std::vector<Instruction>> sortIntoStages(const FlatCircuit &region) {
  std::vector<std::vector<Instruction>> stages;
  std::vector<uint32_t> reached(region.layout.numQubits);
  uint32_t lastFence = 0;
  for (llvm::ArrayRef<Instruction> rest = region.instructions; !rest.empty();) {
    const OpKind kind = rest.front().kind;
    const auto together = rest.take_front(kind == OpKind::Barrier ? rest[0].operands[1] + 1 : 1);
    uint32_t stage = isGate(kind) ? 0 : lastFence;
    for (const Instruction &each : together)
      for (const uint32_t qubit : each.qubits())
        stage = std::max(stage, reached[qubit]);
    stage += (stage % 2 == 1) != (kind == OpKind::CX);
    for (const Instruction &each : together)
      for (const uint32_t qubit : each.qubits())
        reached[qubit] = stage;
    lastFence = isGate(kind) ? lastFence : stage;
    stages.resize(std::max<size_t>(stages.size(), stage + 1));
    llvm::append_range(stages[stage], together);
    rest = rest.drop_front(together.size());
  }
  return stages;
}

/// The gates of a stage, on wires that are numbered from 0.
struct LinearBlock {
  Renumbering qubits;
  std::vector<Addition> gates;
};

LinearBlock renumbered(llvm::ArrayRef<Instruction> gates) {
  LinearBlock block;
  for (const Instruction &gate : gates)
    block.gates.push_back(
        {block.qubits.toLocal(gate.operands[0]), block.qubits.toLocal(gate.operands[1])});
  return block;
}

/// Shortens each connected part of a stage of CX gates. Returns whether any became shorter.
bool shortenStage(std::vector<Instruction> &stage) {
  const LinearBlock whole = renumbered(stage);
  llvm::IntEqClasses connected(whole.qubits.size());
  for (const auto [from, to] : whole.gates)
    connected.join(from, to);
  connected.compress();
  std::vector<std::vector<Instruction>> parts(connected.getNumClasses());
  for (const auto [gate, local] : llvm::zip(stage, whole.gates))
    parts[connected[local.from]].push_back(gate);

  std::vector<Instruction> result;
  for (const std::vector<Instruction> &part : parts) {
    const auto [qubits, gates] = renumbered(part);
    // A tree has no gate to spare.
    const bool isWorthTrying = gates.size() >= qubits.size() && qubits.size() <= maxLinearWidth;
    const auto shorter = isWorthTrying ? shortenLinear(gates, qubits.size()) : std::nullopt;
    if (!shorter)
      llvm::append_range(result, part);
    else
      for (const auto [from, to] : *shorter)
        result.push_back(Instruction::make(OpKind::CX, qubits.toGlobal(from), qubits.toGlobal(to))
                             .at(part[0].loc));
  }
  const bool isShorter = result.size() < stage.size();
  if (isShorter)
    stage = std::move(result);
  return isShorter;
}

} // namespace

void resynthesizeLinearBlocks(FlatCircuit &region, PassContext & /*context*/) {
  // The other passes already do their best with so few gates.
  constexpr size_t leastGates = 5;
  std::vector<std::vector<Instruction>> stages = sortIntoStages(region);
  bool changed = false;
  for (size_t index = 1; index < stages.size(); index += 2)
    changed |= stages[index].size() >= leastGates && shortenStage(stages[index]);
  if (!changed)
    return;
  region.instructions.clear();
  for (const std::vector<Instruction> &stage : stages)
    llvm::append_range(region.instructions, stage);
}

} // namespace pqm
