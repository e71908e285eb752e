"""Prints a program that is large in one way. Usage: large_program.py SHAPE SIZE"""

import sys
from itertools import pairwise


def chain(size):
    """Only the last definition copies, so its constraint has to travel the whole way."""
    yield from (f"def f{n}(x : a) = f{n + 1} x" for n in range(size))
    yield f"def f{size}(x : a) = #[x, x]"
    yield "def main = qubits(f0 true)"


def block(size):
    yield "def main = {"
    yield from (f"let q{n} = qinit false;" for n in range(size))
    yield from (f"if true {{ for _ in 0 .. 1 {{ X(&q{n}); }} }}" for n in range(size))
    yield "inv {" + "".join(f"H(&q{n});" for n in range(size)) + "}"
    yield "[" + ", ".join(f"q{n}" for n in range(size)) + "] }"


def doubling(size):
    yield "def main = { let a = [];" + " let a = (a, a);" * size + " }"


def doubling_backwards(size):
    """Each type is small when it is made, and grows when a later one is solved."""
    names = [f"x{n}" for n in range(size)]
    yield "def main = \\" + " ".join(names) + ". {"
    yield from (f"{outer} = ({inner}, {inner});" for outer, inner in pairwise(names))
    yield "}"


def doubling_aliases(size):
    yield "type T0 = Int"
    yield from (f"type T{n + 1} = T{n} * T{n}" for n in range(size))


def deep_aliases(size):
    yield from (f"type T{n} = T{n + 1}" for n in range(size))
    yield f"type T{size} = Int"


def cases(size):
    """Each arm tests two columns of its own, so a tree of tests doubles with each."""
    yield "def f(p : " + " * ".join(["Bool"] * 2 * size) + ") = match p {"
    for arm in range(size):
        yield "(" + ", ".join("true" if n // 2 == arm else "_" for n in range(2 * size)) + ") => 1,"
    yield "_ => 0 }"


def list_pattern(size):
    yield "def f(xs : List Int) = let [" + ", ".join("_" * size) + "] = xs in 0"


if __name__ == "__main__":
    print("\n".join(globals()[sys.argv[1]](int(sys.argv[2]))))
