#include "solver/ldg/initial_data.hpp"

#include "solver/core/names.hpp"
#include "solver/ldg/catalogue.hpp"
#include "solver/ldg/exact_state.hpp"
#include "solver/ldg/projection.hpp"

namespace convstudy::solver {
namespace {

constexpr int r = 3;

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

/// Section 6 of the paper: r_h = r_I, then v_h = P v - (I e closed to zero) for q, p and u,
/// where e is the error of the variable above.
template <Real T>
Field<T> by_correction(const Scheme<T>& scheme, ExactState<T>& exact) {
  Field<T> v = exact.interpolant(r);
  for (int d = r - 1; d >= 0; --d) {
    const Field<T> error = exact.function(d + 1).modes - v;
    v = exact.projection(d) - close(scheme.space, d, integrate_in_cells(scheme.space, error));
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

  const int given = starts_at_left(variable) ? 0 : mesh.cells();
  add_constant(v, mesh.periodic ? mean(mesh, exact.modes) - mean(mesh, v)
                                : exact.at_nodes[given] - flux[given]);
  return v;
}

/// Section 4.1: r_h = r_I, then solve D q_h = r_h, D p_h = q_h and D u_h = p_h.
template <Real T>
Field<T> by_solving(const Scheme<T>& scheme, ExactState<T>& exact) {
  Field<T> v = exact.interpolant(r);
  for (int d = r - 1; d >= 0; --d) {
    v = antiderivative(scheme.space, d, std::move(v), exact.function(d));
  }
  return v;
}

template <Real T>
Field<T> by_interpolant(const Scheme<T>& /*scheme*/, ExactState<T>& exact) {
  return exact.interpolant(0);
}

Tape initial_tape(const Model& model) {
  return differentiate(model.initial_value ? *model.initial_value : model.exact, {{0, 0}});
}

template <Real T>
Field<T> by_l2_projection(const Scheme<T>& scheme, ExactState<T>& /*exact*/) {
  return scheme.moments.project_piecewise(initial_tape(scheme.model), T(0),
                                          scheme.model.breakpoints);
}

template <Real T>
Field<T> by_radau_projection(const Scheme<T>& scheme, ExactState<T>& exact) {
  const Table<T> at_nodes = evaluate(initial_tape(scheme.model), scheme.space.mesh.nodes, T(0));
  return close(scheme.space, 0, by_l2_projection(scheme, exact),
               {at_nodes.begin(), at_nodes.end()});
}

template <Real T>
struct Recipe : InitialCondition {
  Field<T> (*build)(const Scheme<T>&, ExactState<T>&);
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
Field<T> initial_data(const Scheme<T>& scheme, std::string_view name, int corrections) {
  const Recipe<T>& recipe = find_named(recipes<T>, "initial condition", name);
  ExactState<T> exact(scheme, T(0), corrections, recipe.last);
  return recipe.build(scheme, exact);
}

#define INSTANTIATE(T) template Field<T> initial_data(const Scheme<T>&, std::string_view, int);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)

}  // namespace convstudy::solver
