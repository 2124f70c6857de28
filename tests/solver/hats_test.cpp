// Theorems about typed fluxes, on uneven meshes and in every precision.
#include "solver/measure/exact_state.hpp"
#include "tests/solver/fixture.hpp"

namespace convstudy::solver {
namespace {

template <class T>
class TypedFluxes : public ::testing::Test {};
TYPED_TEST_SUITE(TypedFluxes, Reals);

Problem problem_of(const char* equation, Boundary boundary) {
  return {.right = 2,
          .boundary = boundary,
          .exact = "0",
          .derive_source = false,
          .equation_text = equation};
}

Run run_with(int k, const std::string& scheme) {
  Run run = uneven_run(k, 5, 1, 1);
  run.method.scheme = scheme;
  return run;
}

template <Real T>
Field<T> slope_of(const Sample<T>& sample, const Field<T>& v) {
  return slope_in_cells(sample.space.mesh, v);
}

/// The jump and the mean at a node. Beyond an end, u is 0 and its derivatives are the inner ones.
template <Real T>
std::pair<T, T> jump_and_mean(const Sample<T>& sample, const Field<T>& v, int node, bool is_given) {
  const int n = sample.space.cells();
  T minus = right_trace(v, (node + n - 1) % n), plus = left_trace(v, node % n);
  if (!sample.space.mesh.periodic && node == 0) minus = is_given ? T(0) : plus;
  if (!sample.space.mesh.periodic && node == n) plus = is_given ? T(0) : minus;
  return {plus - minus, (plus + minus) * 0.5};
}

/// (u', v') + the sum of {u'}[v] + symmetry [u]{v'} + sigma [u][v] + beta h [u''][v]
template <Real T>
T bilinear_form(const Sample<T>& sample, const Field<T>& u, const Field<T>& v, double symmetry,
                const T& beta) {
  const Mesh<T>& mesh = sample.space.mesh;
  const int n = mesh.cells(), k = sample.space.k;
  const Field<T> u_x = slope_of(sample, u), v_x = slope_of(sample, v);
  T form = sample.inner_product(u_x, v_x);
  for (int node = int{mesh.periodic}; node <= n; ++node) {
    const T h = mesh.periodic || node % n != 0
                    ? (mesh.widths[node - 1] + mesh.widths[node % n]) * 0.5
                    : mesh.widths[node == 0 ? 0 : n - 1];
    const T of_u = jump_and_mean(sample, u, node, true).first,
            of_v = jump_and_mean(sample, v, node, true).first;
    form += (jump_and_mean(sample, u_x, node, false).second + 2.0 * (k + 1) * (k + 1) / h * of_u +
             beta * h * jump_and_mean(sample, slope_of(sample, u_x), node, false).first) *
                of_v +
            symmetry * of_u * jump_and_mean(sample, v_x, node, false).second;
  }
  return form;
}

TYPED_TEST(TypedFluxes, ThePresetsAreTheirBilinearForms) {
  using T = TypeParam;
  for (const Boundary boundary : {Boundary::periodic, Boundary::dirichlet}) {
    for (const auto& [scheme, symmetry] :
         {std::pair{"sipg", 1}, {"iipg", 0}, {"nipg", -1}, {"ddg", 1}}) {
      for (const int k : {1, 2, 4}) {
        Sample<T> sample(problem_of("u_t = u_xx", boundary), run_with(k, scheme));
        const Field<T> u = sample.random_field(), v = sample.random_field();
        const T beta = scheme[0] == 'd' ? T(1) / (2.0 * k * (k + 1)) : T(0);
        EXPECT_LT(magnitude(sample.inner_product(sample.rate_of(u), v) +
                            bilinear_form(sample, u, v, symmetry, beta)),
                  1e5 * epsilon<T>)
            << scheme << k;
      }
    }
  }
}

/// (u_t, v) = (u, v_xxx) + the sum of u_xx^+ [v] - u_x^+ [v_x] + u^- [v_xx]
TYPED_TEST(TypedFluxes, UltraweakIsItsBilinearForm) {
  using T = TypeParam;
  Sample<T> sample(problem_of("u_t + u_xxx = 0", Boundary::periodic), run_with(4, "ultraweak"));
  std::vector<Field<T>> u{sample.random_field()}, v{sample.random_field()};
  for (int d = 0; d < 3; ++d) {
    u.push_back(slope_of(sample, u[d]));
    v.push_back(slope_of(sample, v[d]));
  }
  T form = sample.inner_product(u[0], v[3]);
  for (int node = 1; node <= sample.space.cells(); ++node) {
    const auto jump = [&](int d) { return jump_and_mean(sample, v[d], node, false).first; };
    const int next = node % sample.space.cells();
    form += left_trace(u[2], next) * jump(0) - left_trace(u[1], next) * jump(1) +
            right_trace(u[0], node - 1) * jump(2);
  }
  EXPECT_LT(magnitude(sample.inner_product(sample.rate_of(u[0]), v[0]) - form), 1e6 * epsilon<T>);
}

TYPED_TEST(TypedFluxes, SipgIsSymmetricWithAVariableCoefficient) {
  using T = TypeParam;
  for (const Boundary boundary : {Boundary::periodic, Boundary::dirichlet, Boundary::neumann}) {
    // The projection of a u_x is exact for a piecewise constant or linear a.
    Sample<T> sample(
        problem_of(boundary == Boundary::periodic ? "u_t = 3*u_xx" : "u_t = ((1 + x)*u_x)_x",
                   boundary),
        run_with(3, "sipg"));
    const Field<T> u = sample.random_field(), v = sample.random_field();
    EXPECT_LT(magnitude(sample.inner_product(sample.rate_of(u), v) -
                        sample.inner_product(u, sample.rate_of(v))),
              1e5 * epsilon<T>);
  }
}

TYPED_TEST(TypedFluxes, OnlyAFluxWithOneValueConservesMass) {
  using T = TypeParam;
  const auto change_of_mass = [](const std::string& hat) {
    Run run = run_with(2, "nipg");
    run.method.hats = {{"u_x", hat}};
    run.method.convection_formulas = {{"*", "mean(f) - (1 + h^-*mean(u)^2)*jump(u)"}};
    Sample<T> sample(problem_of("u_t + (sin(u))_x = u_xx", Boundary::periodic), run);
    return magnitude(
        sample.inner_product(sample.rate_of(sample.random_field()), sample.constant_one()));
  };
  EXPECT_LT(change_of_mass("p^+ + jump(u)^3/h + h*jump(u_xx)"), 1e4 * epsilon<T>);
  EXPECT_GT(change_of_mass("mean(u_x) + n*jump(u)"), 1e-3);
}

/// Tadmor's flux jump(F)/jump(u), where F' = f, conserves the integral of u^2.
TYPED_TEST(TypedFluxes, TheDividedFluxConservesEnergyForJumpsOfEverySize) {
  using T = TypeParam;
  Run run = run_with(0, "");
  run.method.convection_formulas = {{"*", "divided(exp(u), u)"}};
  Sample<T> sample(problem_of("u_t + (exp(u))_x = 0", Boundary::periodic), run);
  for (const double size : {1.0, 1e-2, 1e-3, 1e-9, 0.0}) {
    Field<T> u = sample.constant_one();
    add_multiple(u, T(size), sample.random_field());
    EXPECT_LT(magnitude(sample.inner_product(sample.rate_of(u), u)),
              std::max(1e3 * epsilon<T>, 1e-30));
  }
}

}  // namespace
}  // namespace convstudy::solver
