"""An independent LDG solver for equations written as text, in one or two dimensions.

Residuals are in long double and corrections in double, so errors down to about 1e-13 have six
digits. Its linear algebra is dense: keep a run under about 1,500 unknowns.
"""
from __future__ import annotations

from typing import Any

import numpy as np
import scipy.linalg as la
import sympy as sy

import precise
from convection import Operator
from rules import refined_solve, rule, split, table
from symbolic import LD, X, compiled, number, parse, wide


class Scheme(Operator):
    def start(self) -> np.ndarray:
        """By `initial`: the L2 projection, interpolation at k + 1 points, or in 1D the Gauss-Radau
        projection (w > 1/2)."""
        kind, zero = self.study.get(
            "initial", "ggr" if self.dim == 1 and self.unknowns[-1].name.endswith("_t") else "l2"
        ), LD(0)
        if "initial_value" in self.study:
            return self.project(compiled(parse(self.study["initial_value"]))(self.x, self.y, zero))[
                None
            ]
        if kind not in ("l2", "ggr"):
            xi = rule(f"{kind}:{self.k + 1}")[0]
            to_modes = refined_solve(table(xi, self.k)[0], np.eye(self.k + 1, dtype=LD))
            return np.array(
                [
                    self.along_modes(self.solution(c, *self.grid(xi), zero), to_modes)
                    for c in self.unknowns
                ]
            )
        u = np.array([self.project(self.solution(c, self.x, self.y, zero)) for c in self.unknowns])
        for c, v, (w, *_) in zip(self.unknowns, u, self.weights) if kind == "ggr" else ():
            minus, plus = self.traces(v)
            left = np.full(self.n, w)
            left[-1] = w if self.boundary == "periodic" else 1
            closure = np.diag(left) + (1 - left)[:, None] * self.sign[-1] * np.roll(
                np.eye(self.n), 1, 1
            )
            if not c.name.endswith("_t"):
                v[:, -1] += refined_solve(
                    closure,
                    self.solution(c, self.edges[0], zero, zero)[1:]
                    - left * minus[1:]
                    - (1 - left) * plus[1:],
                )
        return u

    def solution(
        self, c: sy.Symbol, x: Any, y: Any, t: np.longdouble, slope: bool = False
    ) -> np.ndarray:
        """An unknown's exact solution or its derivative in x. One given as u = g(u) is found by
        Newton's method."""
        if self.implicit is None:
            return compiled(sy.diff(self.exact[c], X) if slope else self.exact[c])(x, y, t)
        g, by_u, by_x = (
            compiled(e, (c,))
            for e in (self.implicit, sy.diff(self.implicit, c), sy.diff(self.implicit, X))
        )
        u = 0 * x * y
        for passes in range(80):
            u = u + (g(x, y, t, u) - u) / (1 - by_u(x, y, t, u) * (passes > 70))
        return by_x(x, y, t, u) / (1 - by_u(x, y, t, u)) if slope else u

    def jacobian(self, u: np.ndarray, t: np.longdouble, part: str = "") -> np.ndarray:
        unit, size = np.eye(u.size, dtype=LD).reshape(-1, *u.shape), LD(1e-8)
        return np.array(
            [
                (
                    (self.rhs(u + size * e, t, part) - self.rhs(u - size * e, t, part)) / (2 * size)
                ).ravel()
                for e in unit
            ],
            dtype=float,
        ).T

    def settle(self) -> np.ndarray:
        """The steady solution, by Newton's method. The equation's sign must be the one that is well
        posed with u_t on the left."""
        u = self.start()
        for passes in range(30):
            if passes < 5:
                lu = la.lu_factor(self.jacobian(u, LD(0)))
            change = la.lu_solve(lu, self.rhs(u, LD(0)).astype(float).ravel()).reshape(u.shape)
            u = u - change
        if abs(change).max() > 1e-14:
            raise RuntimeError("Newton's method did not converge")
        return u

    def march(self, end: object, steps: int = 16, stages: int = 7) -> np.ndarray:
        """Radau IIA. The Jacobian is renewed when the iteration is slow."""
        u, dt = self.start(), number(end) / steps
        nodes, inverse = map(wide, precise.radau_iia(stages))
        shifts, basis = np.linalg.eig(inverse.astype(float))
        solvers = None
        for step in range(steps):
            if solvers is None:
                matrix = float(dt) * self.jacobian(u, step * dt)
                solvers = [la.lu_factor(z * np.eye(u.size) - matrix) for z in shifts]
            z, last = np.zeros((stages, u.size), dtype=LD), np.inf
            for passes in range(200):
                f = np.array(
                    [
                        self.rhs(u + z[i].reshape(u.shape), (step + c) * dt).ravel()
                        for i, c in enumerate(nodes)
                    ]
                )
                residual = np.linalg.solve(basis, (dt * f - inverse @ z).astype(float))
                change = (
                    basis @ np.array([la.lu_solve(s, r) for s, r in zip(solvers, residual)])
                ).real
                z, size = z + change, abs(change).max()
                if size < 1e-18 or (size < 1e-15 and size > last / 2):
                    break
                last = size
            else:
                raise RuntimeError("the stage iteration did not converge")
            u, solvers = u + z[-1].reshape(u.shape), solvers if passes < 20 else None
        return u

    def runge_kutta(self, end: object, dt: Any, tableaus: dict) -> np.ndarray:
        """Steps of at most dt, equal or with a shorter last one. `tableaus` maps each part of the
        equation to its (a, b)."""
        u, steps = self.start(), int(np.ceil(number(end) / dt - 1e-9))
        times = [
            *np.arange(steps)
            * (dt if self.study.get("last_step") == "shorten" else number(end) / steps),
            number(end),
        ]
        methods = {
            part: ([[number(v) for v in row] for row in a], [number(v) for v in b])
            for part, (a, b) in tableaus.items()
        }
        first = next(iter(methods.values()))[0]
        for now, dt in zip(times, np.diff(times)):
            slopes: dict = {part: [] for part in methods}
            for i, row in enumerate(first):
                t = now + sum(row) * dt
                stage = known = u + dt * sum(
                    v * s for part, (a, _) in methods.items() for v, s in zip(a[i], slopes[part])
                )
                for part, (a, _) in methods.items():
                    if len(a[i]) > i and a[i][i]:
                        lu = la.lu_factor(
                            np.eye(u.size) - float(dt * a[i][i]) * self.jacobian(stage, t, part)
                        )
                        for _ in range(25):
                            residual = known + dt * a[i][i] * self.rhs(stage, t, part) - stage
                            stage = stage + la.lu_solve(lu, residual.astype(float).ravel()).reshape(
                                u.shape
                            )
                for part in methods:
                    slopes[part].append(self.rhs(stage, t, part))
            u = u + dt * sum(
                v * s for part, (_, b) in methods.items() for v, s in zip(b, slopes[part])
            )
        return u

    def filtered(self, u: np.ndarray, xi: np.ndarray) -> np.ndarray:
        """u convolved with the symmetric kernel of 2k+1 B-splines of order k+1, at xi in every
        cell."""
        k, s = self.k, sy.Symbol("s")
        generating = sy.series((sy.sinh(s / 2) / (s / 2)) ** (k + 1), s, 0, 2 * k + 1).removeO()
        moments = sy.Matrix(
            [
                [sy.diff(generating * sy.exp(g * s), s, m).subs(s, 0) for g in range(-k, k + 1)]
                for m in range(2 * k + 1)
            ]
        )
        weights = [number(c) for c in moments.solve(sy.eye(2 * k + 1)[:, 0])]

        def spline(x: np.ndarray, n: int) -> np.ndarray:
            if n == 1:
                return ((x >= -0.5) & (x < 0.5)).astype(LD)
            return ((n / 2 + x) * spline(x + 0.5, n - 1) + (n / 2 - x) * spline(x - 0.5, n - 1)) / (
                n - 1
            )

        out = np.zeros((self.n, len(xi)), dtype=LD)
        for i, point in enumerate(xi):
            knot = point if k % 2 else point - np.sign(point)
            for a, b in ((-1, knot), (knot, 1)):
                eta, w = a + (b - a) * (self.fine[0] + 1) / 2, self.fine[1] * (b - a) / 4
                for offset in range(-2 * k - 1, 2 * k + 2):
                    kernel = sum(
                        c * spline((point - eta) / 2 - offset - g, k + 1)
                        for c, g in zip(weights, range(-k, k + 1))
                    )
                    out[:, i] += np.roll(u, -offset, 0) @ table(eta, k)[0] @ (kernel * w)
        return out

    def errors(self, u: np.ndarray, end: object, norms: str) -> dict:
        """The errors of each unknown, by name."""
        return {c.name: self.norms(c, u, number(end), norms) for c in self.unknowns}

    def norms(self, c: sy.Symbol, state: np.ndarray, t: np.longdouble, norms: str) -> dict:
        index, points = self.unknowns.index(c), self.study.get("points")
        u, rms = state[index], lambda e: np.sqrt(np.mean(e * e))

        def exact(x: Any, y: Any, slope: bool = False) -> np.ndarray:
            return self.solution(c, x, y, t, slope)

        size = self.h[0] if self.dim == 1 else self.h[0] * self.h[1]
        volume = LD(1) / self.n ** self.dim if self.study.get("normalise") else size

        def sampled(pieces: int, evaluate: Any = None, slope: bool = False) -> tuple[Any, Any]:
            xi, w = (
                rule(points, self.k)
                if points
                else split(*self.fine, pieces)
                if pieces
                else rule(f"equispaced:{2001 if self.dim == 1 else 101}")
            )
            ours = (
                evaluate(u, xi)
                if evaluate
                else self.along_modes(u, table(xi, self.k)[slope]) * (2 / self.h[0]) ** slope
            )
            return exact(*self.grid(xi), slope) - ours, volume * (
                w / 2 if self.dim == 1 else w[:, None, None] * w / 4
            )

        def averages() -> np.ndarray:
            return self.along_modes(exact(*self.grid(self.fine[0])), self.fine[1][:, None] / 2)

        def l1(e: np.ndarray, w: np.ndarray) -> np.longdouble:
            return (abs(e) * w).sum()

        def l2(e: np.ndarray, w: np.ndarray) -> np.longdouble:
            return np.sqrt((e * e * w).sum())

        definitions: dict = {
            "l2": lambda: l2(*sampled(1)),
            "l1": lambda: l1(*sampled(100 if self.dim == 1 else 12)),
            "linf": lambda: abs(sampled(0)[0]).max(),
            "h1": lambda: l2(*sampled(1, slope=True)),
            "cell_average": lambda: rms((averages() - u)[(slice(None), 0) * self.dim]),
            "flux": lambda: rms(
                (exact(self.edges[0], LD(0)) - self.flux(c, 0, t, self.known(state, index)))[1:]
            ),
            "siac": lambda: l2(*sampled(2, self.filtered)),
            "siac_linf": lambda: abs(sampled(0, self.filtered)[0]).max(),
        }
        return {name: float(definitions[name]()) for name in norms.split(",")}
