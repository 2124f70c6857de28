"""Writes study/paper/reference.csv and as_printed.csv: the paper's 304 errors, to eight digits."""
from __future__ import annotations

import csv
import functools
from pathlib import Path

from ldg import Problem, solve

DATA = Path(__file__).resolve().parents[2] / "study" / "paper"
STEP_SERIES = "1/2+" + "+".join(
    f"2*exp(({w}**2*pi**2-{w}**4*pi**4)*t)*({(-1) ** (w // 2)})/({w}*pi)*cos({w}*pi*(x-t))"
    for w in (1, 3, 5)
)
FRONT = "tanh((x-6*t+10)/2)"
WAVE = f"15-15*({FRONT}+{FRONT}**2-{FRONT}**3)"
KS = Problem(WAVE, ("-30", "30"), coefficients=("0", "1", "4", "1"), burgers="biased")
# The problem, theta, lambda, the final time, the initial data as stated, and the variables.
TABLES = {
    "1": (Problem(), "0.8", "1.2", "0.1", "correction", "upqr"),
    "2": (Problem(), "0.8", "1.2", "0.1", "correction", "u"),
    "3": (Problem(boundary="mixed"), "1.1", "0.9", "0.1", "correction", "u"),
    "4": (Problem(boundary="dirichlet"), "1.1", "0.9", "0.1", "correction", "u"),
    "5": (Problem(STEP_SERIES, ("-1", "1")), "0.8", "1.2", "0.01", "step", "u"),
    "6": (KS, "1.1", "0.9", "0.1", "l2", "u"),
}
# For each file, the tables that start from other initial data.
FILES: dict[str, dict[str, str]] = {
    "reference.csv": {},
    "as_printed.csv": {"1": "reversed", "2": "reversed_theta", "3": "reversed_matrices"},
}


@functools.cache
def run(table: str, k: int, cells: int, initial: str) -> dict:
    problem, theta, lam, end, stated, variables = TABLES[table]
    tolerance = 1e-15 if problem.burgers else 1e-20
    return solve(
        problem, k, cells, theta, lam, end, initial or stated, variables, tolerance=tolerance
    )


def line_for(file: str, row: dict[str, str]) -> str:
    """The line of that file for a row's table, degree, variable, mesh and norm."""
    initial = FILES[file].get(row["table"], "")
    error = run(row["table"], int(row["k"]), int(row["cells"]), initial)[row["variable"]][
        row["norm"]
    ]
    return ",".join([*list(row.values())[:5], f"{error:.7e}"])


def main() -> None:
    rows = list(csv.DictReader((DATA / "published.csv").read_text().splitlines()))
    for file in FILES:
        lines = ["table,k,variable,cells,norm,error", *(line_for(file, row) for row in rows)]
        (DATA / file).write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
