"""Solves a problem with FEniCSx, writes the field, and prints that library's own errors.

poisson N DIMENSION DEGREE SOURCE EXACT    on the unit square or cube; DIMENSION 0 is unstructured
stokes N BUG SOURCE_U SOURCE_V EXACT_U EXACT_V
"""
import sys

import numpy as np
import ufl
from dolfinx import fem, io, mesh
from dolfinx.fem.petsc import LinearProblem
from mpi4py import MPI
from scipy.spatial import Delaunay

DIRECT = {"ksp_type": "preonly", "pc_type": "lu", "pc_factor_mat_solver_type": "mumps"}


def unstructured(n):
    random = np.random.default_rng(n)
    points = np.mgrid[0:n + 1, 0:n + 1].reshape(2, -1).T / n
    points += (points % 1 != 0) * random.uniform(-0.25, 0.25, points.shape) / n
    shape = ufl.Mesh(ufl.VectorElement("Lagrange", ufl.triangle, 1))
    return mesh.create_mesh(MPI.COMM_SELF, Delaunay(points).simplices, points, shape)


def form_of(formula, domain):
    return eval(formula, {**vars(ufl), **dict(zip("xyz", ufl.SpatialCoordinate(domain)))})


def values_of(formula, points):
    return eval(formula, {**vars(np), **dict(zip("xyz", points))})


def boundary_of(domain):
    domain.topology.create_connectivity(domain.topology.dim - 1, domain.topology.dim)
    return domain.topology.dim - 1, mesh.exterior_facet_indices(domain.topology)


def poisson(n, dimension, degree, source, exact):
    domain = (unstructured(n) if dimension == "0"
              else mesh.create_unit_square(MPI.COMM_SELF, n, n) if dimension == "2"
              else mesh.create_unit_cube(MPI.COMM_SELF, n, n, n))
    space = fem.FunctionSpace(domain, ("Lagrange", int(degree)))
    given, u, v = fem.Function(space), ufl.TrialFunction(space), ufl.TestFunction(space)
    given.interpolate(lambda points: values_of(exact, points))
    condition = fem.dirichletbc(given, fem.locate_dofs_topological(space, *boundary_of(domain)))
    dx = ufl.dx(degree=10)
    u = LinearProblem(ufl.dot(ufl.grad(u), ufl.grad(v)) * ufl.dx, form_of(source, domain) * v * dx,
                      [condition], petsc_options=DIRECT).solve()
    error = u - form_of(exact, domain)
    for name, part in ("own_l2", error), ("own_h1", ufl.grad(error)):
        print(name, "=", fem.assemble_scalar(fem.form(ufl.inner(part, part) * dx)) ** 0.5)
    return {"u": u}


def stokes(n, bug, *formulas):
    domain = mesh.create_unit_square(MPI.COMM_SELF, n, n)
    linear, quadratic = (ufl.FiniteElement("Lagrange", ufl.triangle, k) for k in (1, 2))
    space = fem.FunctionSpace(domain, ufl.MixedElement(ufl.VectorElement(quadratic), linear))
    velocities = space.sub(0).collapse()[0]
    given = fem.Function(velocities)
    # The bug interpolates the boundary values linearly.
    data = fem.Function(fem.VectorFunctionSpace(domain, ("Lagrange", 1 if bug == "1" else 2)))
    data.interpolate(lambda points: np.stack([values_of(text, points) for text in formulas[2:]]))
    given.interpolate(data)
    edge = fem.locate_dofs_topological((space.sub(0), velocities), *boundary_of(domain))
    (u, p), (v, q) = ufl.TrialFunctions(space), ufl.TestFunctions(space)
    form = ufl.inner(ufl.grad(u), ufl.grad(v)) - p * ufl.div(v) - q * ufl.div(u) - 1e-9 * p * q
    source = ufl.as_vector([form_of(text, domain) for text in formulas[:2]])
    both = LinearProblem(form * ufl.dx, ufl.dot(source, v) * ufl.dx(degree=8),
                         [fem.dirichletbc(given, edge, space.sub(0))], petsc_options=DIRECT).solve()
    # A file holds the functions of one space.
    scalars = fem.FunctionSpace(domain, quadratic)
    fields = {name: fem.Function(scalars) for name in ("velocity0", "velocity1", "pressure")}
    for field, part in zip(fields.values(), [both.sub(0).sub(0), both.sub(0).sub(1), both.sub(1)]):
        field.interpolate(part.collapse())
    return fields


fields = {"poisson": poisson, "stokes": stokes}[sys.argv[1]](int(sys.argv[2]), *sys.argv[3:])
for name, field in fields.items():
    field.name = name
with io.VTKFile(MPI.COMM_SELF, "u.pvd", "w") as file:
    file.write_function([field._cpp_object for field in fields.values()], 0.0)
