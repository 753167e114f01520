"""Runs the examples in the README, the manual and the docstrings, each in a folder of its own."""

import doctest
import inspect
import re
import shlex
import shutil
import subprocess
import sys
from functools import cached_property, partial
from pathlib import Path
from types import FunctionType

import pytest

import compelled

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def run_python(code, namespace, name):
    if ">>>" not in code:
        exec(code, namespace)
        return
    test = doctest.DocTestParser().get_doctest(code, namespace, name, name, 0)
    failed = doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed
    namespace.update(test.globs)
    assert not failed


def run_console(transcript):
    for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", transcript, re.MULTILINE):
        script = f'compelled() {{ {shlex.quote(sys.executable)} -m compelled "$@"; }}; {command}'
        result = subprocess.run(
            ["sh", "-c", script], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8"
        )
        # The Fontconfig inside Graphviz's wheel complains of a newer one's settings on the same machine.
        printed = re.sub(r"(?m)^Fontconfig .*\n", "", result.stdout)
        assert doctest.OutputChecker().check_output(shown, printed, FLAGS), f"{command}\n{printed}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_give_what_they_show(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for language, code in re.findall(
        r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL
    ):
        if language == "python":
            run_python(code, namespace, page.name)
        elif language == "console":
            run_console(code)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for target, anchor in re.findall(r"\]\((?!https:)([^)#\s]*)#?([^)\s]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]


def public(wanted):
    """Yields each public function and class, or each public method and property, with its docstring."""
    modules = [compelled, *filter(inspect.ismodule, map(partial(getattr, compelled), compelled.__all__))]
    for module in [*modules, compelled.estimators]:
        for name in module.__all__:
            value = getattr(module, name)
            if wanted == "names" and (inspect.isclass(value) or inspect.isfunction(value)):
                # A class would pass with the docstring of its base.
                yield pytest.param(inspect.cleandoc(value.__doc__ or ""), id=name)
            if wanted == "methods" and inspect.isclass(value):
                for member in methods(value):
                    yield pytest.param(inspect.getdoc(getattr(value, member)) or "", id=f"{name}.{member}")


def methods(kind):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("compelled")]
    members = {name: member for base in ours for name, member in vars(base).items()}
    kinds = FunctionType | classmethod | staticmethod | property | cached_property
    return [name for name, member in members.items() if name[0] != "_" and isinstance(member, kinds)]


NAMES, METHODS = list(public("names")), list(public("methods"))


@pytest.mark.parametrize("text", NAMES)
def test_each_public_function_and_class_has_an_example(text):
    assert "Examples:" in text
    assert ">>>" in text


@pytest.mark.parametrize("text", METHODS)
def test_each_public_method_has_a_docstring(text):
    assert text


@pytest.mark.parametrize("text", [each for each in NAMES + METHODS if ">>>" in each.values[0]])
def test_the_examples_in_docstrings_give_what_they_show(text, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    run_python(text, {"compelled": compelled}, "docstring")


def test_the_reference_lists_each_public_name():
    page = (ROOT / "docs" / "reference.md").read_text("utf-8")
    assert [each.id for each in NAMES if not re.search(rf"[`.]{each.id}`", page)] == []
