// The operator, its Jacobian and its Fourier symbol must describe one scheme. A wrong Jacobian only
// slows the iteration, and a wrong symbol only misleads the advice, so no error would show either.
#include <numbers>

#include "solver/core/dense.hpp"
#include "solver/fourier/symbol.hpp"
#include "solver/measure/exact_state.hpp"
#include "solver/plain/description.hpp"
#include "tests/solver/fixture.hpp"

namespace convstudy::solver {
namespace {

std::vector<Method> every_convection_flux() {
  std::vector<Method> methods{{.convection_flux = ConvectionFlux::lax_friedrichs, .flux_speed = 4}};
  for (const NamedFlux& flux : convection_fluxes()) {
    methods.push_back({.convection_flux = flux.value});
  }
  return methods;
}

Problem problem_of(std::vector<std::string> equations, Boundary boundary, const std::string& u,
                   const std::string& v = "", bool has_y = false) {
  Problem problem{.right = "2*pi", .boundary = boundary, .derive_source = false};
  problem.equations = std::move(equations);
  problem.exact_of = {{"u", u}};
  if (!v.empty()) problem.exact_of["v"] = v;
  if (has_y) problem.y_ends = {0, "pi"};
  return problem;
}

/// A scheme near a state without jumps, where every flux is differentiable.
struct Linearised : Sample<double> {
  Linearised(const Problem& problem, const convstudy::Run& run) : Sample(problem, run) {
    system = ldg_system(on, 1);
    system->set_times({&time, 1});
  }

  /// J z, by a central difference of the operator.
  [[nodiscard]] Field<double> times(const Field<double>& z) const {
    const double step = 1e-7 / largest_magnitude(z);
    Field<double> above = state, below = state, change = on.zero_state(), other = change;
    add_multiple(above, step, z);
    add_multiple(below, -step, z);
    system->apply(above, change);
    system->apply(below, other);
    change = change - other;
    for (double& entry : change) entry /= 2 * step;
    return change;
  }

  const double time = 0;
  Field<double> state = initial_data(on, "lobatto", 0);
  std::unique_ptr<System<double>> system;
};

void expect_jacobian(const Problem& problem, const convstudy::Run& run, double tolerance = 1e-3) {
  SCOPED_TRACE(testing::PrintToString(problem.equations) + " with flux " +
               std::to_string(static_cast<int>(run.method.convection_flux)));
  constexpr double shift = 3;
  Linearised scheme(problem, run);
  Field<double> z = scheme.state;
  for (double& entry : z) entry = static_cast<double>(scheme.random() % 2001) / 1000 - 1;
  Field<double> image = scheme.on.zero_state();
  add_multiple(image, shift, z);
  scheme.system->linearise(scheme.state, scheme.time, true);
  const Field<double> solved =
      scheme.system->factor(broadcast(shift))->solve_real(image - scheme.times(z));
  EXPECT_LT(largest_magnitude(solved - z), tolerance);
}

/// The state must be constant.
void expect_symbol(const Problem& problem, const convstudy::Run& run) {
  SCOPED_TRACE(testing::PrintToString(problem.equations) + " with flux " +
               std::to_string(static_cast<int>(run.method.convection_flux)));
  Linearised scheme(problem, run);
  const UniformScheme frozen = uniform_scheme(scheme.scheme, run.k, run.cells, Place{});
  const Wave wave{1, frozen.height ? 2 : 0};
  const ComplexMatrix<double> matrix = symbol<double>(frozen, wave);
  const auto field_of = [&](const ComplexMatrix<double>& modes) {
    Field<double> field = scheme.on.zero_state();
    const int in_y = frozen.modes_in_y(), across = frozen.cells_in_y();
    for (int cell = 0; cell < run.cells * across; ++cell) {
      const int i = cell / across, j = cell % across;
      const Complex<double> phase = unit_root<double>(i * wave.x + j * wave.y, run.cells);
      for (int m = 0; m < modes.rows(); ++m) {
        field(m / in_y, (i * in_y + m % in_y) * across + j) = (modes(m, 0) * phase).re;
      }
    }
    return field;
  };
  ComplexMatrix<double> modes(matrix.rows(), 1);
  for (Complex<double>& z : modes) {
    z = unit_root<double>(static_cast<double>(scheme.random() % 97), 97);
  }
  const Field<double> image = field_of(product(matrix, modes));
  EXPECT_GT(largest_magnitude(image), 0.1);
  EXPECT_LT(largest_magnitude(image - scheme.times(field_of(modes))),
            1e-6 * largest_magnitude(image));
}

const std::vector<std::string> burgers{"u_t + (u^2/2)_x + u_x = 0"},
    viscous{"u_t + (u^3)_x = ((1 + u^2)*u_x)_x + sin(u)"},
    water{"u_t + v_x = 0", "v_t + (v^2/u + u^2/2)_x = 0"},
    plane{"u_t + (u^2/2)_x - (u^3)_y = u_xx/10"},
    plane_water{"u_t + v_x + u_y/2 = 0", "v_t + (v^2/u + u^2/2)_x + (u*v)_y = 0"};

TEST(Linearisation, TheSymbolIsThatOfTheOperatorForEachFlux) {
  for (const Method& method : every_convection_flux()) {
    const convstudy::Run run{.k = 2, .cells = 5, .theta = 0.8, .lambda = 1.2, .method = method};
    for (const char* u : {"1.5", "-2.5"}) {
      expect_symbol(problem_of(burgers, Boundary::periodic, u), run);
      expect_symbol(problem_of(viscous, Boundary::periodic, u), run);
      expect_symbol(problem_of({"u_t + u*u_x + u_xxx + (u^2*u_xxx)_x = 0"}, Boundary::periodic, u),
                    run);
      expect_symbol(problem_of(plane, Boundary::periodic, u, "", true), run);
    }
    for (const char* v : {"0.5", "-4"}) {
      expect_symbol(problem_of(water, Boundary::periodic, "2", v), run);
    }
    expect_symbol(problem_of(plane_water, Boundary::periodic, "2", "0.5", true), run);
  }
}

TEST(Linearisation, TheJacobianIsThatOfTheOperatorForEachFlux) {
  for (const Method& method : every_convection_flux()) {
    convstudy::Run run{.k = 2, .cells = 5, .theta = 0.8, .lambda = 1.2, .method = method};
    // On a periodic rectangle the solve is an iteration, which stops at three digits.
    expect_jacobian(problem_of(plane, Boundary::periodic, "1 + sin(x + 2*y)/4", "", true), run,
                    0.02);
    expect_jacobian(
        problem_of(plane_water, Boundary::periodic, "2 + sin(x + 2*y)/4", "cos(x)/3", true), run,
        0.02);
    run.method.mesh = {MeshKind::random, 0.3, 7};
    expect_jacobian(problem_of(burgers, Boundary::periodic, "0.3 + sin(x)"), run);
    expect_jacobian(problem_of(viscous, Boundary::periodic, "0.3 + sin(x)"), run);
    expect_jacobian(problem_of(water, Boundary::periodic, "2 + sin(x)/2", "cos(x)"), run);
  }
}

TEST(Linearisation, TheJacobianIsThatOfTheOperatorForEachRuleAtTheEnds) {
  const std::string u = "1.5 + sin(x + 1)/2", v = "cos(x)/2";
  Problem third = problem_of({"u_t + u*u_x + u_x + u_xxx = 0"}, Boundary::custom, u);
  third.left_conditions = {{0}};
  third.right_conditions = {{0}, {1}};
  std::vector<Problem> problems{
      third,
      problem_of(burgers, Boundary::inflow, u),
      problem_of(viscous, Boundary::dirichlet, u),
      problem_of(viscous, Boundary::neumann, u),
      problem_of(water, Boundary::dirichlet, u, v),
      problem_of({"u_t + (u*v)_x = ((1 + v^2)*u_x)_x", "v_t = v_xx + u_xx/2"}, Boundary::dirichlet,
                 u, v),
      problem_of({"u_t = u_xxxxxx"}, Boundary::dirichlet, u)};
  for (const Boundary boundary : {Boundary::mixed, Boundary::dirichlet}) {
    for (const Ends ends : {Ends::paper, Ends::weights}) {
      problems.push_back(problem_of({"u_t + u*u_x + u_x + u_xx + u_xxxx = 0"}, boundary, u));
      problems.back().ends = ends;
    }
  }
  for (const Method& method : every_convection_flux()) {
    for (const double weight : {1.0, 0.8, 0.3}) {
      const convstudy::Run run{
          .k = 2, .cells = 5, .theta = weight, .lambda = weight, .method = method};
      for (const Problem& problem : problems) expect_jacobian(problem, run);
    }
    const convstudy::Run run{.k = 1, .cells = 4, .method = method};
    const std::string wave = "2 + sin(x + y)/4";
    expect_jacobian(problem_of({"u_t + (u^2/2)_x + u_y = 0"}, Boundary::inflow, wave, "", true),
                    run);
    expect_jacobian(problem_of({"u_t = u_xx + 2*u_yy"}, Boundary::dirichlet, wave, "", true), run);
    expect_jacobian(problem_of({"u_t = (u^5*u_x)_x + u_yy"}, Boundary::neumann, wave, "", true),
                    run);
    expect_jacobian(problem_of(plane_water, Boundary::dirichlet, wave, "cos(x)/3", true), run);
  }
}

TEST(Linearisation, TypedFluxesHaveTheirJacobianAndTheirSymbol) {
  using Hats = std::map<std::string, std::string>;
  const std::pair<const char*, Hats> schemes[] = {
      {"u_t = u_xx", {{"u", "mean(u)"}, {"p", "mean(p) + jump(u)/h"}}},
      {"u_t = u_xx", {{"u", "mean(u)"}, {"p", "mean(p) + 1e4*jump(u)/h"}}},
      {"u_t = u_xx", {{"u", "u^-"}, {"p", "p^+ + 20*jump(u)/h"}}},
      {"u_t = u_xx", {{"u", "mean(u)"}, {"p", "mean(u_x) + 32*jump(u)/h"}}},
      {"u_t = u_xx",
       {{"u", "mean(u) - n*jump(u)"}, {"p", "mean(u_x) + jump(u)/h^+ + h*jump(u_xx)/9"}}},
      {"u_t = (u^3 + 2*u)_xx",
       {{"u^3 + 2*u", "mean(u^3) + 2*u^-"},
        {"(u^3 + 2*u)_x", "mean(3*u^2*u_x) + 2*u_x^+ + 99*jump(u)/h"}}}};
  for (const auto& [equation, hats] : schemes) {
    convstudy::Run run{.k = 3, .cells = 5, .method = {.hats = hats}};
    expect_symbol(problem_of({equation}, Boundary::periodic, "0.5"), run);
    run.cells = 2000;
    for (const Boundary boundary : {Boundary::periodic, Boundary::dirichlet}) {
      for (const MeshKind kind : {MeshKind::uniform, MeshKind::random}) {
        run.method.mesh = {kind, 0.3, 7};
        expect_jacobian(problem_of({equation}, boundary, "0.5"), run, 1e-4);
      }
    }
  }
  convstudy::Run run{.k = 2, .cells = 5, .method = {.scheme = "nipg"}};
  expect_symbol(
      problem_of({"u_t + u_x = u_xx + u_xy/2 + (u*u_y)_y"}, Boundary::periodic, "2", "", true),
      run);
  run.method.convection_formulas = {{"*", "mean(f) - mean(u^2)*jump(u) + h*jump(p)"}};
  expect_symbol(problem_of(viscous, Boundary::periodic, "1.5"), run);
  expect_jacobian(problem_of(viscous, Boundary::dirichlet, "0.3 + sin(x)"), run);
  run.method = {.scheme = "ultraweak"};
  expect_symbol(problem_of({"u_t + u*u_x + u_xxx = 0"}, Boundary::periodic, "1.5"), run);
  expect_jacobian(problem_of({"u_t + u*u_x + u_xxx = 0"}, Boundary::periodic, "sin(x)"), run);
}

}  // namespace
}  // namespace convstudy::solver
