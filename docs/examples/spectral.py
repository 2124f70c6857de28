"""Solves u - u'' = f for u = exp(sin x) by a Fourier method. Argument: the highest wavenumber."""
import cmath
import math
import sys

highest = int(sys.argv[1])
count = 2 * highest + 1
points = [2 * math.pi * j / count for j in range(count)]
source = [(1 + math.sin(x) - math.cos(x) ** 2) * math.exp(math.sin(x)) for x in points]
modes = {m: sum(f * cmath.exp(-1j * m * x) for f, x in zip(source, points)) / count / (1 + m * m)
         for m in range(-highest, highest + 1)}
print("linf =", max(abs(sum(c * cmath.exp(1j * m * x) for m, c in modes.items())
                        - math.exp(math.sin(x))) for x in (j / 16 for j in range(101))))
