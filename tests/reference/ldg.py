"""An independent LDG solver in 60 digits, by the method of docs/method.md, for

    u_t + f(u)_x + a u_x + b u_xx + s u_xxx + g u_xxxx = source

It shares no code with convstudy. It needs Debian's python3-{numpy,scipy,sympy,mpmath,gmpy2}.
"""
from __future__ import annotations

import copy
import functools
from dataclasses import dataclass
from typing import Any, Iterator

import gmpy2
import numpy as np
import scipy.sparse as sp
import scipy.sparse.linalg as spl
import sympy as sy
from gmpy2 import mpfr

from precise import (
    Function,
    T,
    X,
    compile_expression,
    gauss,
    legendre_table,
    radau_iia,
    real,
    roots,
    zeros,
)

VARIABLES = "upqr"


@dataclass(frozen=True)
class Problem:
    exact: str = "sin(x-t)"
    domain: tuple[str, str] = ("0", "2*pi")
    boundary: str = "periodic"
    coefficients: tuple[str, str, str, str] = ("1", "1", "0", "1")  # u_x, u_xx, u_xxx, u_xxxx
    burgers: str = ""  # "", "godunov" or "biased": the flux of (u^2/2)_x
    forced: bool = False

    @functools.cache
    def derivative(self, in_x: int, in_t: int = 0) -> Function:
        return compile_expression(sy.diff(sy.sympify(self.exact, rational=True), X, in_x, T, in_t))

    def source(self, x: np.ndarray, t: mpfr) -> np.ndarray:
        terms = sum(real(c) * self.derivative(d + 1)(x, t) for d, c in enumerate(self.coefficients))
        if self.burgers:
            terms = terms + self.derivative(0)(x, t) * self.derivative(1)(x, t)
        return terms + self.derivative(0, 1)(x, t)


class Scheme:
    def __init__(
        self, problem: Problem, k: int, cells: int, theta: str, lam: str, nodes: Any = None
    ):
        self.problem, self.k, self.cells = problem, k, cells
        self.weights = [real(theta), 1 - real(lam), real(lam), 1 - real(theta)]
        self.coefficients = [real(c) for c in problem.coefficients]
        a, b = map(real, problem.domain)
        unit = np.arange(cells + 1).astype(object) / mpfr(cells) if nodes is None else nodes
        self.edges = a + (b - a) * unit
        self.h = np.diff(self.edges)[:, None]
        self.sign = ((-1) ** np.arange(k + 1)).astype(object)
        self.odd = (2 * np.arange(k + 1) + 1).astype(object)
        self.scale = self.odd / self.h
        self.stiffness = np.array(
            [[2 * int(n < m and (m - n) % 2) for m in range(k + 1)] for n in range(k + 1)],
            dtype=object,
        )
        self.periodic = problem.boundary == "periodic"

    def points(self, xi: np.ndarray) -> np.ndarray:
        return self.edges[:-1, None] + self.h * (xi + 1) / 2

    def traces(self, c: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        right, left = c.sum(1), c @ self.sign
        return np.concatenate([right[-1:], right]), np.concatenate([left, left[:1]])

    def weak(self, volume: np.ndarray, flux: np.ndarray) -> np.ndarray:
        return (flux[1:, None] - flux[:-1, None] * self.sign - volume) * self.scale

    def chain(self, u: np.ndarray, t: mpfr | None = None) -> tuple[list, list]:
        """u, p, q, r, r_x and the four fluxes; t=None means zero boundary data."""
        ends = self.edges[[0, -1]]
        data = [
            [0, 0] if t is None or self.periodic else self.problem.derivative(d)(ends, t)
            for d in range(4)
        ]
        fields, fluxes, seen = [u], [], []
        for d, w in enumerate(self.weights):
            minus, plus = self.traces(fields[d])
            seen.append((minus, plus))
            f = w * minus + (1 - w) * plus
            if self.problem.boundary == "mixed":
                f[0], f[-1] = (plus[0], data[d][1]) if d % 2 else (data[d][0], minus[-1])
            elif self.problem.boundary == "dirichlet":
                f[0], f[-1] = data[d] if d < 2 else (plus[0], minus[-1])
                if d == 2:
                    f[0] += 10 / self.h[0, 0] * (seen[1][1][0] - data[1][0])
                if d == 3:
                    f[-1] -= 15 / self.h[-1, 0] ** 3 * (data[0][1] - seen[0][0][-1])
            fluxes.append(f)
            fields.append(self.weak(fields[d] @ self.stiffness, f))
        return fields, fluxes

    def linear(self, u: np.ndarray, t: mpfr | None = None) -> np.ndarray:
        return -sum(c * v for c, v in zip(self.coefficients, self.chain(u, t)[0][1:]) if c)

    def rhs(self, u: np.ndarray, t: mpfr) -> np.ndarray:
        total = self.linear(u, t)
        if self.problem.burgers:
            values, slopes = self.nonlinear_rule
            m, p = self.traces(u)
            if self.problem.burgers == "godunov":
                flux = np.maximum(np.maximum(m, 0) ** 2, np.minimum(p, 0) ** 2)
            else:
                flux = self.weights[0] * m * m + (1 - self.weights[0]) * p * p
            total = total - self.weak((u @ values) ** 2 @ slopes, flux) / 2
        return total + self.source(t) if self.problem.forced else total

    @functools.cached_property
    def nonlinear_rule(self) -> tuple[np.ndarray, np.ndarray]:
        x, w = gauss(3 * self.k // 2 + 1)
        values, slopes = legendre_table(x, self.k)
        return values, (slopes * w).T

    @functools.cache
    def source(self, t: mpfr) -> np.ndarray:
        return self.l2(self.problem.source, t)

    def matrix(self) -> sp.csc_matrix:
        """The linear operator in double, probed nine cells apart."""
        n, size = self.cells, self.k + 1
        body = n - n % 9
        groups = [range(c, body, 9) for c in range(9 if body else 0)] + [
            [j] for j in range(body, n)
        ]
        out = sp.lil_matrix((n * size, n * size))
        for group in groups:
            for m in range(size):
                probe = zeros(n, size)
                probe[list(group), m] = mpfr(1)
                image = self.linear(probe).astype(float)
                for j in group:
                    for i in {(j + o) % n for o in range(-4, 5)}:
                        out[i * size : (i + 1) * size, j * size + m] = image[i][:, None]
        return out.tocsc()

    def march(
        self, u: np.ndarray, end: str, steps: int, stages: int, tolerance: float
    ) -> Iterator[tuple]:
        """Yield (t, u) after each Radau IIA step: residuals in 60 digits, corrections in double."""
        dt = real(end) / steps
        nodes, inverse = radau_iia(stages)
        shifts, basis = np.linalg.eig(inverse.astype(float))
        operator = float(dt) * self.matrix()
        solvers = [spl.splu((z * sp.eye(u.size) - operator).tocsc()) for z in shifts]
        for step in range(steps):
            z = zeros(stages, u.size)
            for _ in range(80):
                f = np.array(
                    [
                        self.rhs(u + z[i].reshape(u.shape), (step + c) * dt).ravel()
                        for i, c in enumerate(nodes)
                    ]
                )
                residual = np.linalg.solve(basis, (dt * f - inverse @ z).astype(float))
                change = (basis @ np.array([s.solve(r) for s, r in zip(solvers, residual)])).real
                z = z + change
                if abs(change).max() < tolerance:
                    break
            else:
                raise RuntimeError("the stage iteration did not converge")
            u = u + z[-1].reshape(u.shape)
            yield (step + 1) * dt, u

    def l2(self, f: Function, t: mpfr) -> np.ndarray:
        x, w = gauss(self.k + 16)
        return (f(self.points(x), t) * w) @ legendre_table(x, self.k)[0].T * self.odd / 2

    def close(self, c: np.ndarray, d: int, target: np.ndarray) -> np.ndarray:
        """Choose the top modes so that variable d's weighted traces equal target."""
        w, c, n = self.weights[d], c.copy(), self.cells
        c[:, -1] = mpfr(0)
        rows = slice(1, None) if self.periodic or d % 2 == 0 else slice(0, -1)
        left = np.full(n + 1, w, dtype=object)
        if not self.periodic:
            left[0], left[-1] = mpfr(0), mpfr(1)
        j = np.arange(n + 1)
        system = sp.coo_matrix(
            (
                np.r_[left, (1 - left) * self.sign[-1]].astype(float),
                (np.r_[j, j], np.r_[(j - 1) % n, j % n]),
            )
        )
        solver = spl.splu(system.tocsr()[rows].tocsc())
        for _ in range(5):
            minus, plus = self.traces(c)
            c[:, -1] += solver.solve(
                (target - left * minus - (1 - left) * plus)[rows].astype(float)
            )
        return c

    def close_as_printed(self, c: np.ndarray, d: int, target: np.ndarray) -> np.ndarray:
        """As `close`, with the matrices of the paper's Section 5 and the periodic right side."""
        w, s, c, n = self.weights[d], self.sign[-1], c.copy(), self.cells
        c[:, -1] = mpfr(0)
        b = target[1:] - w * c.sum(1) - (1 - w) * np.roll(c @ self.sign, -1)
        top = c[:, -1]
        if d % 2:
            top[1] = s * b[0]
            for j in range(1, n):
                top[(j + 1) % n] = s * (b[j] - w * top[j]) / (1 - w)
        else:
            top[-1] = b[-1]
            for j in reversed(range(n - 1)):
                top[j] = (b[j] - (1 - w) * s * top[j + 1]) / w
        return c

    @functools.cache
    def projection(self, d: int, t: mpfr, in_t: int = 0) -> tuple[np.ndarray, np.ndarray]:
        """The L2 and the generalized Gauss-Radau projection of variable d."""
        f = self.problem.derivative(d, in_t)
        plain = self.l2(f, t)
        return plain, self.close(plain, d, f(self.edges, t))

    def integral(self, c: np.ndarray) -> np.ndarray:
        out = zeros(self.cells, self.k + 2)
        for m in range(self.k + 1):
            out[:, m + 1] += c[:, m] / (2 * m + 1)
            out[:, max(m - 1, 0)] += c[:, m] / (2 * m + 1) * (1 if m == 0 else -1)
        return out[:, :-1] * self.h / 2

    @functools.cache
    def correction(self, d: int, i: int, t: mpfr, in_t: int = 0, variant: str = "") -> np.ndarray:
        if i == 0:
            plain, radau = self.projection(d, t, in_t)
            return plain - radau
        if d < 3:
            low = self.integral(self.correction(d + 1, i - 1, t, in_t, variant))
        elif variant:
            low = (
                self.integral(self.correction(0, i - 1, t, in_t + 1, variant))
                / self.coefficients[3]
            )
            d = 0 if variant == "reversed_theta" else 3
        else:
            lower = sum(self.coefficients[e] * self.correction(e, i, t, in_t) for e in range(3))
            low = (
                -(lower + self.integral(self.correction(0, i - 1, t, in_t + 1)))
                / self.coefficients[3]
            )
        return self.close(low, d, zeros(self.cells + 1))

    def interpolant(self, d: int, t: mpfr, variant: str = "") -> np.ndarray:
        return self.projection(d, t)[1] - sum(
            self.correction(d, i, t, 0, variant) for i in range(1, self.k + 1)
        )

    def initial(self, kind: str) -> np.ndarray:
        t = mpfr(0)
        if kind == "step":
            u = zeros(self.cells, self.k + 1)
            for x, sign in ((0.5, 1), (-0.5, -1)):
                xi = 2 * (mpfr(x) - self.edges[:-1]) / self.h[:, 0] - 1
                table = legendre_table(np.minimum(np.maximum(xi, -1), 1), self.k + 1)[0]
                u += (
                    sign
                    * np.array(
                        [table[m + 1] - (table[m - 1] if m else 0) for m in range(self.k + 1)]
                    ).T
                    / 2
                )
            return u
        if kind == "reversed_matrices":
            twin = copy.copy(self)
            setattr(twin, "close", twin.close_as_printed)
            return twin.initial("reversed")
        if kind in ("l2", "ggr"):
            return self.projection(0, t)[kind == "ggr"]
        if kind == "interpolant":
            return self.interpolant(0, t)
        v = self.interpolant(3, t, kind if kind.startswith("reversed") else "")
        for d in (2, 1, 0):
            if kind == "solved":
                v = self.antiderivative(v, d)
            else:
                error = self.projection(d + 1, t)[0] - v
                v = self.projection(d, t)[1] - self.close(
                    self.integral(error), d, zeros(self.cells + 1)
                )
        return v

    def antiderivative(self, v: np.ndarray, d: int) -> np.ndarray:
        """Variable d at t = 0 whose discrete derivative is v."""

        def mean(c: np.ndarray) -> mpfr:
            return (c[:, 0] * self.h[:, 0]).sum() / self.h.sum()

        v = v.copy()
        if self.periodic:
            v[:, 0] -= mean(v)
        flux = np.concatenate([zeros(1), np.cumsum(v[:, 0] * self.h[:, 0])])
        end = -(d % 2)
        flux += self.problem.derivative(d)(self.edges, mpfr(0))[end] - flux[end]
        c = self.integral(v)
        c[:, 0] += flux[:-1]
        c = self.close(c, d, flux)
        if self.periodic:
            c[:, 0] += mean(self.projection(d, mpfr(0))[0]) - mean(c)
        return c

    def radau_error(self, c: np.ndarray, d: int, t: mpfr, slope: bool) -> mpfr | None:
        def worst(w: mpfr, rows: slice) -> list:
            a = 2 * w - 1
            series = [mpfr(0)] * self.k + ([-mpfr(1), a] if self.k % 2 else [-a, mpfr(1)])
            if slope:
                series = [(2 * m + 1) * sum(series[m + 1 :: 2]) for m in range(self.k + 1)]
            xi = np.array([x for x in roots(series) if abs(x) <= 1 + 1e-12], dtype=object)
            if not len(xi):
                return []
            values, slopes = legendre_table(xi, self.k)
            ours = c @ slopes * 2 / self.h if slope else c @ values
            return [abs(self.problem.derivative(d + slope)(self.points(xi), t) - ours)[rows].max()]

        if self.periodic:
            return max(worst(self.weights[d], slice(None)), default=None)
        inner, end = (slice(1, None), slice(0, 1)) if d % 2 else (slice(0, -1), slice(-1, None))
        return max(worst(self.weights[d], inner) + worst(mpfr(1 - d % 2), end))

    def errors(
        self, u: np.ndarray, t: mpfr, variables: str = "u", interpolant: bool = False
    ) -> dict:
        fields, fluxes = self.chain(u, t)

        def rms(e: np.ndarray) -> mpfr:
            return gmpy2.sqrt((e * e).sum() / len(e))

        def norm(c: np.ndarray) -> mpfr:
            return gmpy2.sqrt((c * c / self.scale).sum())

        x, w = gauss(self.k + 16)
        out = {}
        for name in variables:
            d = VARIABLES.index(name)
            exact, (plain, radau) = self.problem.derivative(d), self.projection(d, t)
            pointwise = exact(self.points(x), t) - fields[d] @ legendre_table(x, self.k)[0]
            found = {
                "flux": rms((exact(self.edges, t) - fluxes[d])[1:]),
                "cell_average": rms((plain - fields[d])[:, 0]),
                "radau": self.radau_error(fields[d], d, t, False),
                "radau_derivative": self.radau_error(fields[d], d, t, True),
                "projection": norm(radau - fields[d]),
                "l2": gmpy2.sqrt((pointwise**2 * w * self.h / 2).sum()),
            }
            if interpolant:
                found["interpolant"] = norm(self.interpolant(d, t) - fields[d])
            out[name] = {key: None if v is None else float(v) for key, v in found.items()}
        return out


def solve(
    problem: Problem,
    k: int,
    cells: int,
    theta: str,
    lam: str,
    end: str,
    initial: str,
    variables: str = "u",
    steps: int = 16,
    stages: int = 7,
    tolerance: float = 1e-20,
    nodes: Any = None,
    interpolant: bool = False,
) -> dict:
    scheme = Scheme(problem, k, cells, theta, lam, nodes)
    *_, (t, u) = scheme.march(scheme.initial(initial), end, steps, stages, tolerance)
    return scheme.errors(u, t, variables, interpolant)
