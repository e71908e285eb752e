// Expands Toffoli gates into H, CX and T gates, by their proved forms and their plans.
#include "ToffoliPlan.h"

namespace pqm {
namespace {

void expandControlledSwaps(FlatCircuit &region) {
  Editor nodes(region);
  for (NodeId id = 0; id < nodes.size(); ++id) {
    Instruction &gate = nodes[id];
    if (gate.kind != OpKind::CSWAP)
      continue;
    gate.kind = OpKind::CCX;
    const Instruction difference =
        Instruction::make(OpKind::CX, gate.operands[2], gate.operands[1]).at(gate.loc);
    nodes.insertBefore(id, difference);
    nodes.insertBefore(id + 1, difference);
  }
  nodes.commit();
}

void expandToffoli(const Instruction &gate, Toffoli::Form form, const ToffoliPlan &plan,
                   std::vector<Instruction> &out) {
  using enum OpKind;
  using enum Toffoli::Form;
  auto emit = [&](OpKind kind, uint32_t first, uint32_t second = 0) {
    out.push_back(Instruction::make(plan.conjugated ? infoOf(kind).inverse : kind, first, second)
                      .at(gate.loc));
  };
  const uint32_t target = gate.operands[2], walker = gate.operands[plan.walker],
                 outer = gate.operands[plan.outer], inner = gate.operands[plan.inner];
  if (form == ToZero)
    emit(S, target);
  if (gate.kind == CCX)
    emit(H, target);
  emit(T, walker);
  for (const auto &[source, rotation] : {std::pair(outer, Tdg), {inner, T}, {outer, Tdg}}) {
    emit(CX, source, walker);
    emit(rotation, walker);
  }
  if (form == Exact || form == SharedControls)
    emit(CX, inner, walker);
  if (form == Exact) {
    emit(T, outer);
    emit(T, inner);
    emit(CX, outer, inner);
    emit(Tdg, inner);
    emit(CX, outer, inner);
  }
  if (gate.kind == CCX)
    emit(H, target);
  if (form == FromZero)
    emit(Sdg, target);
}

} // namespace

void lowerToffolis(FlatCircuit &region, PassContext &context, ToffoliStyle style) {
  constexpr size_t longestExpansion = 15;
  if (llvm::none_of(region.instructions,
                    [](const Instruction &each) { return infoOf(each.kind).numQubits == 3; }))
    return;
  expandControlledSwaps(region);
  const std::vector<Toffoli> toffolis = pairToffolis(region, style.pairs);
  const std::vector<ToffoliPlan> plans = planToffolis(region, toffolis, context.angles, style.seed);

  std::vector<Instruction> lowered;
  lowered.reserve(region.instructions.size() + longestExpansion * toffolis.size());
  auto copied = region.instructions.begin();
  for (const auto [toffoli, plan] : llvm::zip(toffolis, plans)) {
    const auto gate = region.instructions.begin() + toffoli.node;
    lowered.insert(lowered.end(), copied, gate);
    expandToffoli(*gate, toffoli.form, plan, lowered);
    copied = gate + 1;
  }
  lowered.insert(lowered.end(), copied, region.instructions.end());
  region.instructions = std::move(lowered);
}

} // namespace pqm
