"""Times whole processes of convstudy beside their baselines, and prints Markdown tables."""
import argparse
import csv
import json
import statistics
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from crossing import cross

HERE = Path(__file__).resolve().parent
# Debian's packages of SciPy and FEniCSx belong to this interpreter.
SYSTEM_PYTHON = "/usr/bin/python3"
TABLES = "paper --table 1..6"
SWEEP = "--example periodic --k 1..2 --theta 0.6..1.4:5 --lambda 0.6..1.4:5 --cells 64..512"
SCALING = "--k 1 --variables u --norms l2 --precision dd --cells"
HEAT_2D = "--equation u_t=u_xx+u_yy --exact exp(-2*t)*sin(x+y) --norms l2,h1"
POISSON = "--example poisson_2d --norms l2,h1"
BURGERS_2D = ("--equation u_t+(u^2/2)_x+(u^2/2)_y=0 --exact u=1/4+sin(x+y-2*t*u)/2 --k 2 "
              "--cells 8..32 --norms l2")
SIXTH_ORDER = "--equation u_t=(u*(u*(u*(u*(u*u_x)_x)_x)_x)_x)_x --exact 2+sin(x-t) --k 2"


class Cost(NamedTuple):
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s, {self.megabytes:.0f} MB"


def measure(commands: list[list[str]], repeats: int) -> list[Cost]:
    """Median times, after a first run that warms the caches and gives the peak memory. The
    commands take turns, so that a busy spell of the machine slows them alike."""
    with tempfile.TemporaryDirectory() as folder:
        def run(words: list[str]) -> float:
            start = time.perf_counter()
            subprocess.run(words, cwd=folder, check=True, stdout=subprocess.DEVNULL,
                           stderr=subprocess.DEVNULL)
            return time.perf_counter() - start

        firsts = []
        for command in commands:
            seconds = run(["/usr/bin/time", "-f", "%M", "-o", "memory", *command])
            firsts.append(Cost(seconds, int(Path(folder, "memory").read_text()) / 1024))
        rounds = [[run(command) for command in commands] for _ in range(repeats)]
    return [Cost(statistics.median([times[i] for times in rounds] or [first.seconds]),
                 first.megabytes) for i, first in enumerate(firsts)]


def command_of(program: Path, arguments: str) -> list[str]:
    return [str(program.resolve()), *arguments.split()]


def peer(script: str) -> list[str]:
    return [SYSTEM_PYTHON, str(HERE / "peers" / script)]


def print_row(work: str, cost: Cost, baseline: str, other: Cost) -> None:
    print(f"| {work} | {cost} | {baseline} | {other} | {other.seconds / cost.seconds:.3g} |",
          flush=True)


def require_equal_tables(ours: list[str], theirs: list[str]) -> None:
    results = json.loads(subprocess.check_output([*ours, "--format", "json"]))
    levels = [level["errors"]["u"] for series in results["series"] for level in series["levels"]]
    printed = subprocess.check_output(theirs, text=True, stderr=subprocess.DEVNULL)
    rows = list(csv.DictReader(printed.splitlines()))
    if len(rows) != len(levels) or any(
            f"{float(row[norm]):.2e}" != f"{error['value']:.2e}"
            for row, level in zip(rows, levels) for norm, error in level.items()):
        raise SystemExit(f"{theirs[-1]} does not give our table to three digits")


def beside_baselines(program: Path, last_release: Path) -> float:
    """Returns the seconds of the SciPy script."""
    def ours(arguments: str) -> list[str]:
        return command_of(program, arguments)

    print("| Work | convstudy | Baseline | Its cost | Times faster |\n|---|---|---|---|--:|")
    # In turns, since the machine may be busy for seconds at a time.
    rounds = [measure([peer("scipy_tables.py")], 0)
              + measure([ours(TABLES), command_of(last_release, TABLES)], 15) for _ in range(9)]
    scipy, tables, released = (
        Cost(statistics.median(cost.seconds for cost in costs), costs[0].megabytes)
        for costs in zip(*rounds))
    print_row(f"`{TABLES}`", tables, "SciPy", scipy)
    print_row("the same", tables, "1.2.0", released)
    cost, other = measure([ours("--example mixed"), peer("fenicsx_mixed.py")], 5)
    print_row("`--example mixed`", cost, "FEniCSx", other)
    work = "--example periodic --k 2 --cells 8..32"
    cost, other = measure([ours(work), ours(work + " --stepper rk3")], 1)
    print_row(f"`{work}`", cost, "`--stepper rk3`", other)
    heat = [ours(HEAT_2D + " --k 1..3 --cells 8..64"), peer("fenicsx_heat_2d.py")]
    require_equal_tables(*heat)
    cost, other = measure(heat, 5)
    print_row("2D heat, `--k 1..3 --cells 8..64`", cost, "FEniCSx", other)
    cost, released = measure([heat[0], [str(last_release.resolve()), *heat[0][1:]]], 21)
    print_row("the same", cost, "1.2.0", released)
    cost, other = measure([ours(POISSON), peer("fenicsx_poisson.py")], 25)
    print_row("2D Poisson, `--k 1..3 --cells 8..64`", cost, "FEniCSx", other)
    cost, other = measure([ours(SWEEP + " --jobs 2"), ours(SWEEP + " --jobs 1")], 3)
    print_row("200 runs, `--jobs 2`", cost, "`--jobs 1`", other)
    return scipy.seconds


def scaling(program: Path) -> None:
    print("\n| Work | Cells | Cost | Cells | Cost | Times the time |\n|---|--:|---|--:|---|--:|")
    for name, work, few, many in [
        ("`mixed`", f"--example mixed {SCALING}", 1000, 10000),
        ("`nonlinear_diffusion`", f"--example nonlinear_diffusion {SCALING}", 1000, 10000),
        ("`heat` by `sipg`", f"--example heat --scheme sipg {SCALING}", 1000, 10000),
        ("2D heat", f"{HEAT_2D} --k 2 --cells", 128, 256),
        ("2D Poisson", f"{POISSON} --k 2 --cells", 64, 128),
        ("`cahn_hilliard_2d`", "--example cahn_hilliard_2d --k 2 --cells", 32, 64),
    ]:
        small, large = measure([command_of(program, f"{work} {n}") for n in (few, many)], 9)
        print(f"| {name} | {few:,} | {small} | {many:,} | {large} | "
              f"{large.seconds / small.seconds:.1f} |", flush=True)


def typed_schemes(program: Path) -> None:
    hats = ("--flux 1 --hat u=0.8*u^-+0.2*u^+ --hat p=-0.2*p^-+1.2*p^+ "
            "--hat q=1.2*q^--0.2*q^+ --hat r=0.2*r^-+0.8*r^+")
    print("\n| Work | LDG | Typed | Times the time |\n|---|---|---|--:|")
    for name, work, typed in [
        ("Table 1, with its fluxes as formulas", "--example periodic", hats),
        ("1D heat, by `sipg`", "--example heat --norms l2,h1 --initial l2", "--scheme sipg"),
        ("2D Poisson, by `sipg`", POISSON, "--scheme sipg"),
    ]:
        ldg, other = measure([command_of(program, f"{work} {more}") for more in ("", typed)], 21)
        print(f"| {name} | {ldg} | {other} | {other.seconds / ldg.seconds:.2f} |", flush=True)


def slow_corners(program: Path, baseline: float) -> None:
    square = "--domain 0,1,0,1 --boundary"
    zero = '{"left":{"u":"0"},"right":{"u":"0"}%s}'
    print("\n| Study | Cost | Share of SciPy's time | Its aim |\n|---|---|--:|--:|")
    for name, work, aim in [
        ("KdV with central fluxes", "--example soliton --final-time 0.5 --k 2 --flux 0.5 "
         "--convection-flux central", 1),
        ("`fluxmap` of advection", "fluxmap --equation u_t+u_x=0 --exact exp(sin(x-t)) --k 2 "
         "--cells 20 --final-time 1000", 0.2),
        ("A clamped beam",
         "--equation u_tt+u_xxxx=0 --exact sin(x-t) --domain 0,1 --boundary dirichlet", 1),
        ("2D Allen-Cahn", f"--equation u_t=u_xx+u_yy+u-u^3 --exact sin(x+y-t) {square} neumann", 1),
        ("Torsion", f"--equation u_xx+u_yy+1=0 {square} "
         + zero % ',"bottom":{"u":"0"},"top":{"u":"0"}', 2),
        ("Advection in a thin strip", "--equation u_t+u_x+u_y=0 --exact sin(x+y-2*t) "
         "--domain 0,1,0,0.01 --boundary inflow", 1),
        ("2D sine-Gordon",
         f"--equation u_tt=u_xx+u_yy-sin(u) --exact sin(x+y-t) {square} dirichlet", 1),
    ]:
        (cost,) = measure([command_of(program, work)], 0)
        print(f"| {name} | {cost} | {cost.seconds / baseline:.2g} | {aim} |", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        plain = f"{folder}/euler_2d"
        subprocess.run(["c++", "-O2", HERE / "peers/euler_2d.cpp", "-o", plain], check=True)
        ours, loop = measure(
            [command_of(program, f"{HERE}/peers/euler_2d.json --jobs 1"), [plain, "16"]], 5)
    print_row("2D Euler, `--jobs 1`", ours, "a plain loop", loop)


def high_degrees(program: Path, baseline: float) -> None:
    """Times every 1D example at each degree. A star marks a time above its share of `baseline`."""
    def entry(arguments: str, share: float) -> str:
        seconds = measure([command_of(program, arguments)], 0)[0].seconds
        return f"{seconds:.2f}{'*' if seconds > share * baseline else ''}"

    print("\n| Example |", " | ".join(f"k = {k}" for k in range(1, 9)), "|\n|---|" + "--:|" * 8)
    for path in sorted((HERE.parents[1] / "study" / "examples").glob("*.json")):
        if '"domain": [[' not in path.read_text():
            # Undamped dispersive waves take minutes at high degrees.
            highest = 4 if path.stem in ("kdv_invariants", "ultraweak") else 8
            times = [entry(f"--example {path.stem} --k {k}", 0.2 if k <= 5 else 1)
                     for k in range(1, highest + 1)]
            print(f"| `{path.stem}` | {' | '.join(times)} |", flush=True)
    print("\n| Equation | Seconds |\n|---|--:|")
    for name, work, share in [("2D Burgers", BURGERS_2D, 1),
                              ("The same, without a source", BURGERS_2D + " --source none", 1),
                              ("Nonlinear, of sixth order", SIXTH_ORDER, 2)]:
        print(f"| {name} | {entry(work, share)} |", flush=True)


def fields(program: Path) -> None:
    print("\n| Field | A million points | Ten million | NumPy |\n|---|---|---|---|")
    for ending in ("npy", "csv"):
        costs = []
        for points in (10**6, 10**7):
            with tempfile.TemporaryDirectory() as folder:
                name, study = f"{folder}/field.{ending}", Path(folder, "field.json")
                subprocess.run([*peer("numpy_field.py"), name, str(points)], check=True)
                # A file that the study named would also be hashed, as an input.
                study.write_text(json.dumps({
                    "command": ["sh", "-c", "ln -s $MADE.$KIND u"], "field": "u",
                    "env": {"MADE": f"{folder}/field", "KIND": ending},
                    "cells": [1], "exact": "sin(3*x)*exp(y)"}))
                ours, numpy = measure([command_of(program, str(study)),
                                       [*peer("numpy_field.py"), name]], 9)
                costs.append(ours)
        print(f"| `.{ending}` | {costs[0]} | {costs[1]} | {numpy} |", flush=True)


def elements(program: Path) -> None:
    print("\n| Quadratic tetrahedra | The mesh | convstudy | NumPy |\n|--:|--:|---|---|")
    for n in (26, 56):
        with tempfile.TemporaryDirectory() as folder:
            name, study = f"{folder}/field.vtu", Path(folder, "field.json")
            subprocess.run([*peer("numpy_tetrahedra.py"), name, str(n)], check=True)
            study.write_text(json.dumps({
                "command": ["sh", "-c", "ln -s $MADE.vtu u"], "env": {"MADE": f"{folder}/field"},
                "field": "u", "cells": [1], "exact": "sin(x + 2*y)*exp(z)", "norms": "l2,h1"}))
            both = [command_of(program, str(study)), [*peer("numpy_tetrahedra.py"), name]]
            require_equal_tables(*both)
            ours, numpy = measure(both, 1)
        megabytes = (6 * n**3 * 89 + (2 * n + 1) ** 3 * 32) / 2**20
        print(f"| {6 * n**3:,} | {megabytes:.0f} MB | {ours} | {numpy} |", flush=True)


def other_commands(program: Path) -> None:
    print("\n| Command | Cost |\n|---|---|")
    for work, repeats in [
        ("--example periodic --k 1..3", 11),
        ("--example periodic --k 1..8 --cells 8..32", 3),
        ("--example cahn_hilliard --k 1..3 --cells 16..128", 11),
        ("--example euler --k 1..3 --cells 16..128", 5),
        ("--example layer --check", 5),
        ("--example thin_film", 3),
        ("--example chaos", 3),
        ("growth --example periodic --final-time 1e6", 11),
        ("fluxmap --example periodic", 3),
        ("--example mixed --k 1 --cells 100000", 0),
    ]:
        print(f"| `{work}` | {measure([command_of(program, work)], repeats)[0]} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("last_release", type=Path, help="the program of release 1.2.0")
    options = parser.parse_args()
    baseline = beside_baselines(options.program, options.last_release)
    slow_corners(options.program, baseline)
    cross(options.program, baseline)
    high_degrees(options.program, baseline)
    scaling(options.program)
    typed_schemes(options.program)
    fields(options.program)
    elements(options.program)
    other_commands(options.program)


if __name__ == "__main__":
    main()
