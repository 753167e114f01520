"""Runs the benchmarks and prints them as Markdown tables. Fails if any answer disagrees with a peer's."""

from __future__ import annotations

import argparse
import importlib
import json
import os
import platform
import re
import sys
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path
from typing import Any

from harness import Job, Measurement, Peer, measure

SECTIONS = (
    "labels",
    "pipelines",
    "classes",
    "scores",
    "learning",
    "tables",
    "beliefs",
    "fit",
    "effects",
    "hidden",
    "files",
    "table_files",
    "reports",
    "growth",
)
PACKAGES = ("pgmpy", "pybnesian", "cliquepicking", "flopsearch", "pyagrum", "scipy", "numpy", "pandas")
COLUMNS = ("Work", "Ours", "Beside", "Its time", "Ratio", "Target", "Memory, ours and its")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="?", default="", help="a pattern for 'section: job'")
    parser.add_argument("--json", type=Path, help="where to save the ratios, for chart.py")
    arguments = parser.parse_args()

    print(machine())
    rows = []
    for section in SECTIONS:
        jobs = importlib.import_module(f"jobs.{section}").JOBS
        jobs = [job for job in jobs if re.search(arguments.only, f"{section}: {job.name}")]
        if jobs:
            title = section.replace("_", " ").capitalize()
            print(f"\n### {title}\n\n| {' | '.join(COLUMNS)} |\n{'|---' * len(COLUMNS)}|")
        for row in (row for job in jobs for row in compare(job)):
            print(f"| {' | '.join(row['cells'])} |", flush=True)
            rows.append(row)
    if arguments.json:
        arguments.json.write_text(json.dumps(rows, indent=1))
    return 0 if all(row["sound"] for row in rows) else 1


def compare(job: Job) -> Iterator[dict[str, Any]]:
    ours = measure(job.ours)
    if isinstance(ours, str):
        yield {"cells": [job.name, ours, *[""] * 5], "sound": False}
        return
    if job.memory_target is not None or not job.peers:
        target = ""
        if job.memory_target is not None and ours.memory is not None:
            target = f"{megabytes(job.memory_target)}: {verdict(ours.memory <= job.memory_target)}"
        yield {"cells": [job.name, duration(ours), "", "", "", target, megabytes(ours.memory)], "sound": True}
    if job.size_target is not None:
        target = f"{job.size_target / 1e3:,.0f} kB: {verdict(ours.answer <= job.size_target)}"
        size = f"{ours.answer / 1e3:,.0f} kB"
        yield {"cells": [f"{job.name}, size of the file", size, "", "", "", target, ""], "sound": True}
    for peer in job.peers:
        yield beside(job, ours, peer)


def beside(job: Job, ours: Measurement, peer: Peer) -> dict[str, Any]:
    theirs = measure(peer.prepare)
    cells = [job.name, duration(ours), peer.name]
    if isinstance(theirs, str):
        return {"cells": [*cells, theirs, "", "", megabytes(ours.memory)], "sound": theirs != "failed"}
    ratio = ours.median / theirs.median
    sound = peer.agree is None or bool(peer.agree(ours.answer, theirs.answer))
    target = "" if peer.target is None else f"{speed(peer.target)}: {verdict(ratio <= peer.target)}"
    if peer.memory_target is not None and ours.memory and theirs.memory:
        is_met = ours.memory <= peer.memory_target * theirs.memory
        target += f"; {figure(peer.memory_target)}x the memory: {verdict(is_met)}"
    if not sound:
        target += f" **answers differ**: {ours.answer!r:.40} and {theirs.answer!r:.40}"
    memory = f"{megabytes(ours.memory)}, {megabytes(theirs.memory)}"
    return {"cells": [*cells, duration(theirs), speed(ratio), target, memory], "sound": sound, "ratio": ratio}


def verdict(met: bool) -> str:
    return "met" if met else "**missed**"


def figure(number: float) -> str:
    return f"{float(f'{number:.3g}'):,g}"


def speed(ratio: float) -> str:
    if ratio == 1:
        return "no slower"
    return f"{figure(1 / ratio)}x faster" if ratio < 1 else f"{figure(ratio)}x the time"


def duration(measurement: Measurement) -> str:
    seconds = measurement.median
    text = f"{figure(seconds)} s" if seconds >= 1 else f"{figure(seconds * 1000)} ms"
    return f"{text} ±{measurement.spread:.0%}" if len(measurement.seconds) > 1 else text


def megabytes(size: int | None) -> str:
    return "?" if size is None else f"{size / 1e6:,.0f} MB"


def machine() -> str:
    info = Path("/proc/cpuinfo")
    models = re.findall(r"model name\s*: (.*)", info.read_text()) if info.exists() else []
    packages = ", ".join(f"{package} {version(package)}" for package in PACKAGES)
    processor = models[0] if models else platform.machine()
    computer = f"{processor}, {os.cpu_count()} cores, {platform.system()}"
    return f"{computer}. Python {platform.python_version()}, {packages}."


if __name__ == "__main__":
    sys.exit(main())
