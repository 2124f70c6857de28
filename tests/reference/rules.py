"""Legendre polynomials, quadrature rules and flux weights, in long double."""
from __future__ import annotations

from typing import Any

import numpy as np

import precise
from symbolic import LD, parse, wide


def table(x: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]:
    values, slopes = [np.ones_like(x), x], [0 * x, np.ones_like(x)]
    for m in range(1, k):
        values.append(((2 * m + 1) * x * values[m] - m * values[m - 1]) / (m + 1))
        slopes.append(slopes[m - 1] + (2 * m + 1) * values[m])
    return np.array(values[: k + 1]), np.array(slopes[: k + 1])


def rule(name: str, k: int = 0) -> tuple[Any, Any]:
    """The points and weights on [-1, 1] of gauss:N, lobatto:N or equispaced:N, where N may use
    k."""
    kind, n = name.split(":")[0], int(parse(name.split(":")[1]).subs("k", k))
    if kind == "gauss":
        xi, w = precise.gauss(n)
        return wide(xi), wide(w)
    if kind == "equispaced":
        return np.linspace(-1, 1, n, dtype=LD), np.full(n, LD(2) / n)
    inner = precise.roots([(2 * m + 1) * ((n - 1 - m) % 2) for m in range(n - 1)])
    xi = np.array([-1, *(LD(format(v, ".30f")) for v in inner), 1], dtype=LD)
    return xi, 2 / (n * (n - 1) * table(xi, n - 1)[0][-1] ** 2)


def split(xi: np.ndarray, w: np.ndarray, pieces: int) -> tuple[np.ndarray, np.ndarray]:
    return ((np.arange(pieces)[:, None] + (xi + 1) / 2) * 2 / pieces - 1).ravel(), np.tile(
        w, pieces
    ) / pieces


def refined_solve(matrix: np.ndarray, right: np.ndarray) -> np.ndarray:
    x = np.zeros(right.shape, dtype=LD)
    for _ in range(3):
        x = x + np.linalg.solve(matrix.astype(float), (right - matrix @ x).astype(float))
    return x


def default_weights(order: int, theta: np.longdouble, lam: np.longdouble, top: float) -> list:
    if order <= 2:
        return [theta, 1 - lam]
    weights = [theta] + [1 - lam if d % 2 else lam for d in range(1, order)]
    for d in range(order // 2):
        weights[order - 1 - d] = 1 - weights[d]
    if order % 2:
        weights[order // 2] = (max if top * (-1) ** (order // 2) > 0 else min)(lam, 1 - lam)
    return weights
