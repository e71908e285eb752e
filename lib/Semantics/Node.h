// The terms that the reference semantics rewrite, and substitution (section 2.2 of the paper).
#pragma once

#include "pqm/Core/Runtime.h"

#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/IntrusiveRefCntPtr.h"

namespace pqm::semantics {

using core::TermKind;
using core::VarId;

/// An immutable, reference-counted term. Its children are Nodes too, and Core's checker and printer
/// read it as they do any Term. What the rules ask about it is worked out when it is made.
struct Node : core::Term {
  /// V ::= ℓ | λx.M | ⟨V, W⟩ | lift M | D, and literals, gates, lists and constructors of values.
  bool isValue = false;
  /// Labels, holes and `()`, in pairs and lists.
  bool isLabelTuple = false;
  /// The operands are the first so many children: those that are evaluated before the term itself.
  uint32_t numOperands = 0;
  /// The first operand that is no value, or else `numOperands`.
  uint32_t firstPending = 0;
  uint32_t height = 1;
  /// Sorted.
  llvm::ArrayRef<VarId> freeVariables;

  const Node &operator[](size_t position) const {
    return static_cast<const Node &>(*children[position]);
  }
  bool is(TermKind other) const { return kind == other; }
  /// It has this kind, and all its operands are values.
  bool isReady(TermKind other) const { return kind == other && firstPending == numOperands; }
  bool isLabel() const { return is(TermKind::QubitLabel) || is(TermKind::BitLabel); }
  bool isCircuit() const { return is(TermKind::Circuit) || isReady(TermKind::Gate); }
  bool isBlock() const { return kind >= TermKind::Control && kind <= TermKind::Within; }
  /// Its next step is inside an operand that the paper's terms do not have.
  bool awaitsExtraOperand() const {
    return is(TermKind::Box) ? firstPending + 1 < numOperands
                             : kind > TermKind::Apply && firstPending < numOperands;
  }
  /// The M of `box M`; the wires of a circuit block.
  const Node &lastOperand() const { return (*this)[numOperands - 1]; }

  /// Requires a Literal.
  const core::Scalar &scalar() const;
  /// Null unless this is a Literal that holds a T.
  template <typename T> const T *literal() const {
    return is(TermKind::Literal) ? std::get_if<T>(&scalar()) : nullptr;
  }
  bool isTruth(bool truth) const { return literal<bool>() && *literal<bool>() == truth; }

  void destroy() const;

  mutable uint32_t references = 0;
  /// The last substitution to pass through here, and its result, so that sharing is kept.
  mutable uint64_t lastSubstitution = 0;
  mutable const Node *lastImage = nullptr;
};

} // namespace pqm::semantics

template <> struct llvm::IntrusiveRefCntPtrInfo<const pqm::semantics::Node> {
  static void retain(const pqm::semantics::Node *node) { ++node->references; }
  static void release(const pqm::semantics::Node *node) {
    if (--node->references == 0)
      node->destroy();
  }
};

namespace pqm::semantics {

using TermRef = llvm::IntrusiveRefCntPtr<const Node>;
using TermRefs = llvm::SmallVector<TermRef, 4>;

/// The children must be Nodes, and the binders must outlive the result. Throws if it is too deep.
TermRef makeTerm(TermKind kind, SourceRange range, llvm::ArrayRef<const core::Term *> children = {},
                 uint32_t index = 0, llvm::ArrayRef<VarId> binders = {});
TermRef makeLiteral(core::Scalar value, SourceRange range);
TermRef makePair(const TermRef &first, const TermRef &second, SourceRange range);
/// A term like `form`, with other children.
TermRef withChildren(const core::Term &form, llvm::ArrayRef<TermRef> children);
TermRef withChild(const Node &term, size_t position, const Node &child);

/// M[V/x]. V is closed, so nothing can be captured. The cost is that of the paths to x.
TermRef substitute(const Node &term, const Node &value, VarId variable);
/// M[V1/x1][V2/x2]...
TermRef substituteAll(const Node &term, llvm::ArrayRef<const core::Term *> values,
                      llvm::ArrayRef<VarId> variables);
/// For `loop x = V in N`: N[V/x], with `loop x = M in N` for each `recur M`.
TermRef unrollLoop(const Node &loop);

/// Turns a Program's terms into Nodes, each once.
class TermLoader {
public:
  explicit TermLoader(const core::Program &program) : program(program) {}

  TermRef load(const core::Term &term) { return load(term, 0); }
  /// The body of the definition that a Global names.
  TermRef unfold(const Node &global) { return load(*program.definitions[global.index].body); }

  const core::Program &program;

private:
  TermRef load(const core::Term &term, unsigned depth);

  llvm::DenseMap<const core::Term *, TermRef> loaded;
};

/// What Core's checker and printer need to read Nodes.
core::RuntimeForms runtimeForms(const CircuitStore &store);

} // namespace pqm::semantics
