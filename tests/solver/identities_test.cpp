// The paper's identities, on uneven meshes and in every precision.
#include "solver/core/legendre.hpp"
#include "solver/ldg/space.hpp"
#include "solver/measure/exact_state.hpp"
#include "solver/measure/norms.hpp"
#include "tests/solver/fixture.hpp"

namespace convstudy::solver {
namespace {

template <class T>
class Identities : public ::testing::Test {};
TYPED_TEST_SUITE(Identities, Reals, );

TYPED_TEST(Identities, GaussRulesAreExactThroughTheirDegree) {
  using T = TypeParam;
  for (const int points : {1, 2, 7, 20}) {
    const auto& [nodes, weights] = gauss_legendre<T>(points);
    T integral = 0;
    for (int i = 0; i < points; ++i) {
      T power = weights[i];
      for (int n = 0; n < 2 * points - 2; ++n) power *= nodes[i];
      integral += power;
    }
    EXPECT_LT(magnitude(integral - T(2) / (2.0 * points - 1)), 20 * epsilon<T>) << points;
  }
}

TYPED_TEST(Identities, TheProjectionKeepsLowModesAndMeetsTheFunctionAtTheNodes) {
  using T = TypeParam;
  for (const Boundary boundary : {Boundary::periodic, Boundary::mixed}) {
    for (const int k : {1, 2, 5}) {
      const Sample<T> d(wave_problem(boundary),
                        uneven_run(k, 7, boundary == Boundary::periodic ? 0.3 : 0.7, 1.2));
      ExactState<T> exact(d.on, T(0.25), k);
      for (int variable = 0; variable < 4; ++variable) {
        const Field<T>& projection = exact.projection(variable);
        const Sampled<T>& function = exact.function(variable);
        EXPECT_TRUE(std::equal(projection.row(0), projection.row(k), function.modes.row(0)));
        for (int j = 0; j < 7; ++j) {
          const int node = d.space.from_left[variable] ? j + 1 : j;
          EXPECT_LT(magnitude(d.flux(projection, variable, node) - function.at_nodes(0, node)),
                    100 * epsilon<T>);
        }
      }
    }
  }
}

// (D_w v, z) + (v, D_{1-w} z) = 0
TYPED_TEST(Identities, DerivativesWithComplementaryWeightsAreSkewAdjoint) {
  using T = TypeParam;
  for (const int k : {1, 4, 12}) {
    for (const double weight : {0.3, 0.5, 1.0, 1.2}) {
      Sample<T> d(wave_problem(), uneven_run(k, 9, 1, 1));
      const Field<T> v = d.random_field(), z = d.random_field();
      const T left = d.inner_product(d.derivative(v, T(weight)), z);
      const T right = d.inner_product(v, d.derivative(z, 1.0 - T(weight)));
      EXPECT_GT(magnitude(left), 1e-3);
      EXPECT_LT(magnitude(left + right), 500 * k * epsilon<T>);
    }
  }
}

// (D_w v, v) = (w - 1/2) times the sum of the squared jumps
TYPED_TEST(Identities, TheWeightSetsTheDissipation) {
  using T = TypeParam;
  Sample<T> d(wave_problem(), uneven_run(3, 9, 1, 1));
  const Field<T> v = d.random_field();
  T squares = 0;
  for (int j = 0; j < 9; ++j) {
    const T jump = left_trace(v, (j + 1) % 9) - right_trace(v, j);
    squares += jump * jump;
  }
  const T product = d.inner_product(d.derivative(v, T(0.75)), v);
  EXPECT_LT(magnitude(product - 0.25 * squares), 500 * epsilon<T>);
}

TYPED_TEST(Identities, TheSchemeConservesMassWithEitherConvectionFlux) {
  using T = TypeParam;
  Problem problem = wave_problem();
  problem.equation = {-2, 1, 1, 4, 1};
  for (const ConvectionFlux flux : {ConvectionFlux::godunov, ConvectionFlux::biased}) {
    convstudy::Run run = uneven_run(3, 8, 1.1, 0.9);
    run.method.convection_flux = flux;
    Sample<T> d(problem, run);
    const Field<T> rate = d.rate_of(d.random_field()), one = d.constant_one();
    EXPECT_GT(largest_magnitude(rate), 1);
    EXPECT_LT(magnitude(d.inner_product(rate, one)), 10 * epsilon<T> * largest_magnitude(rate));
  }
}

// w^i has no flux, is orthogonal to the polynomials below degree k - i, and is O(h^(k+i+1)).
TYPED_TEST(Identities, CorrectionsAreOrthogonalAndSmall) {
  using T = TypeParam;
  constexpr int k = 4;
  convstudy::Run run = uneven_run(k, 12, 0.8, 1.2);
  run.method.mesh = {MeshKind::smooth, 0.3};
  const Sample<T> coarse(wave_problem(), run);
  run.cells = 24;
  const Sample<T> fine(wave_problem(), run);
  ExactState<T> on_coarse(coarse.on, T(0), k), on_fine(fine.on, T(0), k);
  for (int variable = 0; variable < 4; ++variable) {
    for (int i = 1; i <= k; ++i) {
      const Field<T>& w = on_fine.correction(variable, i);
      const double size = largest_magnitude(w);
      EXPECT_LE(largest_magnitude(std::span(w.row(0), w.row(k - i))), 10 * epsilon<T> * size);
      for (int node = 1; node <= 24; ++node) {
        EXPECT_LE(magnitude(fine.flux(w, variable, node)), 10 * epsilon<T> * size);
      }
      EXPECT_GT(std::log2(largest_magnitude(on_coarse.correction(variable, i)) / size), k + i + 0.6)
          << variable << i;
    }
  }
}

// Section 4.1: the discrete derivatives of the solved initial data end in r_I.
TYPED_TEST(Identities, SolvedInitialDataGiveTheInterpolantOfR) {
  using T = TypeParam;
  const Sample<T> d(wave_problem(Boundary::mixed), uneven_run(2, 6, 0.8, 0.8));
  const T time = 0;
  LdgOperator<T> ldg(d.on);
  const Field<T> u = initial_data(d.on, "solved", 2);
  ldg.set_times({&time, 1});
  ldg.compute_stages(u);
  EXPECT_LT(largest_magnitude(ldg.variable(3) - ExactState<T>(d.on, time, 2).interpolant(3)),
            1e5 * epsilon<T>);
}

// Theorems 4.1, 4.2 and 5.1.
TYPED_TEST(Identities, TheOrdersOfTheTheoremsAreReached) {
  constexpr int k = 2;
  const std::map<std::string, int> orders{{"supercloseness", 2 * k + 1}, {"flux", 2 * k + 1},
                                          {"cell_average", 2 * k + 1},   {"radau", k + 2},
                                          {"radau_derivative", k + 1},   {"projection", k + 2}};
  for (const Boundary boundary : {Boundary::periodic, Boundary::mixed}) {
    // Radau points keep their order on a bounded domain only with the weight 1.
    const double weight = boundary == Boundary::periodic ? 0.8 : 1;
    convstudy::Run run{k, 12, weight, weight, {0.1}, {Variable::u, Variable::p}, {}};
    for (const auto& entry : orders) run.norms.push_back(entry.first);
    // Its time integral is slow in quad-double.
    if (std::same_as<TypeParam, qd_real> && boundary == Boundary::mixed) run.norms.pop_back();
    run.method.mesh = {MeshKind::smooth, 0.3};
    run.method.initial = "solved";
    run.method.precision = static_cast<Precision>(sizeof(TypeParam) / 16 + 1);
    const Solution coarse = solve(wave_problem(boundary), run);
    run.cells = 24;
    const Solution fine = solve(wave_problem(boundary), run);
    ASSERT_GE(fine.errors.size(), 10);
    for (std::size_t i = 0; i < fine.errors.size(); ++i) {
      const double order =
          std::log2(coarse.errors[i].value.value_or(0) / fine.errors[i].value.value_or(1));
      EXPECT_GT(order, orders.at(fine.errors[i].norm) - 0.3) << fine.errors[i].norm;
    }
  }
}

TEST(RadauPoints, OnlyThoseInTheClosedCellCount) {
  EXPECT_TRUE(generalized_radau_points(1, 0.6, true).empty());
  EXPECT_NEAR(generalized_radau_points(3, 0.8, true).back(), 1, 1e-12);
  const std::vector<double> classical = generalized_radau_points(1, 1, false);
  ASSERT_EQ(classical.size(), 2);
  EXPECT_NEAR(classical[0], -1.0 / 3, 1e-14);
}

}  // namespace
}  // namespace convstudy::solver
