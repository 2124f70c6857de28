"""Writes a field on 6 n^3 quadratic tetrahedra, or loads one and integrates its error."""
import itertools
import sys

import meshio
import numpy as np

EDGES = [(0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3)]


def write(name: str, n: int) -> None:
    side = 2 * n + 1
    points = np.mgrid[0:side, 0:side, 0:side].reshape(3, -1).T / (2 * n)
    steps = np.array([side * side, side, 1])
    starts = 2 * np.mgrid[0:n, 0:n, 0:n].reshape(3, -1).T @ steps
    nodes = []
    for path in itertools.permutations(2 * steps):
        corners = np.cumsum([0, *path])
        nodes.append([*corners, *((corners[a] + corners[b]) // 2 for a, b in EDGES)])
    cells = (starts[:, None, None] + np.array(nodes)).reshape(-1, 10)
    u = np.sin(points[:, 0] + 2 * points[:, 1]) * np.exp(points[:, 2])
    meshio.Mesh(points, [("tetra10", cells)], {"u": u}).write(name, compression=None)


def shapes(at: np.ndarray) -> np.ndarray:
    b = [1 - at.sum(0), *at]
    return np.array([c * (2 * c - 1) for c in b] + [4 * b[i] * b[j] for i, j in EDGES])


def measure(name: str) -> None:
    """With convstudy's rule: 5 x 4 x 4 Gauss points, collapsed onto each cell."""
    (r, wr), (s, ws) = (np.polynomial.legendre.leggauss(n) for n in (5, 4))
    r, s, t = ((axis.ravel() + 1) / 2 for axis in np.meshgrid(r, s, s, indexing="ij"))
    weights = np.einsum("i,j,k", wr, ws, ws).ravel() / 8 * (1 - r) ** 2 * (1 - s)
    at = np.array([r, s * (1 - r), t * (1 - r) * (1 - s)])
    phi = shapes(at)
    slopes = [shapes(at + 1e-30j * axis[:, None]).imag / 1e-30 for axis in np.eye(3)]
    mesh = meshio.read(name)
    cells, l2, h1 = mesh.cells[0].data, 0.0, 0.0
    for part in np.array_split(cells, len(cells) // 500 + 1):
        nodes, u = mesh.points.T[:, part], mesh.point_data["u"][part]
        x, y, z = nodes @ phi
        a, b, c = (nodes @ slope for slope in slopes)
        normals = [np.cross(p, q, axis=0) for p, q in ((b, c), (c, a), (a, b))]
        volume = (a * normals[0]).sum(0)
        gradient = sum(normal * (u @ slope) for normal, slope in zip(normals, slopes)) / volume
        sine, cosine = np.exp(z) * np.array([np.sin(x + 2 * y), np.cos(x + 2 * y)])
        l2 += ((sine - u @ phi) ** 2 * abs(volume) @ weights).sum()
        h1 += (((gradient - [cosine, 2 * cosine, sine]) ** 2).sum(0) * abs(volume) @ weights).sum()
    print(f"l2,h1\n{l2**0.5},{h1**0.5}")


if len(sys.argv) > 2:
    write(sys.argv[1], int(sys.argv[2]))
else:
    measure(sys.argv[1])
