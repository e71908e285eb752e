// Elaborates `ctrl`, `inv`, `repeat` and `within`.
#include "Elaborator.h"

#include "llvm/ADT/SetVector.h"

namespace pqm::sema {

Elaborator::CircuitBody
Elaborator::lowerCircuitBody(const Node &region, llvm::function_ref<Term(const Locals &)> body) {
  size_t mark = values.mark();
  hideLists(*region.usage, region.range);
  CircuitBody result;
  result.wires = carriedBy(*region.usage);
  result.input = pack(peekAll(result.wires, region.range), region.range);
  result.binder = program.addVariable("wires");
  result.body = sequence([&] {
    unpack(variable(result.binder, region.range), renewAll(result.wires));
    return body(result.wires);
  });
  values.undo(mark);
  return result;
}

Elaborator::CircuitBody Elaborator::lowerCircuitBody(const Node &block) {
  return lowerCircuitBody(block, [&](const Locals &wires) {
    drop(lower(block));
    return pack(peekAll(wires, block.range), block.range);
  });
}

void Elaborator::lowerSimpleBlock(const Node &node) {
  Terms children;
  if (node.is(NodeKind::Repeat))
    children.push_back(name(lower(*node.children[0]), "n"));
  CircuitBody block = lowerCircuitBody(*node.children.back());
  children.append({block.input, block.body});
  unpack(make(node.is(NodeKind::Repeat) ? Kind::Repeat : Kind::Invert, node.range, children, 0,
              block.binder),
         renewAll(block.wires));
}

void Elaborator::lowerCtrl(const Node &node) {
  size_t numControls = program.polarities[node.index].size();
  llvm::SmallVector<Loan, 2> controls;
  for (const Node *control : node.children.take_front(numControls)) {
    Place place = lowerPlace(*control);
    // Of a row, only the elements are taken, so that the body can still ask for its length.
    if (control->is(NodeKind::Index) && kindOf(control->type) == TypeKind::List)
      place.levels.push_back(
          {{literal(Int(0), place.range), name(lengthOf(place), "n")}, place.range});
    controls.push_back({std::move(place)});
  }
  auto order = llvm::to_vector(llvm::make_pointer_range(controls));
  takeAll(order);

  uint32_t polarities = node.index;
  for (const Node *body : node.children.drop_front(numControls)) {
    if (body != node.children[numControls]) {
      polarities = program.polarities.size();
      program.polarities.push_back({!program.polarities[node.index][0]});
    }
    CircuitBody block = lowerCircuitBody(*body);
    Terms wires;
    for (const Loan &control : controls)
      wires.push_back(control.value);
    auto [rest, output] =
        split(make(Kind::Control, node.range, {tuple(wires, node.range), block.input, block.body},
                   polarities, block.binder),
              "controls", "wires");
    for (Loan &control : llvm::drop_end(controls)) {
      core::VarId others = program.addVariable("controls");
      emit({receiverOf(control), others}, rest);
      rest = variable(others, node.range);
    }
    emit(receiverOf(controls.back()), rest);
    unpack(output, renewAll(block.wires));
  }
  putAll(order);
}

/// The second part gets the wires and the parameters that the first part leaves, under new Core
/// variables and the same ones respectively, since local definitions refer to the latter.
void Elaborator::lowerWithin(const Node &node) {
  const Node &compute = *node.children[0];
  const Node &action = *node.children[1];
  std::array binders = {program.addVariable("computed"), program.addVariable("known")};
  Term second = nullptr;
  CircuitBody first = lowerCircuitBody(node, [&](const Locals &) {
    auto firstOwn = static_cast<core::VarId>(program.variableNames.size());
    Locals wires;
    for (const Node *statement : compute.children.drop_back()) {
      lowerStatement(*statement);
      if (statement->is(NodeKind::Let))
        llvm::append_range(wires, variablesOf(statement->pattern));
    }
    drop(lower(*compute.children.back()));
    llvm::erase_if(wires,
                   [&](Local *local) { return !values[*local].isLive || !isLinear(local->type); });
    Locals outer = carriedBy(*node.usage);
    wires.insert(wires.begin(), outer.begin(), outer.end());

    llvm::SetVector<core::VarId> known;
    for (const Capture &capture : action.usage->captures) {
      const Local &local = *capture.local;
      if (local.def) {
        for (const Captured &each : capturedBy[local.def])
          known.insert(each.variable);
      } else if (!isLinear(local.type)) {
        known.insert(values[local].variable);
      }
    }
    known.remove_if([&](core::VarId id) { return id < firstOwn; });
    Terms knownTerms;
    for (core::VarId id : known)
      knownTerms.push_back(variable(id, compute.range));
    Term result =
        tuple({pack(peekAll(wires, compute.range), compute.range), pack(knownTerms, compute.range)},
              compute.range);

    second = sequence([&] {
      unpack(variable(binders[1], action.range), known.getArrayRef());
      unpack(variable(binders[0], action.range), renewAll(wires));
      drop(lower(action));
      return pack(peekAll(wires, action.range), action.range);
    });
    return result;
  });
  unpack(make(Kind::Within, node.range, {first.input, first.body, second}, 0,
              {first.binder, binders[0], binders[1]}),
         renewAll(first.wires));
}

} // namespace pqm::sema
