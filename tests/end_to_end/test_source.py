"""Manufactured sources agree with SymPy, in every language that they are printed in."""
import os
import random
import shutil
import subprocess
import unittest

from program import ProgramTest, require, require_modules

require_modules("numpy", "sympy")
require("cc", "c++", "gfortran", "octave")
import numpy  # noqa: E402
import sympy  # noqa: E402

X, Y, Z, T = COORDINATES = sympy.symbols("x y z t")
POINT = (0.3, 0.7, 1.1, 0.45)
TRIALS = int(os.environ.get("CONVSTUDY_TRIALS", 200))
# Every function, whole and broken powers, fractions, and names that a language reserves.
AWKWARD = ["--equation", "u_t + (u^3/3)_x + lambda*abs(u_y) = div((1 + u^2)^(1/3)*grad(u)) + end*u",
           "--exact", "2 + atan(x/3)*erf(y - t) + sqrt(1 + z^2)*tanh(pi*x*t/7) + max(x, y)^3"
                      " + log(2 + cos(x))/cosh(t) + asin(y/2)*1e-3"]


def random_solution(draw, axes):
    def phase():
        return sum(sympy.Rational(draw.randint(1, 9), 7) * axis for axis in draw.sample(axes, 2))

    shapes = [sympy.sin, sympy.cos, sympy.exp, sympy.atan, lambda s: 1 / (2 + s**2), lambda s: s**3]
    return 3 + draw.choice(shapes)(phase()) * draw.choice(shapes[:3])(phase()) / 20


def random_term(draw, solutions, space):
    """A term as it is typed, and its value."""
    (a, u), (b, v) = (draw.choice(list(solutions.items())) for _ in range(2))
    p, q = draw.choice(space), draw.choice(space)

    def laplace(f):
        return sum(f.diff(s, 2) for s in space)

    text, value = draw.choice([
        (f"{a}_{p}{q}{p}", lambda: u.diff(p, q, p)),
        (f"{a}_t{p}", lambda: u.diff(T, p)),
        (f"({a}^2*{b}/2)_{p}", lambda: (u**2 * v / 2).diff(p)),
        (f"({a}_{p}/{b})_{q}", lambda: (u.diff(p) / v).diff(q)),
        (f"sin({p})*sqrt({a})*{b}_{q}", lambda: sympy.sin(p) * sympy.sqrt(u) * v.diff(q)),
        (f"log({a})*exp(-{b})", lambda: sympy.log(u) * sympy.exp(-v)),
        (f"laplace({a}*{b})", lambda: laplace(u * v)),
        (f"dot(grad({a}), grad({b}))", lambda: sum(u.diff(s) * v.diff(s) for s in space)),
        (f"div((1 + {b}^2)*grad({a}))",
         lambda: sum(((1 + v**2) * u.diff(s)).diff(s) for s in space))])
    factor = sympy.Rational(draw.randint(1, 9), draw.randint(1, 9))
    return f"{factor}*{text}", factor * value()


class Source(ProgramTest):
    def source(self, arguments, language):
        return self.run_program(["source", *arguments, "--language", language]).stdout

    def functions(self, arguments):
        names = {}
        exec(self.source(arguments, "python"), names)
        return names

    def output_of(self, *command):
        result = subprocess.run(command, cwd=self.folder, capture_output=True, text=True)
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertNotIn("warning", result.stderr.lower())
        return result.stdout

    def test_random_equations_and_systems_agree_with_sympy(self):
        draw = random.Random(23)
        for _ in range(TRIALS):
            space = list(COORDINATES[:draw.randint(1, 3)])
            solutions = {name: random_solution(draw, [*space, T])
                         for name in draw.choice([["u"], ["u"], ["rho", "m"], ["a", "b", "c"]])}
            arguments, terms = [], {}
            for name, u in solutions.items():
                drawn = [random_term(draw, solutions, space) for _ in range(2)]
                terms[name] = [u.diff(T), drawn[0][1], -drawn[1][1]]
                arguments += ["--equation", f"{name}_t + {drawn[0][0]} = {drawn[1][0]}",
                              "--exact", f"{name}={u}".replace("**", "^")]
            functions = self.functions(arguments)
            for name, parts in terms.items():
                values = sympy.lambdify(COORDINATES, parts, "math")(*POINT)
                ours = functions["source" if len(terms) == 1 else "source_" + name](*POINT)
                self.assertLessEqual(abs(ours - sum(values)), 1e-12 * sum(map(abs, values)),
                                     arguments)

    def test_every_language_gives_the_same_values(self):
        values = (*POINT, 0.2, 0.9)
        functions = self.functions(AWKWARD)
        listed = ", ".join(map(str, values))
        printed = {}
        for language, compiler in [("c", "cc"), ("cpp", "c++")]:
            self.write("a." + language, self.source(AWKWARD, language) + "#include <stdio.h>\n"
                       f'int main(void) {{ printf("%.17g", source({listed})); }}\n')
            self.output_of(compiler, "-Wall", "-Wextra", "-Wconversion", "a." + language, "-lm")
            printed[language] = self.output_of("./a.out")
        self.write("a.f90", self.source(AWKWARD, "fortran") + "use manufactured\n"
                   f"print *, source({', '.join(f'{value}d0' for value in values)})\nend\n")
        self.output_of("gfortran", "-Wall", "-Wextra", "-std=f2008", "a.f90")
        printed["fortran"] = self.output_of("./a.out")
        self.write("a.m", self.source(AWKWARD, "matlab") + f"printf('%.17g', source({listed}));\n")
        printed["matlab"] = self.output_of("octave", "--quiet", "--no-history", "a.m")
        self.write("manufactured.m", self.source(AWKWARD, "mfile"))
        self.write("b.m", f"m = manufactured(); printf('%.17g', m.source({listed}));\n")
        printed["mfile"] = self.output_of("octave", "--quiet", "--no-history", "--eval", "run b.m")
        if shutil.which("julia"):
            self.write("a.jl", self.source(AWKWARD, "julia") + f"print(source({listed}))\n")
            printed["julia"] = self.output_of("julia", "a.jl")
        for language, text in printed.items():
            self.assertAlmostEqual(float(text) / functions["source"](*values), 1, 13, language)

    def test_python_takes_arrays_even_where_the_source_is_constant(self):
        source = self.functions(["--equation", "u_xx = 0", "--exact", "x^2/3"])["source"]
        self.assertEqual(list(source(numpy.arange(3), 0, 0, 0)), [2 / 3] * 3)

    def test_a_source_is_right_far_from_the_usual_values(self):
        soliton = self.functions(["--equation", "u_t + u_xxx = 0", "--exact", "sech(50*(x - t))^2"])
        with numpy.errstate(over="ignore"):
            self.assertEqual(list(abs(soliton["source"](numpy.array([4, 40]), 0, 0, 0)) < 1e-150),
                             [True, True])
        self.assertEqual(soliton["source"](numpy.array([0.3]), 0, 0, 0).shape, (1,))
        steps = ["--equation", "u_x = unix", "--exact", "x*floor(1e10*t)"]
        self.write("a.f90", self.source(steps, "fortran")
                   + "use manufactured\n"
                   "print *, source(1d0, 0d0, 0d0, -0.50000000005d0, 0d0)\nend\n")
        self.output_of("gfortran", "a.f90")
        self.assertEqual(float(self.output_of("./a.out")), -5000000001)
        self.write("a.cpp", self.source(steps, "cpp"))
        self.output_of("c++", "-c", "a.cpp")

    def test_each_source_of_a_system_names_its_equation(self):
        darcy = [word for equation in ("u + p_x = 0", "v + p_y = 0", "u_x + v_y = 0")
                 for word in ("--equation", equation)]
        darcy += ["--exact", "u=x", "--exact", "v=y*x", "--exact", "p=x*y"]
        self.assertRegex(self.source(darcy, "c"), r"u_x \+ v_y = 0.\ndouble source_[uv]")

    def test_a_source_that_is_too_long_for_muparser_is_warned_of(self):
        result = self.run_program(["source", "--equation", "u_t = laplace(laplace(laplace(u)))",
                                   "--exact", "exp(sin(x*y*z - t)/(2 + cos(x + y*z)))"])
        self.assertGreater(len(result.stdout), 20000)
        self.assertIn("muParser", result.stderr)

    def test_the_text_can_be_read_again(self):
        text = self.source(AWKWARD, "text").split("=")[-1].strip()
        again = self.functions(["--equation", "u = 0", "--exact", text])["source"]
        values = (*POINT, 0.2, 0.9)
        self.assertAlmostEqual(again(*values) / self.functions(AWKWARD)["source"](*values), 1, 13)

    def test_a_term_that_vanishes_is_named(self):
        result = self.run_program(["source", "--equation", "u_t + u_x = u_xx", "--exact", "x*t"])
        self.assertIn("u_xx", result.stderr)
        self.assertNotIn("vanish", self.run_program(["source", *AWKWARD]).stderr)

    def test_what_cannot_be_derived_is_refused(self):
        for arguments, words in [
            ("source", "--equation"),
            ("source --equation u_t=u_xx", "exact"),
            ("source --equation u_t=u_xx --exact sin(x) --language cobol", "fortran"),
            ("source --equation u_t=grad(u) --exact sin(x+y)", "vector"),
        ]:
            self.assert_refused(arguments, words)


if __name__ == "__main__":
    unittest.main()
