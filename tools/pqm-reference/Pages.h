// The pages that are generated from the table of flags and the table of gates.
#pragma once

#include "llvm/Support/raw_ostream.h"

namespace pqm::reference {

void writeCommandLinePage(llvm::raw_ostream &out);
void writeManualPage(llvm::raw_ostream &out);
void writeBashCompletion(llvm::raw_ostream &out);
void writeZshCompletion(llvm::raw_ostream &out);
void writeGatePage(llvm::raw_ostream &out);

} // namespace pqm::reference
