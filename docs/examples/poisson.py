"""Poisson's equation on the unit square, by FEniCSx. Arguments: cells on a side, and the degree."""
import sys

import ufl
from dolfinx import fem, mesh
from dolfinx.fem.petsc import LinearProblem
from mpi4py import MPI


def errors(cells: int, k: int) -> dict[str, float]:
    square = mesh.create_unit_square(MPI.COMM_SELF, cells, cells)
    space = fem.FunctionSpace(square, ("Lagrange", k))
    x = ufl.SpatialCoordinate(square)
    exact = ufl.sin(ufl.pi * x[0]) * ufl.sin(2 * ufl.pi * x[1])
    square.topology.create_connectivity(1, 2)
    edge = fem.locate_dofs_topological(space, 1, mesh.exterior_facet_indices(square.topology))
    u, v = ufl.TrialFunction(space), ufl.TestFunction(space)
    solution = LinearProblem(
        ufl.inner(ufl.grad(u), ufl.grad(v)) * ufl.dx, 5 * ufl.pi**2 * exact * v * ufl.dx,
        bcs=[fem.dirichletbc(0.0, edge, space)],
        petsc_options={"ksp_type": "preonly", "pc_type": "lu"}).solve()
    error = solution - exact
    return {name: fem.assemble_scalar(fem.form(ufl.inner(part, part) * ufl.dx)) ** 0.5
            for name, part in [("l2", error), ("h1", ufl.grad(error))]}


if __name__ == "__main__":
    print(errors(int(sys.argv[1]), int(sys.argv[2])))
