"""What BIF, DSC and Hugin NET share: a block for each variable, and one for each family's probabilities.

The probabilities are nearly all of such a file, and are passed over without being tokenised.
"""

from __future__ import annotations

import re

from compelled._files.source import Source, excerpt
from compelled._graph_files.scanner import Scanner
from compelled._graph_files.structure import Drawn, Structure

_NUMBERS = re.compile(r'(?:[^{}"/%p]+|\Bp|p(?!roperty\s))*')
# A property is free text up to its semicolon, and may hold `//`, braces or a lone quote.
_PROPERTY = re.compile(r'(?:[^;"\r\n]+|"[^"\r\n]*"|"(?=[^"\r\n]*;[ \t]*[\r\n]))*')
_BARE_STATES = re.compile(r'([^"\n]*)\);[ \t]*(?=\n)')
_FIRST_ROW = re.compile(r"\{\s*data\s*=([\s(]*\()([-+\d.eE\s]+)\)")
_HUGIN_ONLY = ("decision", "utility", "function", "instance", "temporal")

# Names as written between commas. Several words are one name with spaces, or several names.
Phrases = list[list[str]]


class Blocks:
    def __init__(self, source: Source, pattern: re.Pattern[str], *, joint_potentials: bool = False) -> None:
        self.source = source
        # Without a bar, BIF means a child and its parents, and Hugin an undirected clique.
        self.joint_potentials = joint_potentials
        self.tokens = Scanner(source, pattern)
        self.structure = Structure(source)
        self.families: list[tuple[Phrases, int, re.Match[str] | None]] = []
        # pyAgrum leaves NET states unquoted, so only a row of probabilities tells their number.
        self.unquoted: set[str] = set()

    def read(self) -> Drawn:
        tokens = self.tokens
        if tokens.accept("class"):
            tokens.name()
            tokens.expect("{")
            while not tokens.accept("}"):
                self._block(in_class=True)
            if tokens.kind != "end":
                raise tokens.unexpected("the end of the file after one class")
        while tokens.kind != "end":
            self._block(in_class=False)
        for phrases, line, row in self.families:
            child, *parents = (name for words in phrases for name in self.structure.split_names(words))
            self.structure.add_family(child, parents, line)
            if child in self.unquoted and row and row[1].count("(") == len(parents) + 1:
                self.structure.cardinalities[child] = len(row[2].split())
        if bare := self.structure.without_family():
            others = f" and {len(bare) - 1:,} more" if bare[1:] else ""
            self.source.warn(
                f"there are no probabilities, and so no parents, for {excerpt(bare[0])}{others}. "
                "Is the file cut short?"
            )
        return self.structure.graph()

    def _block(self, *, in_class: bool) -> None:
        tokens = self.tokens
        line = tokens.line
        tokens.accept("discrete", "continuous")
        if tokens.accept("variable", "node"):
            self._variable(line)
        elif tokens.accept("probability", "potential"):
            self._family(line)
        elif tokens.at(*_HUGIN_ONLY):
            kind = tokens.take()
            tokens.accept("node")
            raise self.structure.not_a_variable(tokens.text, kind, line)
        elif tokens.accept("belief", "network", "net", "properties"):
            while tokens.line == line and tokens.kind != "end" and not tokens.at("{"):
                tokens.take()
            if tokens.at_name() and not tokens.at("node", "variable"):
                tokens.take()
            if tokens.at("{"):
                self._skip_braces()
        elif in_class and tokens.kind == "word":
            tokens.take()
            tokens.expect("=")
            self._skip_statement()
        elif not tokens.accept(";"):
            raise tokens.unexpected("a variable or its probabilities")

    def _variable(self, line: int) -> None:
        tokens = self.tokens
        words = [tokens.name()]
        while tokens.at_name() and tokens.line == line:
            words.append(tokens.take())
        name = " ".join(words)
        states = None
        tokens.expect("{")
        while not tokens.accept("}"):
            if tokens.at("type", "type:", "type:discrete", "type=discrete"):
                states = self._type(name) or states
            elif tokens.accept("states"):
                tokens.expect("=")
                tokens.expect("(")
                states = self._net_states(name)
            else:
                self._skip_statement()
        self.structure.declare(name, states, line)

    def _net_states(self, name: str) -> int:
        tokens = self.tokens
        if bare := _BARE_STATES.match(self.source.text, tokens.start):
            self.unquoted.add(name)
            tokens.jump(bare.end())
            return len(bare[1].replace(",", " ").split())
        return sum(map(len, self._phrases(")")))

    def _type(self, name: str) -> int | None:
        """Read `discrete [ 2 ] { yes, no }` and return the number of states."""
        tokens = self.tokens
        line = tokens.line
        # DSC has a colon or an equals sign after "type", and neither needs spaces round it.
        words = tokens.take()
        while tokens.kind == "word" and len(words) < len("type:discrete"):
            words += tokens.take()
        if not words.lower().endswith("discrete"):
            self._skip_statement()
            return None
        tokens.expect("[")
        if not re.fullmatch(r"0*[1-9][0-9]{0,8}", tokens.text[:20]):
            raise tokens.unexpected("the number of states")
        count = int(tokens.take())
        tokens.expect("]")
        tokens.accept("=")
        if tokens.accept("{"):
            states = self._phrases("}")
            if count not in (len(states), sum(map(len, states))):
                listed = len(states) if states[1:] else sum(map(len, states))
                raise self.source.error(f"{excerpt(name)} declares {count} states but lists {listed}.", line)
        return count

    def _family(self, line: int) -> None:
        tokens = self.tokens
        tokens.expect("(")
        if not tokens.at_name():
            raise tokens.unexpected("a name")
        phrases = self._phrases(")", stop_at_bar=True)
        if tokens.accept("|"):
            child = ", ".join(" ".join(words) for words in phrases)
            phrases = [[child], *self._phrases(")")]
        elif (
            self.joint_potentials
            and self.structure.split_names([word for words in phrases for word in words])[1:]
        ):
            raise self.source.error(
                "this potential is over several nodes, so it is no Bayesian network's.", line
            )
        self.families.append((phrases, line, _FIRST_ROW.match(self.source.text, tokens.start)))
        if not tokens.accept(";"):
            self._skip_braces()

    def _phrases(self, closing: str, *, stop_at_bar: bool = False) -> Phrases:
        tokens = self.tokens
        states = closing == "}"
        phrases: Phrases = [[]]
        while not (tokens.accept(closing) or (stop_at_bar and tokens.at("|"))):
            if tokens.accept(","):
                phrases.append([])
            elif tokens.at_name() or (states and tokens.at("|")):
                phrases[-1].append(tokens.take())
            elif states and phrases[-1] and tokens.at("]", ")"):
                phrases[-1][-1] += tokens.take()  # R's bnlearn writes (40,60] as _40_60]
            elif states and tokens.at("(", "["):
                phrases[-1].append(self._interval())
            else:
                raise tokens.unexpected(f"a name or {closing!r}")
        return [words for words in phrases if words]

    def _interval(self) -> str:
        """Read a state such as `(0, 5]`, as discretised data gives them."""
        tokens = self.tokens
        text = ""
        while not tokens.at(")", "]"):
            if tokens.kind == "end" or tokens.at("}"):
                raise tokens.unexpected("the end of an interval")
            text += tokens.take()
        return text + tokens.take()

    def _skip_statement(self) -> None:
        tokens = self.tokens
        if tokens.at("property") and (text := _PROPERTY.match(self.source.text, tokens.end)):
            tokens.jump(text.end())
        depth = 0
        while depth or not (tokens.accept(";") or tokens.at("}")):
            if tokens.kind == "end":
                raise tokens.unexpected("'}'")
            depth += tokens.at("{") - tokens.at("}")
            tokens.take()

    def _skip_braces(self) -> None:
        tokens = self.tokens
        if not tokens.at("{"):
            raise tokens.unexpected("'{'")
        line, depth = tokens.line, 0
        while depth := depth + tokens.at("{") - tokens.at("}"):
            if tokens.kind == "end":
                raise self.source.error("this '{' is never closed. Is the file cut short?", line)
            passed = (_PROPERTY if tokens.at("property") else _NUMBERS).match(self.source.text, tokens.end)
            tokens.jump(passed.end() if passed else tokens.end)
        tokens.take()
