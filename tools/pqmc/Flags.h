// The table of pqmc's flags. The parser, --help, the manual and shell completion all read it.
#pragma once

#include "pqm/Driver/Driver.h"

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/StringRef.h"

namespace pqm::cli {

struct CommandLine {
  driver::Options options;
  bool help = false;
  bool version = false;
};

/// Thrown for a wrong command line.
struct CommandLineError {
  std::string message;
};

/// What a flag was given. For a choice, `index` says which.
struct FlagValue {
  llvm::StringRef flag;
  llvm::StringRef text;
  unsigned index = 0;
};

struct Flag {
  /// The heading under which this flag and the next ones stand, if it starts one.
  llvm::StringRef section;
  llvm::StringRef name;
  /// Empty, a placeholder in capitals, or the choices with `|` between them.
  llvm::StringRef value;
  llvm::StringRef help;
  void (*apply)(CommandLine &, const FlagValue &);

  llvm::SmallVector<llvm::StringRef> choices() const;
  /// Such as `--basis=std|nam`, `-O0|1` or `-o OUT`.
  std::string usage() const;
};

llvm::ArrayRef<Flag> allFlags();

} // namespace pqm::cli
