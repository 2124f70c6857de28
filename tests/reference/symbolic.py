"""Equations as SymPy expressions, and their values in long double."""
from __future__ import annotations

import functools
import re
from typing import Any, Callable

import numpy as np
import sympy as sy

LD: Any = np.longdouble
X, Y, T = sy.symbols("x y t")
AXES, SIDES = (X, Y), (("left", "right"), ("bottom", "top"))
D = {axis: sy.Function(f"D{axis}") for axis in AXES}
wide = np.vectorize(lambda v: np.longdouble(format(v, ".30f")), otypes=[LD])


def parse(text: str) -> sy.Expr:
    """(g)_xy becomes Dy(Dx(g)). Every name but pi and the functions is a plain symbol."""
    text = re.sub(r"\b([A-Za-z]\w*?)_([xy]+)\b", r"(\1)_\2", text.replace("^", "**"))
    while match := re.search(r"\)_([xy]+)", text):
        start, level = match.start(), 1
        while level:
            start -= 1
            level += {")": 1, "(": -1}.get(text[start], 0)
        inner = text[start : match.start() + 1]
        for axis in match[1]:
            inner = f"D{axis}({inner})"
        text = text[:start] + inner + text[match.end() :]
    names = {
        name: sy.Symbol(name) for name in re.findall(r"\b[A-Za-z]\w*\b(?!\()", text) if name != "pi"
    }
    return sy.sympify(
        text, {**names, "Dx": D[X], "Dy": D[Y], "sech": lambda v: 1 / sy.cosh(v)}, rational=True
    )


def is_derivative(e: sy.Expr) -> bool:
    return e.func in D.values()


def depth(e: sy.Expr) -> int:
    return max(map(depth, e.args), default=0) + is_derivative(e)


def on(e: sy.Expr, solution: dict) -> sy.Expr:
    """The expression with the exact solution in place of the unknowns."""
    if is_derivative(e):
        return sy.diff(on(e.args[0], solution), X if e.func == D[X] else Y)
    return (
        solution[e]
        if e in solution
        else e.func(*(on(a, solution) for a in e.args))
        if e.args
        else e
    )


@functools.cache
def compiled(e: sy.Expr, extra: tuple = ()) -> Callable:
    constants = sorted(e.atoms(sy.Rational) - e.atoms(sy.Integer), key=str) + [sy.pi]
    names = [sy.Dummy() for _ in constants]
    call = sy.lambdify(
        (X, Y, T, *extra, *names), e.xreplace(dict(zip(constants, names))), "numpy", cse=True
    )
    values = [LD(str(sy.N(c, 30))) for c in constants]
    return lambda x, y, t, *rest: call(x, y, t, *rest, *values) + 0 * x * y


def number(text: object) -> np.longdouble:
    return LD(str(sy.N(parse(str(text)), 30)))


def first_order_in_time(study: dict) -> tuple[dict, dict]:
    """Each unknown's rate, and its exact solution. u_tt makes u_t an unknown; a steady equation
    gets its residual."""
    texts = study["equation"] if isinstance(study["equation"], list) else [study["equation"]]
    given = study["exact"] if isinstance(study.get("exact"), dict) else {"u": study.get("exact")}
    where = {
        sy.Symbol(name): parse(str(text))
        for name, text in {**study.get("parameters", {}), **study.get("where", {})}.items()
    }

    def expand(text: str) -> sy.Expr:
        e = parse(text)
        while e.free_symbols & where.keys():
            e = e.xreplace(where)
        return e

    exact = {
        sy.Symbol(name): expand(text) for name, text in given.items() if text and "=" not in text
    }
    rates = {}
    for text, name in zip(texts, given, strict=True):
        left, right = map(expand, text.split("="))
        unknown, once, twice = sy.symbols(f"{name} {name}_t {name}_tt")
        if (left - right).has(twice):
            rates[unknown], rates[once], exact[once] = (
                once,
                right - left + twice,
                sy.diff(exact[unknown], T),
            )
        else:
            rates[unknown] = (right - left).subs(once, 0)
    return rates, exact
