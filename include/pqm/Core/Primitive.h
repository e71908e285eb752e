// The table of primitives.
#pragma once

#include "pqm/Core/Type.h"

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/StringRef.h"

namespace pqm::core {

enum class Primitive : uint8_t {
#define PRIMITIVE(kind, name, style, operands, result) kind,
#include "pqm/Core/Primitives.def"
};

enum class CallStyle : uint8_t { Notation, Constant, Tupled, Curried };

struct PrimitiveInfo {
  Primitive primitive;
  llvm::StringRef name;
  CallStyle style;
  /// The variables that `operands` and `result` mention.
  std::vector<Scheme::Variable> variables;
  std::vector<Type> operands;
  Type result;
};

llvm::ArrayRef<PrimitiveInfo> allPrimitives();
const PrimitiveInfo &infoOf(Primitive primitive);

} // namespace pqm::core
