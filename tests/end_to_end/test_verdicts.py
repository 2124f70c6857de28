"""What is asked of a column, its verdict and the cause, in tables, studies and comparisons."""
import sys
import unittest

from program import ProgramTest

ROUND_OFF = [3e-16, 5e-16, 9e-16, 2e-15]


def table(*errors, ratio=2):
    return "N,error\n" + "".join(f"{8 * ratio**i},{e}\n" for i, e in enumerate(errors))


class Tables(ProgramTest):
    def assert_judged(self, text, options, verdict, cause=None):
        self.write("t.csv", text)
        status = 0 if verdict in ("pass", "exact") else 1
        column = self.results("orders t.csv --check " + options, status)["columns"][0]
        self.assertEqual(column["verdict"], verdict)
        if cause:
            self.assertIn(cause, column["cause"])
        else:
            self.assertNotIn("cause", column)

    def test_the_whole_sequence_is_the_evidence(self):
        for errors, verdict, cause in [
            ([1e-2, 2.5e-3, 6.25e-4], "pass", None),
            ([1e-2, 2.19e-3, 3.98e-4, 2.56e-5], "erratic", "h^1, cancels"),
            ([1e-2, 2.28e-3, 3.77e-4], "not_settled", "one more mesh would decide"),
            ([1e-2, 2.5e-3, 5e3, 1.25e3], "erratic", "blown up"),
            ([1e-2 / 4**i + 1e-4 for i in range(5)], "too_low", "offset of about 1.0e-04"),
            ([1e-2, 5e-3, 2.5e-3, 1.25e-3], "too_low", "order about 1 "),
            (ROUND_OFF, "not_converging", "round-off; if that is as it should be, give a floor"),
        ]:
            with self.subTest(errors):
                self.assert_judged(table(*errors), "--expected 2", verdict, cause)

    def test_a_wrong_dimension_or_ratio_is_suggested(self):
        self.assert_judged(
            table(1e-2, 2.5e-3, 6.25e-4, ratio=4), "--expected 2", "too_low", "give dimension 2"
        )
        self.assert_judged(
            table(1e-2, 2.5e-3, 6.25e-4, ratio=3),
            "--expected 2",
            "too_low",
            "refined h by 2, and not by 3",
        )

    def test_an_order_that_is_too_high(self):
        steep = table(1e-2, 6.25e-4, 3.906e-5, 2.441e-6)
        self.assert_judged(steep, "--expected 2", "pass", "too easy")
        self.assert_judged(steep, "--expected 2 --two-sided", "too_high", "too easy")
        self.assert_judged(steep, "--expected 4 --two-sided", "pass")

    def test_a_ceiling_and_a_floor(self):
        large = table(4e6, 1e6, 2.5e5, 6.25e4)
        self.assert_judged(large, "--expected 2 --at-most 1e5", "pass")
        self.assert_judged(large, "--expected 2 --at-most error=1", "too_large", "ceiling")
        self.assert_judged(large, "--at-most 1", "too_large", "ceiling")
        self.assert_refused("orders t.csv --at-most eror=1", "did you mean 'error'")
        self.assert_refused("orders t.csv --floor -1", "not positive")
        self.assert_judged(table(*ROUND_OFF), "--floor 1e-13", "exact")
        self.assert_judged(
            table(1e-10, 2.5e-11, 6.25e-12, 5e-12), "--expected 2 --floor 6e-12", "pass"
        )
        self.assert_judged(
            table(1e-10, 5e-11, 2.5e-11, 1e-15),
            "--expected 2 --floor 1e-13",
            "too_low",
            "order about 1 ",
        )

    def test_orders_by_name_and_by_block(self):
        self.write(
            "t.txt",
            "".join(
                f"k = {k}\nN l2 h1\n"
                + "".join(f"{n} {n**-(k + 1):.3e} {n**-k:.3e}\n" for n in (8, 16, 32))
                for k in (1, 2)
            ),
        )
        columns = self.results("orders t.txt --expected l2=k+1,H1=k --check")["columns"]
        self.assertEqual([column["expected"] for column in columns], [2, 1, 3, 2])
        self.run_program("orders t.txt --expected k+1 --check", 1)
        self.assert_refused("orders t.txt --expected m+1", "unknown name 'm'")


class Studies(ProgramTest):
    def write_study(self, printed, **keys):
        script = f"import sys; n = float(sys.argv[1]); print({printed})"
        name = next(iter(keys.get("refine", ["cells"])))
        self.write("s.json", {"command": [sys.executable, "-c", script, f"{{{name}}}"], **keys})

    def test_zeros_are_doubted(self):
        self.write_study("'l2 = 0'", cells="8..32", expected=2)
        self.assertIn("with itself", self.run_program("s.json --check").stderr)
        self.assertNotIn("with itself", self.run_program("s.json --check --floor 1e-14").stderr)

    def test_levels_halve_h_unless_the_solver_prints_another(self):
        for name, printed, order in [
            ("level", "f'h = {2**-n} l2 = {2**-n}'", 1),
            ("level", "f'l2 = {2**-n}'", 1),
            ("n", "f'h = {3**-n} l2 = {3**-n}'", 1),
        ]:
            self.write_study(printed, refine={name: [2, 3, 4, 5]}, expected=2)
            column = self.results("s.json --check", 1)["series"][0]["orders"]["u"]["l2"]
            self.assertAlmostEqual(column["observed"], order)
        self.write_study("f'l2 = {2**-n}'", refine={"n": [2, 3, 4, 5]}, expected=2)
        self.assertIn('"refine_as": "level"', self.run_program("s.json --check", 1).stderr)

    def test_an_output_can_be_the_mesh_size(self):
        self.write_study("f'hmax = {n**-0.5} l2 = {1 / n}'", cells="16..128", expected=2)
        self.run_program("s.json --check", 1)
        self.run_program("s.json --check --h hmax")
        self.assertIn("no positive 'size'", self.run_program("s.json --h size", 3).stderr)

    def test_criteria_reach_the_solver_and_survive_a_merge(self):
        study = "--example heat --k 1 --norms l2,h1 --at-most l2=1e-9 --cells "
        self.run_program(study + "8,16 --out a")
        self.run_program(study + "32 --out b")
        merged = self.results("report a b --check", 1)
        self.assertEqual(
            [column["verdict"] for column in merged["series"][0]["orders"]["u"].values()],
            ["too_large", "pass"],
        )
        self.assertEqual(merged["format_version"], 3)

    def test_a_report_asks_what_its_command_asked(self):
        for command in [
            "paper --table 4",
            "paper --table 1,3 --as-printed",
            "growth --example heat",
        ]:
            self.run_program(command + " --out saved")
            self.run_program("report saved --check")
        self.run_program("paper --table 3 --initial l2 --check --out saved", 1)
        self.run_program("report saved --check", 1)


class Comparisons(ProgramTest):
    def compare(self, old, new, options, status):
        for name, errors in [("old", old), ("new", new)]:
            self.write("t.csv", table(*errors))
            self.run_program(f"orders t.csv --expected 2 --out {name}")
        self.run_program("diff old new " + options, status)

    def test_round_off_has_not_moved(self):
        other = [8e-16, 2e-16, 1e-15, 1e-16]
        self.compare(ROUND_OFF, other, "", 1)
        self.compare(ROUND_OFF, other, "--floor 1e-13", 0)
        self.compare(ROUND_OFF, [*other[:3], 1e-9], "--floor 1e-13", 1)

    def test_only_what_got_worse(self):
        old = [1.6e-2, 4e-3, 1e-3]
        for new, status in [
            ([8e-3, 2e-3, 5e-4], 0),
            ([1.6e-2, 4e-3, 1e-3, 2.5e-4], 0),
            ([2e-2, 5e-3, 1.25e-3], 1),
            ([2e-3, 1e-3, 5e-4], 1),
            (old[:2], 1),
            ([1.6e-2, 4e-3, "nan"], 1),
        ]:
            with self.subTest(new):
                self.compare(old, new, "--worse", status)
        self.compare([2e-2, 1e-2, 5e-3], old, "--worse", 0)


class Sources(ProgramTest):
    ADVECTION = "--equation u_t+u_x=0 --domain 0,1 --final-time 1 --norms l2 --exact "

    def errors(self, arguments):
        levels = self.results(arguments)["series"][0]["levels"]
        return [level["errors"]["u"]["l2"]["value"] for level in levels]

    def test_a_jump_that_travels_needs_no_source(self):
        square = self.ADVECTION + "sign(sin(2*pi*(x-t)))"
        plain = self.errors(square + " --k 1 --cells 10,20")
        self.assertEqual([round(error, 3) for error in plain], [0.394, 0.300])
        forced = self.errors(square + "+sin(2*pi*x)/1000 --k 1 --cells 10,20")
        for error, other in zip(forced, plain):
            self.assertAlmostEqual(error, other, delta=1e-3)

    def test_any_other_jump_or_kink_is_refused(self):
        self.assert_refused(self.ADVECTION + "sign(sin(2*pi*(x-2*t)))", "a jump at x")
        self.assert_refused(self.ADVECTION + "step(t-0.5)*sin(2*pi*x)", "t = 0.5")
        self.assert_refused(self.ADVECTION + "step(1e-4-abs(x-0.3))", "a jump at x")
        self.assert_refused("--equation u_t=u_xx --exact exp(-t)*abs(sin(x))", "a kink at x = 3.14")
        self.assert_refused("--equation u_t=u_xx+u_yy --exact abs(sin(y-t))", "a kink")
        self.assertIn(
            "a kink",
            self.run_program(
                "--equation u_t=u_xx --exact exp(-t)*abs(sin(x)) --source none --k 1"
            ).stderr,
        )
        self.run_program("--equation u_t=u_xx --exact abs(sin(x-t))^5 --k 1 --norms l2 --check")

    def test_a_pulse_that_leaves_the_domain_is_offered_mod(self):
        meshes = " --k 2 --cells 20..80"
        self.assertIn(
            "mod(", self.run_program(self.ADVECTION + "exp(-75*(x-0.5-t)^2)" + meshes).stderr
        )
        self.run_program(self.ADVECTION + "exp(-75*(mod(x-t,1)-0.5)^2) --check" + meshes)

    def test_a_source_that_is_zero_is_not_in_the_scheme(self):
        for exact, has_source in [
            ("sin(2*pi*(x-t))", False),
            ("exp(sin(2*pi*(x-t)))", False),
            ("sin(2*pi*(x+t))", True),
        ]:
            scheme = self.results(self.ADVECTION + exact + " --k 1 --cells 8")["scheme"]
            self.assertEqual("s(x, t)" in scheme[0]["definition"], has_source)

    def test_rk3_names_dt(self):
        self.assertIn(
            "--dt",
            self.run_program(
                self.ADVECTION + "sin(2*pi*(x-t)) --k 2 --stepper rk3 --cfl 0.18"
            ).stdout,
        )


if __name__ == "__main__":
    unittest.main()
