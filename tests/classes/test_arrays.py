import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as numpy_st

import oracles
from compelled import CompelledError, CycleError, LimitError, label_edges
from compelled.arrays import compelled_mask, cpdag_matrices

EDGES = np.array([[0, 1], [1, 3], [2, 3]])
MASK = [False, True, True]


def matrix(edges, n):
    result = np.zeros((n, n), bool)
    for edge in edges:
        result[edge] = True
    return result


def completed(edges, n):
    turned = [(y, x) for (x, y), label in label_edges(edges).items() if label == "reversible"]
    return matrix([*edges, *turned], n)


@given(oracles.dags(most=40), st.sampled_from([1, 50_000_000, 2**57]), st.randoms(use_true_random=True))
def test_the_mask_is_the_labels_row_for_row_whatever_the_ids_and_repeats(dag, stride, generator):
    edges = [edge for edge in dag[0] for _ in range(generator.choice([1, 1, 2]))]
    generator.shuffle(edges)
    labels = label_edges(edges)
    mask = compelled_mask(np.array(edges, np.int64).reshape(-1, 2) * stride)
    assert mask.tolist() == [labels[edge] == "compelled" for edge in edges]


@pytest.mark.parametrize("dtype", [*np.typecodes["AllInteger"], ">i4", ">u8"])
def test_any_integer_type_and_layout_is_read(dtype):
    edges = EDGES.astype(dtype)
    packed = np.zeros(3, [("pad", "i1"), ("edge", dtype, 2)])
    packed["edge"] = edges
    read_only = np.frombuffer(edges.tobytes(), dtype).reshape(3, 2)
    strided = np.repeat(edges, 2, axis=1)[:, ::2]
    for layout in (
        edges,
        np.asfortranarray(edges),
        edges[::-1].copy()[::-1],
        strided,
        packed["edge"],
        read_only,
    ):
        assert compelled_mask(layout).tolist() == MASK


def test_no_edges_give_an_empty_mask():
    assert compelled_mask([]).shape == compelled_mask(np.empty((0, 2), int), 0).shape == (0,)


@pytest.mark.parametrize(
    ("edges", "num_nodes", "message"),
    [
        ([[0, 1], [-1, 2]], None, "Row 1 of edges has the id -1"),
        (EDGES, 3, "the id 3. Ids must be below num_nodes"),
        (EDGES, 0, "below num_nodes"),
        (EDGES.T, None, "transpose"),
        ([1, 2], None, "shape"),
        ([[1, 2], [3]], None, "differ in length"),
        ([[0, 1], [1, 0]], None, "cycle 0 -> 1 -> 0"),
        ([[2**40, 2**40]], None, f"self-loop {2**40}"),
        (np.ma.masked_equal(EDGES, 2), None, "masked"),
    ],
)
def test_faulty_edges_are_refused(edges, num_nodes, message):
    with pytest.raises(CompelledError, match=message):
        compelled_mask(edges, num_nodes)


@pytest.mark.parametrize("edges", [EDGES / 2, EDGES.astype(str), EDGES > 1])
def test_ids_must_be_integers(edges):
    with pytest.raises(TypeError, match="integer"):
        compelled_mask(edges)


@pytest.mark.parametrize("n_jobs", [1, 3])
def test_every_dag_on_five_nodes_is_completed_to_the_union_of_its_class(n_jobs):
    classes = oracles.all_classes(5)
    stack = np.array([matrix(dag, 5) for members in classes for dag in members] * 3)
    expected = np.array([matrix(frozenset.union(*members), 5) for members in classes for _ in members] * 3)
    assert np.array_equal(cpdag_matrices(stack, n_jobs=n_jobs), expected)


@given(oracles.dags(most=70), st.sampled_from([bool, np.int8, np.float32, np.uint64]))
def test_a_matrix_of_any_size_type_and_layout_is_completed_and_left_unchanged(dag, dtype):
    edges, n = dag[0], len(dag[1])
    given = np.asfortranarray(matrix(edges, n) * 3, dtype)
    assert np.array_equal(cpdag_matrices(given), completed(edges, n))
    assert np.array_equal(given != 0, matrix(edges, n))


@pytest.mark.parametrize("n", [3, 64, 65])
def test_a_cycle_in_a_stack_says_which_graph(n):
    stack = np.zeros((600, n, n), bool)
    stack[[500, 599]] = matrix([(0, n - 1), (n - 1, 0)], n)
    with pytest.raises(CycleError, match="Graph 500 of the stack") as caught:
        cpdag_matrices(stack)
    assert (caught.value.graph, caught.value.cycle) == (500, [0, n - 1])
    with pytest.raises(CycleError, match="The graph has"):
        cpdag_matrices(stack[500])


@pytest.mark.parametrize(
    ("adjacency", "message"),
    [
        (np.zeros((2, 3)), "shape"),
        (np.zeros(4), "shape"),
        (np.full((2, 1, 1), np.nan), r"NaN at \[0, 0, 0\]"),
    ],
)
def test_faulty_matrices_are_refused(adjacency, message):
    with pytest.raises(CompelledError, match=message):
        cpdag_matrices(adjacency)


@given(numpy_st.arrays(numpy_st.scalar_dtypes(), numpy_st.array_shapes(min_dims=0, min_side=0, max_side=3)))
def test_any_array_gives_an_answer_of_the_right_shape_or_a_clear_error(array):
    for function, shape in ((compelled_mask, array.shape[:1]), (cpdag_matrices, array.shape)):
        try:
            result = function(array)
        except (CompelledError, TypeError):
            continue
        assert (result.shape, result.dtype) == (shape, bool)


def test_more_nodes_than_a_graph_can_have_are_refused():
    assert compelled_mask(EDGES, 2**31 - 1).tolist() == compelled_mask(EDGES).tolist()
    with pytest.raises(LimitError, match="2,147,483,647 nodes"):
        compelled_mask(EDGES, 2**31)
