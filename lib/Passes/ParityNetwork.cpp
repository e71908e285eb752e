// Parity folding (Amy, Maslov and Mosca, 2014), with the random tags of tzap.
#include "ParityNetwork.h"

#include "Rotation.h"
#include "pqm/Passes/Passes.h"
#include "pqm/Support/Diagnostic.h"

namespace pqm {

ParityNetwork::ParityNetwork(FlatCircuit &circuit, PassContext &passContext)
    : region(circuit), nodes(circuit), context(passContext),
      tags(circuit.instructions.size() / 2 + circuit.layout.numQubits),
      current(circuit.layout.numQubits) {
  parities.reserve(nodes.size() + current.size());
  sites.reserve(nodes.size() + current.size());
  survey();
}

ParityId ParityNetwork::idOf(const Tag &tag) {
  const ParityId id = tags.intern(tag);
  if (id == parities.size())
    parities.emplace_back();
  return id;
}

Tag ParityNetwork::valueOn(uint32_t wire) const {
  const Site &site = sites[current[wire]];
  return tags[site.parity] ^ Tag::constant(site.flipped);
}

Site &ParityNetwork::openSite(uint32_t wire, const Tag &tag, NodeId end, NodeId start) {
  const auto id = static_cast<SiteId>(sites.size());
  const ParityId parityId = idOf(tag);
  Parity &parity = parities[parityId];
  (parity.numSites++ == 0 ? parity.firstSite : sites[parity.lastSite].nextOfParity) = id;
  parity.lastSite = id;
  if (start > 0)
    sites[current[wire]].end = end;
  current[wire] = id;
  sites.push_back({.parity = parityId,
                   .wire = wire,
                   .start = start,
                   .end = nodes.size(),
                   .flipped = tag.flipped});
  return sites.back();
}

void ParityNetwork::read(uint32_t wire, NodeId id) {
  Site &site = sites[current[wire]];
  site.firstRead = std::min(site.firstRead, id);
  site.lastRead = id;
  ++site.numReads;
}

bool ParityNetwork::absorb(const Instruction &rotation) {
  const Site &site = sites[current[rotation.operands[0]]];
  Parity &parity = parities[site.parity];
  const AngleId angle = rotationAngle(rotation);
  const std::optional<AngleId> sum =
      context.addWrapped(parity.angle, site.flipped ? context.negate(angle) : angle);
  if (!sum)
    return false;
  // An error about the sum should point at the rotation that the basis could not express.
  if (!parity.loc || context.angles.quarters(angle) < 0) {
    parity.loc = rotation.loc;
    parity.isP = rotation.kind == OpKind::P;
  }
  parity.angle = *sum;
  return true;
}

void ParityNetwork::survey() {
  // The rules change only CX and X gates, so every survey names the variables alike.
  uint64_t numVariables = 0;
  siteMadeBy.resize(nodes.size());
  for (uint32_t wire = 0; wire < current.size(); ++wire)
    openSite(wire, Tag::variable(numVariables++), 0, 0);
  NodeId barrierStart = 0;
  for (NodeId id = 0; id < nodes.size(); ++id) {
    const Instruction &node = nodes[id];
    const uint32_t first = node.operands[0], second = node.operands[1];
    if (node.kind == OpKind::CX) {
      const SiteId previous = current[second];
      read(first, id);
      Site &site = openSite(second, valueOn(first) ^ valueOn(second), id, id + 1);
      site.previous = previous;
      site.source = current[first];
      siteMadeBy[id] = current[second];
    } else if (node.kind == OpKind::X) {
      const SiteId previous = current[first];
      openSite(first, valueOn(first) ^ Tag::constant(true), id, id + 1).previous = previous;
    } else if (node.kind == OpKind::Barrier) {
      // Nothing may come between the legs.
      openSite(first, Tag::variable(numVariables++), barrierStart, id + second + 1);
      if (second > 0)
        continue;
    } else if (rotationAxis(node) == Axis::Z && absorb(node)) {
      nodes.erase(id);
    } else {
      for (const auto [qubit, axis] : llvm::zip(node.qubits(), infoOf(node.kind).axes))
        if (axis == Axis::Z)
          read(qubit, id);
        else
          openSite(qubit, Tag::variable(numVariables++), id, id + 1);
    }
    barrierStart = id + 1;
  }
}

void ParityNetwork::refresh() {
  nodes.commit();
  sites.clear();
  for (Parity &parity : parities)
    parity.numSites = 0;
  survey();
}

void ParityNetwork::finish() {
  for (const Site &site : sites) {
    Parity &parity = parities[site.parity];
    if (!parity.hasRotation())
      continue;
    const AngleId angle = std::exchange(parity.angle, AngleTable::zero());
    const Instruction like = Instruction::make(parity.isP ? OpKind::P : OpKind::RZ, site.wire);
    nodes.insertBefore(site.start,
                       withAngle(like.at(parity.loc), site.flipped ? context.negate(angle) : angle,
                                 context.angles));
  }
  for (const Parity &parity : parities)
    if (parity.hasRotation())
      fail(parity.loc, "internal error: the optimizer left no place for a rotation");
  nodes.commit();
}

void optimizeParities(FlatCircuit &region, PassContext &context, ParityRules rules) {
  ParityNetwork network(region, context);
  if (rules.shortenWalks && shortenWalks(network))
    network.refresh();
  if (rules.resynthesizeWindows && resynthesizeWindows(network))
    network.refresh();
  network.finish();
}

} // namespace pqm
