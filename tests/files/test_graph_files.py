"""Each network format reads as its own documentation, and the tools that write it, intend."""

import bz2
import gzip
import json
import lzma
from importlib.util import find_spec
from pathlib import Path

import networkx as nx
import pytest

import compelled
from compelled import CompelledError, CompelledWarning, CycleError, Dag, FormatError, LimitError, Pdag
from compelled._files import limits

# a -> c <- b, c -> d, and an isolated e
GRAPH = Dag([("a", "c"), ("b", "c"), ("c", "d")], nodes=list("abcde"))
STATES = {"a": 2, "b": 3, "c": 2, "d": 2, "e": 2}

SAMPLES = {
    "bif": """/* a comment { */ network "my net" { property url http://example.org/a ; }
        variable a { type discrete [ 2 ] { "x,y", z }; property note = 5" pipe ;
        }
        variable b { property "a } brace; here"; type discrete[3] { <5, Asy/Patch, very high }; } // more }
        variable c { type discrete [ 2 ] { (0, 1], (1, 2] }; }
        variable "d" { type discrete [ 2 ] { "u" "v" }; }
        variable e { type discrete [ 2 ] { NA, None }; }
        probability ( a ) { table 0.5, 0.5; }
        probability ( b ) { table 0.2, 0.3, 0.5; property source http://example.org/b ; }
        probability ( c | a, b ) { ("x,y", <5) 0.1, 0.9; /* } */ default 0.5, 0.5; }
        probability ( "d" "c" ) { table 0.1 0.9 0.9 0.1; }
        probability ( e ) { table 0.5, 0.5; }
    """,
    "dsc": """belief network "unknown"
        node a { type : discrete [ 2 ] = { "x", "y" }; }
        node b { name: "B"; type: discrete[3] = { "x", "y", "z" }; position: (1, 2); }
        node c { type = discrete[2] { "x", "y" }; }
        node d { type:discrete[2] = { "x", "y" }; }
        node e { type : discrete [ 2 ] = { "x", "y" }; }
        probability ( a ) { 0.5, 0.5; }
        probability ( b ) { 0.2, 0.3, 0.5; }
        probability ( c | a, b ) { (0, 0) : 0.1, 0.9; default: 0.5, 0.5; }
        probability ( d | c ) { (0) : 0.1, 0.9; (1) : 0.9, 0.1; }
        probability ( e ) { 0.5, 0.5; }
    """,
    "net": """% a comment {
        net { node_size = (80 40); HR_Desc = "50% } off"; }
        node a { label = "states = (no)"; states = ("x y" "z"); }
        discrete node b { states = ("" "" ""); }
        node c{ states = ("x" "y"); position = (1 2); }
        node d { states=(x y); } node e { states = ("x" "y"); }
        potential (a) { data = (0.5 0.5); }
        potential (b |) { data = (1 1 1); }
        potential (c | a b) { data = (((1 1) % a=x }
            (1 1) (1 1)) ((1 1) (1 1) (1 1))); }
        potential (d | c) { } potential (e) { }
    """,
    "xmlbif": """<?xml version="1.0"?>
        <!DOCTYPE BIF [<!ELEMENT BIF (NETWORK)*> <!ATTLIST BIF VERSION CDATA #REQUIRED>]>
        <BIF VERSION="0.3"><NETWORK><NAME>n</NAME>"""
    + "".join(
        f"<VARIABLE><NAME> {v} </NAME>{'<OUTCOME>s</OUTCOME>' * n}</VARIABLE>" for v, n in STATES.items()
    )
    + """<DEFINITION><FOR>c</FOR><GIVEN>a</GIVEN><GIVEN>b</GIVEN><TABLE>1</TABLE></DEFINITION>
        <DEFINITION><FOR>d</FOR><GIVEN><![CDATA[c]]></GIVEN></DEFINITION></NETWORK></BIF>""",
    "xdsl": """<smile version="1.0"><nodes>
        <cpt id="a"><state id="x"/><state id="y"/></cpt>
        <cpt id="b"><state id="x"/><state id="y"/><state id="z"/></cpt>
        <noisymax id="c"><state id="x"/><state id="y"/><parents>a b</parents></noisymax>
        <deterministic id="d"><state id="x"/><state id="y"/><parents>c</parents></deterministic>
        <cpt id="e"><state id="x"/><state id="y"/></cpt>
        </nodes><extensions><genie><node id="a"><name>A</name></node></genie></extensions></smile>""",
    "graphml": """<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><key id="k" attr.name="name"/>
        <graph edgedefault="directed">"""
    + "".join(f'<node id="n{i}"><data key="k">{v}</data></node>' for i, v in enumerate("abcde"))
    + '<edge source="n0" target="n2"/><edge source="n1" target="n2"/><edge source="n2" target="n3"/>'
    + "</graph></graphml>",
    "dot": '// x -> y\nstrict digraph "G" { rankdir=LR; node [shape=box];'
    '{a b} -> c:p:n -> "d"; e [label=<<b>E</b>>] }',
    "dagitty": 'dag {\nbb="0,0,1,1"\na [exposure,pos="0,1"]\ne\na -> c <- b\nd <- c\n}',
    "gml": 'Creator "x"\ngraph [ directed 1\n'
    + "".join(f'node [ id {i} label "{v}" graphics [ x 1.5 ] ]\n' for i, v in enumerate("abcde"))
    + "edge [ source 0 target 2 ] edge [ source 1 target 2 ] edge [ source 2 target 3 ] ]",
    "netica": "bnet n {\nnode a { states = (x, y); parents = (); }; node b { numstates = 3; };\n"
    'node c { parents = (a, b); probs = ((1, 0)); }; node d { parents = (c); title = "D"; }; node e { };\n};',
    "mermaid": "graph TD\na[A] & b --> c\nc -->|so| d\ne\n",
    "tetrad": "Graph Nodes:\na;b;c;d;e\n\nGraph Edges:\n1. a --> c dd nl\n2. b --> c\n3. d <-- c\n\n"
    "Graph Attributes:\nScore: -12.5\n",
    "modelstring": "[a][b][e][c|a:b]\n[d|c]\n",
    "arrows": "# my graph\na -> c <- b\nc->d\ne\n",
    "csv": "from,to\na,c\nb,c\nc,d\ne,\n",
    "matrix": ",a,b,c,d,e\na,0,0,1,0,0\nb,0,0,1,0,0\nc,0,0,0,1,0\nd,0,0,0,0,0\ne,0,0,0,0,0\n",
    "json": '{"format": 1, "kind": "dag", "nodes": ["a", "b", "c", "d", "e"],\n'
    '"edges": [["a", "c"], ["b", "c"], ["c", "d"]]}',
}


@pytest.fixture
def read(tmp_path):
    def read(content, name="graph", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return compelled.read(path, **options)

    return read


def arrows(text):
    return Dag(tuple(pair) for pair in text.split())


@pytest.mark.parametrize("format", SAMPLES)
def test_a_format_is_found_by_option_extension_or_content(read, format):
    text = SAMPLES[format]
    assert (
        read(text, format=format) == read(text, f"g.{format}") == read(text) == read(text, "g.txt") == GRAPH
    )
    if format in ("bif", "dsc", "net", "xmlbif", "xdsl"):
        assert dict(read(text).cardinalities) == STATES


@pytest.mark.parametrize("format", SAMPLES)
def test_encoding_line_ends_and_compression_change_nothing(read, format):
    text = SAMPLES[format]
    encodings = ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
    forms = [text.encode(encoding) for encoding in encodings]
    forms += [text.replace("\n", end) for end in ("\r\n", "\r")] + [f"\n\n{text}\n\n"]
    forms += [module.compress(text.encode()) for module in (gzip, bz2, lzma)]
    assert all(read(form) == GRAPH for form in forms)


def test_windows_1252_is_read_and_other_code_pages_must_be_named(read):
    assert read("from,to\nGröße,café €\n".encode("cp1252")).edges == (("Größe", "café €"),)
    russian = "\n".join(["from,to", "дождь,лужа"]).encode("cp1251")
    with pytest.raises(FormatError, match=r"line 2.*encoding="):
        read(russian)
    assert read(russian, encoding="cp1251").edges == (("дождь", "лужа"),)
    xml = '<?xml version="1.0" encoding="KOI8-R"?><graphml><graph><node id="дождь"/></graph></graphml>'
    assert read(xml.encode("koi8-r")).nodes == ("дождь",)


@pytest.mark.parametrize(
    ("text", "directed", "undirected"),
    [
        ('digraph { edge [dir=none] "A" -> "B"; edge [dir=forward] "A" -> "D"; }', "AD", "AB"),
        ("digraph { a -> b -> c; a -> {d e} /* f -> g */ subgraph s { h -> i } }", "ab bc ad ae hi", ""),
        ("digraph { { edge [dir=none]; a -> b } c -> d }", "cd", "ab"),
        ("digraph { subgraph s {a b} c -> subgraph s {d}; e, f -> g }", "ca cb cd eg fg", ""),
        ("digraph { a -> b [dir=back]; b -> c [arrowhead=none]; a -> c [style=invis] }", "ba", "bc"),
        ("graph { a -- b; b -- c [dir=forward] }", "bc", "ab"),
        ('digraph { 0 [label=a]; 1 [label="b"]; 0 -> 1 }', "ab", ""),
        ("digraph { 0 [label=a]; 1 [label=a]; 0 -> 1 }", "01", ""),
        ("digraph { a [label=x]; b [label=y]; a -> b }", "ab", ""),
        ("pdag { a -- b -> c d -> {a b} }", "bc da db", "ab"),
        ("from,to,label\na,b,compelled\nb,c,reversible\n", "ab", "bc"),
        ("Source,Target,Type,Label\na,b,Directed,x\nb,c,Undirected,y\n", "ab", "bc"),
        ("from,to,directed\na,b,TRUE\nb,c,FALSE\n", "ab", "bc"),
        ("a,-->,b\nb,---,c\n", "ab", "bc"),
        (",a,b,c\na,0,1,0\nb,0,0,1\nc,0,1,0\n", "ab", "bc"),
        ('{"directed": false, "nodes": [{"id": "a"}, {"id": "b"}], "links": [["a", "b"]]}', "", "ab"),
    ],
)
def test_edges_are_directed_or_not_as_the_file_says(read, text, directed, undirected):
    expected = Pdag(map(tuple, directed.split()), map(tuple, undirected.split()))
    assert read(text) == (expected if undirected else arrows(directed))


@pytest.mark.parametrize(
    "text",
    [
        "a,b\nb,c\n",
        "from,to\na,b\nb,c",
        "Source;Target\na;b\nb;c\n",
        "child\tparent\nb\ta\nc\tb\n",
        "weight,to,from\n1,b,a\n2,c,b\n",
        "a,b,0.5\nb,c,-2\n",
        "a;b;0,5\nb;c;1,5\n",
        "a b\nb  c\n",
        "# by a tool\n# FromNode ToNode\na\tb\nb\tc\n",
        "a b {'weight': 1, 'x': 2}\nb c {}\n",
        '"","from","to"\n"1","a","b"\n"2","b","c"\n',
        '"from" "to"\n"1" "a" "b"\n"2" "b" "c"\n',
        "My network, May\n\nfrom,to\n a , b \n,\n b, c\n",
        "sep=|\nfrom|to\na|b\nb|c\n",
        "from,to\na,b\nfrom,to\nb,c\n",
        "a,b,c\n0,1,0\n0,0,1\n0,0,0\n",
        '"a" "b" "c"\n"a" 0 1 0\n"b" 0 0 1\n"c" 0 0 0\n',
        "Title\nnode;a;b;c\nc;0;0;0\nb;0;0;-0,3\na;0;1,5;0\n",
        '[["a", "b"], ["b", "c"]]',
        '[1] "[a][b|a][c|b]"\n',
        "a -> b; b -> c",
        "a -> b, c <- b",
        "1. a -> b\n2. b -> c\n",
        "- a -> b\n- b -> c\n",
        "graph TD\n a --> b\n b --> c\n",
        "from,to\na,b\n# a, note\nb,c\n",
        "from,to,direction\na,b,forward\nc,b,backward\n",
        "from,to,strength,direction\na,b,1,0.5\nb,c,0.9,1\n",
        "from,to,undirected\na,b,FALSE\nb,c,no\n",
        'digraph { 0 [label="(0) a"]; 1 [label="(1) b"]; 2 [label="(2) c"]; 0 -> 1 -> 2 }',
    ],
)
def test_edge_lists_and_matrices_as_people_save_them(read, text):
    assert read(text) == arrows("ab bc")


def test_names_are_kept_as_typed(read):
    assert read("NA,None\nNone,null\nnull,007\n007,7\n").nodes == ("NA", "None", "null", "007", "7")
    assert read("grandparent,parent\nparent,child\n").nodes == ("grandparent", "parent", "child")
    assert read("1,2\n2,3\n3,4\n") == arrows("12 23 34")
    assert read("0,1,2\n1,2,5\n2,3,1\n") == arrows("01 12 23")
    assert read("wet grass -> muddy paws\n").edges == (("wet grass", "muddy paws"),)


def test_matrix_conventions_are_formats(read):
    assert read(",p,q\np,0,1\nq,0,0\n", format="pcalg") == arrows("qp")
    assert read(",p,q\np,0,-1\nq,1,0\n", format="causal-learn") == arrows("pq")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        (b"\x89PNG\0\0\0\x01\x02\x03\x04", "not a text file"),
        (gzip.compress(b"a,b\n" * 99, mtime=0)[:-9], "cut short"),
        ("from,to\na,b\nc\n", "line 3: expected two node names, found 1"),
        ("from,to,weight\na,,0.5\n", "line 2: expected two node names, found 1"),
        ("from,weight\na,0.5\n", "lacks a column"),
        ("Title\n[a][b|a]\n", "line 1: expected a node"),
        ("from,to\na,b,c\n", "line 2: expected 2 cells"),
        ("x,y,z\nyes,no,no\n", "line 1.*header"),
        ("cause,effect\nu,cause\nu,effect\n", "line 1.*header or an edge"),
        ('from,to\na,"b\nc,d\n', "never closed"),
        ("from,to,type\na,b,directed\nb,c,unsure\n", "line 3.*'unsure'"),
        (",p,q\np,0,-1\nq,1,0\n", "causal-learn"),
        (",p,q\np,0,NA\nq,0,0\n", "line 2.*'NA'"),
        ("variable a { type discrete [ 3 ] { x, y }; }", "declares 3 states but lists 2"),
        ("variable a { }\nprobability ( a | b ) { }", "line 2: 'b' is not declared"),
        ("variable a { }\nvariable a { }", "line 2.*twice"),
        ("variable a { }\nprobability ( a ) { table 1", "line 2.*cut short"),
        ("net { }\ndecision d { }", "line 2: 'd'.*not a random variable"),
        ('<smile><nodes><utility id="u"/></nodes></smile>', "not a random variable"),
        ("<graphml>\n<graph>\n</graphml>", "line 3.*well-formed"),
        ('<graphml><graph><edge source="a" target="b"/></graph></graphml>', "'a' is not declared"),
        ("digraph {\na -> }", "line 2: expected a name"),
        ('digraph { a -> "b }', "never closed"),
        ("digraph { a } digraph { b }", "one graph"),
        ("a -> b, c", "expected an edge"),
        ("[('a', 'b'), ('b', 'c')]", "not valid JSON"),
        ("('a', 'b')\n('b', 'c')", "does not look like a name"),
        ("a: b\nb: c", "does not look like a name"),
        ("0 1 2\n1 3\n2 3", "a weight or a second child"),
        ("0 1 0\n0 0 1\n0 0 0", "needs the names"),
        ("from,to,kind\na,b,<=>", "found '<=>'"),
        ("[a][b|c]", "'c' is not declared"),
        ('{"format": 2, "kind": "dag"}', "later release"),
        ('{"format": 1,\n"kind"', "line 2.*JSON"),
        ('{"format": 1, "kind": "class", "nodes": [1, 2], "compelled": [[1, 2]], "reversible": []}', "label"),
    ],
)
def test_broken_and_ambiguous_files_are_refused_with_the_cause(read, text, message):
    with pytest.raises(FormatError, match=message):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "pag { a @-> b }",
        "digraph { a -> b [dir=both, arrowtail=odot] }",
        "Graph Nodes:\na;b\nGraph Edges:\n1. a o-> b",
        ",a,b\na,0,2\nb,1,0\n",
    ],
)
def test_circles_make_a_pag(read, text):
    assert read(text) == compelled.Pag([("a", "o->", "b")])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("dag {\na -> blood pressure\n}", "line 2: 'pressure'"),
        ("variable a { } variable b { } probability ( a ) { }", "'b'.*cut short"),
        ("Von,Nach\na,b\nb,c\n", "may be a header"),
        ("My network,\na,b\n", "may be a title"),
        ("from,to\nrain,mud\nRain,flood\n", "'rain' and 'Rain'"),
    ],
)
def test_doubtful_readings_are_not_silent(read, text, message):
    with pytest.warns(CompelledWarning, match=message):
        read(text)


def test_opposite_arcs_in_a_list_are_a_cycle(read):
    with pytest.raises(CycleError):
        read("a,b\nb,a\n")


def test_an_unknown_format_lists_the_known_ones(read):
    with pytest.raises(CompelledError, match="xmlbif"):
        read("a,b", format="yaml")


def test_xml_entities_are_neither_expanded_nor_fetched(read, tmp_path):
    (tmp_path / "other").write_text('<!ENTITY e "text">')
    other = (tmp_path / "other").as_uri()
    for doctype in ('[<!ENTITY e "text">]', f'[<!ENTITY e SYSTEM "{other}">]', f'SYSTEM "{other}"'):
        for body in ("<node id='n1'>&e;</node>", "<node id='a&e;'/>"):
            with pytest.raises(FormatError, match="entity"):
                read(f"<!DOCTYPE graphml {doctype}><graphml><graph>{body}</graph></graphml>")


GROUP = "{" + " ".join(f"x{n}" for n in range(4000)) + "}"


@pytest.mark.parametrize(
    "text",
    [
        "digraph " + "{" * 5000,
        "<graphml>" + "<a>" * 5000,
        "[" * 200_000,
        '{"edges": [[' + "[" * 200 + "]" * 200 + ", 1]]}",
        f"digraph {{ {GROUP} -> {GROUP} }}",
    ],
    ids=["dot", "xml", "json", "tuple", "groups"],
)
def test_nesting_and_implied_edges_are_limited(read, text):
    with pytest.raises(LimitError):
        read(text)


def test_size_is_limited_before_and_after_decompression(read, monkeypatch):
    monkeypatch.setattr(limits, "NETWORK_BYTES", limits.MIB)
    large = b"a,b\n" * limits.MIB
    for content in (large, gzip.compress(large)):
        with pytest.raises(LimitError, match="1 MiB"):
            read(content)


@pytest.mark.parametrize(
    ("name", "nodes", "edges", "parameters"),
    [("asia", 8, 8, 18), ("child", 20, 25, 230), ("link", 724, 1125, 14211), ("munin", 1041, 1397, 80592)],
)
def test_networks_that_ship_with_pgmpy(name, nodes, edges, parameters):
    path = Path(find_spec("pgmpy").origin).parent / "utils" / "example_models" / f"{name}.bif.gz"
    dag = compelled.read(path)
    assert (len(dag.nodes), len(dag.edges), compelled.parameter_count(dag)) == (nodes, edges, parameters)


@pytest.mark.parametrize("writer", ["BIFWriter", "XMLBIFWriter", "NETWriter", "XDSLWriter"])
def test_what_pgmpy_writes(tmp_path, writer):
    from pgmpy import models, readwrite

    model = GRAPH.to_pgmpy(models.DiscreteBayesianNetwork)
    model.get_random_cpds(n_states=STATES, inplace=True, seed=0)
    getattr(readwrite, writer)(model).write(str(tmp_path / "g"))
    dag = compelled.read(tmp_path / "g")
    assert (dag, dict(dag.cardinalities)) == (GRAPH, STATES)


def test_what_pyagrum_writes(read, tmp_path):
    gum = pytest.importorskip("pyagrum")
    network = gum.fastBN("a->c<-b[3];c->d;e")
    for extension in ("bif", "net", "bifxml", "xdsl"):
        gum.saveBN(network, str(tmp_path / f"g.{extension}"))
        dag = compelled.read(tmp_path / f"g.{extension}")
        assert (dag, dict(dag.cardinalities)) == (GRAPH, STATES)
    assert read(network.toDot()) == GRAPH
    chain = gum.fastBN("a->b->c")
    assert read(gum.EssentialGraph(chain).toDot()) == Pdag(undirected=[("a", "b"), ("b", "c")])


def test_what_networkx_writes(read, tmp_path):
    graph = GRAPH.to_networkx()
    nx.write_graphml(graph, tmp_path / "g")
    assert compelled.read(tmp_path / "g") == GRAPH
    assert read(json.dumps(nx.node_link_data(graph))) == GRAPH
    assert read(nx.to_pandas_adjacency(graph).to_csv()) == GRAPH
    assert read("\n".join(nx.generate_edgelist(graph))) == Dag(GRAPH.edges)
    assert read(nx.to_pandas_edgelist(graph).to_csv()) == Dag(GRAPH.edges)


def test_what_causal_learn_writes(read):
    pytest.importorskip("causallearn")
    from causallearn.graph.Edge import Edge
    from causallearn.graph.Endpoint import Endpoint
    from causallearn.graph.GeneralGraph import GeneralGraph
    from causallearn.graph.GraphNode import GraphNode
    from causallearn.utils.GraphUtils import GraphUtils

    names = ["wet grass", "wet", "mud", "alone"]
    nodes = [GraphNode(name) for name in names]
    graph = GeneralGraph(nodes)
    graph.add_directed_edge(nodes[1], nodes[0])
    graph.add_edge(Edge(nodes[1], nodes[2], Endpoint.TAIL, Endpoint.TAIL))
    expected = Pdag([("wet", "wet grass")], [("wet", "mud")], names)
    assert read(str(graph)) == read(GraphUtils.to_pydot(graph).to_string()) == expected
    matrix = "\n".join(",".join(map(str, row)) for row in [names, *graph.graph])
    assert read(matrix, format="causal-learn") == expected


def test_a_net_file_with_unquoted_states_and_names(tmp_path):
    import pyagrum

    network = pyagrum.fastBN("my a{low risk|high}->b[3]<-c[0.0,1.5,2.5]")
    pyagrum.saveBN(network, str(tmp_path / "g.net"), allowModificationWhenSaving=True)
    found = compelled.read(tmp_path / "g.net")
    assert found == Dag([("my a", "b"), ("c", "b")])
    assert found.cardinalities == {"my a": 2, "b": 3, "c": 2}
