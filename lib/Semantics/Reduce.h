// Evaluates a term with whichever semantics is asked for.
#pragma once

#include "Evaluation.h"
#include "pqm/Semantics/Semantics.h"

namespace pqm::semantics {

TermRef reduce(SemanticsKind kind, Evaluation &run, const Node &term);

} // namespace pqm::semantics
