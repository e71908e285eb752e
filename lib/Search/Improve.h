// What the search does to one part of a circuit.
#pragma once

#include "Anneal.h"
#include "Stretch.h"

namespace pqm::search {

enum class Method : uint8_t {
  /// Anneals the gates that are there.
  Anneal,
  /// Seeks fewer rotations, and if it finds them, builds the part anew and anneals that.
  Rebuild,
  /// The same, with nearly all the steps spent on the rotations.
  ReduceT,
};

struct PartTask {
  Method method = Method::Anneal;
  Aim aim = Aim::Gates;
  WideTurns wideTurns = WideTurns::Free;
  uint64_t steps = 0;
  uint64_t seed = 0;
};

/// Returns whether it changed the stretch. Annealing never makes it worse for the aim, but
/// the other methods may. `heartbeat` is called every so often. Safe on different stretches at
/// once.
bool improve(Stretch &stretch, const PartTask &task, llvm::function_ref<void()> heartbeat);

} // namespace pqm::search
