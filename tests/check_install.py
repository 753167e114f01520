"""Installs the package in each way that a user can, outside the checkout, and runs its main job.

`make check-install` runs this. It is too slow for every change, since it builds from scratch.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

# The environments are only given the package, so this uses nothing from the tests.
MAIN_JOB = """
import pandas, pgmpy, compelled
from pgmpy.base import DAG

lawn = compelled.read("lawn.bif")
assert compelled.label_edges(DAG(lawn.edges))["rain", "wet_grass"] == "compelled"
assert compelled.equivalence_class(lawn).size() == 5
assert compelled.arrays.compelled_mask([[0, 2], [1, 2]]).all()
edges = pandas.read_csv("networks.csv")
assert compelled.frames.summarize(edges, by="graph", errors="mark")["fingerprint"].nunique() == 2
data = pandas.read_csv("lawn.csv")
assert compelled.learn(data).direct_cause("rain", "wet_grass") is compelled.Verdict.DEFINITE
assert compelled.posterior(data).adjacent("rain", "wet_grass") > 0.9
assert compelled.bootstrap(data, resamples=4).adjacent("rain", "wet_grass") > 0.9
print("  works with pgmpy", pgmpy.__version__, "and pandas", pandas.__version__)
"""


def run(*command, **options):
    subprocess.run([str(word) for word in command], check=True, **options)


def check(title, source, python=sys.executable, lowest=False):
    print(title, flush=True)
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(ROOT / "examples", folder, dirs_exist_ok=True)
        programs = Path(folder, "env", "bin")
        uv = [sys.executable, "-m", "uv", "--quiet"]
        run(*uv, "venv", "--python", python, programs.parent)
        install = [*uv, "pip", "install", "--python", programs / "python"]
        environment = {
            key: value for key, value in os.environ.items() if key not in ("PYTHONPATH", "PYO3_PYTHON")
        }
        if lowest:
            # pgmpy 0.1.26 would bring gigabytes of PyTorch, so it gets the placeholders of the tests.
            Path(folder, "left-out.txt").write_text("torch\nxgboost\ngoogle-generativeai\n")
            install += ["--excludes", Path(folder, "left-out.txt"), "--resolution", "lowest-direct"]
            install += ["--all-extras", "-r", ROOT / "pyproject.toml"]
            environment["PYTHONPATH"] = str(ROOT / "tests" / "placeholders")
        run(*install, source, env=environment)

        options = {"cwd": folder, "env": environment}
        extra = ["--draw", "lawn.svg", "--output", "lawn.html"] if lowest else []
        run(programs / "compelled", "label", "lawn.bif", *extra, stdout=subprocess.DEVNULL, **options)
        if lowest:
            many = "label networks.csv --by graph --errors mark -o rows.parquet --summary graphs.arrow"
            run(programs / "compelled", *many.split(), **options)
        run(programs / "python", "-c", MAIN_JOB, **options)


def pythons():
    """Finds one interpreter of each version from 3.10, on the path or among pyenv's."""
    pyenv = Path(os.environ.get("PYENV_ROOT", "~/.pyenv")).expanduser()
    for minor in range(10, 20):
        candidates = [*pyenv.glob(f"versions/3.{minor}.*/bin/python"), shutil.which(f"python3.{minor}")]
        for python in filter(None, candidates):
            if subprocess.run([python, "--version"], capture_output=True).returncode == 0:
                yield f"3.{minor}", python
                break


def main():
    with tempfile.TemporaryDirectory() as dist:
        # The three builds share their compiled dependencies.
        os.environ.setdefault("CARGO_TARGET_DIR", str(Path(dist, "target")))
        run(sys.executable, "-m", "build", "--quiet", "--sdist", "--wheel", "--outdir", dist, ROOT)
        (wheel,), (sdist,) = Path(dist).glob("*.whl"), Path(dist).glob("*.tar.gz")
        found = list(pythons())
        for version, python in found:
            check(f"The wheel on Python {version}", wheel, python)
        check("The wheel with the lowest allowed dependencies", wheel, found[0][1], lowest=True)
        check("The source distribution", sdist)
        check("The last commit, by its git URL", f"git+{ROOT.as_uri()}")


if __name__ == "__main__":
    main()
