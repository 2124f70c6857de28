"""The fields of the general solver, and the weak derivatives with weighted fluxes."""
from __future__ import annotations

import functools
from typing import Any

import numpy as np
import sympy as sy

from rules import default_weights, rule, split, table
from symbolic import (
    AXES,
    LD,
    SIDES,
    D,
    T,
    X,
    Y,
    compiled,
    depth,
    first_order_in_time,
    is_derivative,
    number,
    on,
    parse,
)


class WeakForms:
    """A field is (cells, modes) in 1D and (cells, modes, cells, modes) in 2D. A state has one for
    each unknown."""

    def __init__(self, study: dict, k: int, cells: int, flux: str = "1:1", pieces: int = 1):
        """`pieces` splits each cell's quadrature, for narrow features."""
        self.study, self.k, self.n = study, k, cells
        rates, self.exact = first_order_in_time(study)
        self.unknowns = tuple(rates)
        self.terms = [sy.Add.make_args(rate) for rate in rates.values()]
        boxes = study["domain"] if isinstance(study["domain"][0], list) else [study["domain"]]
        self.dim, self.boundary = len(boxes), study["boundary"]
        self.edges = [
            number(a) + (number(b) - number(a)) * np.arange(cells + 1, dtype=LD) / cells
            for a, b in boxes
        ]
        self.h = [e[1] - e[0] for e in self.edges]
        self.fine = split(*rule(f"gauss:{2 * k + (12 if self.dim == 1 else 6)}"), pieces)
        self.xi, self.w = rule(study["quadrature"], k) if "quadrature" in study else self.fine
        self.values, self.slopes = table(self.xi, k)
        self.inverse_mass, self.sign = 2 / (self.values**2 @ self.w), (-LD(1)) ** np.arange(k + 1)
        highest = max((term for terms in self.terms for term in terms), key=depth)
        self.order = depth(highest)
        self.top = (
            -float(highest.as_coeff_Mul()[0]) if self.order % 2 else (-1) ** (self.order // 2)
        )
        theta, lam = map(number, flux.split(":"))
        weights = study.get("weights") or default_weights(self.order, theta, lam, self.top)
        rows = weights if isinstance(weights[0], list) else [weights] * len(rates)
        self.weights = [[w if isinstance(w, LD) else number(w) for w in row] for row in rows]
        self.implicit = (
            parse(study["exact"].split("=")[1]) if "=" in study.get("exact", "") else None
        )
        self.sources: Any = None
        if self.exact and study.get("source") != "none":
            self.sources = [
                sy.diff(self.exact[c], T) - on(rate, self.exact) for c, rate in rates.items()
            ]
        self.x, self.y = self.grid(self.xi)

    def grid(self, xi: np.ndarray) -> tuple[Any, Any]:
        points = [e[:-1, None] + h * (xi + 1) / 2 for e, h in zip(self.edges, self.h)]
        return (
            (points[0], LD(0))
            if self.dim == 1
            else (points[0][:, :, None, None], points[1][None, None])
        )

    def along_modes(self, c: np.ndarray, matrix: np.ndarray) -> np.ndarray:
        c = c @ matrix
        return c if self.dim == 1 else (c.transpose(2, 3, 0, 1) @ matrix).transpose(2, 3, 0, 1)

    def project(self, samples: np.ndarray) -> np.ndarray:
        return self.along_modes(samples, (self.values * self.w).T * self.inverse_mass / 2)

    def field(self, e: sy.Expr, t: np.longdouble, known: dict) -> np.ndarray:
        """`known` holds the unknowns, the equation's weights, and each field made so far."""
        if e not in known:
            if is_derivative(e):
                known[e] = self.derivative(e, t, known)
            else:
                parts, call = self.pointwise(e)
                known[e] = self.project(
                    call(
                        self.x,
                        self.y,
                        t,
                        *(self.along_modes(self.field(p, t, known), self.values) for p in parts),
                    )
                )
        return known[e]

    def leaves(self, e: sy.Expr) -> set:
        return (
            {e}
            if e in self.unknowns or is_derivative(e)
            else set().union(*map(self.leaves, e.args))
        )

    @functools.cache
    def pointwise(self, e: sy.Expr) -> tuple:
        parts = sorted(self.leaves(e), key=str)
        names = tuple(sy.Dummy() for _ in parts)
        return parts, compiled(e.xreplace(dict(zip(parts, names))), names)

    def weak(self, volume: np.ndarray, flux: np.ndarray, axis: int) -> np.ndarray:
        """The last two axes are the cells and modes of the direction."""
        return (
            (flux[..., 1:, None] - flux[..., :-1, None] * self.sign - volume)
            * self.inverse_mass
            / self.h[axis]
        )

    def traces(self, c: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        right, left = c.sum(-1), c @ self.sign
        return np.concatenate([right[..., -1:], right], -1), np.concatenate(
            [left, left[..., :1]], -1
        )

    def turned(self, c: np.ndarray, axis: int) -> np.ndarray:
        return c.transpose(2, 3, 0, 1) if self.dim == 2 and axis == 0 else c

    def across(self, c: np.ndarray) -> np.ndarray:
        """A turned field or trace, sampled along the other direction. `back` undoes it."""
        return c if self.dim == 1 else np.einsum("am...,mq->aq...", c, self.values)

    def back(self, samples: np.ndarray) -> np.ndarray:
        return (
            samples
            if self.dim == 1
            else np.einsum(
                "aq...,mq->am...", samples, self.values * self.w * self.inverse_mass[:, None] / 2
            )
        )

    def place(self, along: Any, axis: int) -> tuple:
        """x and y of the samples of `across`, at these coordinates of the direction."""
        if self.dim == 1:
            return along, LD(0)
        return (along, self.grid(self.xi)[1 - axis].reshape(self.n, -1, *[1] * np.ndim(along)))[
            :: 1 - 2 * axis
        ]

    def prescribed(self, d: int, axis: int, side: int, unknown: Any = None) -> bool:
        name = f"{unknown or self.unknowns[0]}" + ("_" + "xy"[axis] * d if d else "")
        return name in self.boundary[SIDES[axis][side]]

    def data(self, e: sy.Expr, axis: int, side: int, t: np.longdouble) -> np.ndarray:
        return compiled(self.on_exact(e))(*self.place(self.edges[axis][-side], axis), t)

    @functools.cache
    def on_exact(self, e: sy.Expr) -> sy.Expr:
        return on(e, self.exact)

    def end_trace(
        self, e: sy.Expr, axis: int, side: int, t: np.longdouble, known: dict
    ) -> np.ndarray:
        return self.across(
            self.traces(self.turned(self.field(e, t, known), axis))[1 - side][..., -side]
        )

    @functools.cache
    def slope(self, g: sy.Expr, deepest: sy.Expr) -> sy.Expr:
        """The slope of g in the derivative `deepest`, once every derivative in g is carried out."""
        functions = {c: sy.Function(c.name)(X, Y, T) for c in self.unknowns}
        slope = sy.diff(on(g, functions), on(deepest, functions))
        return slope.subs({functions[c]: self.exact[c] for c in self.unknowns}).doit()

    def penalty(
        self, g: sy.Expr, axis: int, side: int, t: np.longdouble, known: dict
    ) -> np.ndarray:
        d = depth(g)
        partner, power = self.order - 1 - d, 2 * d + 1 - self.order
        if (
            power <= 0
            or not self.prescribed(partner, axis, side)
            or (known["weights"][partner] > 0.5) != (side == 1)
        ):
            return 0
        size = (
            (10 if power <= 2 else 15)
            / self.h[axis] ** power
            * np.sign(self.top)
            * (-1) ** (partner + side + 1)
        )

        def nested(c: sy.Expr, times: int) -> sy.Expr:
            return functools.reduce(lambda e, _: D[AXES[axis]](e), range(times), c)

        at = self.place(self.edges[axis][-side], axis)
        return size * self.back(
            sum(
                compiled(self.slope(g, nested(c, d)))(*at, t)
                * (
                    self.end_trace(nested(c, partner), axis, side, t, known)
                    - self.data(nested(c, partner), axis, side, t)
                )
                for c in self.unknowns
                if c in self.exact and not c.name.endswith("_t")
            )
        )

    def flux(self, g: sy.Expr, axis: int, t: np.longdouble, known: dict) -> np.ndarray:
        d = depth(g)
        minus, plus = self.traces(self.turned(self.field(g, t, known), axis))
        flux = known["weights"][d] * minus + (1 - known["weights"][d]) * plus
        for side in () if self.boundary == "periodic" else (0, 1):
            end = (
                self.back(self.data(g, axis, side, t))
                if self.prescribed(d, axis, side)
                else (plus, minus)[side][..., -side]
            )
            flux[..., -side] = end + self.penalty(g, axis, side, t, known)
        return flux

    def derivative(self, e: sy.Expr, t: np.longdouble, known: dict) -> np.ndarray:
        axis, g = int(e.func == D[Y]), e.args[0]
        c = self.turned(self.field(g, t, known), axis)
        stiffness = (self.values * self.w) @ self.slopes.T
        return self.turned(self.weak(c @ stiffness, self.flux(g, axis, t, known), axis), axis)
