"""Integrates z' = iz to t = 2. Arguments: the method, heun or rk4, and the step."""
import cmath
import sys

method, dt = sys.argv[1], float(sys.argv[2])
z, evaluations = 1 + 0j, 0


def slope(value: complex) -> complex:
    global evaluations
    evaluations += 1
    return 1j * value


for _ in range(round(2 / dt)):
    a = slope(z)
    if method == "heun":
        z += dt * (a + slope(z + dt * a)) / 2
    else:
        b = slope(z + dt * a / 2)
        c = slope(z + dt * b / 2)
        z += dt * (a + 2 * b + 2 * c + slope(z + dt * c)) / 6
print(f"error = {abs(z - cmath.exp(2j)):.6e}  evaluations = {evaluations}")
