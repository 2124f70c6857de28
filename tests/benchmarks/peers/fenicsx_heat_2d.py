"""LDG for u_t = u_xx + u_yy on the periodic square (0, 2 pi)^2 in FEniCSx (DOLFINx 0.5.2).

Exact u = exp(-2t) sin(x + y), T = 0.1, u_h(0) = L2 projection, Q^k, alternating fluxes.
The gradient is eliminated, which leaves M u' = -K u with K symmetric. Time: Hairer and Wanner's
L-stable SDIRK of order 4, with one Cholesky factorisation by MUMPS for each mesh.

Usage: /usr/bin/python3 fenicsx_heat_2d.py     (serial; prints CSV)
"""
from typing import Any

import numpy as np
import ufl
from dolfinx import fem, mesh
from mpi4py import MPI
from petsc4py import PETSc
from scipy import sparse

T, STEPS, GAMMA = 0.1, 8, 1 / 4
SDIRK: list[list[float]] = [
    [], [1 / 2], [17 / 50, -1 / 25], [371 / 1360, -137 / 2720, 15 / 544],
    [25 / 24, -49 / 48, 125 / 16, -85 / 12]]


def square(N: int) -> Any:
    """DOLFINx has no periodic meshes, so a column and a row of ghost cells lie before the others.

    Returns the mesh, and each cell's two indices, of which a ghost has one that is -1."""
    ticks = np.arange(-1, N + 1) * 2 * np.pi / N
    points = np.array([(x, y) for y in ticks for x in ticks])
    indices = np.array([(i, j) for j in range(N + 1) for i in range(N + 1)])
    cells = (indices @ [1, N + 2])[:, None] + [0, 1, N + 2, N + 3]
    domain = ufl.Mesh(ufl.VectorElement("Lagrange", "quadrilateral", 1, variant="equispaced"))
    msh = mesh.create_mesh(MPI.COMM_SELF, cells, points, domain)
    return msh, indices[msh.topology.original_cell_index] - 1


def matrix(form: Any) -> Any:
    A = fem.petsc.assemble_matrix(fem.form(form))
    A.assemble()
    return sparse.csr_matrix(A.getValuesCSR()[::-1], shape=A.size)


def cholesky(A: Any) -> Any:
    ksp = PETSc.KSP().create(MPI.COMM_SELF)
    ksp.setOperators(PETSc.Mat().createAIJ(A.shape, csr=(A.indptr, A.indices, A.data)))
    ksp.setType("preonly")
    ksp.getPC().setType("cholesky")
    ksp.getPC().setFactorSolverType("mumps")
    return ksp


def advance(M: Any, K: Any, u: Any) -> Any:
    dt = T / STEPS
    ksp = cholesky((M + GAMMA * dt * K).tocsr())
    slope, right_side = ksp.getOperators()[0].createVecs()
    for _ in range(STEPS):
        slopes: list[Any] = []
        for row in SDIRK:
            stage = u + dt * sum(a * earlier for a, earlier in zip(row, slopes))
            right_side.array[:] = -K @ stage
            ksp.solve(right_side, slope)
            slopes.append(slope.array.copy())
        u = stage + GAMMA * dt * slopes[-1]
    return u


def solve(k: int, N: int) -> Any:
    """Returns the L2 and H1 errors at time T."""
    msh, indices = square(N)
    V = fem.FunctionSpace(msh, ("DQ", k))
    u, v = ufl.TrialFunction(V), ufl.TestFunction(V)
    x, n = ufl.SpatialCoordinate(msh), ufl.FacetNormal(msh)
    dx_fine = ufl.dx(degree=2 * k + 6)

    # `spread` copies the periodic unknowns to every cell, and `own` lists those of the true cells.
    dofs = V.dofmap.list.array.reshape(len(indices), -1)
    places = ((indices % N) @ [1, N])[:, None] * dofs.shape[1] + np.arange(dofs.shape[1])
    spread = sparse.csr_matrix((np.ones(dofs.size), (dofs.ravel(), places.ravel())))
    is_true = (indices >= 0).all(axis=1)
    own = dofs[is_true].ravel()[np.argsort(places[is_true].ravel())]

    M = matrix(u * v * ufl.dx)[own] @ spread
    block = np.linalg.inv(M[:dofs.shape[1], :dofs.shape[1]].toarray())
    inverse_mass = sparse.kron(sparse.identity(N * N), block, format="csr")
    K = 0
    for axis in (0, 1):
        # The derivative with the flux u^-: the jump goes to the cell after the edge.
        jump = ufl.jump(u, n)[axis]
        after = ufl.avg(v) - ufl.jump(v, n)[axis] / 2
        D = matrix(u.dx(axis) * v * ufl.dx - jump * after * ufl.dS)[own] @ spread
        D.data[abs(D.data) < 1e-14] = 0
        D.eliminate_zeros()
        K = K + D.T @ inverse_mass @ D

    wave = ufl.sin(x[0] + x[1])
    start = inverse_mass @ fem.assemble_vector(fem.form(wave * v * dx_fine)).array[own]
    solution = fem.Function(V)
    solution.x.array[:] = spread @ advance(M, K, start)
    e = np.exp(-2 * T) * wave - solution
    inside = ufl.conditional(ufl.And(ufl.gt(x[0], 0), ufl.gt(x[1], 0)), 1, 0)
    return np.sqrt([fem.assemble_scalar(fem.form(inside * ufl.inner(w, w) * dx_fine))
                    for w in (e, ufl.grad(e))])


if __name__ == "__main__":
    print("k,N,l2,h1")
    for k in (1, 2, 3):
        for N in (8, 16, 32, 64):
            print(k, N, *(f"{error:.5e}" for error in solve(k, N)), sep=",")
