// Makes random, well-typed source programs, and mutants of them that clone or drop a wire.
#pragma once

#include "Choices.h"

#include <string>

namespace pqm::semantics {

/// The definitions that every generated program may use. They go first in its file.
extern const llvm::StringLiteral generatorLibrary;

struct GeneratorOptions {
  /// Of the definition, which has a Circ type.
  std::string name = "main";
  /// Makes a mutant, with its fault at this one of the program's `numSites`.
  std::optional<unsigned> faultSite;
  /// The program never ends, unless it fails first.
  bool isEndless = false;
};

struct GeneratedProgram {
  std::string text;
  /// The places at which a wire could be cloned or dropped.
  unsigned numSites = 0;
  /// In a mutant, the variable that the frontend should complain about.
  std::string culprit;
};

/// Most programs give a circuit. A few fail on purpose while it is generated.
GeneratedProgram generateProgram(Choices &choices, const GeneratorOptions &options = {});

} // namespace pqm::semantics
