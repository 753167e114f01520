"""The shape of the package: each folder uses only those before it."""

import ast
import graphlib
from pathlib import Path

import compelled

PACKAGE = Path(compelled.__file__).parent

# A file that is listed by itself has that place, and not its folder's.
ORDER = """
    _core _errors _base _files _pictures _graphs _classes arrays _transform _hidden _table_files _tables
    scores _search _checking _learning _posterior estimators _frames frames _edge_files _graph_files
    _pictures/draw _causal _reports __init__ _cli __main__
""".split()  # noqa: SIM905


def module_of(name):
    """Returns the file of a module, or of the module that holds a name."""
    path = PACKAGE.joinpath(*name.split(".")[1:])
    files = [path / "__init__.py", path / "__init__.pyi", path.with_name(path.name + ".py")]
    return next((file for file in files if file.exists()), None) or module_of(name.rpartition(".")[0])


def imports(path):
    """Yields the package's files that a file imports, also inside functions and for type checkers."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            start = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            names = [start + alias.name for alias in node.names]
            yield from (module_of(name) for name in names if name.split(".")[0] == "compelled")


IMPORTS = {path: set(imports(path)) for path in PACKAGE.rglob("*.py")}


def place(path):
    name = path.relative_to(PACKAGE).with_suffix("")
    return ORDER.index(name.as_posix() if name.as_posix() in ORDER else name.parts[0])


def test_imports_run_one_way():
    assert [(path, other) for path in IMPORTS for other in IMPORTS[path] if place(other) > place(path)] == []


def test_no_imports_form_a_circle():
    assert set(graphlib.TopologicalSorter(IMPORTS).static_order()) >= set(IMPORTS)
