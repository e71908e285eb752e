// Holds the text of the modules in std/.
#include "pqm/Stdlib/Stdlib.h"

namespace pqm {

llvm::ArrayRef<StandardModule> standardModules() {
  static constexpr StandardModule modules[] = {
#include "Modules.inc"
  };
  return modules;
}

} // namespace pqm
