// Lowers a hierarchy to numbered qubits and plain gates, without flattening it.
#pragma once

#include "pqm/Circuit/Builder.h"
#include "pqm/Circuit/Flat.h"

#include <optional>

namespace pqm {

/// Which freed qubits a `qinit` may take.
enum class Reuse : uint8_t { Clean, All, None };

struct LowerOptions {
  Reuse reuse = Reuse::Clean;
  /// Set for an OpenQASM source, whose root box takes and gives its qubits, then its bits. Every
  /// wire then keeps its number, and controls are lowered without adding a qubit.
  std::optional<Layout> fixedLayout;
  /// With `clifford-t`, a controlled T goes through an ancilla, as it has no exact form without.
  Basis basis = Basis::Std;
  /// For simulation: where a `qterm` holds only under its controls, adds gates that bring it to a
  /// Term on an ancilla.
  bool testsEveryPromise = false;
};

/// A lowered box, in one direction and under one number of controls. A routine calls only those
/// with lower ids.
enum class RoutineId : uint32_t {};

struct RoutineInfo {
  /// What `named` called it, or empty. Several routines may share a name.
  llvm::StringRef name;
  /// Its interface, its controls and its ancillas.
  uint32_t numQubits = 0;
  /// It holds nothing but gates, Init and Term, and takes no qubit beyond `numQubits`.
  bool isUnitary = false;
  bool isInverted = false;
  bool isControlled = false;
  /// How many calls of it all routines hold; a loop is one call.
  uint32_t numCallSites = 0;
};

/// Sees a netlist with as much of its structure as it wants. By default it sees none.
class NetlistVisitor {
public:
  virtual ~NetlistVisitor() = default;
  /// As an InstructionSink.
  virtual void instructions(llvm::ArrayRef<Instruction> piece) = 0;
  /// Whether to see the uses of a unitary routine as `call`s, in place of their contents.
  virtual bool keepsCall(RoutineId) { return false; }
  virtual void call(RoutineId, llvm::ArrayRef<uint32_t> /*qubits*/, SourceLoc) {}
  /// True asks to see the body once, and then `endLoop`. A loop that takes new qubits on each turn
  /// is never offered.
  virtual bool beginLoop(const Int & /*count*/, SourceLoc) { return false; }
  virtual void endLoop() {}
};

/// A circuit with its controls and inverses resolved, its qubits assigned, and its result moved
/// into place, in which shared parts are still shared. Counting and flattening both read it, and so
/// agree.
class Netlist {
public:
  Netlist(CircuitStore &store, BoxId root, const LowerOptions &options);
  ~Netlist();

  /// How many instructions `stream` would give.
  Int size() const;
  /// Throws if the circuit is past `--max-gates` or has too many wires to write out. `stream` and
  /// `flatten` require that it does not.
  void requireFlattenable() const;
  Layout layout() const;
  /// Gives the instructions, of any kind but GPhase, in constant memory.
  void stream(InstructionSink sink) const;
  FlatCircuit flatten() const;

  /// Gives the whole circuit, on the wires of `layout()`. Like `layout`, it needs only that the
  /// wires are few enough, and throws otherwise. It also throws once it has given more than
  /// `--max-gates` allows.
  void visit(NetlistVisitor &visitor) const;
  /// Gives a unitary routine's contents, on the qubits 0, 1, ... in the order of `call`.
  void visit(RoutineId routine, NetlistVisitor &visitor) const;
  size_t numRoutines() const;
  RoutineInfo info(RoutineId routine) const;

  struct Lowered;
  const Lowered &lowered() const { return *content; }

private:
  std::unique_ptr<Lowered> content;
};

} // namespace pqm
