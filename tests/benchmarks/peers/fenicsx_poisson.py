"""Poisson's equation on the unit square in FEniCSx (DOLFINx 0.5.2), with continuous Q^k.

Exact u = sin(2x + y) exp(y/2), given on the whole boundary. One Cholesky factorisation by MUMPS
for each mesh.

Usage: /usr/bin/python3 fenicsx_poisson.py     (serial; prints CSV)
"""
from typing import Any

import numpy as np
import ufl
from dolfinx import fem, mesh
from mpi4py import MPI

DIRECT = {"ksp_type": "preonly", "pc_type": "cholesky", "pc_factor_mat_solver_type": "mumps"}


def square(N: int) -> Any:
    """As create_unit_square, but naming the variant, which avoids FFCx 0.5 cache misses."""
    ticks = np.linspace(0, 1, N + 1)
    points = np.array([(x, y) for y in ticks for x in ticks])
    corners = np.array([j * (N + 1) + i for j in range(N) for i in range(N)])
    domain = ufl.Mesh(ufl.VectorElement("Lagrange", "quadrilateral", 1, variant="equispaced"))
    return mesh.create_mesh(MPI.COMM_SELF, corners[:, None] + [0, 1, N + 1, N + 2], points, domain)


def solve(k: int, N: int) -> Any:
    """Returns the L2 and H1 errors."""
    msh = square(N)
    V = fem.FunctionSpace(msh, ("Lagrange", k))
    u, v, x = ufl.TrialFunction(V), ufl.TestFunction(V), ufl.SpatialCoordinate(msh)
    dx_fine = ufl.dx(degree=2 * k + 4)
    exact = ufl.sin(2 * x[0] + x[1]) * ufl.exp(x[1] / 2)
    data = fem.Function(V)
    data.interpolate(lambda p: np.sin(2 * p[0] + p[1]) * np.exp(p[1] / 2))
    facets = mesh.locate_entities_boundary(msh, 1, lambda p: np.full(p.shape[1], True))
    sides = fem.dirichletbc(data, fem.locate_dofs_topological(V, 1, facets))
    load = -ufl.div(ufl.grad(exact)) * v * dx_fine
    stiffness = ufl.inner(ufl.grad(u), ufl.grad(v)) * ufl.dx
    e = exact - fem.petsc.LinearProblem(stiffness, load, [sides], petsc_options=DIRECT).solve()
    return np.sqrt([fem.assemble_scalar(fem.form(ufl.inner(w, w) * dx_fine))
                    for w in (e, ufl.grad(e))])


if __name__ == "__main__":
    print("k,N,l2,h1")
    for k in (1, 2, 3):
        for N in (8, 16, 32, 64):
            print(k, N, *(f"{error:.5e}" for error in solve(k, N)), sep=",")
