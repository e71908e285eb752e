"""Compile Proto-Quipper-M, or optimize OpenQASM, from Python.

Each function takes a program: a `Path`, a one-line string that ends in `.pqm` or `.qasm`, or else
the source text itself. `params` sets `param`s and `input`s, and `level` is that of `-O`. Any other
keyword is the command-line option of that name, so `keep_boxes=True` is `--keep-boxes`.
"""

from __future__ import annotations

import json
import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ._command import CompileError, CompileWarning, Option, Parameter, Program, invoke

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

__all__ = ["CompileError", "CompileWarning", "compile", "stats", "to_qiskit"]


def compile(
    program: Program,
    params: Mapping[str, Parameter] | None = None,
    *,
    level: int = 2,
    include: Sequence[str | os.PathLike[str]] = (),
    **options: Option,
) -> str:
    """The OpenQASM text of a program, or whatever else `emit` asks for."""
    return invoke(program, params or {}, level, include, options)


def stats(
    program: Program,
    params: Mapping[str, Parameter] | None = None,
    *,
    level: int = 2,
    include: Sequence[str | os.PathLike[str]] = (),
    **options: Option,
) -> dict[str, Any]:
    """The counts of the circuit that `compile` would give: `qubits`, `gates`, `t_count`, ..."""
    text = invoke(program, params or {}, level, include, {**options, "emit": "stats-json"})
    counts: dict[str, Any] = json.loads(text)
    return counts


def to_qiskit(
    program: Program,
    params: Mapping[str, Parameter] | None = None,
    *,
    level: int = 2,
    include: Sequence[str | os.PathLike[str]] = (),
    **options: Option,
) -> QuantumCircuit:
    """The circuit as Qiskit's, with a `Parameter` for each `input` that has no value."""
    from ._qiskit import read_flat_qasm

    if options.get("keep_boxes") or options.get("run") or options.get("emit", "qasm3") != "qasm3":
        raise ValueError("to_qiskit builds a flat circuit, so it takes no emit, run or keep_boxes")
    return read_flat_qasm(invoke(program, params or {}, level, include, options))
