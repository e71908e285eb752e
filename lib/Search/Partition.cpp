// Grows parts side by side, joining two when a CX links them and closing one when it must end.
#include "Partition.h"

#include "llvm/ADT/STLExtras.h"

#include <map>

namespace pqm::search {
namespace {

/// Puts the wires in the order of their qubits, in which a register's bits are neighbours.
void sortWires(Part &part) {
  const std::vector<uint32_t> unsorted = part.qubits;
  llvm::sort(part.qubits);
  for (StretchGate &gate : part.stretch.gates)
    for (uint8_t *wire : {&gate.first, &gate.second})
      *wire = llvm::lower_bound(part.qubits, unsorted[*wire]) - part.qubits.begin();
  part.stretch.numWires = part.qubits.size();
}

class PartCutter {
public:
  PartCutter(const FlatCircuit &circuit, const AngleTable &angles, size_t maxGates)
      : angles(angles), maxGates(maxGates), seats(circuit.layout.numQubits) {}

  Partition run(llvm::ArrayRef<Instruction> instructions) && {
    for (size_t index = 0; index < instructions.size(); ++index) {
      const Instruction &instruction = instructions[index];
      switch (instruction.kind) {
      case OpKind::H:
      case OpKind::X:
      case OpKind::RZ:
      case OpKind::CX:
        addGate(instruction);
        break;
      case OpKind::Init:
      case OpKind::Term:
      case OpKind::Discard:
        break;
      case OpKind::Barrier:
        addFence(instructions.slice(index, instruction.operands[1] + 1));
        index += instruction.operands[1];
        break;
      default:
        addFence(instruction);
      }
    }
    closeAll();
    return std::move(result);
  }

private:
  static constexpr uint32_t none = ~uint32_t{0};

  /// Where a qubit is in the open part that has it.
  struct Seat {
    uint32_t part = none;
    uint8_t wire = 0;
  };

  void addFence(llvm::ArrayRef<Instruction> legs) {
    for (const Instruction &leg : legs) {
      if (leg.kind == OpKind::If || leg.kind == OpKind::Else || leg.kind == OpKind::EndIf)
        closeAll();
      for (uint32_t qubit : leg.qubits())
        if (seats[qubit].part != none)
          close(seats[qubit].part);
    }
    llvm::append_range(result.others, legs);
  }

  void addGate(const Instruction &instruction) {
    const uint32_t first = instruction.qubits().front(), second = instruction.qubits().back();
    for (;;) {
      uint32_t larger = partOf(first, instruction.loc), smaller = partOf(second, instruction.loc);
      if (larger == smaller)
        break;
      if (numGates(larger) < numGates(smaller))
        std::swap(larger, smaller);
      if (numGates(larger) + numGates(smaller) < maxGates &&
          open[larger].qubits.size() + open[smaller].qubits.size() <= maxWires)
        absorb(larger, smaller);
      else
        close(larger);
    }
    const uint32_t part = seats[first].part;
    StretchGate gate{instruction.kind, seats[first].wire, seats[second].wire, {}};
    if (instruction.kind == OpKind::RZ) {
      const int quarters = angles.quarters(instruction.angle());
      gate.turn = quarters < 0 ? Turn{instruction.angle()} : Turn::ofQuarters(quarters);
    }
    open[part].stretch.gates.push_back(gate);
    if (numGates(part) >= maxGates)
      close(part);
  }

  size_t numGates(uint32_t part) const { return open.at(part).stretch.gates.size(); }

  uint32_t partOf(uint32_t qubit, SourceLoc loc) {
    if (seats[qubit].part == none) {
      seats[qubit] = {numOpened, 0};
      open[numOpened++] = {{}, {qubit}, loc};
    }
    return seats[qubit].part;
  }

  void absorb(uint32_t into, uint32_t from) {
    Part &part = open[into];
    const Part other = std::move(open.extract(from).mapped());
    const uint8_t offset = part.qubits.size();
    for (uint32_t qubit : other.qubits) {
      seats[qubit] = {into, static_cast<uint8_t>(part.qubits.size())};
      part.qubits.push_back(qubit);
    }
    for (StretchGate gate : other.stretch.gates) {
      gate.first += offset;
      gate.second += offset;
      part.stretch.gates.push_back(gate);
    }
  }

  void close(uint32_t id) {
    Part part = std::move(open.extract(id).mapped());
    for (uint32_t qubit : part.qubits)
      seats[qubit] = {};
    sortWires(part);
    part.place = result.others.size();
    result.parts.push_back(std::move(part));
  }

  void closeAll() {
    while (!open.empty())
      close(open.begin()->first);
  }

  const AngleTable &angles;
  size_t maxGates;
  std::vector<Seat> seats;
  std::map<uint32_t, Part> open;
  uint32_t numOpened = 0;
  Partition result;
};

void appendGate(const StretchGate &gate, const Part &part, PassContext &context,
                std::vector<Instruction> &out) {
  const uint32_t first = part.qubits[gate.first];
  if (gate.kind != OpKind::RZ) {
    const uint32_t second = gate.kind == OpKind::CX ? part.qubits[gate.second] : 0;
    return out.push_back(Instruction::make(gate.kind, first, second).at(part.loc));
  }
  const auto rotate = [&](AngleId angle) {
    out.push_back(Instruction::rotation(OpKind::RZ, angle, first).at(part.loc));
  };
  const AngleId base = gate.turn.negated ? context.negate(gate.turn.base) : gate.turn.base;
  const AngleId quarters = AngleTable::quarterPi(gate.turn.quarters);
  if (const std::optional<AngleId> sum = context.addWrapped(base, quarters))
    return rotate(*sum);
  // One double cannot hold both.
  rotate(base);
  rotate(quarters);
}

} // namespace

Partition cutIntoParts(const FlatCircuit &circuit, const AngleTable &angles, size_t maxGates) {
  return PartCutter(circuit, angles, maxGates).run(circuit.instructions);
}

std::vector<Instruction> joinParts(const Partition &partition, PassContext &context) {
  std::vector<Instruction> instructions;
  auto other = partition.others.begin();
  for (const Part &part : partition.parts) {
    const auto place = partition.others.begin() + part.place;
    instructions.insert(instructions.end(), std::exchange(other, place), place);
    for (const StretchGate &gate : part.stretch.gates)
      appendGate(gate, part, context, instructions);
  }
  instructions.insert(instructions.end(), other, partition.others.end());
  return instructions;
}

} // namespace pqm::search
