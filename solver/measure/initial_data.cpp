#include "solver/core/dense.hpp"
#include "solver/expression/evaluator.hpp"
#include "solver/ldg/discretisation.hpp"
#include "solver/ldg/space.hpp"
#include "solver/measure/exact_state.hpp"
#include "solver/plain/description.hpp"
#include "solver/plain/names.hpp"

namespace convstudy::solver {
namespace {

/// Halves each panel at whose ends a step, a sign or a floor has different values.
template <Real T>
void add_jumps(const Tape& function, const Panels& panels, std::vector<T>& jumps) {
  Evaluator<T> evaluator(function, 1);
  Table<T> value(1, 1);
  const auto side_of = [&](const T& place) {
    const T* const inputs[] = {&place, &place};
    evaluator.evaluate(inputs, T(0), value);
    return leading(value(0, 0));
  };
  for (std::size_t i = 1; i < panels.size(); ++i) {
    T low = panels[i - 1], high = panels[i];
    const double before = side_of(low),
                 rounding = epsilon<T> / 4 * std::max(-panels.front(), panels.back());
    if (!(std::abs(side_of(high) - before) > 0)) continue;
    for (double width = panels[i] - panels[i - 1]; width > rounding; width /= 2) {
      const T middle = (low + high) * 0.5;
      (side_of(middle) == before ? low : high) = middle;
    }
    jumps.push_back(high);
  }
}

/// What an initial condition is built from.
template <Real T>
struct Start {
  const Discretisation<T>& on;
  ExactState<T>& exact;
  int unknown;
};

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
Field<T> by_correction(const Start<T>& start) {
  const auto& [on, exact, unknown] = start;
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
                                : exact.at_nodes(0, given) - flux[given]);
  return v;
}

/// Section 4.1: the last variable is its interpolant, and each other solves D v_d = v_{d+1}.
template <Real T>
Field<T> by_solving(const Start<T>& start) {
  const auto& [on, exact, unknown] = start;
  Field<T> v = exact.interpolant(on.model.order() - 1);
  for (int d = on.model.order() - 2; d >= 0; --d) {
    v = antiderivative(on.space, d, std::move(v), exact.function(d));
  }
  return v;
}

template <Real T>
Field<T> by_interpolant(const Start<T>& start) {
  return start.exact.interpolant(0);
}

/// Where the initial value is not smooth along each axis: the problem's own breakpoints, and the
/// jumps that its panels close in on. Panels place a jump only to 1e-13, and every attempt would
/// misplace it alike, so these are found to the last digit of T.
template <Real T>
Breakpoints<T> breakpoints_of(const Discretisation<T>& on) {
  const Model& model = on.model;
  Breakpoints<T> places;
  for (const qd_real& point : model.breakpoints) places[0].push_back(convert<T>(point));
  if (!model.has_jumps) return places;
  for (const int node : model.graph.nodes_of(model.start())) {
    if (!is_switch(model.graph[node].op)) continue;
    const unsigned along = model.graph[node].uses & uses_space;
    if (along == uses_x) add_jumps(model.tape({node}), on.features.of_initial_value, places[0]);
    if (along == uses_y) add_jumps(model.tape({node}), on.features.along_y, places[1]);
  }
  return places;
}

/// The initial value, projected along each axis but those whose bits are set.
template <Real T>
Field<T> projected_start(const Discretisation<T>& on, int unknown, unsigned at_nodes) {
  Cubature<T> rule =
      on.cubature_of_data(on.features.of_initial_value, breakpoints_of(on), at_nodes);
  return projected(rule, on_grid(on.model, {on.model.start()[unknown]}, rule.grid(), T(0)).row(0));
}

template <Real T>
Field<T> by_l2_projection(const Start<T>& start) {
  return projected_start(start.on, start.unknown, 0);
}

/// In a wave equation, u_t starts from its L2 projection all the same.
template <Real T>
Field<T> by_radau_projection(const Start<T>& start) {
  const int c = start.unknown;
  if (start.on.model.unknowns[c].equation_index != c) return by_l2_projection(start);
  return radau_projection<T>(start.on, c, by_l2_projection(start),
                             [&](unsigned axes) { return projected_start(start.on, c, axes); });
}

template <Real T, PointRule::Kind kind>
Field<T> by_interpolation(const Start<T>& start) {
  const Discretisation<T>& on = start.on;
  const int k = on.space.k, axes = on.model.axes();
  const std::vector<T> points = PointRule{kind, k + 1}.rule<T>(k).nodes;
  ComplexMatrix<T> basis(k + 1, k + 1);
  std::ranges::transform(legendre_table(k, points), basis.begin(),
                         [](const T& value) { return Complex<T>(value, 0.0); });
  const ComplexMatrix<T> to_modes = inverse(basis);
  Grid<T> grid;
  for (int axis = 0; axis < axes; ++axis) grid.push_back({on.along(axis).mesh, points});
  Field<T> values = on.space.zero_field();
  std::ranges::copy(on_grid(on.model, {on.model.start()[start.unknown]}, grid, T(0)),
                    values.begin());
  return along_axes<T>(values, axes, on.space.cells(), [&](const Field<T>& line, int /*axis*/) {
    Field<T> modes(k + 1, line.columns());
    for (int m = 0; m <= k; ++m) {
      std::vector<Addend<T>> addends;
      for (int i = 0; i <= k; ++i) addends.push_back({line.row(i), to_modes(i, m).re});
      weighted_sum<T>(nullptr, addends, modes.row(m), line.columns());
    }
    return modes;
  });
}

template <Real T>
struct Recipe : InitialCondition {
  Field<T> (*build)(const Start<T>&);
  LastCorrection last = LastCorrection::as_stated;
  bool has_printed_end_rows = false;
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
    {{"gauss", Needs::nothing, false, {}}, by_interpolation<T, PointRule::gauss>},
    {{"lobatto", Needs::nothing, false, {}}, by_interpolation<T, PointRule::lobatto>},
    {{"equispaced", Needs::nothing, false, {}}, by_interpolation<T, PointRule::equispaced>},
    {{"reversed_matrices", Needs::corrections, false, {}},
     by_correction<T>,
     LastCorrection::reversed,
     true},
};

}  // namespace

const std::vector<InitialCondition>& initial_conditions() {
  static const std::vector<InitialCondition> all(std::begin(recipes<double>),
                                                 std::end(recipes<double>));
  return all;
}

template <Real T>
Field<T> initial_data(Discretisation<T> on, std::string_view name, int corrections) {
  const Recipe<T>& recipe = find_named(recipes<T>, "initial condition", name);
  on.space.has_printed_end_rows = recipe.has_printed_end_rows;
  ExactState<T> exact(on, T(0), corrections, recipe.last);
  Field<T> state = on.zero_state();
  for (int c = 0; c < on.model.num_unknowns(); ++c) {
    std::ranges::copy(recipe.build({on, exact, c}), state.row(c * (on.space.k + 1)));
  }
  return state;
}

#define INSTANTIATE(T) template Field<T> initial_data(Discretisation<T>, std::string_view, int);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
