// An OpenQASM source keeps its names. A qubit's last measurement turns its row into the bit's.
// RUN: pqmc %s -O0 --emit=text | FileCheck %s --strict-whitespace --match-full-lines
// RUN: pqmc %s -O1 --emit=text | FileCheck %s --strict-whitespace --match-full-lines
//      CHECK:    left[0] ─┤H├──┤M╞═══●══ seen[0]
// CHECK-NEXT:                        ║
// CHECK-NEXT:right_of[0] ───────────┤X├─
OPENQASM 3.0;
include "stdgates.inc";
qubit[1] left;
qubit[1] right_of;
bit[2] seen;
h left[0];
seen[0] = measure left[0];
if (seen[0]) { x right_of[0]; }
