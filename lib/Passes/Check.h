// Runs passes under the verifier, when the compiler is to check its own work.
#pragma once

#include "pqm/IR/Verifier.h"
#include "pqm/Passes/Context.h"
#include "pqm/Support/SelfCheck.h"

namespace pqm {

template <typename Pass, typename... Options>
void runPass(Pass pass, FlatCircuit &circuit, PassContext &context, Options... options) {
  pass(circuit, context, options...);
  if (selfCheckRequested())
    verifyCircuit(circuit, context.angles);
}

} // namespace pqm
