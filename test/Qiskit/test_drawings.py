"""SVG drawings are well-formed XML, keep names as text, and stay within their width."""

from xml.etree import ElementTree

import pqmc
import pytest
from harness import EXAMPLES

SVG = "{http://www.w3.org/2000/svg}"


def texts(picture):
    return [each.text for each in picture.iter(SVG + "text")]


@pytest.mark.parametrize("level", [0, 2])
@pytest.mark.parametrize("example", ["teleport", "qft", "grover", "repetition_code", "qaoa"])
def test_examples_fold_to_the_width(example, level):
    source = EXAMPLES / f"{example}.pqm"
    picture = ElementTree.fromstring(pqmc.compile(source, level=level, emit="svg", width=400))
    assert int(picture.get("width")) <= 400
    lines = pqmc.compile(source, level=level, emit="text", width=60).splitlines()
    assert 0 < max(map(len, lines)) <= 60


@pytest.mark.parametrize("depth", [0, 1])
def test_names_stay_text(depth):
    source = r"""def main = named "</text><a b=\"c\">&amp;\n]]>" (compose H T)"""
    picture = ElementTree.fromstring(pqmc.compile(source, level=0, emit="svg", depth=depth))
    assert r'</text><a b="c">&amp;\n]]>' in texts(picture)
    assert ("H" in texts(picture)) == (depth == 1)
