// Turns a network back into gates: finds its angles, and as few Pauli gates as will mend its signs.
#include "PauliSpan.h"
#include "Stretch.h"

#include "llvm/ADT/STLExtras.h"

#include <map>

namespace pqm::search {
namespace {

/// An X or a Z that could go ahead of the node at `place`, or at the end.
struct PauliSite {
  size_t place = 0;
  uint8_t wire = 0;
  bool isX = false;
  /// What it is at the start of the circuit.
  PauliBits atStart;
};

/// The Pauli gates to add to a network.
struct SignPlan {
  /// Gates of their own, sorted by place.
  std::vector<PauliSite> gates;
  /// For each node, whether a Z joins its angle.
  std::vector<bool> halfTurns;
};

void appendClifford(Frame &frame, const Node &node) {
  if (node.isCx())
    frame.appendCx(node.first, node.second);
  else if (node.kind == Node::Kind::H)
    frame.appendH(node.first);
  else if (node.actsAsS())
    frame.appendS(node.first, 1);
}

/// Finds cheap places for the one Pauli operator by which a network's Clifford is off.
class SignPlanner {
public:
  SignPlanner(const Network &network, const Frame &wanted) {
    Frame frame(wanted.numWires());
    for (unsigned wire = 0; wire < frame.numWires(); ++wire)
      noteSites(frame, 0, wire);
    for (auto [place, node] : llvm::enumerate(network)) {
      appendClifford(frame, node);
      const bool hasAngle = node.isRotation() || node.kind == Node::Kind::S;
      if (hasAngle && free.add(frame.z[node.first].bits))
        freePlaces.push_back(place);
      forEachBit(node.wires(),
                 [&, after = place + 1](unsigned wire) { noteSites(frame, after, wire); });
    }
    for (unsigned wire = 0; wire < frame.numWires(); ++wire) {
      if (frame.z[wire] != wanted.z[wire])
        error ^= frame.x[wire].bits;
      if (frame.x[wire] != wanted.x[wire])
        error ^= frame.z[wire].bits;
    }
    plan.halfTurns.resize(network.size());
  }

  SignPlan run() && {
    plan.gates = fewestSites();
    llvm::sort(plan.gates, [](const PauliSite &a, const PauliSite &b) {
      return std::tie(a.place, a.wire, a.isX) < std::tie(b.place, b.wire, b.isX);
    });
    for (const PauliSite &site : plan.gates)
      error ^= site.atStart;
    const PauliSpan::Combination used = free.reduce(error).used;
    for (auto [generator, place] : llvm::enumerate(freePlaces))
      plan.halfTurns[place] = used[generator];
    return std::move(plan);
  }

private:
  void noteSites(const Frame &frame, size_t place, unsigned wire) {
    sites.push_back({place, static_cast<uint8_t>(wire), true, frame.x[wire].bits});
    sites.push_back({place, static_cast<uint8_t>(wire), false, frame.z[wire].bits});
  }

  /// Sites whose product is the error, up to what the angles can take. The least such set is a
  /// decoding problem, so this solves it in a few bases and keeps the best.
  std::vector<PauliSite> fewestSites() const {
    std::map<PauliBits, PauliSite> byEffect;
    std::vector<PauliBits> effects;
    for (const PauliSite &site : sites)
      if (auto [entry, isNew] = byEffect.emplace(free.reduce(site.atStart).rest, site); isNew)
        effects.push_back(entry->first);

    constexpr size_t numBases = 16;
    const PauliBits wanted = free.reduce(error).rest;
    std::vector<PauliBits> best;
    for (size_t trial = 0; trial < numBases; ++trial) {
      std::vector<PauliBits> found = solve(effects, wanted);
      if (trial == 0 || found.size() < best.size())
        best = std::move(found);
      if (best.size() <= 1)
        break;
      if (trial % 2 == 1)
        std::rotate(effects.begin(), effects.begin() + effects.size() * 2 / numBases,
                    effects.end());
      std::reverse(effects.begin(), effects.end());
    }
    std::vector<PauliSite> chosen;
    chosen.reserve(best.size());
    for (PauliBits effect : best)
      chosen.push_back(byEffect.at(effect));
    return chosen;
  }

  /// Writes `wanted` in the first basis among `effects`, and trades terms for others while it pays.
  static std::vector<PauliBits> solve(llvm::ArrayRef<PauliBits> effects, PauliBits wanted) {
    PauliSpan span;
    std::vector<PauliBits> basis;
    for (PauliBits effect : effects)
      if (span.add(effect))
        basis.push_back(effect);
    PauliSpan::Combination used = span.reduce(wanted).used;
    std::vector<PauliBits> terms;
    for (PauliBits effect : effects) {
      const PauliSpan::Combination traded = used ^ span.reduce(effect).used;
      if (traded.count() + 1 < used.count()) {
        used = traded;
        terms.push_back(effect);
      }
    }
    for (auto [generator, effect] : llvm::enumerate(basis))
      if (used[generator])
        terms.push_back(effect);
    return terms;
  }

  std::vector<PauliSite> sites;
  /// The Z gates that join an angle, and the nodes that hold those angles.
  PauliSpan free;
  std::vector<size_t> freePlaces;
  PauliBits error;
  SignPlan plan;
};

/// Writes gates, and follows what they mean.
class StretchWriter {
public:
  StretchWriter(const RotationForm &form, WideTurns wide)
      : form(form), wide(wide), frame(form.clifford.numWires()), written(form.rotations.size()) {
    stretch.numWires = frame.numWires();
  }

  void writePauli(uint8_t wire, bool isX) {
    if (isX)
      frame.appendX(wire);
    else
      frame.appendS(wire, 2);
    stretch.gates.push_back(
        {isX ? OpKind::X : OpKind::RZ, wire, wire, Turn::ofQuarters(isX ? 0 : 4)});
  }

  bool write(const Node &node, bool halfTurn) {
    appendClifford(frame, node);
    if (node.isCx() || node.kind == Node::Kind::H) {
      stretch.gates.push_back({node.isCx() ? OpKind::CX : OpKind::H, node.first, node.second, {}});
      return true;
    }
    Turn turn;
    if (node.isRotation()) {
      if (!isDue(node))
        return false;
      const Rotation &rotation = form.rotations[node.rotation];
      turn = rotation.axis == frame.z[node.first] ? rotation.turn : -rotation.turn;
      written[node.rotation] = true;
    }
    turn = turn.plus(node.actsAsS() ? 2 : 0);
    if (halfTurn || (wide == WideTurns::Costly && (turn.quarters == 3 || turn.quarters == 5))) {
      turn = turn.plus(4);
      frame.appendS(node.first, 2);
    }
    stretch.gates.push_back({OpKind::RZ, node.first, node.first, turn});
    return true;
  }

  std::optional<Stretch> finish() && {
    for (unsigned wire = 0; wire < frame.numWires(); ++wire) {
      if (frame.z[wire] != form.clifford.z[wire])
        writePauli(wire, true);
      if (frame.x[wire] != form.clifford.x[wire])
        writePauli(wire, false);
    }
    if (frame != form.clifford || llvm::is_contained(written, false))
      return std::nullopt;
    return std::move(stretch);
  }

private:
  /// Whether the rotation is new, has its axis on its wire, and overtakes only what it may.
  bool isDue(const Node &node) const {
    const PauliBits axis = frame.z[node.first].bits;
    if (written[node.rotation] || axis != form.rotations[node.rotation].axis.bits)
      return false;
    for (size_t earlier = 0; earlier < node.rotation; ++earlier)
      if (!written[earlier] && form.rotations[earlier].axis.bits.anticommutesWith(axis))
        return false;
    return true;
  }

  const RotationForm &form;
  WideTurns wide;
  Frame frame;
  std::vector<bool> written;
  Stretch stretch;
};

} // namespace

std::optional<Stretch> realize(const Network &network, const RotationForm &form, WideTurns wide) {
  const SignPlan plan = wide == WideTurns::Free ? SignPlanner(network, form.clifford).run()
                                                : SignPlan{{}, std::vector<bool>(network.size())};
  StretchWriter writer(form, wide);
  auto site = plan.gates.begin();
  for (size_t place = 0; place <= network.size(); ++place) {
    for (; site != plan.gates.end() && site->place == place; ++site)
      writer.writePauli(site->wire, site->isX);
    if (place < network.size() && !writer.write(network[place], plan.halfTurns[place]))
      return std::nullopt;
  }
  return std::move(writer).finish();
}

} // namespace pqm::search
