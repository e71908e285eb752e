// Writes a value as `--eval` shows it.
#pragma once

#include "Evaluation.h"

namespace pqm::semantics {

/// The type tells which integers stand for reals. Each part of the value costs a step.
std::string valueText(Evaluation &run, const Node &value, const core::Type &type);

} // namespace pqm::semantics
