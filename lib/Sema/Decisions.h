// Compiles patterns to trees of single tests, which also shows what they miss.
#pragma once

#include "Context.h"

namespace pqm::sema {

/// The subject is slot 0, and each test puts the parts that it finds into new slots.
struct Decision {
  enum class Kind : uint8_t { Arm, Fail, Test };

  struct Case {
    PatternKind kind = PatternKind::Error;
    /// The literal of an Integer or a Bool.
    uint32_t literal = 0;
    const Def *constructor = nullptr;
    unsigned firstSlot = 0;
    unsigned numSlots = 0;
    const Decision *next = nullptr;
  };

  struct Binding {
    Local *local = nullptr;
    unsigned slot = 0;
    /// A test on the way has taken the slot apart.
    bool isOpened = false;
  };

  Kind kind = Kind::Fail;
  unsigned arm = 0;
  llvm::ArrayRef<Binding> bindings;

  unsigned slot = 0;
  /// One Pair; Nil and Cons; false and true; each constructor; or some Integers, in rising order.
  llvm::ArrayRef<Case> cases;
  /// For the other integers.
  const Decision *otherwise = nullptr;
};

struct DecisionTree {
  const Decision *root = nullptr;
  unsigned numSlots = 0;
  /// For each arm, the leaves that choose it.
  llvm::ArrayRef<llvm::ArrayRef<const Decision *>> leaves;
};

/// The patterns must be well typed. If `subject` has a place, it is a `match`'s, and values that no
/// arm takes and arms that no value reaches are reported. Null after an error.
const DecisionTree *decide(llvm::ArrayRef<const Pattern *> arms, SourceRange subject,
                           Context &context);

} // namespace pqm::sema
