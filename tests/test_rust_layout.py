"""The shape of the Rust core: no file uses a file that uses it.

A module is a tuple such as `("crate", "learn", "order")`.
A name that is re-exported counts for the file that defines it.
"""

import re
from pathlib import Path

CORE = Path(__file__).parent.parent / "rust" / "core" / "src"

USE = re.compile(r"(\bpub(?:\(\w+\))? )?\buse ([^;]+);")


def read_modules(root):
    """Returns the code of each module, without comments, strings and unit tests."""
    modules = {}
    for file in root.rglob("*.rs"):
        parts = file.relative_to(root).with_suffix("").parts
        code = file.read_text("utf-8").partition("#[cfg(test)]\nmod tests")[0]
        module = ("crate", *(parts[:-1] if parts[-1] in ("lib", "mod") else parts))
        modules[module] = re.sub(r"""//.*|'\\?"'|"(?:[^"\\]|\\[\s\S])*\"""", "", code)
    return modules


def expand(tree):
    """Returns the name and the path of each leaf of a `use`, such as `a::{b, c as d}`."""
    while group := re.search(r"([\w:]+)::\{([^{}]*)\}", tree):
        leaves = [f"{group[1]}::{leaf.strip()}" for leaf in group[2].split(",") if leaf.strip()]
        tree = tree.replace(group[0], ",".join(leaves), 1)
    leaves = [leaf.replace("::self", "").split(" as ") for leaf in tree.split(",")]
    return [(leaf[-1].split("::")[-1], leaf[0].split("::")) for leaf in leaves]


def uses(modules):
    """Returns the modules that each one uses, by a `use` or a path in its code. Re-exports do not count."""
    names = {
        module: dict(leaf for _, tree in USE.findall(code) for leaf in expand(tree))
        for module, code in modules.items()
    }

    def owner(module, path):
        """Returns the module that defines what a path names, as seen from `module`."""
        match path:
            case ["crate", *rest]:
                return owner(("crate",), rest)
            case ["super", *rest]:
                return owner(module[:-1], rest)
            case ["self", *rest]:
                return owner(module, rest)
            case [name, *rest] if (*module, name) in modules and (rest or name not in names[module]):
                return owner((*module, name), rest)
            case [name, *rest] if names[module].get(name, [name])[0] != name:
                return owner(module, names[module][name] + rest)
        return module

    def paths(code):
        rest = USE.sub("", code)
        for is_public, tree in USE.findall(code):
            yield from (
                path
                for name, path in expand(tree)
                if not is_public or re.search(rf"(?<!mod )(?<!\.)\b{name}\b", rest)
            )
        yield from (path.split("::") for path in re.findall(r"\w+(?:::\w+)+", rest))

    return {
        module: {owner(module, path) for path in paths(code)} - {module} for module, code in modules.items()
    }


def circles(modules):
    """Returns each group of modules that all reach each other."""
    reach = uses(modules)
    for middle in reach:
        for reached in reach.values():
            if middle in reached:
                reached |= reach[middle]
    groups = {frozenset(other for other in reach[module] if module in reach[other]) for module in reach}
    return sorted(sorted("::".join(module) for module in group) for group in groups if group)


def test_no_files_form_a_circle():
    modules = read_modules(CORE)
    assert ("crate", "graph", "dag") in uses(modules)["crate", "label", "compelled"]
    assert circles(modules) == []


def test_a_circle_is_found_through_re_exports():
    modules = {
        ("crate",): "mod a; mod b; pub use a::inner::A; pub use b::B;",
        ("crate", "a"): "pub mod inner;",
        ("crate", "a", "inner"): "use crate::{b::{self, C}}; pub struct A;",
        ("crate", "b"): "pub struct B(super::A); pub struct C;",
    }
    assert circles(modules) == [["crate::a::inner", "crate::b"]]


def test_a_parent_is_in_a_circle_only_if_it_uses_its_child():
    child = {("crate", "a"): "use super::LIMIT; pub fn run() {}"}
    assert circles({("crate",): "mod a; pub use a::run; const LIMIT: u8 = 1;", **child}) == []
    assert circles({("crate",): "mod a; pub use a::run; fn go() { run() }", **child}) == [
        ["crate", "crate::a"]
    ]
