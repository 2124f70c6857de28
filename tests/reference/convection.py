"""Convection with its Riemann solvers, which completes the general solver's operator."""
from __future__ import annotations

import functools

import numpy as np
import sympy as sy

from symbolic import D, Y, compiled, depth, is_derivative, number
from weak_forms import WeakForms


class Operator(WeakForms):
    @functools.cache
    def flux_function(self, f: tuple) -> tuple:
        """The vector f and its Jacobian, whose two axes come last."""
        values = [compiled(e, self.unknowns) for e in f]
        slopes = [[compiled(sy.diff(e, c), self.unknowns) for c in self.unknowns] for e in f]
        return (
            lambda at, t, u: np.array([v(*at, t, *u) + 0 * u[0] for v in values]),
            lambda at, t, u: np.moveaxis(
                np.array([[s(*at, t, *u) + 0 * u[0] for s in row] for row in slopes]),
                (0, 1),
                (-2, -1),
            ),
        )

    def riemann(
        self, kind: str, f: tuple, at: tuple, t: np.longdouble, minus: np.ndarray, plus: np.ndarray
    ) -> np.ndarray:
        value, jacobian = (functools.partial(g, at, t) for g in self.flux_function(f))
        fm, fp = value(minus), value(plus)
        if kind in ("biased", "mirrored", "central"):
            w = np.array(
                [{"biased": row[0], "mirrored": 1 - row[0]}.get(kind, 0.5) for row in self.weights]
            ).reshape(-1, *[1] * (fm.ndim - 1))
            return w * fm + (1 - w) * fp
        if kind == "godunov":  # One unknown, and at most one sonic point between the traces.

            def speed(u: np.ndarray) -> np.ndarray:
                return jacobian(u)[None, ..., 0, 0]

            a, b, sonic = minus, plus, speed(minus) * speed(plus) < 0
            for _ in range(64 if sonic.any() else 0):
                same = speed((a + b) / 2) * speed(minus) > 0
                a, b = np.where(same, (a + b) / 2, a), np.where(same, b, (a + b) / 2)
            candidates = np.array([fm, fp, np.where(sonic, value(a), fm)])
            return np.where(minus <= plus, candidates.min(0), candidates.max(0))
        if kind == "upwind":
            speeds, waves = np.linalg.eig(jacobian((minus + plus) / 2).astype(float))
            size = ((waves * abs(speeds)[..., None, :]) @ np.linalg.inv(waves)).real
            return (fm + fp - np.einsum("...ij,j...->i...", size, plus - minus)) / 2
        if kind == "hll":
            speeds = [np.linalg.eigvals(jacobian(u).astype(float)).real for u in (minus, plus)]
            low = np.minimum(np.concatenate(speeds, -1).min(-1), 0)
            high = np.maximum(np.concatenate(speeds, -1).max(-1), 0)
            return (high * fm - low * fp + low * high * (plus - minus)) / (high - low)
        fastest = np.maximum(
            *(abs(np.linalg.eigvals(jacobian(u).astype(float))).max(-1) for u in (minus, plus))
        )
        speed = (
            number(kind.split(":")[1])
            if ":" in kind
            else {"lax_friedrichs": fastest, "global_lax_friedrichs": fastest.max()}[kind]
        )
        return (fm + fp - speed * (plus - minus)) / 2

    def convection(
        self, f: tuple, axis: int, u: np.ndarray, t: np.longdouble, kind: str
    ) -> np.ndarray:
        """The weak form of f(u, x, t)_x, for all unknowns together."""
        c = np.array([self.across(self.turned(v, axis)) for v in u])
        minus, plus = self.traces(c)
        at = self.place(self.edges[axis], axis)
        if self.boundary != "periodic":
            for i, unknown in enumerate(self.unknowns):
                for side, (outer, inner) in enumerate(((minus, plus), (plus, minus))):
                    given = self.prescribed(0, axis, side, unknown)
                    outer[i, ..., -side] = (
                        self.data(unknown, axis, side, t) if given else inner[i, ..., -side]
                    )
        flux = self.riemann(kind, f, at, t, minus, plus)
        if self.boundary != "periodic":
            flux[..., [0, -1]] = self.riemann(
                "godunov" if len(u) == 1 else "upwind", f, at, t, minus, plus
            )[..., [0, -1]]
        points = self.edges[axis][:-1, None] + self.h[axis] * (self.xi + 1) / 2
        inside = self.flux_function(f)[0](self.place(points, axis), t, c @ self.values)
        return np.array(
            [
                self.turned(self.back(v), axis)
                for v in self.weak(inside @ (self.slopes * self.w).T, flux, axis)
            ]
        )

    @functools.cached_property
    def parts(self) -> tuple[list, list]:
        """Convection, as (f, axis, kind of flux); and the other terms, as (equation, term, whether
        IMEX takes it explicitly)."""
        convective: dict = {}
        others, system = [], len(self.unknowns) > 1
        for i, terms in enumerate(self.terms):
            for term in terms:
                factor, rest = term.as_coeff_Mul()
                first = is_derivative(rest) and depth(rest) == 1
                plain = first and not system and rest.args[0] in self.unknowns
                mirrored = (
                    plain
                    and self.order == 1
                    and factor > 0
                    and any(t.as_coeff_Mul()[0] < 0 < depth(t) for t in terms)
                )
                if not first or (
                    plain and not mirrored and (self.boundary == "periodic" or self.order == 4)
                ):
                    others.append((i, term, first))
                    continue
                kind = (
                    "mirrored"
                    if mirrored
                    else "biased"
                    if plain
                    else self.study.get(
                        "convection_flux", "lax_friedrichs" if system else "godunov"
                    )
                )
                f = convective.setdefault(
                    (int(rest.func == D[Y]), kind, None if system else term),
                    [sy.S.Zero] * len(self.terms),
                )
                f[i] -= factor * rest.args[0]
        return [(tuple(f), axis, kind) for (axis, kind, _), f in convective.items()], others

    @functools.cache
    def forcing(self, t: np.longdouble) -> np.ndarray:
        return np.array(
            [self.project(compiled(source)(self.x, self.y, t)) for source in self.sources]
        )

    def known(self, u: np.ndarray, equation: int) -> dict:
        return {**dict(zip(self.unknowns, u)), "weights": self.weights[equation]}

    def rhs(self, u: np.ndarray, t: np.longdouble, part: str = "") -> np.ndarray:
        """All terms; or the "explicit" part, which is convection and the source; or the "implicit"
        rest."""
        total = 0 * u if self.sources is None or part == "implicit" else self.forcing(t).copy()
        for f, axis, kind in self.parts[0] if part != "implicit" else ():
            total -= self.convection(f, axis, u, t, kind)
        known = [self.known(u, i) for i in range(len(u))]
        for i, term, explicit in self.parts[1]:
            if part != ("implicit" if explicit else "explicit"):
                total[i] += self.field(term, t, known[i])
        return total
