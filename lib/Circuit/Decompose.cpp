// Finds the cheapest way to spell each gate in a target's gates, and applies it.
#include "pqm/Circuit/Decompose.h"

#include "Recipes.h"
#include "pqm/Support/Diagnostic.h"

#include "llvm/ADT/STLExtras.h"

#include <deque>
#include <optional>

namespace pqm {

using namespace circuit;

namespace {

using Steps = llvm::SmallVector<RecipeStep, 4>;

/// All that a decomposition depends on in an angle: `AngleTable::quarters`.
constexpr int genericAngle = -1;
constexpr int numAngleClasses = 17;

/// The same multiple of pi/4 modulo 2*pi, in (-pi, pi].
int wrapQuarters(int quarters) { return ((quarters + 3) & 7) - 3; }

llvm::ArrayRef<uint8_t> qubitsOf(const RecipeStep &step) {
  return {step.operands.data(), infoOf(step.kind).numQubits};
}

bool stepsCommute(const RecipeStep &first, const RecipeStep &second) {
  for (auto [firstQubit, firstAxis] : llvm::zip(qubitsOf(first), infoOf(first.kind).axes))
    for (auto [secondQubit, secondAxis] : llvm::zip(qubitsOf(second), infoOf(second.kind).axes))
      if (firstQubit == secondQubit && (firstAxis == Axis::None || firstAxis != secondAxis))
        return false;
  return true;
}

/// Appends a step, unless it cancels or merges with one at the seam between two recipes.
void appendMerging(Steps &steps, const RecipeStep &step) {
  const OpInfo &info = infoOf(step.kind);
  for (RecipeStep &earlier : llvm::reverse(steps)) {
    if (info.numQubits == 1 && earlier.kind == info.inverse &&
        earlier.operands[0] == step.operands[0]) {
      earlier.angle = {earlier.angle.halves + step.angle.halves,
                       wrapQuarters(earlier.angle.quarters + step.angle.quarters)};
      if (earlier.angle.halves == 0 && earlier.angle.quarters == 0)
        steps.erase(&earlier);
      return;
    }
    if (!stepsCommute(earlier, step))
      break;
  }
  steps.push_back(step);
}

/// A gate on two qubits counts as two and a half on one.
unsigned costOf(const Steps &steps) {
  constexpr std::array<unsigned, 4> byQubits = {0, 2, 5, 20};
  unsigned cost = 0;
  for (const RecipeStep &step : steps)
    cost += byQubits[infoOf(step.kind).numQubits];
  return cost;
}

/// The best expansion of every gate, for every class of angles, into one set of gates.
class ExpansionTable {
public:
  explicit ExpansionTable(GateSet allowed) : gates(allowed) {
    for (unsigned index = 0; index < numGateKinds; ++index) {
      auto kind = static_cast<OpKind>(index);
      if (gates.contains(kind))
        for (std::optional<Steps> &entry : entries[index])
          entry = Steps{{kind, {0, 1, 2}, {infoOf(kind).hasAngle ? 2 : 0, 0}}};
    }
    // Recipes refer to each other in cycles, so relax them as in a search for shortest paths.
    for (bool improved = true; improved;) {
      improved = false;
      for (const Recipe &recipe : allRecipes())
        if (!gates.contains(recipe.kind))
          improved |= relax(recipe);
    }
  }

  const std::optional<Steps> &find(OpKind kind, int quarters) const {
    return entries[static_cast<unsigned>(kind)][quarters + 1];
  }

  const GateSet gates;

private:
  bool relax(const Recipe &recipe) {
    bool improved = false;
    int lastClass = infoOf(recipe.kind).hasAngle ? 15 : genericAngle;
    for (int quarters = genericAngle; quarters <= lastClass; ++quarters) {
      if (recipe.onlyAt != Recipe::anyAngle &&
          (quarters == genericAngle || (recipe.onlyAt >> quarters & 1) == 0))
        continue;
      std::optional<Steps> steps = expand(recipe, quarters);
      std::optional<Steps> &best = entries[static_cast<unsigned>(recipe.kind)][quarters + 1];
      if (steps && (!best || costOf(*steps) < costOf(*best))) {
        best = std::move(steps);
        improved = true;
      }
    }
    return improved;
  }

  std::optional<Steps> expand(const Recipe &recipe, int quarters) const {
    Steps steps;
    for (const RecipeStep &outer : recipe.steps) {
      AngleForm angle = evaluate(outer.angle, quarters);
      bool known = infoOf(outer.kind).hasAngle && angle.halves == 0;
      const std::optional<Steps> &inner =
          find(outer.kind, known ? angle.quarters & 15 : genericAngle);
      if (!inner)
        return std::nullopt;
      for (RecipeStep step : *inner) {
        for (uint8_t &operand : step.operands)
          operand = outer.operands[operand];
        step.angle = substitute(step.angle, outer.angle, quarters);
        // Only a controlled rotation shows a further 2*pi as more than a global phase.
        if (step.kind < OpKind::CRX || step.kind > OpKind::CRZ)
          step.angle.quarters = wrapQuarters(step.angle.quarters);
        bool isIdentity =
            infoOf(step.kind).hasAngle && step.angle.halves == 0 && step.angle.quarters == 0;
        if (!isIdentity)
          appendMerging(steps, step);
      }
    }
    return steps;
  }

  /// Makes a constant of the form, if theta is known and it comes to whole quarters.
  static AngleForm evaluate(AngleForm form, int quarters) {
    if (quarters == genericAngle || form.halves * quarters % 2 != 0)
      return form;
    return {0, form.quarters + form.halves * quarters / 2};
  }

  /// `inner`, with `outer` for its theta. The divisions are exact: only a gate on two qubits
  /// halves its angle, and recipes give those theta itself or an even number of quarters.
  static AngleForm substitute(AngleForm inner, AngleForm outer, int quarters) {
    return evaluate(
        {inner.halves * outer.halves / 2, inner.quarters + inner.halves * outer.quarters / 2},
        quarters);
  }

  std::array<std::array<std::optional<Steps>, numAngleClasses>, numGateKinds> entries;
};

const ExpansionTable &tableFor(GateSet gates) {
  thread_local std::deque<ExpansionTable> tables;
  for (const ExpansionTable &table : tables)
    if (table.gates == gates)
      return table;
  return tables.emplace_back(gates);
}

AngleId angleOf(AngleForm form, AngleId theta, AngleTable &angles) {
  AngleId constant = AngleTable::quarterPi(form.quarters);
  if (form.halves == 0)
    return constant;
  AngleId scaled = std::abs(form.halves) == 1 ? angles.half(theta)
                   : std::abs(form.halves) == 2
                       ? theta
                       : angles.intern(angles[theta] * Real::ratio(std::abs(form.halves), 2));
  if (form.halves < 0)
    scaled = angles.negate(scaled);
  return form.quarters == 0 ? scaled : angles.add(scaled, constant);
}

[[noreturn]] void failToExpress(const Instruction &gate, const Target &target,
                                const AngleTable &angles) {
  const OpInfo &info = infoOf(gate.kind);
  std::string angle = info.hasAngle ? "(" + describeAngle(gate.angle(), angles) + ")" : "";
  Diagnostic error(gate.loc,
                   fmt::format("the `{}` basis cannot express `{}{}` exactly", nameOf(target.basis),
                               llvm::StringRef(info.qasmName), angle));
  if (target.basis != Basis::CliffordT)
    fail(error.help("the output's language lacks a gate of that basis; try `--emit=qasm3`"));
  fail(error.help(fmt::format("it has `{}` only for exact multiples of pi/{}; `--basis=nam` takes "
                              "any angle",
                              llvm::StringRef(info.sourceName),
                              controlledFormOf(gate.kind).numControls == 0 ? 4 : 2)));
}

} // namespace

std::string describeAngle(AngleId id, const AngleTable &angles,
                          llvm::function_ref<std::string(const Real &)> spell) {
  const Angle angle = angles[id];
  auto number = [&](const Real &value) {
    if (spell)
      return spell(value);
    return value.isInteger() ? value.numerator().toString() : value.toString();
  };
  std::string text;
  auto addTerm = [&](const Real &factor, llvm::StringRef input) {
    bool negative = factor.isNegative();
    text += text.empty() ? (negative ? "-" : "") : (negative ? " - " : " + ");
    std::string size = number(negative ? -factor : factor);
    text += input.empty() ? size : size == "1" ? input.str() : size + "*" + input.str();
  };
  for (const Angle::Term &term : angle.terms)
    addTerm(term.factor, angles.inputs()[term.input]);
  if (text.empty() || !angle.constant.isZero())
    addTerm(angle.constant, "");
  return text;
}

void decompose(const Instruction &instruction, const Target &target, AngleTable &angles,
               std::vector<Instruction> &out) {
  if (!isGate(instruction.kind) || target.gates.contains(instruction.kind)) {
    out.push_back(instruction);
    return;
  }
  bool hasAngle = infoOf(instruction.kind).hasAngle;
  const std::optional<Steps> &steps =
      tableFor(target.gates)
          .find(instruction.kind, hasAngle ? angles.quarters(instruction.angle()) : genericAngle);
  if (!steps)
    failToExpress(instruction, target, angles);
  for (const RecipeStep &step : *steps) {
    const OpInfo &info = infoOf(step.kind);
    Instruction part{step.kind, instruction.hints, {}, instruction.loc};
    for (unsigned index = 0; index < info.numQubits; ++index)
      part.operands[index] = instruction.operands[step.operands[index]];
    if (info.hasAngle)
      part.setAngle(angleOf(step.angle, instruction.angle(), angles));
    out.push_back(part);
  }
}

void decompose(std::vector<Instruction> &instructions, const Target &target, AngleTable &angles) {
  auto isAllowed = [&](const Instruction &instruction) {
    return !isGate(instruction.kind) || target.gates.contains(instruction.kind);
  };
  if (llvm::all_of(instructions, isAllowed))
    return;
  std::vector<Instruction> result;
  result.reserve(instructions.size());
  for (const Instruction &instruction : instructions)
    decompose(instruction, target, angles, result);
  instructions = std::move(result);
}

} // namespace pqm
