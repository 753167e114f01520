"""Writes survey.csv: an imaginary survey of students, as untidy as a real export.

The network behind it:

    job -> sleep <- coffee        sleep -> grade <- study        faculty -> study <- job
    job -> income                 sleep -> mood
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

ROWS = 800


def survey(seed: int = 0) -> pd.DataFrame:
    random = np.random.default_rng(seed)

    def noise(deviation: float) -> np.ndarray:
        return random.normal(0, deviation, ROWS)

    faculty = random.integers(3, size=ROWS)
    job = random.random(ROWS) < 0.4
    coffee = random.binomial(6, 0.35, ROWS)
    sleep = (8.2 - 0.9 * job - 0.4 * coffee + noise(0.8)).round(1)
    study = np.exp(np.array([2.2, 2.5, 2.8])[faculty] - 0.3 * job + noise(0.35)).round(1)
    grade = (4 * sleep + 12 * np.log(study) + 10 + noise(6)).clip(0, 100).round().astype(int)
    mood = (sleep - 3 + noise(1.1)).clip(1, 7).round().astype(int)
    income = np.exp(5.5 + 0.9 * job + noise(0.5))
    days = pd.to_timedelta(np.sort(random.integers(120, size=ROWS)), "D")
    table = pd.DataFrame(
        {
            "id": [f"S{number:04}" for number in range(1, ROWS + 1)],
            "date": (pd.Timestamp("2025-02-03") + days).strftime("%Y-%m-%d"),
            "faculty": np.array(["arts", "law", "science"])[faculty],
            "job": np.where(job, "yes", "no"),
            "income": [f"${amount:,.2f}" for amount in income],
            "coffee": coffee,
            "sleep": sleep,
            "study": study,
            "mood": mood,
            "grade": grade,
        }
    ).astype(str)
    for column, mark, share in (("income", "?", 0.1), ("sleep", "", 0.05), ("mood", "", 0.05)):
        table.loc[random.random(ROWS) < share, column] = mark
    return table


if __name__ == "__main__":
    path = sys.argv[1] if sys.argv[1:] else Path(__file__).with_name("survey.csv")
    survey().to_csv(path, index=False, lineterminator="\n")
