"""Threads, forks, joblib, Ctrl-C and a cap on memory."""

import contextlib
import itertools
import multiprocessing
import pickle
import random
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
import pytest

import compelled
import oracles
from compelled import CompelledError, arrays, scores

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs fork, signals or resource limits")


def shared_objects():
    networks = compelled.equivalence_class(oracles.random_chordal(random.Random(0), 150))
    data = pd.read_csv(Path(__file__).parents[1] / "examples" / "lawn.csv")
    return networks, scores.BDeu(data), np.triu(np.ones((9000, 16, 16), bool), 1)


def answers(networks, score, stack):
    return (
        networks.edge_counts(),
        networks.sample(3, seed=0),
        networks.causes(0),
        networks.explain(*networks.reversible_edges[-1]),
        compelled.learn(score, n_jobs=2),
        compelled.posterior(score, n_jobs=2).direct_cause("rain", "wet_grass"),
        int(arrays.cpdag_matrices(stack, n_jobs=2).sum()),
    )


def test_threads_can_share_objects():
    shared = shared_objects()
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda _: answers(*shared), range(4)))
    assert results == [answers(*shared_objects())] * 4


def test_threads_that_share_an_iterator_get_each_member_once():
    members = compelled.equivalence_class(itertools.combinations(range(6), 2)).members()
    with ThreadPoolExecutor(4) as pool:
        found = [dag for part in pool.map(list, [members] * 4) for dag in part]
    assert len(found) == len(set(found)) == 720


@posix_only
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_child_can_use_threads_after_its_parent_has():
    shared = shared_objects()
    expected = answers(*shared)
    child = multiprocessing.get_context("fork").Process(target=lambda: sys.exit(answers(*shared) != expected))
    child.start()
    child.join(120)
    child.kill()
    assert child.exitcode == 0


def test_values_travel_through_joblib():
    shared = shared_objects()
    with joblib.parallel_config(backend="multiprocessing" if sys.platform == "linux" else "loky"):
        results = joblib.Parallel(2)(joblib.delayed(answers)(*shared) for _ in range(2))
    assert results == [answers(*shared)] * 2


@pytest.mark.parametrize(
    "call",
    [
        lambda: compelled.Dag(oracles.arrows("pq qp")),
        lambda: compelled.extend(compelled.Pdag(oracles.arrows("pq qr rp"))),
        lambda: compelled.extend(compelled.Pdag(*oracles.pairs("pq sr q-r"))),
        lambda: compelled.reverse(oracles.arrows("pr qr"), "p", "r"),
        lambda: compelled.transform(oracles.arrows("pr qr"), oracles.arrows("pr rq")),
        lambda: compelled.Dag(oracles.arrows("pq")).parents("P"),
        lambda: compelled.read("no such file.bif"),
    ],
)
def test_an_error_keeps_its_evidence_through_pickling(call):
    with pytest.raises((CompelledError, OSError)) as caught:
        call()
    error, copy = caught.value, pickle.loads(pickle.dumps(caught.value))
    assert (type(copy), str(copy), vars(copy)) == (type(error), str(error), vars(error))


def test_an_array_that_changes_during_a_call_gives_an_answer_or_an_error():
    edges, stack = np.column_stack([np.arange(50_000), np.arange(1, 50_001)]), np.zeros((500, 20, 20))
    done = threading.Event()

    def scribble():
        for value in itertools.takewhile(lambda _: not done.is_set(), itertools.cycle([-1, 0, 2**40, 7, 0])):
            edges[::997, 0], stack[::7, 3] = value, value

    with ThreadPoolExecutor(1) as pool:
        pool.submit(scribble)
        try:
            for _ in range(30):
                with contextlib.suppress(CompelledError):
                    assert arrays.compelled_mask(edges).shape == (50_000,)
                with contextlib.suppress(CompelledError):
                    assert arrays.cpdag_matrices(stack).shape == stack.shape
        finally:
            done.set()


def program(body):
    return [sys.executable, "-c", f"import itertools, numpy, pandas, compelled as c\n{body}"]


CLIQUE = "c.equivalence_class(itertools.combinations(range({}), 2))"
TRIANGLES = "c.equivalence_class((x, y) for y in range(1, {}) for x in range(y - 2 + y % 2, y))"
STRIP = "c.equivalence_class((x, y) for y in range(1, {}) for x in range(max(0, y - 2), y))"
NOISE = "c.scores.{}(pandas.DataFrame(numpy.random.default_rng(0).integers(3, size={})))"


@posix_only
@pytest.mark.parametrize(
    ("set_up", "call"),
    [
        (CLIQUE.format(1500), "c.extensions(source.member())"),
        (STRIP.format(10**6), "source.size()"),
        (
            "pandas.DataFrame(numpy.add.outer(range(2 * 10**6), [0, 3]) // 2, columns=['from', 'to'])",
            "c.frames.summarize(source)",
        ),
        (CLIQUE.format(300), "source.sample(5000)"),
        (CLIQUE.format(30), "sum(1 for _ in source.members())"),
        (CLIQUE.format(30), "c.check_invariant(bool, source, limit=10**9)"),
        # With no penalty a search heads for a complete graph, which would take hours.
        (NOISE.format("LogLikelihoodGauss", (2000, 600)), "c.learn(source)"),
        (NOISE.format("LogLikelihoodGauss", (2000, 600)), "c.bootstrap(source)"),
        (NOISE.format("BDeu", (20_000, 20)), "c.posterior(source)"),
        (NOISE.format("BGe", (2000, 500)), "c.posterior(source)"),
    ],
)
def test_ctrl_c_stops_long_work(set_up, call):
    body = f"""
import signal
signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job starts with it ignored.
source = {set_up}
try:
    print(flush=True)
    {call}
except KeyboardInterrupt:
    print("stopped")
"""
    with subprocess.Popen(program(body), stdout=subprocess.PIPE, text=True) as process:
        try:
            process.stdout.readline()
            time.sleep(0.3)
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=20)[0] == "stopped\n"
        finally:
            process.kill()


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize(
    ("call", "outcome"),
    [
        ("c.arrays.compelled_mask([[2**31 - 2, 0], [2**31 - 3, 0]], 2**31 - 1).all()", "True"),
        ("c.arrays.compelled_mask(numpy.broadcast_to([0, 1], (2**31, 2)))", "LimitError"),
        (f"{TRIANGLES.format(300_000)}.edge_counts()", "LimitError"),
        ("c.equivalence_class(itertools.pairwise(range(1000))).sample(10**7)", "LimitError"),
        (f"{CLIQUE.format(300)}.parent_sets(0)", "LimitError"),
        ("c.equivalence_class((leaf, 0) for leaf in range(1, 10**5)).v_structures", "LimitError"),
    ],
)
def test_a_gigabyte_is_enough_to_answer_or_to_refuse(call, outcome):
    body = f"""
import resource
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 2**30, used + 2**30))
try: print({call})
except c.LimitError: print("LimitError")
"""
    assert subprocess.check_output(program(body), text=True, timeout=120).strip() == outcome


def test_the_number_of_threads_obeys_a_quota(monkeypatch):
    from compelled._base.options import job_count

    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    assert (job_count(None), job_count(2)) == (1, 2)
