"""Crosses the kinds of equation with schemes, boundaries, steppers and dimensions, at default
settings, and times each study once: crossing.py PROGRAM SECONDS_OF_THE_BASELINE [TEXT]."""
import itertools
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Iterator, NamedTuple


class Kind(NamedTuple):
    name: str
    equations: list[str]
    order: int  # in space; 0 marks a wave, which takes no other scheme
    exact: str = "2+sin({})/2"


LINE = [
    Kind("advection", ["u_t+u_x=0"], 1),
    Kind("Burgers", ["u_t+(u^2/2)_x=0"], 1),
    Kind("shallow water", ["h_t+m_x=0", "m_t+(m^2/h+h^2/2)_x=0"], 1, "h=2+sin({0})/2 m=cos({0})"),
    Kind("heat", ["u_t=u_xx"], 2),
    Kind("convection-diffusion", ["u_t+u_x=0.01*u_xx"], 2),
    Kind("porous medium", ["u_t=(u*u_x)_x"], 2),
    Kind("Allen-Cahn", ["u_t=u_xx+u-u^3"], 2),
    Kind("Poisson", ["u_xx-u=0"], 2),
    Kind("nonlinear Poisson", ["((1+u^2)*u_x)_x-u=0"], 2),
    Kind("Airy", ["u_t+u_xxx=0"], 3),
    Kind("KdV", ["u_t+6*u*u_x+u_xxx=0"], 3),
    Kind("Cahn-Hilliard", ["u_t+u_xxxx=(u^3-u)_xx"], 4),
    Kind("Kawahara", ["u_t+u*u_x+u_xxx-u_xxxxx=0"], 5),
    Kind("wave", ["u_tt=u_xx"], 0),
    Kind("sine-Gordon", ["u_tt=u_xx-sin(u)"], 0),
    Kind("beam", ["u_tt+u_xxxx=0"], 0),
]
PLANE = [
    Kind("advection", ["u_t+u_x+u_y=0"], 1),
    Kind("Burgers", ["u_t+(u^2/2)_x+(u^2/2)_y=0"], 1),
    Kind(
        "acoustics",
        ["p_t+v_x+w_y=0", "v_t+p_x=0", "w_t+p_y=0"],
        1,
        "p=sin({0}) v=cos({0}) w=sin({0})",
    ),
    Kind("heat", ["u_t=u_xx+u_yy"], 2),
    Kind("convection-diffusion", ["u_t+u_x+u_y=0.01*(u_xx+u_yy)"], 2),
    Kind("porous medium", ["u_t=(u*u_x)_x+(u*u_y)_y"], 2),
    Kind("Allen-Cahn", ["u_t=u_xx+u_yy+u-u^3"], 2),
    Kind("Poisson", ["u_xx+u_yy-u=0"], 2),
    Kind("nonlinear Poisson", ["((1+u^2)*u_x)_x+((1+u^2)*u_y)_y-u=0"], 2),
    Kind("biharmonic", ["u_t+laplace(laplace(u))=0"], 4),
    Kind("wave", ["u_tt=u_xx+u_yy"], 0),
    Kind("sine-Gordon", ["u_tt=u_xx+u_yy-sin(u)"], 0),
]
ODD_ENDS = {
    3: '{"left": ["u"], "right": ["u_x", "u_xx"]}',
    5: '{"left": ["u", "u_x"], "right": ["u_xx", "u_xxx", "u_xxxx"]}',
}
METHODS: dict[int, list[str]] = {
    0: [],
    1: ["--convection-flux central", "--stepper rk4 --dt h/200"],
    2: ["--scheme sipg", "--scheme ddg", "--stepper crank_nicolson --dt h/10"],
    3: ["--stepper imex3 --dt h/10", "--flux 0.5"],
    4: ["--flux 0.8:1.2", "--stepper imex2 --dt h/10"],
    5: [],
}


def studies() -> Iterator[tuple[str, list[str]]]:
    for dimension, kinds in enumerate([LINE, PLANE], 1):
        for kind in kinds:
            is_steady = "_t" not in kind.equations[0]
            phase = "x+y"[: 2 * dimension - 1] + ("" if is_steady else "-t")
            problem = [f"--equation={equation}" for equation in kind.equations]
            problem += [f"--exact={exact}" for exact in kind.exact.format(phase).split()]
            sides = ["periodic", "inflow" if kind.order == 1 else "dirichlet"]
            if len(kind.equations) > 1:
                sides[1] = "dirichlet"
            if kind.order in (3, 5):
                sides[1] = ODD_ENDS[kind.order]
            if kind.order == 2:
                sides.append("neumann")
            for side, method in itertools.product(sides, ["", *METHODS[kind.order]]):
                if (is_steady and "--dt" in method) or (side != "periodic" and "--flux" in method):
                    continue
                domain = [] if side == "periodic" else ["--domain", ",".join(["0,1"] * dimension)]
                yield (
                    f"{dimension}D {kind.name}, {side if side.isalpha() else 'with ends'} "
                    f"{method}".strip(),
                    [*problem, "--boundary", side, *domain, *method.split()],
                )


def cross(program: Path, baseline: float, only: str = "") -> None:
    """A study is stopped at five times the baseline's time."""
    found: list[tuple[float, str, int]] = []
    with tempfile.TemporaryDirectory() as folder:
        for name, words in studies():
            if only not in name:
                continue
            start = time.perf_counter()
            status = subprocess.run(
                ["timeout", str(5 * baseline), str(program.resolve()), *words],
                cwd=folder,
                capture_output=True,
            ).returncode
            found.append((time.perf_counter() - start, name, status))
    found.sort(reverse=True)
    print(
        f"\nOf {len(found)} studies, {sum(row[0] < baseline for row in found)} take less than "
        f"the baseline's {baseline:.2g} s, and the median {found[len(found) // 2][0]:.2g} s.\n"
    )
    print("| Study | Seconds | Exit status |\n|---|--:|--:|")
    for rank, (seconds, name, status) in enumerate(found):
        if rank < 5 or status != 0 or seconds > baseline / 2:
            print(f"| {name} | {seconds:.2g} | {status} |")


if __name__ == "__main__":
    cross(Path(sys.argv[1]), float(sys.argv[2]), " ".join(sys.argv[3:]))
