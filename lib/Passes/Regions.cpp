// Sets If blocks aside, and cuts long regions into parts.
#include "pqm/Passes/Regions.h"

#include "pqm/Circuit/Renumbering.h"
#include "pqm/IR/Dag.h"

#include "llvm/ADT/SetVector.h"

namespace pqm {
namespace {

/// Appends what `transform` makes of some instructions, which it sees as a circuit of their own.
void transformApart(llvm::ArrayRef<Instruction> instructions, RegionTransform transform,
                    std::vector<Instruction> &out) {
  Renumbering qubits, bits;
  auto renumber = [&](Instruction &instruction, auto direction) {
    const unsigned numQubits = infoOf(instruction.kind).numQubits;
    for (unsigned operand = 0, count = numPorts(instruction); operand < count; ++operand)
      instruction.operands[operand] =
          ((operand < numQubits ? qubits : bits).*direction)(instruction.operands[operand]);
  };
  FlatCircuit piece{{}, instructions.vec()};
  for (Instruction &instruction : piece.instructions)
    renumber(instruction, &Renumbering::toLocal);
  piece.layout = {qubits.size(), bits.size(), qubits.size(), qubits.size(), bits.size()};
  transform(piece);
  for (Instruction &instruction : piece.instructions) {
    renumber(instruction, &Renumbering::toGlobal);
    out.push_back(instruction);
  }
}

/// The spare operand of a barrier's leg has this value if the barrier stands for a block.
constexpr uint32_t standsForBlock = 1;

void visitRegions(FlatCircuit &circuit, RegionTransform transform, unsigned depth);

/// The blocks of one circuit, while the region around them is transformed.
class BlocksAside {
public:
  BlocksAside(RegionTransform action, unsigned nesting) : transform(action), depth(nesting) {}

  std::vector<Instruction> extract(llvm::ArrayRef<Instruction> rest) {
    std::vector<Instruction> region;
    region.reserve(rest.size());
    while (!rest.empty()) {
      if (rest.front().kind != OpKind::If) {
        region.push_back(rest.front());
        rest = rest.drop_front();
        continue;
      }
      const size_t start = blocks.size();
      rest = takeBlock(rest);
      standIn(start, region);
    }
    return region;
  }

  std::vector<Instruction> restore(llvm::ArrayRef<Instruction> region) const {
    std::vector<Instruction> whole;
    whole.reserve(region.size() + blocks.size());
    const size_t *bound = bounds.data();
    for (const Instruction &instruction : region) {
      if (instruction.kind != OpKind::Barrier || instruction.operands[2] != standsForBlock) {
        whole.push_back(instruction);
      } else if (!instruction.barrierGoesOn()) {
        whole.insert(whole.end(), blocks.begin() + bound[0], blocks.begin() + bound[1]);
        ++bound;
      }
    }
    return whole;
  }

private:
  /// Transforms and stores the block at the front, and returns what follows it.
  llvm::ArrayRef<Instruction> takeBlock(llvm::ArrayRef<Instruction> rest) {
    while (rest.front().kind != OpKind::EndIf) {
      blocks.push_back(rest.front());
      const llvm::ArrayRef<Instruction> branch = branchAt(rest.drop_front());
      if (depth < maxRegionDepth)
        transformApart(
            branch, [&](FlatCircuit &inner) { visitRegions(inner, transform, depth + 1); }, blocks);
      else
        llvm::append_range(blocks, branch);
      rest = rest.drop_front(1 + branch.size());
    }
    if (blocks.back().kind == OpKind::Else)
      blocks.pop_back();
    blocks.push_back(rest.front());
    return rest.drop_front();
  }

  static llvm::ArrayRef<Instruction> branchAt(llvm::ArrayRef<Instruction> rest) {
    size_t open = 0;
    return rest.take_until([&](const Instruction &instruction) {
      if (instruction.kind == OpKind::If)
        ++open;
      if (instruction.kind == OpKind::EndIf)
        return open-- == 0;
      return instruction.kind == OpKind::Else && open == 0;
    });
  }

  void standIn(size_t start, std::vector<Instruction> &region) {
    llvm::SmallSetVector<uint32_t, 8> touched;
    for (const Instruction &instruction : llvm::drop_begin(blocks, start))
      touched.insert(instruction.qubits().begin(), instruction.qubits().end());
    if (touched.empty())
      return blocks.resize(start);
    bounds.push_back(blocks.size());
    uint32_t legsLeft = touched.size();
    for (const uint32_t qubit : touched)
      region.push_back(Instruction::make(OpKind::Barrier, qubit, --legsLeft, standsForBlock));
  }

  RegionTransform transform;
  unsigned depth;
  std::vector<Instruction> blocks;
  std::vector<size_t> bounds = {0};
};

void visitRegions(FlatCircuit &circuit, RegionTransform transform, unsigned depth) {
  auto opensBlock = [](const Instruction &instruction) { return instruction.kind == OpKind::If; };
  if (llvm::none_of(circuit.instructions, opensBlock))
    return transform(circuit);
  BlocksAside aside(transform, depth);
  circuit.instructions = aside.extract(circuit.instructions);
  transform(circuit);
  circuit.instructions = aside.restore(circuit.instructions);
}

} // namespace

void forEachRegion(FlatCircuit &circuit, RegionTransform transform) {
  visitRegions(circuit, transform, 0);
}

void forEachPart(FlatCircuit &region, uint64_t count,
                 llvm::function_ref<uint64_t(const Instruction &)> weightOf,
                 RegionTransform transform) {
  if (count <= 1)
    return transform(region);
  uint64_t total = 0;
  for (const Instruction &instruction : region.instructions)
    total += weightOf(instruction);
  std::vector<Instruction> result;
  result.reserve(total);
  for (llvm::ArrayRef<Instruction> rest = region.instructions; !rest.empty();) {
    size_t length = 0;
    for (uint64_t weight = 0;
         length < rest.size() && (weight <= total / count || rest[length - 1].barrierGoesOn());)
      weight += weightOf(rest[length++]);
    transformApart(rest.take_front(length), transform, result);
    rest = rest.drop_front(length);
  }
  region.instructions = std::move(result);
}

void invertRegion(FlatCircuit &region, llvm::function_ref<AngleId(AngleId)> negate) {
  std::vector<Instruction> &instructions = region.instructions;
  for (auto at = instructions.begin(); at != instructions.end(); ++at) {
    if (at->barrierGoesOn()) {
      // The legs count down, so they must come out of the reversal in their own order.
      const auto last = at + at->operands[1];
      std::reverse(at, last + 1);
      at = last;
    } else if (isGate(at->kind)) {
      if (infoOf(at->kind).hasAngle)
        at->setAngle(negate(at->angle()));
      at->kind = infoOf(at->kind).inverse;
    }
  }
  std::reverse(instructions.begin(), instructions.end());
}

} // namespace pqm
