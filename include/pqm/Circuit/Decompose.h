// Rewrites gates into the set that an output allows.
#pragma once

#include "pqm/Circuit/Flat.h"

namespace pqm {

/// The gates that an output may hold: those of `basis`, less any that its language lacks.
struct Target {
  Basis basis = Basis::Std;
  GateSet gates = gatesOf(Basis::Std);
};

/// Appends instructions that equal `instruction` up to a global phase and use only the target's
/// gates; anything but a gate passes through. Throws if the target cannot express it exactly.
void decompose(const Instruction &instruction, const Target &target, AngleTable &angles,
               std::vector<Instruction> &out);

/// An angle for people to read, such as `-3*pi/8` or `2*theta + 0.25`.
/// `spell`, if it is given, writes each number, none of which is negative.
std::string describeAngle(AngleId angle, const AngleTable &angles,
                          llvm::function_ref<std::string(const Real &)> spell = nullptr);

/// Decomposes every instruction of a circuit.
void decompose(std::vector<Instruction> &instructions, const Target &target, AngleTable &angles);

} // namespace pqm
