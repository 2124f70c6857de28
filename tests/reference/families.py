"""Independent L2 errors for periodic problems on (0, 2 pi) that hide something from a solver.

It shares no code with convstudy. The fluxes are u^- and p^+, and the start is the L2 projection.
"""
from __future__ import annotations

from typing import Any, Callable

import mpmath as mp
import numpy as np
from numpy.polynomial import legendre
from scipy.integrate import solve_ivp

Function = Callable[..., Any]


def growing_wave(k: int, cells: int, wave: int, speed: float, final_time: float,
                 gain: Function) -> float:
    """For u_t + speed u_x = u_xx + a(t) u + s with u = sin(wave x), in 80 digits.

    `gain` is the integral of a from 0. The error e of the modes obeys e' = (S + a) e + r, where S
    is the scheme's symbol and r is what it leaves of the projected wave.
    """
    with mp.workdps(80):
        h, modes = 2 * mp.pi / cells, range(k + 1)
        shift, half = mp.expj(wave * h), wave * h / 2

        def derivative(weight: int) -> Any:
            def entry(m: int, n: int) -> Any:
                right = weight + (1 - weight) * (-1) ** n * shift
                inside = 2 if n < m and (m - n) % 2 else 0
                return (2 * m + 1) / h * (right - (-1) ** m * right / shift - inside)
            return mp.matrix([[entry(m, n) for n in modes] for m in modes])

        symbol = (derivative(0) - mp.mpf(str(speed)) * mp.eye(k + 1)) * derivative(1)
        projection = mp.matrix([(2 * m + 1) * 1j ** m * mp.sqrt(mp.pi / (2 * half))
                                * mp.besselj(m + 0.5, half) for m in modes])
        exact = -wave ** 2 - mp.mpc(0, str(speed)) * wave
        values, vectors = mp.eig(symbol)
        parts = mp.lu_solve(vectors, symbol * projection - exact * projection)
        lost = 1 - sum(abs(projection[m]) ** 2 / (2 * m + 1) for m in modes)
        end = mp.mpf(str(final_time))
        # The panels shrink toward the final time, where the stiff modes have all their weight.
        edges = sorted({*mp.linspace(0, end, 17), *(end - end / 4 ** i for i in range(3, 14))})
        with mp.workdps(20):
            for m in modes:
                parts[m] *= mp.quad(lambda s: mp.exp(values[m] * (end - s) + gain(end) - gain(s)),
                                    edges, method="gauss-legendre", maxdegree=3)
        error = vectors * parts
        return float(mp.sqrt(mp.pi * (lost + sum(abs(error[m]) ** 2 / (2 * m + 1) for m in modes))))


class Mesh:
    """A uniform mesh, with a Gauss rule on each of many equal pieces of a cell."""

    def __init__(self, k: int, cells: int, pieces: int) -> None:
        nodes, weights = legendre.leggauss(8)
        inside = ((np.arange(pieces)[:, None] + (nodes + 1) / 2) / pieces).ravel()
        self.h = 2 * np.pi / cells
        self.right = self.h * np.arange(1, cells + 1)
        self.x = self.right[:, None] + self.h * (inside - 1)
        self.weights = np.tile(weights / (2 * pieces), pieces)
        self.basis = legendre.legvander(2 * inside - 1, k)
        m = np.arange(k + 1)
        self.scale, self.signs = 2 * m + 1, (-1.0) ** m
        self.volume = 2.0 * ((m[:, None] < m) & ((m[:, None] - m) % 2 == 1))

    def project(self, values: Any) -> Any:
        return (values * self.weights) @ self.basis * self.scale

    def derivative(self, v: Any, flux: Any) -> Any:
        """`flux` is at the right end of each cell."""
        edges = flux[:, None] - np.roll(flux, 1)[:, None] * self.signs
        return (edges - v @ self.volume) * self.scale / self.h


def diffusion(k: int, cells: int, pieces: int, final_time: float, exact: Function,
              conductivity: Function, reaction: Function) -> float:
    """For u_t = (conductivity(u) u_x)_x + reaction(u) + s. exact(x, t) gives u, u_x and u_t."""
    mesh = Mesh(k, cells, pieces)

    def source(t: float) -> Any:
        u, u_x, u_t = exact(mesh.x, t)
        at_nodes, slope, _ = exact(mesh.right, t)
        return mesh.project(u_t - reaction(u)) - mesh.derivative(
            mesh.project(conductivity(u) * u_x), conductivity(at_nodes) * slope)

    def rate(t: float, flat: Any) -> Any:
        v = flat.reshape(cells, k + 1)
        u, p = v @ mesh.basis.T, mesh.derivative(v, v.sum(axis=1)) @ mesh.basis.T
        g = mesh.project(conductivity(u) * p)
        return (mesh.derivative(g, np.roll(g @ mesh.signs, -1)) + mesh.project(reaction(u))
                + source(t)).ravel()

    start = mesh.project(exact(mesh.x, 0.0)[0])
    solution = solve_ivp(rate, (0, final_time), start.ravel(), method="DOP853", rtol=1e-10,
                         atol=1e-11, max_step=final_time / 40)
    assert solution.success
    error = solution.y[:, -1].reshape(start.shape) @ mesh.basis.T - exact(mesh.x, final_time)[0]
    return float(np.sqrt(mesh.h * np.sum(error ** 2 * mesh.weights)))
