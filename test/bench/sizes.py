"""How much each tool takes off the circuits of a folder, as a geometric mean.

All counts are in the gates h, x, cx and rz, and any rotation that is no multiple of pi/2 is a T.
"""

import math
import subprocess
import time
from functools import partial
from statistics import geometric_mean

import tzap
from qiskit import qasm2, transpile
from qiskit.circuit.library import HGate
from qiskit.transpiler.passes import InverseCancellation

BASIS = ["h", "x", "cx", "rz"]
LEVELS = ["-O2", "-O3", "-O3 --minimize=2q", "-O3 --minimize=t"]


def load(text):
    return qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)


def counts_of(text):
    """Gates, CX gates and T gates."""
    circuit = transpile(load(text), basis_gates=BASIS, optimization_level=0)
    # Suites spell a CCZ as a Toffoli between two H gates, which the literature does not count.
    circuit = InverseCancellation([HGate()])(circuit)
    gates = [gate for gate in circuit.data if gate.name in BASIS]
    angles = [gate.params[0] for gate in gates if gate.name == "rz"]
    rotations = sum(abs(math.remainder(angle, math.pi / 2)) > 1e-9 for angle in angles)
    return len(gates), sum(gate.name == "cx" for gate in gates), rotations


def by_pqmc(pqmc, flags, path):
    command = [pqmc, path, "-j1", "--basis=nam", "--emit=qasm2", *flags.split()]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def by_tzap(path):
    options = {"level": "O3", "decompose_ccx": True, "decompose_cz": True}
    return tzap.optimize_qasm(path.read_text(), **options).qasm


def by_qiskit(path):
    options = {"basis_gates": BASIS, "optimization_level": 3, "qubits_initially_zero": False}
    return qasm2.dumps(transpile(load(path.read_text()), seed_transpiler=0, **options))


def report(pqmc, folder, wanted):
    paths = sorted(folder.glob("*.qasm"))
    inputs = [counts_of(path.read_text()) for path in paths]
    tools = {f"pqmc {flags}": partial(by_pqmc, pqmc, flags) for flags in LEVELS}
    tools |= {"tzap -O3": by_tzap, "Qiskit level 3": by_qiskit}
    print(f"{f'removed from {len(paths)} circuits':28} {'gates':>7} {'CX':>7} {'T':>7} {'time':>9}")
    for name in (name for name in tools if wanted in name):
        start = time.perf_counter()
        texts = [tools[name](path) for path in paths]
        seconds = time.perf_counter() - start
        pairs = list(zip(map(counts_of, texts), inputs, strict=True))
        left = [
            geometric_mean(
                max(after[column], 1) / max(before[column], 1) for after, before in pairs
            )
            for column in range(3)
        ]
        print(
            f"{name:28}", *(f"{1 - share:7.1%}" for share in left), f"{seconds:7.2f} s", flush=True
        )
