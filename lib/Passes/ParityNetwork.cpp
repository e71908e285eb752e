// Parity folding (Amy, Maslov and Mosca, 2014), with the random tags of tzap.
#include "ParityNetwork.h"

#include "Rotation.h"
#include "pqm/Passes/Passes.h"
#include "pqm/Support/Diagnostic.h"

namespace pqm {
namespace {

void markRead(Site &site, NodeId id) {
  site.firstRead = std::min(site.firstRead, id);
  site.lastRead = std::max(site.lastRead, id);
  ++site.numReads;
}

/// Finds the sites of a network, and the tag of each.
class SiteFinder {
public:
  explicit SiteFinder(ParityNetwork &parityNetwork)
      : network(parityNetwork), sites(network.sites), current(network.region.layout.numQubits) {
    const NodeId size = network.nodes.size();
    sites.reserve(size + current.size());
    tags.reserve(size + current.size());
    network.siteMadeBy.resize(size);
    for (uint32_t wire = 0; wire < current.size(); ++wire)
      open(wire, fresh(), 0, 0);
    for (NodeId id = 0; id < size; ++id)
      visit(id);
  }

  std::vector<Tag> tags;
  std::vector<std::pair<NodeId, SiteId>> rotations;

private:
  /// The rules change only CX and X gates, so every survey names the variables alike.
  Tag fresh() { return Tag::variable(numVariables++); }

  Site &open(uint32_t wire, Tag tag, NodeId endOfOld, NodeId start) {
    if (start > 0)
      sites[current[wire]].end = endOfOld;
    current[wire] = sites.size();
    tags.push_back(tag);
    return sites.emplace_back(
        Site{.wire = wire, .start = start, .end = network.nodes.size(), .flipped = tag.flipped});
  }

  void visit(NodeId id) {
    const Instruction &node = network.nodes[id];
    const uint32_t first = node.operands[0], second = node.operands[1];
    if (node.kind == OpKind::CX) {
      const SiteId source = current[first], previous = current[second];
      markRead(sites[source], id);
      Site &site = open(second, tags[source] ^ tags[previous], id, id + 1);
      site.previous = previous;
      site.source = source;
      network.siteMadeBy[id] = current[second];
    } else if (node.kind == OpKind::X) {
      const SiteId previous = current[first];
      open(first, tags[previous] ^ Tag::constant(true), id, id + 1).previous = previous;
    } else if (node.kind == OpKind::Barrier) {
      // Nothing may come between the legs.
      open(first, fresh(), barrierStart, id + second + 1);
      if (second > 0)
        return;
    } else if (rotationAxis(node) == Axis::Z) {
      rotations.emplace_back(id, current[first]);
    } else {
      for (const auto [qubit, axis] : llvm::zip(node.qubits(), infoOf(node.kind).axes))
        if (axis == Axis::Z)
          markRead(sites[current[qubit]], id);
        else
          open(qubit, fresh(), id, id + 1);
    }
    barrierStart = id + 1;
  }

  ParityNetwork &network;
  std::vector<Site> &sites;
  std::vector<SiteId> current;
  uint64_t numVariables = 0;
  NodeId barrierStart = 0;
};

} // namespace

ParityNetwork::ParityNetwork(FlatCircuit &circuit, PassContext &passContext)
    : region(circuit), nodes(circuit), context(passContext) {
  survey();
}

ParityId ParityNetwork::idOf(const Tag &tag) {
  const ParityId id = tags.intern(tag);
  if (id == parities.size())
    parities.emplace_back();
  return id;
}

bool ParityNetwork::absorb(const Instruction &rotation, const Site &site) {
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
  constexpr size_t lookAhead = 16;
  const SiteFinder found(*this);
  tags.reserve(sites.size());
  parities.reserve(sites.capacity());
  for (SiteId id = 0; id < sites.size(); ++id) {
    tags.prefetch(found.tags[std::min(id + lookAhead, sites.size() - 1)]);
    sites[id].parity = idOf(found.tags[id]);
    Parity &parity = parities[sites[id].parity];
    (parity.numSites++ == 0 ? parity.firstSite : sites[parity.lastSite].nextOfParity) = id;
    parity.lastSite = id;
  }
  for (const auto &[id, site] : found.rotations)
    if (absorb(nodes[id], sites[site]))
      nodes.erase(id);
    else
      markRead(sites[site], id);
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
  if (rules.shareSums && shareSums(network))
    network.refresh();
  network.finish();
}

} // namespace pqm
