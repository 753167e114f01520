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
def test_clear_data_mostly_gives_the_true_pag(dag):
    found = [learn_pag(observed(dag, rows=40_000, seed=seed)) for seed in range(20)]
    assert found.count(truth(dag)) >= 16


def test_paths_that_nearly_cancel_seldom_give_a_false_cause():
    # Given y, the partial correlation of b and c is only -0.03. On 3,000 rows a wrong MAG with as
    # many edges therefore fits better than the true one in about two tables of five.
    dag = "ab Lb Lc by Mc My"
    causes = nx.transitive_closure_dag(nx.DiGraph(arrows(dag)))
    found = [learn_pag(observed(dag, seed=seed)) for seed in range(100)]
    misleading = [
        any(kind == "-->" and not causes.has_edge(x, y) for x, kind, y in each.edges) for each in found
    ]
    assert sum(misleading) <= 11


TABLES = {
    "skewed": np.exp,
    "binary": lambda frame: frame > 0,
    "mixed": lambda frame: frame.assign(a=np.where(frame.a > 0, "high", "low")),
    "missing values": lambda frame: frame.mask(np.random.default_rng(0).random(frame.shape) < 0.1),
    "covariance": lambda frame: Table.from_covariance(frame.cov(), len(frame)),
    "BICGauss": BICGauss,
    "BGe": BGe,
}


@pytest.mark.parametrize("kind", TABLES)
def test_every_kind_of_table_mostly_gives_the_true_pag(kind):
    dag = "ab Lb Lc dc"
    found = [learn_pag(TABLES[kind](observed(dag, rows=20_000, seed=seed))) for seed in range(1, 21)]
    assert found.count(truth(dag)) >= 16


def test_one_column_has_a_pag_without_edges():
    assert learn_pag(observed("ab")[["a"]]) == Pag(nodes=["a"])


def test_an_experiment_mostly_tells_a_cause_from_a_hidden_one():
    def learned(dag, seed):
        watched = observed(dag, seed=2 * seed).assign(set="")
        fixed = observed(dag, seed=2 * seed + 1, fixed="x").assign(set="x")
        return learn_pag(Table(pd.concat([watched, fixed], ignore_index=True), experiment="set"))

    assert sum(learned("xy", seed).cause("x", "y") is Verdict.DEFINITE for seed in range(20)) >= 18
    assert sum(learned("Lx Ly", seed).edges == (("y", "o->", "x"),) for seed in range(20)) >= 18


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
