"""Every gate of the language against Qiskit's matrix: plain, inverted and under controls."""

import numpy as np
import pqmc
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import library
from qiskit.quantum_info import Statevector, random_statevector

PLAIN = ["H", "X", "Y", "Z", "S", "Sdg", "T", "Tdg", "SX", "SXdg"]
PLAIN += ["CX", "CY", "CZ", "CH", "SWAP", "CCX", "CCZ", "CSWAP"]
TURNS = ["RX", "RY", "RZ", "P", "CRX", "CRY", "CRZ", "CP", "RXX", "RYY", "RZZ", "GPhase"]
QISKIT_NAMES = {"SWAP": "Swap", "CSWAP": "CSwap", "P": "Phase", "CP": "CPhase"}
QISKIT_NAMES["GPhase"] = "GlobalPhase"
GATES = [(name, ()) for name in PLAIN] + [(name, (0.7,)) for name in TURNS]
GATES.append(("U", (0.1, 0.2, 0.3)))


def under(matrix, controls, values):
    """The matrix where the first `controls` qubits spell `values`, and the identity elsewhere."""
    chosen = np.diag(np.arange(2**controls) == values)
    identity = np.eye(len(matrix))
    return np.kron(matrix, chosen) + np.kron(identity, np.eye(2**controls) - chosen)


@pytest.mark.parametrize(("name", "angles"), GATES, ids=[name for name, _ in GATES])
def test_gate_under_controls(name, angles):
    gate = getattr(library, QISKIT_NAMES.get(name, name) + "Gate")(*angles)
    matrix = gate.to_matrix()
    width = 3 + gate.num_qubits
    operands = ", ".join(f"&q[{index}]" for index in range(3, width))
    call = f"{name}{angles or ''}({operands});".replace(",)", ")")
    source = f"""def main = box[Qubit^{width}] (\\q. {{
      {call}
      ctrl q[0] {{ {call} }}
      ctrl q[0], !q[1] {{ inv {{ {call} }} }}
      ctrl !q[0], q[1], q[2] {{ {call} }}
      q
    }})"""
    expected = QuantumCircuit(width)
    for controls, values, each in [(1, 1, matrix), (2, 1, matrix.conj().T), (3, 6, matrix)]:
        expected.unitary(under(each, controls, values), [*range(controls), *range(3, width)])
    expected.compose(gate, range(3, width), front=True, inplace=True)
    circuit = pqmc.to_qiskit(source, level=0)
    state = random_statevector(2**width, seed=1)
    ancillas = Statevector.from_int(0, 2 ** (circuit.num_qubits - width))
    assert ancillas.tensor(state).evolve(circuit).equiv(ancillas.tensor(state.evolve(expected)))
