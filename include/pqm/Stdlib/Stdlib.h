// The standard library's source text, which is built into the compiler.
#pragma once

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/StringRef.h"

namespace pqm {

struct StandardModule {
  /// Without the `std.`, such as `arith`.
  llvm::StringRef name;
  llvm::StringRef text;
};

/// Every module of the library, the prelude first.
llvm::ArrayRef<StandardModule> standardModules();

} // namespace pqm
