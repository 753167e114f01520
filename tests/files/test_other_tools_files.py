"""Whatever in another tool's file bears on the structure is read, refused or warned of."""

import gzip
import io
import json

import igraph
import networkx as nx
import pydot
import pytest

import compelled
from compelled import CompelledWarning, Dag, FormatError, Pdag
from oracles import arrows, pairs


def read(text, **options):
    return compelled.read(io.StringIO(text), **options)


def graphml(edges, keys="", nodes='<node id="p"/><node id="q"/><node id="r"/>'):
    return f'<graphml xmlns:y="urn:y">{keys}<graph edgedefault="directed">{nodes}{edges}</graph></graphml>'


def edge(x, y, *data):
    return f'<edge source="{x}" target="{y}">{"".join(data)}</edge>'


def data(key, text):
    return f'<data key="{key}">{text}</data>'


def drawn(source, target):
    return data("g", f'<y:ArcEdge><y:Arrows source="{source}" target="{target}"/></y:ArcEdge>')


def shape(name, label):
    graphics = f"<y:ShapeNode><y:NodeLabel>{label}</y:NodeLabel></y:ShapeNode>"
    return f'<node id="{name}">{data("g", graphics)}</node>'


GML_NODES = 'node [ id 1 label "p" ] node [ id 2 label "q" ] node [ id 3 label "r" ]'

MIXED = [
    graphml(edge("q", "p", drawn("delta", "none")) + edge("q", "r", drawn("none", "none"))),
    graphml(
        edge("p", "q", data("d", "true")) + edge("q", "r"),
        '<key id="d" for="edge" attr.name="directed"><default>false</default></key>',
    ),
    graphml(
        edge("q", "p", data("sourceEndpoint", "ARROW"), data("targetEndpoint", "TAIL"))
        + edge("q", "r", data("t", "Undirected")),
        '<key id="t" attr.name="Type"/>',
    ),
    graphml(
        edge("n0::n0", "n0::n1", drawn("none", "standard")) + edge("n0::n1", "n1", drawn("none", "none")),
        nodes=f'<node id="n0"><graph>{shape("n0::n0", "p")}{shape("n0::n1", "q")}</graph></node>'
        + shape("n1", "r"),
    ),
    f'Creator "yFiles" graph [ directed 1 {GML_NODES} node [ id 4 label "all" isGroup 1 ]'
    ' edge [ source 2 target 1 graphics [ sourceArrow "standard" ] ]'
    ' edge [ source 2 target 3 graphics [ fill "#000000" ] ] ]',
    f'graph [ {GML_NODES} edge [ source 2 target 1 graphics [ arrow "first" ] ] edge [ source 2 target 3 ] ]',
    "digraph { p -> q; q -> r [directed=False]; s [style=invis]; p -> s [color=transparent] }",
    "flowchart LR\n%% x --> y\nsubgraph Some [a --> b]\n p((One; two)) -.->|a & b| q\nend\n"
    'q:::warm --- r["x (y) --> z"]; p ~~~ r\nstyle p fill:#f00\n',
    '{"edges": [{"from": "q", "to": "p", "edge": "<--"}, {"from": "q", "to": "r", "how": "---"}]}',
    '{"edges": [{"child": "q", "parent": "p"}, {"source": "q", "target": "r", "directed": false}]}',
    "Took 3 s\n\nGraph Nodes:\np q r\n\nGraph Edges:\n1. p --> q\n\n2. q --- r\n\nDone at 12:00\nBye\n",
]


@pytest.mark.parametrize("text", MIXED)
def test_each_edge_points_as_it_is_drawn_or_described(text):
    assert read(text) == Pdag(*pairs("pq q-r"))


@pytest.mark.parametrize(
    "text",
    [
        "graph TD\np(Start) ==> q & r\nq -- makes it worse --> r\n",
        "```mermaid\ngraph LR;\np-->q;p & q--->r;\n```\n",
        "p [exposure]\nr [outcome]\np -> q -> r <- p\n",
        'dag {\ngraph [bb="0,0,1,1"]\np -> {q r} q -> r\n}',
        "p E @0,1\nq 1 @1,1\nr O @2,-1.5\n\np q r @1,2\nq r\n",
        "p E\nq 1\nr O\n\n0 1 1\n0 0 1\n0 0 0\n",
        'graph[directed 1 node[id "p"] node[id "q"] node[id "r"]\n'
        'edge[source "p" target "q"] edge[source "p" target "r"] edge[source "q" target "r"]]',
        "digraph { 0 [name=p, label=x]; 1 [name=q, label=y]; 2 [name=r, label=z]; 0 -> {1 2}; 1 -> 2 }",
        'digraph { node [shape=record]; p [label="<a> 1|<b> 2"]; p:a -> q:n; p:b -> r; q -> r }',
    ],
)
def test_diagrams_in_other_notations(text):
    assert read(text) == Dag(arrows("pq pr qr"))


def test_netica_gives_states_and_leaves_out_notes():
    dag = read(
        """// ~->[DNET-1]->~
        bnet weather { comment = "node x { \\
            parents = (y); }"; visual V1 { NodeSet Node {BuiltIn = 1;}; };
        define node Coin { discrete = TRUE; states = (heads, tails); };
        node TITLE { kind = CONSTANT; parents = (); };
        node p (Coin) { parents = (); probs = // p; q
            (0.5, 0.5); };
        node q { kind = NATURE; discrete = FALSE; levels = (0, 1, 2, INFINITY); parents = (p, TITLE);
            visual V1 { link 1 { path = ((1, 2), (3, 4)); }; }; };
        };"""
    )
    assert (dag, dag.cardinalities) == (Dag(arrows("pq")), {"p": 2, "q": 3})


def test_states_that_bnlearn_discretised_and_comments_of_pyagrum_2():
    bif = "variable p { type discrete [ 3 ] { [-1_2], _2_3.5], _3.5_9] }; } probability ( p ) { }"
    xml = "<BIF><NETWORK><VARIABLE><NAME>p</NAME>\n<!- not XML ->\n" + "<OUTCOME>s</OUTCOME>" * 3
    assert read(bif).cardinalities == read(xml + "</VARIABLE></NETWORK></BIF>").cardinalities == {"p": 3}


@pytest.mark.parametrize(
    ("label", "name"),
    [
        ('"R&amp;D &beta; R&para"', "R&D β R&para"),
        ('"heart \\nrate\\l"', "heart rate"),
        ('"C:\\\\new \\"\\N\\""', 'C:\\new "0"'),
        ("<<b>x</b><sub>1</sub><BR/>&lt;5 &amp;lt; a\\n>", "x1 <5 &lt; a\\n"),
    ],
)
def test_a_label_of_dot_is_read_as_it_is_shown(label, name):
    assert read(f"digraph {{ 0 [label={label}] }}").nodes == (name,)


def test_dagittys_roles_and_old_format_reach_pgmpy():
    dag = read("my%20x E\ny O\nu U\n\nmy%20x y\ny my%20x\nu y\n")
    assert (dag.latents, set(dag.parents("y"))) == (("u", "my x<->y"), {"u", "my x<->y"})
    compelled.write(dag, text := io.StringIO(), format="dagitty")
    model = read(text.getvalue()).to_pgmpy()
    assert (model.exposures, model.outcomes) == ({"my x"}, {"y"})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("digraph { dose:am -> level; dose:pm -> level }", "'dose:am' is read as a port"),
        ("digraph { heart rate -> stroke }", "'heart' is read as a node of its own"),
        ("digraph {\nheart rate [shape=box]\np -> q\n}", "line 2: 'heart'"),
        ("dag {\np -> q\nheart rate\n}", "line 3: 'heart'"),
        ("digraph { e [style=invis]; e -> p }", "'e'.*invisible"),
        ("digraph { p -> q [lhead=cluster_0] }", "cluster"),
        ("dag { s [selected] p -> s }", "selection node 's'"),
        ("Graph Nodes:\np;[s]\n\nGraph Edges:\n1. p --> s\n", "selection node 's'"),
        ("Graph Nodes:\np q\n\nGraph Edges:\n", "several nodes"),
        ("Graph Nodes:\np;q\nGraph Edges:\nMore:\n1. p --> q\n", "passed over"),
        ("p(Smoking) --> q\np --> r\n", r"'p\(Smoking\)' is read as one name"),
        ("p -> q (0.3)\n", "one name"),
        ("p -- raises --> q\n", "Mermaid"),
        (graphml("", nodes=shape("n0", "p") + shape("n1", "p")), "keep their ids"),
        (graphml(edge("p", "q", data("s", '<y:Style sourceArrow="TRIANGLE"/>'))), "arrowhead at its source"),
        ("<BIF><NETWORK><ARC/></NETWORK></BIF>", "<arc> is not understood"),
    ],
)
def test_doubts_are_spoken_of(text, message):
    with pytest.warns(CompelledWarning, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (graphml(edge("p", "q", data("directed", "maybe"))), "'maybe'"),
        (graphml(edge("p", "g"), nodes='<node id="p"/><node id="g"><graph/></node>'), "ends at a group"),
        (graphml("<hyperedge/>"), "hyperedges"),
        (f"graph [ directed 1 {GML_NODES} edge [ source 1 target 9 ] ]", "'9' is not declared"),
        (f'graph [ {GML_NODES} node [ id 4 label "p" ] ]', "both called 'p'"),
        (f"graph [ {GML_NODES} edge [ source 1 ] ]", "no 'target'"),
        ("bnet n { node d { kind = DECISION; }; };", "not a random variable"),
        ("bnet n { node p { parents = (p); delays = ((1)); }; };", "time delay"),
        ("net { } node p { } node q { } potential (p q) { }", "several nodes"),
        ("graph TD\np --o q\n", "line 2"),
        ("graph TD\np ---x q\n", "line 2"),
        ("graph TD\nsubgraph g\np\nend\nq --> g\n", "'g' is a subgraph"),
        ("p -.-> q\n", "expected an edge"),
        ("Graph Nodes:\np\nGraph Edges:\n\nGraph Nodes:\nq\nGraph Edges:\n", "second graph"),
        ('{"edges": [["p", "q"]], "bidirected_edges": [["p", "r"]]}', "passed over"),
        ('{"format": 1, "kind": "dag", "nodes": [1, 2], "edges": [], "undirected": [[1, 2]]}', "passed over"),
    ],
)
def test_what_is_not_understood_is_refused(text, message):
    with pytest.raises(FormatError, match=message):
        read(text)


def test_open_files_are_read_and_written(tmp_path):
    dag = Dag([("é", "q")])
    for stream in (io.StringIO(), io.BytesIO()):
        compelled.write(dag, stream, format="dot")
        stream.seek(0)
        assert compelled.read(stream) == dag
    assert compelled.read(io.BytesIO(gzip.compress(stream.getvalue()))) == dag
    with pytest.raises(FileNotFoundError, match="StringIO"):
        compelled.read("digraph { p -> q }")


NAMED = Dag([("R&D", 'the "β"'), ('the "β"', "a\\b"), ("%fat", "a\\b")], ["alone"], latents=["%fat"])


def test_what_networkx_writes_with_attributes():
    graph = NAMED.to_networkx()
    for text in (
        "\n".join(nx.generate_gml(graph)),
        "\n".join(nx.generate_graphml(graph)),
        json.dumps(nx.node_link_data(graph)),
    ):
        assert (read(text), read(text).latents) == (NAMED, NAMED.latents)


@pytest.mark.parametrize("format", ["gml", "graphml", "dot"])
@pytest.mark.parametrize("directed", [True, False])
def test_what_igraph_writes(tmp_path, format, directed):
    edges = [("wet grass", "R&D"), ("rain", "R&D")]
    igraph.Graph.TupleList(edges, directed=directed).write(str(tmp_path / "g"), format=format)
    assert compelled.read(tmp_path / "g") == (Dag(edges) if directed else Pdag(undirected=edges))


def test_networkx_and_igraph_read_the_graphml_of_a_class(tmp_path):
    with pytest.warns(CompelledWarning, match="latent"):
        networks = compelled.equivalence_class(Dag([("<p>", '"β"'), *arrows("qr sr")], ["t"], latents=["s"]))
    compelled.write(networks, path := str(tmp_path / "g.graphml"))
    for graph in (nx.read_graphml(path), igraph.Graph.Read_GraphML(path)):
        with pytest.warns(CompelledWarning, match="'s' latent"):
            assert compelled.equivalence_class(graph) == networks


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_pydot_and_graphviz_read_our_dot(tmp_path):
    pdag = Pdag([("%fat", "R&D")], [("R&D", "node")])
    compelled.write(pdag, path := tmp_path / "g.dot")
    assert read(pydot.graph_from_dot_file(path)[0].to_string()) == pdag
    drawing = pytest.importorskip("pygraphviz").AGraph(str(path)).draw(format="svg", prog="dot").decode()
    assert all(f">{name}</text>" in drawing for name in ("%fat", "R&amp;D", "node"))


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_pgmpy_reads_our_dagitty(tmp_path):
    from pgmpy.base import DAG

    dag = Dag([("wet grass", "q"), ("u", "q")], ["alone"], latents=["u"])
    compelled.write(dag, tmp_path / "g.dagitty")
    back = Dag(DAG.from_dagitty(filename=tmp_path / "g.dagitty"))
    assert (back, back.latents) == (dag, dag.latents)


def test_dagitty_gets_single_backslashes_and_no_name_that_it_cannot_hold():
    compelled.write([("a\\N", 'b\\"')], text := io.StringIO(), format="dagitty")
    assert '"a\\N" -> "b\\\\""' in text.getvalue()
    for name in ("node", "graph", "a\tb", "a\\"):
        with pytest.raises(FormatError, match="JSON"):
            compelled.write([(name, "q")], text, format="dagitty")
