"""Integrates x^POWER over (0, 1) with 1 or 2 Gauss points in each cell, and prints the error."""
import sys

POINTS = {1: [0.5], 2: [0.5 - 12**-0.5, 0.5 + 12**-0.5]}


def error(cells: int, k: int, power: int) -> float:
    total = sum(((j + x) / cells) ** power for j in range(cells) for x in POINTS[k])
    return abs(total / (k * cells) - 1 / (power + 1))


if __name__ == "__main__":
    print("error =", error(*map(int, sys.argv[1:])))
