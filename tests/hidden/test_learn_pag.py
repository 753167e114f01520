"""`learn_pag` on tables whose causes are known, and `pag` beside causal-learn's FCI."""

import itertools
import random

import ancestral
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import compelled
from compelled import Knowledge, Pag, Table, Verdict, learn_pag, pag
from compelled.scores import BGe, BICGauss
from oracles import arrows


def sample(edges, rows=3000, seed=0, fixed=None):
    """Draws from a linear model. The node `fixed` is set by an experiment."""
    generator, graph, columns = np.random.default_rng(seed), nx.DiGraph(edges), {}
    for node in nx.topological_sort(graph):
        parents = [] if node == fixed else graph.pred[node]
        columns[node] = 0.8 * sum(columns[x] for x in parents) + generator.normal(size=rows)
    return pd.DataFrame(columns)


def observed(text, **options):
    frame = sample(arrows(text), **options)
    return frame[sorted(filter(str.islower, frame))]


def truth(text):
    return pag(arrows(text), latents=filter(str.isupper, text))


def random_table(seed, size=8):
    dag = ancestral.random_dag(seed, size, 2, 2.5 / size)
    noise = np.random.default_rng(seed + 100).normal(size=(500, size))
    frame = sample(dag.edges, 500, seed)
    return pd.DataFrame({node: frame.get(node, noise[:, node]) for node in range(size)})


@pytest.mark.parametrize(
    "dag",
    [
        "ac bc cd",
        "ab Lb Lc dc",
        "xa xb ay by",
        "ab Lb Lc by Mc My",
        "ab Lb Lc by cy",
        "La Lb Mb Mc Nc Nd Od Oa",
    ],
)
def test_clear_data_gives_the_true_pag(dag):
    assert learn_pag(observed(dag)) == truth(dag)


def test_every_kind_of_table_is_taken():
    dag = "ab Lb Lc dc"
    frame = observed(dag)
    gaps = frame.mask(np.random.default_rng(0).random(frame.shape) < 0.1)
    covariance = Table.from_covariance(frame.cov(), len(frame))
    mixed = frame.assign(a=np.where(frame.a > 0, "high", "low"))
    for source in np.exp(frame), frame > 0, mixed, gaps, covariance, BICGauss(frame), BGe(frame):
        assert learn_pag(source) == truth(dag)
    assert learn_pag(frame[["a"]]) == Pag(nodes=["a"])


def test_an_experiment_tells_a_cause_from_a_hidden_one():
    def table(dag):
        parts = observed(dag).assign(set=""), observed(dag, seed=1, fixed="x").assign(set="x")
        return Table(pd.concat(parts, ignore_index=True), experiment="set")

    assert learn_pag(table("xy")).cause("x", "y") is Verdict.DEFINITE
    assert learn_pag(table("Lx Ly")).edges == (("y", "o->", "x"),)


def test_the_marks_are_those_of_a_whole_class():
    for seed in range(8):
        found = learn_pag(BICGauss(random_table(seed)))
        assert Pag(found.edges, found.nodes)._core.is_whole_class()


def test_the_marks_are_valid_and_obey_the_knowledge():
    for seed in range(25):
        generator = random.Random(seed)
        order = generator.sample(range(8), 8)
        forbidden = set(generator.sample(list(itertools.permutations(range(8), 2)), seed)) - {
            tuple(order[2:4])
        }
        knowledge = Knowledge(required=[order[2:4]], forbidden=forbidden, tiers=[order[:3], order[3:6]])
        found = learn_pag(BICGauss(random_table(seed)), knowledge, max_parents=3)
        assert Pag(found.edges, found.nodes) == found
        assert found.mark(order[3], order[2]) == "tail"
        for x, y in [*forbidden, *itertools.product(order[3:6], order[:3])]:
            assert found.mark(y, x) in (None, "arrow")
        assert all(sum(found.mark(x, y) == "arrow" for x in order) <= 3 for y in order)


def test_the_answer_depends_on_neither_threads_nor_the_order_of_columns():
    frame = random_table(1, 15)
    assert learn_pag(frame, n_jobs=1) == learn_pag(frame, n_jobs=3) == learn_pag(frame[frame.columns[::-1]])


def test_a_table_with_fewer_rows_than_its_sets_need_still_has_an_answer():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(12, 20)))
    with pytest.warns(compelled.CompelledWarning):
        assert len(learn_pag(frame).nodes) == 20


def fci_with_an_oracle(dag, nodes, monkeypatch):
    """causal-learn's marks when d-separation answers its tests."""
    module = pytest.importorskip("causallearn.search.ConstraintBased.FCI")

    class Oracle(pytest.importorskip("causallearn.utils.cit").CIT_Base):
        method = "d_separation"

        def __call__(self, x, y, given=()):
            return float(nx.is_d_separator(dag, int(x), int(y), set(map(int, given))))

    oracle = object.__new__(Oracle)
    monkeypatch.setattr(module, "CIT", lambda *_, **__: oracle)
    matrix = module.fci(np.eye(2 * len(nodes), len(nodes)), show_progress=False)[0].graph
    words = {2: "circle", 1: "arrow", -1: "tail"}
    return {(x, y): words[matrix[y, x]] for x, y in itertools.permutations(nodes, 2) if matrix[x, y]}


def test_larger_graphs_have_the_marks_of_fci(monkeypatch):
    for seed in range(6):
        dag = ancestral.random_dag(seed, 8, 2, 0.22)
        expected = fci_with_an_oracle(dag, range(8), monkeypatch)
        assert ancestral.marks(pag(dag, latents=[8, 9])) == expected


def test_the_pag_of_a_learned_class_warns_and_that_of_a_drawn_one_does_not(tmp_path):
    learned = compelled.learn(observed("ac bc cd"))
    compelled.write(learned, tmp_path / "learned.json")
    drawn = pag(compelled.equivalence_class(arrows("ac bc cd")))
    for networks in (learned, compelled.read(tmp_path / "learned.json")):
        with pytest.warns(compelled.CompelledWarning, match="as if no common cause were hidden.*learn_pag"):
            assert pag(networks) == drawn
