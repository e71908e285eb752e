// Cancels inverse pairs and merges rotations, across all gates that commute with them.
//
// On each wire, neighbouring gates of one axis form a run, and commute there. A gate can reach an
// earlier one if that lies in the latest run of each of its wires. Axes are taken as they would be
// with all H gates moved to the end, so runs go on across those.
#include "Rotation.h"
#include "pqm/IR/Dag.h"
#include "pqm/Passes/Passes.h"

#include "llvm/Support/MathExtras.h"

namespace pqm {
namespace {

/// Gates that merge when they have the same axis on the same wires.
enum class Family : uint8_t {
  None,
  Rotation,
  Phase2,
  Phase3,
  Ising,
  Controlled,
  CY,
  CH,
  Swap,
  CSwap
};

Family familyOf(OpKind kind) {
  using enum OpKind;
  switch (kind) {
    // clang-format off
  case CX: case CZ: case CP:    return Family::Phase2;
  case CCX: case CCZ:           return Family::Phase3;
  case RXX: case RYY: case RZZ: return Family::Ising;
  case CRX: case CRY: case CRZ: return Family::Controlled;
  case CY:                      return Family::CY;
  case CH:                      return Family::CH;
  case SWAP:                    return Family::Swap;
  case CSWAP:                   return Family::CSwap;
  default:                      return kind <= P ? Family::Rotation : Family::None;
    // clang-format on
  }
}

/// An axis after an odd or even number of H gates. They exchange X and Z, and negate Y.
enum class Direction : uint8_t { None, X, Y, Z, OddNone, MinusY };

Direction directionOf(Axis axis, bool oddHadamards) {
  using enum Direction;
  static constexpr std::array<Direction, 4> flipped = {OddNone, Z, MinusY, X};
  return oddHadamards ? flipped[static_cast<unsigned>(axis)] : static_cast<Direction>(axis);
}

class Canceller {
public:
  Canceller(FlatCircuit &region, PassContext &passContext)
      : context(passContext), nodes(region), wires(region.layout.numQubits),
        latest(llvm::NextPowerOf2(std::min<size_t>(nodes.size(), maxRemembered)), noNode) {
    places.resize_for_overwrite(nodes.size());
  }

  void run() {
    for (NodeId id = 0; id < nodes.size(); ++id) {
      const OpKind kind = nodes[id].kind;
      if (kind == OpKind::H)
        addHadamard(id);
      else if (kind == OpKind::Init || kind == OpKind::Term)
        pushAside(id, wires[nodes[id].operands[0]].lastFact);
      else if (isIdentity(nodes[id]))
        nodes.erase(id);
      else if (const NodeId partner = findPartner(id); partner == noNode || !merge(partner, id))
        append(id);
    }
    nodes.commit();
  }

private:
  /// If the latest gate on the same wires is gone or forgotten, a run is searched this far.
  static constexpr unsigned maxWalk = 8;
  static constexpr size_t maxRemembered = (1U << 22) - 1;
  /// In a run that began longer ago, each step of that search would miss the cache.
  static constexpr NodeId maxAgeIfForgotten = 1U << 14;

  /// A gate's place on one wire.
  struct Place {
    Port previous;
    NodeId runStart : 29;
    Direction direction : 3;
  };
  struct Wire {
    /// The latest live instruction, leaving out H gates and facts, which have stacks of their own.
    Port top;
    Port lastHadamard;
    Port lastFact;
    NodeId lastRotation = noNode;
    bool oddHadamards = false;
  };

  Place &placeOf(Port port) { return places[port.node()][port.operand()]; }

  void pushAside(NodeId id, Port &stack) {
    places[id][0].previous = stack;
    stack = Port(id, 0);
  }
  void eraseTop(Port &stack) {
    nodes.erase(stack.node());
    stack = placeOf(stack).previous;
  }
  /// Gates that meet across an Init or a Term make it untrue.
  void eraseFactsSince(NodeId id, Wire &wire) {
    while (wire.lastFact && wire.lastFact.node() > id)
      eraseTop(wire.lastFact);
  }

  void addHadamard(NodeId id) {
    Wire &wire = wires[nodes[id].operands[0]];
    wire.oddHadamards = !wire.oddHadamards;
    if (!wire.lastHadamard || (wire.top && wire.top.node() > wire.lastHadamard.node()))
      return pushAside(id, wire.lastHadamard);
    eraseFactsSince(wire.lastHadamard.node(), wire);
    eraseTop(wire.lastHadamard);
    nodes.erase(id);
  }

  bool isIdentity(const Instruction &gate) const {
    if (!infoOf(gate.kind).hasAngle)
      return false;
    const int quarters = context.angles.quarters(gate.angle());
    return quarters == 0 || (quarters == 8 && familyOf(gate.kind) != Family::Controlled);
  }

  NodeId &latestLike(const Instruction &gate) {
    if (infoOf(gate.kind).numQubits == 1)
      return wires[gate.operands[0]].lastRotation;
    uint64_t hash = static_cast<uint64_t>(familyOf(gate.kind));
    for (const uint64_t qubit : gate.qubits())
      hash += (qubit + 1) * (qubit + 0x9E3779B9) * 0xBF58476D1CE4E5B9;
    return latest[(hash >> 40) & (latest.size() - 1)];
  }

  void append(NodeId id) {
    const Instruction &gate = nodes[id];
    const OpInfo &info = infoOf(gate.kind);
    for (unsigned operand = 0; operand < info.numQubits; ++operand) {
      Wire &wire = wires[gate.operands[operand]];
      const Direction direction = directionOf(info.axes[operand], wire.oddHadamards);
      const bool joins =
          wire.top && info.axes[operand] != Axis::None && placeOf(wire.top).direction == direction;
      const NodeId runStart = joins ? placeOf(wire.top).runStart : id;
      places[id][operand] = Place{wire.top, runStart, direction};
      wire.top = Port(id, operand);
    }
    latestLike(gate) = id;
  }

  /// Skips erased gates, and shortens the link for the next walk.
  Port liveAt(Port &link) {
    while (link && nodes.isErased(link.node()))
      link = placeOf(link).previous;
    return link;
  }

  bool matches(const Instruction &earlier, const Instruction &gate) const {
    const Family family = familyOf(gate.kind);
    if (familyOf(earlier.kind) != family)
      return false;
    const bool isOrdered = family >= Family::Controlled && family != Family::Swap;
    return (!isOrdered || earlier.operands[0] == gate.operands[0]) &&
           llvm::all_of(gate.qubits(), [&](uint32_t qubit) {
             return llvm::is_contained(earlier.qubits(), qubit);
           });
  }

  NodeId findPartner(NodeId id) {
    const Instruction &gate = nodes[id];
    const OpInfo &info = infoOf(gate.kind);
    if (!isGate(gate.kind))
      return noNode;
    NodeId earliest = 0;
    Port at;
    for (unsigned operand = 0; operand < info.numQubits; ++operand) {
      const Wire &wire = wires[gate.operands[operand]];
      if (!wire.top ||
          placeOf(wire.top).direction != directionOf(info.axes[operand], wire.oddHadamards))
        return noNode;
      if (const NodeId start = placeOf(wire.top).runStart; start >= earliest) {
        earliest = start;
        at = wire.top;
      }
    }
    const NodeId likeliest = latestLike(gate);
    if (likeliest == noNode || likeliest < earliest)
      return noNode;
    if (matches(nodes[likeliest], gate))
      return likeliest;
    if (id - earliest > maxAgeIfForgotten && !nodes.isErased(likeliest))
      return noNode;
    for (unsigned step = 0; step < maxWalk; ++step, at = liveAt(placeOf(at).previous)) {
      if (!at || at.node() < earliest)
        return noNode;
      if (matches(nodes[at.node()], gate))
        return at.node();
    }
    return noNode;
  }

  /// Returns whether the later gate is gone.
  bool merge(NodeId earlierId, NodeId laterId) {
    const Instruction earlier = nodes[earlierId], later = nodes[laterId];
    const Family family = familyOf(later.kind);
    const AngleId a = rotationAngle(earlier), b = rotationAngle(later);
    const std::optional<AngleId> sum =
        family == Family::Controlled ? context.add(a, b) : context.addWrapped(a, b);
    if (!sum)
      return false;
    const bool vanishes = context.angles.quarters(*sum) == 0;
    // The sum goes where it is a rotation about Z or a CP, which are the forms that cost least.
    const bool keepsLater =
        !vanishes && (family == Family::Phase2
                          ? earlier.kind != OpKind::CP
                          : rotationAxis(earlier) == Axis::X && rotationAxis(later) == Axis::Z);
    if (!vanishes) {
      Instruction &kept = nodes[keepsLater ? laterId : earlierId];
      if (family == Family::Rotation)
        kept = withAngle(kept, *sum, context.angles);
      else
        setPairAngle(kept, *sum);
    }
    if (vanishes || keepsLater)
      nodes.erase(earlierId);
    if (!keepsLater)
      nodes.erase(laterId);
    for (const uint32_t qubit : later.qubits()) {
      eraseFactsSince(earlierId, wires[qubit]);
      liveAt(wires[qubit].top);
    }
    return !keepsLater;
  }

  void setPairAngle(Instruction &gate, AngleId angle) const {
    if (gate.kind == OpKind::CP && angle == AngleTable::quarterPi(4))
      gate = Instruction::make(OpKind::CZ, gate.operands[0], gate.operands[1]).at(gate.loc);
    else
      gate.setAngle(angle);
  }

  PassContext &context;
  Editor nodes;
  llvm::SmallVector<std::array<Place, 3>, 0> places;
  std::vector<Wire> wires;
  /// By a hash of family and wires. It only proposes; `matches` decides.
  std::vector<NodeId> latest;
};

} // namespace

void cancelGates(FlatCircuit &region, PassContext &context) { Canceller(region, context).run(); }

} // namespace pqm
