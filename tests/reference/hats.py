"""The independent solver of general.py, for typed fluxes, meshes, measures and splittings."""
from __future__ import annotations

import functools
import re
from typing import Any

import numpy as np
import sympy as sy

from general import Scheme
from rules import table
from symbolic import D, LD, SIDES, X, Y, compiled, depth, is_derivative, parse

MINUS, PLUS, JUMP, MEAN, ERROR = map(sy.Function, ("minus", "plus", "jump", "mean", "error"))
INTEGRAL, SUM, DRIFT = map(sy.Function, ("integral", "sum", "drift"))


def larger(a: sy.Expr, b: sy.Expr) -> sy.Expr:
    return (a + b + abs(a - b)) / 2


def parse_formula(text: str) -> sy.Expr:
    """g^- becomes minus(g). A derivative within the cell, such as u_xx, becomes the symbol u0xx."""
    text = re.sub(r"\b([A-Za-z]\w*?)_([xy]+)\b", r"\g<1>0\2", text)
    text = re.sub(r"(\w+)\^([-+])", lambda m: f"{'minus' if m[2] == '-' else 'plus'}({m[1]})", text)
    names = {
        name: sy.Symbol(name) for name in re.findall(r"\b[A-Za-z]\w*\b(?!\()", text) if name != "pi"
    }
    functions = {f.__name__: f for f in (MINUS, PLUS, JUMP, MEAN, ERROR, INTEGRAL, SUM, DRIFT)}
    e = sy.sympify(
        text.replace("^", "**"),
        {**names, **functions, "max": larger, "min": lambda a, b: -larger(-a, -b)},
        rational=True,
    )
    return e.replace(JUMP, lambda g: PLUS(g) - MINUS(g)).replace(
        MEAN, lambda g: (PLUS(g) + MINUS(g)) / 2
    )


class TypedScheme(Scheme):
    def __init__(self, study: dict, k: int, cells: int, flux: str = "1:1", pieces: int = 1):
        super().__init__(study, k, cells, flux, pieces)
        self.constants: dict = {sy.Symbol("k"): k, sy.Symbol("N"): cells}
        self.constants |= {
            sy.Symbol(name): parse(str(v)).subs(self.constants)
            for name, v in study.get("parameters", {}).items()
        }
        self.variables = {c.name: c for c in self.unknowns}
        for name, before in zip("pqr", (self.unknowns[0].name, "p", "q")):
            self.variables.setdefault(name, D[X](self.variables[before]))
        self.variables |= {
            name: parse(text).xreplace(self.constants)
            for name, text in study.get("where", {}).items()
            if depth(parse(text))
        }
        self.widths = [np.diff(e) for e in self.edges]
        if "mesh" in study:
            position = parse_formula(study["mesh"]).xreplace(self.constants)
            self.edges = [
                np.array(
                    [
                        LD(str(sy.N(position.subs("s", sy.Rational(j, cells)), 30)))
                        for j in range(cells + 1)
                    ]
                )
            ]
            self.widths = [np.diff(self.edges[0])]
            self.h = [self.widths[0][:, None]]
            self.x, self.y = self.grid(self.xi)
        hats = study.get("hats", {})
        self.hats = self.read({key: text for key, text in hats.items() if isinstance(text, str)})
        self.end_hats = {
            side: self.read(texts) for side, texts in hats.items() if isinstance(texts, dict)
        }
        self.differentiate = np.array(
            [[(2 * m + 1) * (n > m and (n - m) % 2) for m in range(k + 1)] for n in range(k + 1)],
            dtype=LD,
        )

    def read(self, texts: dict) -> dict:
        return {
            self.variables.get(key, parse(key).xreplace(self.constants)): parse_formula(
                text
            ).xreplace(self.constants)
            for key, text in texts.items()
        }

    def variable(self, symbol: sy.Symbol) -> Any:
        """The variable that a symbol names, and the directions of its derivative in the cell."""
        name, _, directions = symbol.name.partition("0")
        return (self.variables[name], directions) if name in self.variables else None

    def polynomial(self, symbol: sy.Symbol, t: np.longdouble, known: dict) -> np.ndarray:
        g, directions = self.variable(symbol)
        c = self.field(g, t, known)
        for axis in map("xy".index, directions):
            c = self.turned(self.turned(c, axis) @ self.differentiate * 2 / self.h[axis], axis)
        return c

    def as_derivative(self, symbol: sy.Symbol) -> sy.Expr:
        g, directions = self.variable(symbol)
        return functools.reduce(lambda e, axis: D[sy.Symbol(axis)](e), directions, g)

    @functools.cache
    def compile_on_edges(self, formula: sy.Expr) -> tuple:
        def marked(mark: str) -> Any:
            return lambda g: g.xreplace(
                {
                    s: sy.Symbol(mark + s.name)
                    for s in g.free_symbols
                    if self.variable(s) or s.name == "h"
                }
            )

        e = formula.replace(MINUS, marked("M")).replace(PLUS, marked("P"))
        names = tuple(sorted(e.free_symbols - set(sy.symbols("x y t")), key=str))
        return names, compiled(e, names)

    def on_edges(
        self,
        formula: sy.Expr,
        axis: int,
        normal: int,
        t: np.longdouble,
        known: dict,
        all_given: bool = False,
    ) -> np.ndarray:
        """A formula at every edge, as the cell whose outward normal is `normal` sees it."""
        names, call = self.compile_on_edges(formula)
        widths = np.pad(self.widths[axis], 1, "wrap" if self.boundary == "periodic" else "edge")
        values: dict = {
            "n": LD(normal),
            "h": (widths[1:] + widths[:-1]) / 2,
            "Mh": widths[:-1],
            "Ph": widths[1:],
        }
        for name in {s.name[1:] for s in names if s.name not in values}:
            symbol = sy.Symbol(name)
            minus, plus = self.traces(
                self.across(self.turned(self.polynomial(symbol, t, known), axis))
            )
            e = self.as_derivative(symbol)
            unknown = next(c for c in self.unknowns if e.has(c))
            for side, (outer, inner) in (
                () if self.boundary == "periodic" else enumerate(((minus, plus), (plus, minus)))
            ):
                given = all_given or self.prescribed(depth(e), axis, side, unknown)
                outer[..., -side] = self.data(e, axis, side, t) if given else inner[..., -side]
            values |= {"M" + name: minus, "P" + name: plus}
        return self.back(
            call(*self.place(self.edges[axis], axis), t, *(values[s.name] for s in names))
        )

    def hat(self, g: sy.Expr, axis: int, normal: int, t: np.longdouble, known: dict) -> np.ndarray:
        flux = self.on_edges(self.hats[g], axis, normal, t, known)
        for side in () if self.boundary == "periodic" else (0, 1):
            if formula := self.end_hats.get(SIDES[axis][side], {}).get(g):
                flux[..., -side] = self.on_edges(formula, axis, normal, t, known, all_given=True)[
                    ..., -side
                ]
            elif self.prescribed(depth(g), axis, side):
                flux[..., -side] = self.back(self.data(g, axis, side, t))
        return flux

    def two_sided(
        self, c: np.ndarray, from_left: np.ndarray, from_right: np.ndarray, axis: int
    ) -> np.ndarray:
        volume = self.turned(c, axis) @ ((self.values * self.w) @ self.slopes.T)
        return self.turned(
            (from_left[..., 1:, None] - from_right[..., :-1, None] * self.sign - volume)
            * self.inverse_mass
            / self.h[axis],
            axis,
        )

    def derivative(self, e: sy.Expr, t: np.longdouble, known: dict) -> np.ndarray:
        axis, g = int(e.func == D[Y]), e.args[0]
        if g not in self.hats:
            return super().derivative(e, t, known)
        return self.two_sided(
            self.field(g, t, known),
            self.hat(g, axis, 1, t, known),
            self.hat(g, axis, -1, t, known),
            axis,
        )

    def rhs(self, u: np.ndarray, t: np.longdouble, part: str = "") -> np.ndarray:
        """First-order terms take `convection_flux`, which must be a formula, in one dimension."""
        if part:
            implicit = self.field(self.implicit_part, t, self.known(u, 0))[None]
            return implicit if part == "implicit" else self.rhs(u, t) - implicit
        total = 0 * u if self.sources is None else self.forcing(t).copy()
        for i, terms in enumerate(self.terms):
            known, f = self.known(u, i), sy.S.Zero
            for term in terms:
                factor, rest = term.as_coeff_Mul()
                if is_derivative(rest) and depth(rest) == 1:
                    f -= factor * rest.args[0]
                else:
                    total[i] += self.field(term, t, known)
            if f != 0:
                formula = self.convection_formula(i)
                total[i] -= self.two_sided(
                    self.field(f, t, known),
                    self.on_edges(formula, 0, 1, t, known),
                    self.on_edges(formula, 0, -1, t, known),
                    0,
                )
        return total

    @functools.cached_property
    def implicit_part(self) -> sy.Expr:
        """What `implicit` names, for one unknown."""
        return parse(self.study["implicit"]).xreplace(self.constants)

    @functools.cache
    def convection_formula(self, equation: int) -> sy.Expr:
        texts = self.study["convection_flux"]
        return parse_formula(
            texts if isinstance(texts, str) else texts[self.unknowns[equation].name]
        ).xreplace(self.constants)

    def measure(self, text: str, u: np.ndarray, t: np.longdouble) -> float:
        """A typed norm, in one dimension."""
        formula = parse_formula(text).xreplace(self.constants)

        def value(e: sy.Expr, u: np.ndarray, t: np.longdouble) -> np.longdouble:
            if e.func == DRIFT:
                return abs(value(e.args[0], u, t) - value(e.args[0], self.start(), LD(0)))
            if e.func in (INTEGRAL, SUM):
                return (self.integral if e.func == INTEGRAL else self.edge_sum)(e.args[0], u, t)
            parts = sorted({p for p in e.atoms(DRIFT)} or e.atoms(INTEGRAL, SUM), key=str)
            names = tuple(sy.Dummy() for _ in parts)
            return compiled(e.xreplace(dict(zip(parts, names))), names)(
                LD(0), LD(0), t, *(value(p, u, t) for p in parts)
            )

        return float(value(formula, u, t))

    def without_errors(self, e: sy.Expr) -> sy.Expr:
        def exact(g: sy.Expr) -> sy.Expr:
            return g.xreplace(
                {
                    s: self.on_exact(self.as_derivative(s))
                    for s in g.free_symbols
                    if self.variable(s)
                }
            )

        return e.replace(ERROR, lambda g: exact(g) - g)

    def integral(self, density: sy.Expr, u: np.ndarray, t: np.longdouble) -> np.longdouble:
        e, (xi, w), known = self.without_errors(density), self.fine, self.known(u, 0)
        names = tuple(s for s in e.free_symbols if self.variable(s))
        values = (self.polynomial(s, t, known) @ table(xi, self.k)[0] for s in names)
        return (
            compiled(e, names)(*self.grid(xi), t, *values) * w * self.widths[0][:, None] / 2
        ).sum()

    def edge_sum(self, term: sy.Expr, u: np.ndarray, t: np.longdouble) -> np.longdouble:
        values = self.on_edges(self.without_errors(term), 0, 1, t, self.known(u, 0))
        return values[self.boundary == "periodic" :].sum()
