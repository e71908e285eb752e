"""What the OpenQASM reader makes of gates, modifiers and conditions, held against Qiskit."""

import itertools

import numpy as np
import pqmc
import pytest
import scipy.linalg
from harness import assert_implements, sample
from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.circuit import library
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Operator

pytestmark = pytest.mark.filterwarnings("ignore::pqmc.CompileWarning")

ANGLES = (0.3, -1.1, 2.6, 0.7)
QELIB = {gate.name: gate for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS}
NOT_GATES = ("delay", "u0")


def call(name, num_angles, qubits):
    arguments = f"({', '.join(map(str, ANGLES[:num_angles]))})" if num_angles else ""
    return f"{name}{arguments} {', '.join(f'q[{qubit}]' for qubit in qubits)};"


def assert_controlled(header, statement, matrix):
    """Under a control on q[0], where even the statement's global phase shows."""
    width = len(matrix).bit_length()
    text = f"OPENQASM 3.0;\n{header}\nqubit[{width}] q;\nctrl @ {statement}"
    want = np.kron(np.eye(len(matrix)), np.diag([1, 0])) + np.kron(matrix, np.diag([0, 1]))
    assert_implements(pqmc.to_qiskit(text, level=0), want)


def principal_power(matrix, exponent):
    diagonal, basis = scipy.linalg.schur(matrix.astype(complex), output="complex")
    phases = np.angle(np.diag(diagonal))
    phases[phases < -np.pi + 1e-9] += 2 * np.pi
    return basis @ np.diag(np.exp(1j * exponent * phases)) @ basis.conj().T


@pytest.mark.parametrize("name", sorted(set(QELIB) - set(NOT_GATES)))
def test_library_gate_and_its_powers(name):
    entry = QELIB[name]
    matrix = Operator(entry.constructor(*ANGLES[: entry.num_params])).data
    statement = call(name, entry.num_params, range(entry.num_qubits + 1))
    header = 'include "qelib1.inc";'
    assert_controlled(header, statement, matrix)
    if entry.num_qubits <= 3:
        root = principal_power(np.linalg.matrix_power(matrix, 3), 0.4)
        assert_controlled(header, "inv @ pow(0.4) @ pow(3) @ " + statement, root.conj().T)


def phase_on(state):
    return np.diag([np.exp(1j * ANGLES[0] * (index == state)) for index in range(4)])


def about_xy_axis(theta, phi):
    return Operator(library.RGate(theta, phi)).data


SWAP = Operator(library.SwapGate()).data
GPI = [1j * about_xy_axis(np.pi, phi) for phi in ANGLES]
OTHER_GATES = {
    "iswap": (0, library.iSwapGate()),
    "ecr": (0, library.ECRGate()),
    "cv": (0, library.CSXGate()),
    "vi": (0, library.SXdgGate()),
    "yy": (1, library.RYYGate(ANGLES[0])),
    "xy": (1, library.XXPlusYYGate(-ANGLES[0])),
    "pswap": (1, SWAP @ phase_on(1) @ phase_on(2)),
    "cphaseshift00": (1, phase_on(0b00)),
    "cphaseshift01": (1, phase_on(0b10)),
    "cphaseshift10": (1, phase_on(0b01)),
    "prx": (2, about_xy_axis(*ANGLES[:2])),
    "gpi": (1, GPI[0]),
    "gpi2": (1, about_xy_axis(np.pi / 2, ANGLES[0])),
    "ms": (3, scipy.linalg.expm(-0.5j * ANGLES[2] * np.kron(GPI[1], GPI[0]))),
    "ZZ": (0, library.RZZGate(np.pi / 2)),
    "U1q": (2, about_xy_axis(*ANGLES[:2])),
    "csdg": (0, library.CSdgGate()),
}


@pytest.mark.parametrize("name", OTHER_GATES)
def test_gate_of_braket_or_pytket(name):
    num_angles, gate = OTHER_GATES[name]
    matrix = Operator(gate).data
    header = 'include "hqslib1.inc";' if name in ("ZZ", "U1q", "csdg") else ""
    assert_controlled(header, call(name, num_angles, range(len(matrix).bit_length())), matrix)


def test_root_of_a_defined_gate():
    header = "gate g(a) x, y { gphase(a); h x; cnot x, y; for int i in [1:2] { ry(a * i) y; } }"
    body = QuantumCircuit(2, global_phase=ANGLES[0])
    body.h(0)
    body.cx(0, 1)
    body.ry(3 * ANGLES[0], 1)
    root = principal_power(Operator(body).data, 0.5)
    assert_controlled(header, "pow(0.5) @ " + call("g", 1, range(3)), root)


@pytest.mark.parametrize("dumps", [qasm2.dumps, qasm3.dumps], ids=["qasm2", "qasm3"])
def test_what_qiskit_exports(dumps):
    circuit = random_circuit(5, 12, max_operands=4, seed=3)
    circuit.append(library.QFTGate(3), [4, 0, 2])
    circuit.append(library.RYGate(0.4).control(2, ctrl_state=1, annotated=False), [3, 1, 0])
    circuit.mcx([0, 1, 2, 3], 4)
    assert_implements(pqmc.to_qiskit(dumps(circuit), level=0), circuit)


CONDITIONS = {
    "c == 5": lambda c: c == 5,
    'c != "011"': lambda c: c != 3,
    "c < 3 || c >= 7": lambda c: c < 3 or c == 7,
    "c[0] && !c[2]": lambda c: c & 5 == 1,
    "(c[0] ^ c[1]) == true": lambda c: c & 3 in (1, 2),
    "bool(c & 6)": lambda c: c > 1,
    "~c == 1": lambda c: c == 6,
    "c << 1 == 2": lambda c: c & 3 == 1,
    "c >> 1 > c[0:1]": lambda c: c >> 1 > c & 3,
    "int[3](c) <= -2": lambda c: 4 <= c <= 6,
    "c == 8": lambda c: False,
}


def test_conditions_on_every_value():
    lines = ['include "stdgates.inc"; qubit[3] q; qubit flag; bit[3] c;']
    lines += [f"bit[{len(CONDITIONS) + 3}] seen;", "h q; c = measure q; seen[0:2] = measure q;"]
    for place, condition in zip(itertools.count(3), CONDITIONS):
        lines += [f"if ({condition}) x flag; else z flag;", f"seen[{place}] = measure flag;"]
        lines += ["reset flag;"]
    counts = sample(pqmc.to_qiskit("\n".join(lines), level=0), shots=100, register="seen")
    assert set(counts) == {
        c + sum(holds(c) << place for place, holds in enumerate(CONDITIONS.values(), 3))
        for c in range(8)
    }
