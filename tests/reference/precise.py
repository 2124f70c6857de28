"""Numbers of 60 digits, and the polynomials, rules and expressions built from them."""
from __future__ import annotations

import functools
from typing import Callable

import gmpy2
import mpmath as mp
import numpy as np
import sympy as sy
from gmpy2 import mpfr
from numpy.polynomial import legendre

gmpy2.get_context().precision = 200
mp.mp.dps = 70
X, T = sy.symbols("x t")
Function = Callable[[np.ndarray, mpfr], np.ndarray]
FUNCTIONS = {n: np.frompyfunc(getattr(gmpy2, n), 1, 1) for n in ("sin", "cos", "exp", "tanh")}


def real(value: object) -> mpfr:
    return mpfr(str(sy.N(sy.sympify(str(value), rational=True), 70)))


def zeros(*shape: int) -> np.ndarray:
    return np.full(shape, mpfr(0), dtype=object)


def legendre_table(x: np.ndarray, n: int) -> tuple[np.ndarray, np.ndarray]:
    one = zeros(len(x)) + 1
    values, slopes = [one, x * one], [0 * one, one]
    for m in range(1, n):
        values.append(((2 * m + 1) * x * values[m] - m * values[m - 1]) / (m + 1))
        slopes.append(slopes[m - 1] + (2 * m + 1) * values[m])
    return np.array(values[: n + 1]), np.array(slopes[: n + 1])


def roots(coefficients: list) -> np.ndarray:
    """Real roots of a Legendre series, polished by Newton's method."""
    c = np.array(coefficients, dtype=object)
    x = np.array([mpfr(v) for v in np.sort(legendre.legroots(c.astype(float)).real)], dtype=object)
    for _ in range(4 if len(x) else 0):
        values, slopes = legendre_table(x, len(c) - 1)
        x = x - (c @ values) / (c @ slopes)
    return x


@functools.cache
def gauss(n: int) -> tuple[np.ndarray, np.ndarray]:
    x = roots([0] * n + [1])
    return x, 2 / ((1 - x * x) * legendre_table(x, n)[1][n] ** 2)


@functools.cache
def radau_iia(stages: int) -> tuple[np.ndarray, np.ndarray]:
    """Nodes, and the inverse of the Butcher matrix."""
    c = [mp.mpf(str((x + 1) / 2)) for x in roots([0] * (stages - 1) + [-1, 1])]
    powers = mp.matrix([[x**j for j in range(stages)] for x in c])
    integrals = mp.matrix([[x ** (j + 1) / (j + 1) for j in range(stages)] for x in c])
    convert = np.frompyfunc(lambda v: mpfr(str(v)), 1, 1)
    return convert(np.array(c)), convert(np.array((powers * integrals**-1).tolist()))


def compile_expression(expression: sy.Expr) -> Function:
    atoms = sorted(expression.atoms(sy.Rational) - expression.atoms(sy.Integer), key=str) + [sy.pi]
    names = sy.symbols(f"c0:{len(atoms)}")
    call = sy.lambdify(
        (X, T, *names), expression.xreplace(dict(zip(atoms, names))), [FUNCTIONS], cse=True
    )
    constants = [real(a) for a in atoms]
    return lambda x, t: call(x, t, *constants) + 0 * x
