// What a circuit costs.
#pragma once

#include "pqm/Circuit/Decompose.h"
#include "pqm/Circuit/Netlist.h"

#include "llvm/Support/raw_ostream.h"

namespace pqm {

struct StatsRequest {
  Target target;
  /// What the output's language calls an operation.
  llvm::function_ref<llvm::StringRef(OpKind)> nameOf;
  bool json = false;
  /// If not empty, why these are the counts of -O0 although more was asked for.
  std::string remark;
};

/// Prints the counts of the file that -O0 would write, in time that follows the hierarchy's size.
void printStats(const Netlist &netlist, AngleTable &angles, const StatsRequest &request,
                llvm::raw_ostream &out);

/// Prints the counts and depth of `optimized`, which is in the target's gates. The breakdown by
/// `named` part comes from `netlist`.
void printStats(const FlatCircuit &optimized, const Netlist &netlist, AngleTable &angles,
                const StatsRequest &request, llvm::raw_ostream &out);

} // namespace pqm
