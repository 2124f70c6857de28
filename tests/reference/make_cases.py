"""Writes the errors of tests/data/equations.json and beyond.json, by the independent solvers."""
from __future__ import annotations

import json
from fractions import Fraction
from pathlib import Path
from typing import Any

import gmpy2
import numpy as np

import general
import hats
import ldg
from make_reference import KS
from symbolic import number

DATA = Path(__file__).resolve().parents[1] / "data"


def low_storage(a: str, b: str) -> tuple[list, list]:
    """The tableau of  r = A r + dt f(u),  u = u + B r."""
    rows, r = [np.zeros(5, dtype=object)], np.zeros(5, dtype=object)
    for i, (keep, step) in enumerate(zip(a.split(), b.split())):
        r = Fraction(keep) * r + np.eye(5, dtype=int)[i]
        rows.append(rows[-1] + Fraction(step) * r)
    return [list(row[:i]) for i, row in enumerate(rows[:-1])], list(rows[-1])


GAMMA, DELTA = "(1 - 1/sqrt(2))", "(-1/sqrt(2))"
TABLEAUS: dict[str, dict] = {
    "backward_euler": {"": ([[1]], [1])},
    "rk3": {"": ([[], [1], ["1/4", "1/4"]], ["1/6", "1/6", "2/3"])},
    "rk4": {"": ([[], ["1/2"], [0, "1/2"], [0, 0, 1]], ["1/6", "1/3", "1/3", "1/6"])},
    "lsrk4": {
        "": low_storage(
            "0 -567301805773/1357537059087 -2404267990393/2016746695238 "
            "-3550918686646/2091501179385 -1275806237668/842570457699",
            "1432997174477/9575080441755 5161836677717/13612068292357 1720146321549/2090206949498 "
            "3134564353537/4481467310338 2277821191437/14882151754819",
        )
    },
    "imex2": {
        "explicit": ([[], [GAMMA], [DELTA, f"1 - {DELTA}"]], [DELTA, f"1 - {DELTA}", 0]),
        "implicit": ([[0], [0, GAMMA], [0, f"1 - {GAMMA}", GAMMA]], [0, f"1 - {GAMMA}", GAMMA]),
    },
}
EXAMPLES = {
    "periodic": ldg.Problem(),
    "mixed": ldg.Problem(boundary="mixed"),
    "dirichlet": ldg.Problem(boundary="dirichlet"),
    "ks": ldg.Problem(KS.exact, KS.domain, coefficients=KS.coefficients, burgers="godunov"),
}


def options_of(case: dict) -> dict[str, str]:
    words = case["arguments"].split()
    return {name[2:].replace("-", "_"): value for name, value in zip(words[::2], words[1::2])}


def general_errors(study: dict, k: int, cells: int, norms: str) -> dict:
    """Beside a study file's keys it takes `steps` in time, and `pieces` of each cell's rule."""
    if isinstance(study["equation"], dict):
        terms = (
            f"({c})*{'(u^2/2)_x' if term == 'u*u_x' else term}"
            for term, c in study["equation"].items()
        )
        study = {**study, "equation": f"u_t + {' + '.join(terms)} = 0"}
    is_typed = {"hats", "measures", "implicit", "mesh"} & study.keys() or any(
        sign in str(study.get("convection_flux")) for sign in "(^"
    )
    kind = hats.TypedScheme if is_typed else general.Scheme
    scheme = kind(study, k, cells, study.get("flux", "1:1"), study.get("pieces", 1))
    end = study.get("final_time", 0)
    if "final_time" not in study:
        state = scheme.settle()
    elif "dt" in study:
        dt = number(str(study["dt"]).replace("h", f"({max(np.mean(h) for h in scheme.h)!s})"))
        stepper = study["stepper"]
        pair = isinstance(stepper, dict) and {part: (t["a"], t["b"]) for part, t in stepper.items()}
        state = scheme.runge_kutta(end, dt, pair or TABLEAUS[stepper])
    else:
        state = scheme.march(end, study.get("steps", 16))
    measures = study.get("measures", {})
    errors = scheme.errors(state, end, ",".join(set(norms.split(",")) - set(measures)) or "l2")
    if isinstance(scheme, hats.TypedScheme):
        for name, text in measures.items():
            errors[scheme.unknowns[0].name][name] = scheme.measure(text, state, number(end))
    return errors


def errors_by_general(case: dict, cells: int) -> dict:
    """A case's `reference` holds what this solver needs beyond the study."""
    study = {**case["study"], **options_of(case), **case.get("reference", {})}
    norms = ",".join(next(iter(case["errors"][str(cells)].values())))
    return general_errors(study, int(study["k"]), cells, norms)


def errors_by_ldg(case: dict, cells: int) -> dict:
    options: dict[str, Any] = {**options_of(case), **case.get("reference", {})}
    if study := case.get("study"):
        coefficients: Any = tuple(
            str(study["equation"].get("u_" + "x" * d, 0)) for d in (1, 2, 3, 4)
        )
        left, right = study["domain"]
        problem = ldg.Problem(
            study["exact"], (left, right), study["boundary"], coefficients, forced=True
        )
    else:
        problem = EXAMPLES[options["example"]]
    nodes = None
    if "mesh" in options:
        turn, amplitude = 2 * gmpy2.const_pi(), gmpy2.mpfr(options["mesh"].split(":")[1])
        unit = [gmpy2.mpfr(j) / cells for j in range(cells + 1)]
        nodes = np.array([s + amplitude * gmpy2.sin(turn * s) / turn for s in unit])
    theta, lam = options["flux"].split(":")
    return ldg.solve(
        problem,
        int(options["k"]),
        cells,
        theta,
        lam,
        options["final_time"],
        options["initial"],
        options["variables"].replace(",", ""),
        options.get("steps", 16),
        options.get("stages", 7),
        1e-15 if problem.burgers else 1e-25,
        nodes,
        "interpolant" in case["errors"][str(cells)]["u"],
    )


SOLVERS = {"equations.json": errors_by_general, "beyond.json": errors_by_ldg}


def regenerated(file: str, case: dict, cells: str) -> dict:
    """The errors that a case lists for one mesh, to seven digits."""
    found = SOLVERS[file](case, int(cells))
    return {
        variable: {norm: float(f"{found[variable][norm]:.6e}") for norm in norms}
        for variable, norms in case["errors"][cells].items()
    }


def main() -> None:
    for file in SOLVERS:
        cases = json.loads((DATA / file).read_text())
        for case in cases:
            case["errors"] = {cells: regenerated(file, case, cells) for cells in case["errors"]}
        (DATA / file).write_text("[\n" + ",\n".join(map(json.dumps, cases)) + "\n]\n")


if __name__ == "__main__":
    main()
