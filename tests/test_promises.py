"""What later releases must keep: the public interface, and whatever users have stored.

The files in stored/ were written by earlier releases. Add to them, but never change one.
"""

import enum
import hashlib
import inspect
import pickle
import re
import struct
from pathlib import Path

import pytest

import compelled
from compelled import Dag, Knowledge, Pdag, equivalence_class
from compelled._tables.table import dataset_of
from oracles import arrows, pairs

ROOT = Path(__file__).parents[1]
STORED = ROOT / "tests" / "stored"


def signature(function):
    bare = inspect.signature(function).replace(return_annotation=inspect.Signature.empty)
    return bare.replace(parameters=[each.replace(annotation=each.empty) for each in bare.parameters.values()])


def interface():
    """Yields a line for each public function, class, method and attribute."""
    # The other members of an estimator are pgmpy's and scikit-learn's.
    search = compelled.estimators.ClassSearch
    yield f"compelled.estimators.ClassSearch{signature(search)}"
    yield f"compelled.estimators.ClassSearch.fit{signature(search.fit)}"
    for module in (compelled, compelled.arrays, compelled.frames, compelled.scores):
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isfunction(value):
                yield f"{path}{signature(value)}"
            elif not inspect.isclass(value):
                yield path
            elif issubclass(value, BaseException):
                yield f"{path}: {value.__base__.__name__}"
            elif issubclass(value, enum.Enum):
                yield from (f"{path}.{member}" for member in value.__members__)
            else:
                yield path if value in RESULTS else f"{path}{signature(value)}"
                for member in {*dir(value), *inspect.get_annotations(value)}:
                    if not member.startswith("_"):
                        method = getattr(value, member, None)
                        yield f"{path}.{member}{signature(method) if callable(method) else ''}"


# Users get these from functions, and do not construct them.
RESULTS = {
    compelled.Check, compelled.Comparison, compelled.Difference, compelled.EquivalenceClass,
    compelled.EffectSize, compelled.Explanation, compelled.Fit, compelled.Witness,
    compelled.Provenance, compelled.scores.ScorePlan,
}  # fmt: skip


def test_the_public_interface_is_the_one_on_record():
    assert sorted(interface()) == (ROOT / "tests" / "interface.txt").read_text().splitlines()


def test_no_module_is_public_by_accident():
    package = Path(compelled.__file__).parent
    paths = [path.relative_to(package) for path in package.rglob("*.py")]
    public = {path.as_posix() for path in paths if not any(part.startswith("_") for part in path.parts)}
    assert public == {"arrays.py", "estimators.py", "frames.py"}


def graphs():
    dag = Dag([("p", "q"), ("q", 1), ("p", 1), (1, "1"), ("é", "1")], ["alone"], {"p": 2, 1: 3})
    networks = equivalence_class(dag)
    narrowed = networks.given(Knowledge(required=arrows("qp")))
    return {"dag": dag, "pdag": Pdag(*pairs("pq q-r"), ["s"]), "class": networks, "narrowed": narrowed}


def results():
    networks = graphs()["class"]
    return {
        "knowledge": Knowledge(required=arrows("pq"), forbidden=arrows("qr"), tiers=[["p"], ["q", "r"]]),
        "verdict": networks.cause("p", "q"),
        "comparison": compelled.compare(arrows("pq qr"), arrows("pq rq")),
        "check": compelled.check_invariant(lambda dag: dag.parents("p"), arrows("pq")),
    }


@pytest.mark.parametrize("kind", graphs())
def test_stored_json_opens_whole(kind):
    stored, expected = compelled.read(STORED / f"{kind}-1.json"), graphs()[kind]
    assert (type(stored), stored, stored.nodes) == (type(expected), expected, expected.nodes)
    assert compelled.extend(stored).cardinalities == compelled.extend(expected).cardinalities


def test_stored_pickles_open_whole():
    stored = pickle.loads((STORED / "values-1.pickle").read_bytes())
    for name, expected in {**graphs(), **results()}.items():
        assert stored[name] == expected
    assert stored["narrowed"].member().cardinalities == {"p": 2, 1: 3}
    assert stored["narrowed"].explain("q", "p").rule == "knowledge"
    assert (stored["explanation"].rule, stored["explanation"].because) == ("v-structure", (("é", "1"),))
    assert "is compelled" in str(stored["explanation"])
    assert stored["error"].cycle == ["p", "q"]
    assert stored["score"].score(arrows("pq")) == pytest.approx(-7.113793)
    assert stored["gaussian score"].score(arrows("pq")) == pytest.approx(stored["gaussian value"])
    assert stored["beliefs"].direct_cause("p", "r") == pytest.approx(0.594604, abs=1e-6)
    assert stored["beliefs"].classes(1)[0][0] == equivalence_class(arrows("pr rq"))


def test_stored_tables_open_whole():
    stored = pickle.loads((STORED / "tables-1.pickle").read_bytes())
    table = stored["table"]
    assert table.summary()["kind"].tolist() == ["discrete", "continuous", "ignored", "ignored", "ignored"]
    assert table.to_frame()["price"].fillna(0).tolist() == [4.5, 0, 12, 7.25]
    assert dataset_of(table).set_rows["pet"].tolist() == [False, False, False, True]
    assert compelled.Table(table, discrete=["note"]).variables == ("pet", "price", "note")
    assert (stored["covariance"].rows, stored["covariance"].to_frame().loc["p", "q"]) == (50, 0.5)


def test_stored_scales_weights_plans_and_provenance_open_whole():
    stored = pickle.loads((STORED / "survey-1.pickle").read_bytes())
    table, score, networks = stored["table"], stored["score"], stored["class"]
    assert table.to_frame()["p"].cat.categories.tolist() == ["low", "mid", "high"]
    assert dataset_of(table).size == pytest.approx(54)
    assert (score.plan.incomplete, stored["plan"].incomplete) == (("q",), ("q",))
    assert (networks.provenance.score, networks.provenance.seed) == ("Auto", 3)
    assert networks.provenance == compelled.read(STORED / "survey-1.json").provenance


def test_stored_fingerprints_still_match():
    stored = dict(line.split() for line in (STORED / "fingerprints-1.txt").read_text().splitlines())
    assert stored == {kind: graphs()[kind].fingerprint() for kind in ("class", "narrowed")}


def test_a_fingerprint_is_what_the_reference_says():
    nodes = "(n1/2,0/1;s2:é(n-a/1,0/1;s1:a))".encode()
    expected = hashlib.sha256(b"compelled 1\n" + nodes + struct.pack("<4I", 0, 2, 2, 0)).hexdigest()
    assert equivalence_class(Dag([((-10, "a"), 0.5)], ["é"])).fingerprint() == expected


def test_the_table_of_theorems_names_real_files_and_tests():
    page = (ROOT / "docs" / "theory.md").read_text("utf-8")
    tests = "".join(path.read_text("utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
    assert [name for name in re.findall(r"`(test_\w+)`", page) if f"def {name}(" not in tests] == []
    assert [
        name for name in re.findall(r"`([\w/]+\.rs)`", page) if not (ROOT / "rust/core/src" / name).exists()
    ] == []


def test_stored_latents_roles_times_and_roots_open_whole():
    stored = compelled.read(STORED / "diagram-1.json")
    dag, knowledge, narrowed = pickle.loads((STORED / "diagram-1.pickle").read_bytes())
    for graph in (stored, dag):
        assert (graph, graph.latents) == (Dag([(("u", 0), ("x", 0)), (("x", 0), ("x", 1))]), (("u", 0),))
        assert graph.to_pgmpy().outcomes == {("x", 1)}
        with pytest.warns(compelled.CompelledWarning, match="latent"):
            assert equivalence_class(graph).size() == 2
    assert knowledge == Knowledge(roots=["p"], leaves=["r"])
    assert "'p' is a root" in str(narrowed.explain("p", "q"))


def test_stored_knowledge_keeps_the_rest_and_each_list_of_tiers():
    stored = pickle.loads((STORED / "knowledge-1.pickle").read_bytes())
    assert stored == Knowledge(tiers=[["p"], ..., ["r"]]) | Knowledge(tiers=[["q"], ["s"]])
