"""Times whole processes of convstudy beside their baselines, and prints a Markdown table."""
import argparse
import statistics
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

PEERS = Path(__file__).resolve().parent / "peers"
# Debian's packages of SciPy and FEniCSx belong to this interpreter.
SYSTEM_PYTHON = "/usr/bin/python3"
SWEEP = "--example periodic --k 1..2 --theta 0.6..1.4:5 --lambda 0.6..1.4:5 --cells 64..512"
SCALING = "--k 1 --variables u --norms l2 --precision dd --cells"


class Cost(NamedTuple):
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s, {self.megabytes:.0f} MB"


def measure(command: list[str], repeats: int) -> Cost:
    """The median time, after a first run that warms the caches and gives the peak memory."""
    with tempfile.TemporaryDirectory() as folder:
        def run(words: list[str]) -> float:
            start = time.perf_counter()
            subprocess.run(words, cwd=folder, check=True, stdout=subprocess.DEVNULL,
                           stderr=subprocess.DEVNULL)
            return time.perf_counter() - start

        first = run(["/usr/bin/time", "-f", "%M", "-o", "memory", *command])
        megabytes = int(Path(folder, "memory").read_text()) / 1024
        times = [run(command) for _ in range(repeats)]
    return Cost(statistics.median(times or [first]), megabytes)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("--quick", action="store_true", help="leave out RK3")
    options = parser.parse_args()

    def ours(arguments: str, repeats: int) -> Cost:
        return measure([str(options.program.resolve()), *arguments.split()], repeats)

    def peer(script: str) -> Cost:
        return measure([SYSTEM_PYTHON, str(PEERS / script)], 3)

    def faster(work: str, cost: Cost, baseline: str, other: Cost) -> None:
        ratio = other.seconds / cost.seconds
        print(f"| {work} | {cost} | {baseline} | {other} | {ratio:.4g} times faster |", flush=True)

    print("| Work | convstudy | Baseline | Its cost | Ratio |\n|---|---|---|---|---|")
    tables = ours("paper --table 1..6", 21)
    faster("`paper --table 1..6`", tables, "SciPy", peer("scipy_tables.py"))
    if not options.quick:
        faster("the same", tables, "`--stepper rk3`", ours("paper --table 1..6 --stepper rk3", 0))
    faster("`--example mixed`", ours("--example mixed", 21), "FEniCSx", peer("fenicsx_mixed.py"))
    faster("200 runs, `--jobs 2`", ours(SWEEP + " --jobs 2", 5),
           "`--jobs 1`", ours(SWEEP + " --jobs 1", 5))
    for example in ["mixed", "nonlinear_diffusion"]:
        large, small = (ours(f"--example {example} {SCALING} {n}", 3) for n in (10000, 1000))
        print(f"| `{example}`, 10,000 cells | {large} | 1,000 cells | {small} | "
              f"{large.seconds / small.seconds:.1f} times the time, "
              f"{large.megabytes / small.megabytes:.1f} times the memory |")

    print("\n| Command | Cost |\n|---|---|")
    for arguments, repeats in [
        ("paper", 11),
        ("--example periodic --k 1..3", 11),
        ("--example periodic --k 1..8 --cells 8..32", 3),
        ("--example cahn_hilliard", 3),
        ("--example thin_film", 3),
        ("--example chaos", 3),
        ("growth --example periodic --final-time 100", 11),
        ("growth --example periodic --final-time 1e6", 11),
        ("fluxmap --example periodic", 3),
        ("--example mixed --k 1 --cells 100000", 0),
    ]:
        print(f"| `{arguments}` | {ours(arguments, repeats)} |", flush=True)


if __name__ == "__main__":
    main()
