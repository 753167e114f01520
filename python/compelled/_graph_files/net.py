"""Hugin's NET language."""

from __future__ import annotations

from compelled._files.source import Source
from compelled._graph_files.blocks import Blocks
from compelled._graph_files.scanner import C_COMMENT, token_pattern
from compelled._graph_files.structure import Drawn

OPENING = r"(?:net\s*|class\s+\w+\s*|(?:discrete\s+|continuous\s+)?node\s+\w+\s*)(?:\{|%)"


_NET_TOKEN = token_pattern(comment=r"%[^\r\n]*|" + C_COMMENT, word=r'[^\s{}()|,;="%]+')


def read_net(source: Source) -> Drawn:
    """Read Hugin's NET language."""
    return Blocks(source, _NET_TOKEN, joint_potentials=True).read()
