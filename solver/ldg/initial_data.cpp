#include "solver/ldg/initial_data.hpp"

#include "solver/interface/catalogue.hpp"
#include "solver/ldg/exact_state.hpp"
#include "solver/ldg/plane.hpp"
#include "solver/ldg/projection.hpp"
#include "solver/text/names.hpp"

namespace convstudy::solver {
namespace {

template <Real T>
T mean(const Mesh<T>& mesh, const Field<T>& v) {
  T sum = 0;
  for (int j = 0; j < mesh.cells(); ++j) sum += mesh.widths[j] * v(0, j);
  return sum / mesh.length();
}

template <Real T>
void add_constant(Field<T>& v, const T& constant) {
  for (int j = 0; j < v.columns(); ++j) v(0, j) += constant;
}

/// Section 6 of the paper: the last variable is its interpolant. Then each v_h = P v - (I e closed
/// to zero), where e is the error of the variable above.
template <Real T>
Field<T> by_correction(const Discretisation<T>& on, ExactState<T>& exact) {
  Field<T> v = exact.interpolant(on.model.order() - 1);
  for (int d = on.model.order() - 2; d >= 0; --d) {
    const Field<T> error = exact.function(d + 1).modes - v;
    v = exact.projection(d) - close(on.space, d, integrate_in_cells(on.space, error));
  }
  return v;
}

/// The v with D_w v = slope, and with the mean or the boundary value of `exact`.
template <Real T>
Field<T> antiderivative(const Space<T>& space, int variable, Field<T> slope,
                        const Sampled<T>& exact) {
  const Mesh<T>& mesh = space.mesh;
  if (mesh.periodic) add_constant(slope, -mean(mesh, slope));
  // Mode 0 of the equation sums up the fluxes; its other modes say v = flux + I slope.
  std::vector<T> flux{T(0)};
  for (int j = 0; j < mesh.cells(); ++j) flux.push_back(flux[j] + mesh.widths[j] * slope(0, j));
  Field<T> v = integrate_in_cells(space, slope);
  for (int j = 0; j < mesh.cells(); ++j) v(0, j) += flux[j];
  v = close(space, variable, std::move(v), flux);

  const int given = space.from_left[variable] ? 0 : mesh.cells();
  add_constant(v, mesh.periodic ? mean(mesh, exact.modes) - mean(mesh, v)
                                : exact.at_nodes[given] - flux[given]);
  return v;
}

/// Section 4.1: the last variable is its interpolant, and each other solves D v_d = v_{d+1}.
template <Real T>
Field<T> by_solving(const Discretisation<T>& on, ExactState<T>& exact) {
  Field<T> v = exact.interpolant(on.model.order() - 1);
  for (int d = on.model.order() - 2; d >= 0; --d) {
    v = antiderivative(on.space, d, std::move(v), exact.function(d));
  }
  return v;
}

template <Real T>
Field<T> by_interpolant(const Discretisation<T>& /*on*/, ExactState<T>& exact) {
  return exact.interpolant(0);
}

template <Real T>
Field<T> by_l2_projection(const Discretisation<T>& on, ExactState<T>& /*exact*/) {
  return l2_projection(on, on.model.start(), on.features.of_initial_value, T(0));
}

template <Real T>
Field<T> by_radau_projection(const Discretisation<T>& on, ExactState<T>& exact) {
  return radau_projection(on, on.model.start(), on.features.of_initial_value, T(0),
                          by_l2_projection(on, exact));
}

template <Real T>
struct Recipe : InitialCondition {
  Field<T> (*build)(const Discretisation<T>&, ExactState<T>&);
  LastCorrection last = LastCorrection::as_stated;
};

template <Real T>
constexpr Recipe<T> recipes[] = {
    {{"correction", Needs::corrections, true, {"flux"}}, by_correction<T>},
    {{"solved", Needs::corrections, true, {}}, by_solving<T>},
    {{"interpolant", Needs::corrections, false, {"flux", "interpolant"}}, by_interpolant<T>},
    {{"ggr", Needs::projection, false, {"flux", "cell_average", "projection"}},
     by_radau_projection<T>},
    {{"l2", Needs::nothing, false, {"cell_average"}}, by_l2_projection<T>},
    {{"reversed", Needs::corrections, false, {"flux"}}, by_correction<T>, LastCorrection::reversed},
    {{"reversed_theta", Needs::corrections, false, {"flux"}},
     by_correction<T>,
     LastCorrection::reversed_theta},
};

}  // namespace

const std::vector<InitialCondition>& initial_conditions() {
  static const std::vector<InitialCondition> all(std::begin(recipes<double>),
                                                 std::end(recipes<double>));
  return all;
}

template <Real T>
Field<T> initial_data(const Discretisation<T>& on, std::string_view name, int corrections) {
  const Recipe<T>& recipe = find_named(recipes<T>, "initial condition", name);
  ExactState<T> exact(on, T(0), corrections, recipe.last);
  return recipe.build(on, exact);
}

#define INSTANTIATE(T) \
  template Field<T> initial_data(const Discretisation<T>&, std::string_view, int);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
