"""What pgmpy's users expect of a plugin, in this release of pgmpy and in the next."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pgmpy import base
from sklearn.base import clone

import compelled
import networks
from compelled import CompelledError, Dag, Knowledge, KnowledgeError, Pdag, equivalence_class, scores
from compelled.estimators import ClassSearch
from oracles import arrows, pairs

EXAMPLES = Path(__file__).parents[2] / "examples"
MIXED = Pdag(*pairs("o-p pr qr"), ["alone"])
CHAIN = equivalence_class(arrows("pq qr"))


@pytest.fixture(scope="module")
def lawn():
    return pd.read_csv(EXAMPLES / "lawn.csv")


@pytest.fixture
def chain():
    return pd.DataFrame(np.random.default_rng(0).normal(size=(300, 3)).cumsum(axis=1), columns=list("pqr"))


def test_a_dag_becomes_any_directed_class_with_its_edges():
    dag = Dag(arrows("pr qr"))
    assert dag.to_pgmpy(base.PDAG).directed_edges == set(dag.edges)
    assert dag.to_pgmpy(base.ADMG).get_directed_parents("r") == {"p", "q"}
    with pytest.raises(TypeError, match="directed"):
        dag.to_pgmpy(base.MAG)


@pytest.mark.every_pgmpy
def test_a_view_of_a_model_can_be_reversed():
    model = networks.DiscreteModel(arrows("pq qr rs"))
    result = compelled.reverse(model.subgraph("pqr"), "p", "q")
    assert (type(result), set(result.edges)) == (type(model), set(arrows("qp qr")))
    assert set(model.edges) == set(arrows("pq qr rs"))


def test_a_score_for_pgmpy_keeps_its_contract(lawn):
    found = equivalence_class(compelled.read(EXAMPLES / "lawn.bif"))
    score = scores.BIC(lawn).to_pgmpy()
    assert score.score(found.to_pgmpy()) == pytest.approx(score.score(found.member().to_pgmpy()))
    assert (score.get_tag("name"), score.get_tag("supported_datatype")) == ("compelled-bic", "discrete")
    assert score.data.astype(str).equals(lawn.astype(str))


@pytest.fixture
def next_pdag(monkeypatch):
    """pgmpy 1.1 already ships the base class, on which its next release builds `PDAG`."""
    from pgmpy.base._base import _CoreGraph

    kind = type("PDAG", (_CoreGraph,), {"__module__": "pgmpy.base.PDAG"})
    monkeypatch.setattr(base, "PDAG", kind)
    return kind


def test_the_next_pdag_is_read_and_built(next_pdag):
    graph = next_pdag([("o", "p", "--"), ("r", "p", "<-"), ("q", "r", "->")])
    graph.add_node("alone")
    assert equivalence_class(graph).completed_pdag() == MIXED
    for ours in (MIXED, equivalence_class(MIXED)):
        assert isinstance(ours.to_pgmpy(), next_pdag)
        assert equivalence_class(ours.to_pgmpy()).completed_pdag() == MIXED
    assert Dag(arrows("pq"), latents=["p"]).to_pgmpy(next_pdag).latents == {"p"}
    with pytest.raises(CompelledError, match="circle"):
        equivalence_class(next_pdag([("p", "q", "o>")]))


def expert(**attributes):
    """Returns an `ExpertKnowledge` with the attributes that the next release adds."""
    from pgmpy.causal_discovery import ExpertKnowledge

    knowledge = ExpertKnowledge()
    vars(knowledge).update(attributes)
    return knowledge


def test_the_next_expert_knowledge_is_read_whole_or_refused():
    from_p = CHAIN.given(Knowledge(roots=["p"]))
    fitted = expert(search_space="screening", required_edges_=set(), forbidden_edges_={("q", "p")})
    assert CHAIN.given(expert(root_nodes=["p"], significance_level=0.05)) == CHAIN.given(fitted) == from_p
    for argument in ({"search_space": "screening"}, {"leaf_nodes": ["r"]}):
        with pytest.raises(KnowledgeError, match=f"{next(iter(argument))}.*fit"):
            CHAIN.given(expert(**argument))


def test_class_search_stands_where_ges_stood(lawn):
    from pgmpy.causal_discovery import GES

    ours, theirs = (kind(scoring_method="bic-d").fit(lawn) for kind in (ClassSearch, GES))
    assert (
        ours.equivalence_class_ == compelled.learn(scores.BIC(lawn)) == equivalence_class(ours.causal_graph_)
    )
    assert type(ours.causal_graph_) is type(theirs.causal_graph_)
    assert list(ours.feature_names_in_) == list(theirs.feature_names_in_)
    assert Pdag.from_matrix(ours.adjacency_matrix_) == ours.equivalence_class_.completed_pdag()


@pytest.mark.every_pgmpy
def test_class_search_follows_scikit_learn(chain):
    search = ClassSearch(expert_knowledge=Knowledge(roots=["r"]), return_type="dag")
    copy = clone(search).set_params(max_indegree=1)
    assert set(pickle.loads(pickle.dumps(copy.fit(chain))).causal_graph_.edges) == set(arrows("rq qp"))
    assert (search.max_indegree, hasattr(search, "causal_graph_")) == (None, False)
    with pytest.raises(CompelledError, match="return_type"):
        ClassSearch(return_type="pag").fit(chain)


def test_class_search_is_scored_by_pgmpys_metrics(chain):
    search = ClassSearch(return_type="dag", expert_knowledge=expert(required_edges={("p", "q")})).fit(chain)
    assert search.score(true_graph=base.DAG(arrows("pq qr")), metric="SHD") == 0
    assert search.score(X=chain, metric="structure_score") < 0


def test_class_search_takes_every_table(chain, tmp_path):
    assert ClassSearch().fit(chain.to_numpy()).equivalence_class_.nodes == ("x0", "x1", "x2")
    chain.loc[::7, "q"] = np.nan
    chain["p"] = np.where(chain["p"] > 0, "high", "low")
    chain.to_csv(tmp_path / "table.csv", index=False)
    for table in (chain, compelled.Table(chain), tmp_path / "table.csv"):
        assert ClassSearch().fit(table).equivalence_class_ == compelled.learn(table)


def test_class_search_takes_scores_in_each_form(lawn):
    from pgmpy import structure_score

    ours = scores.BDeu(lawn, equivalent_sample_size=500)
    for method in (ours, ours.to_pgmpy(), structure_score.BDeu(lawn, equivalent_sample_size=500)):
        assert ClassSearch(method).fit(lawn).equivalence_class_ == compelled.learn(ours)
    assert ClassSearch(scores.AIC).fit(lawn).equivalence_class_ == compelled.learn(scores.AIC(lawn))
    with pytest.raises(TypeError, match="scoring_method"):
        ClassSearch(structure_score.K2(lawn)).fit(lawn)
