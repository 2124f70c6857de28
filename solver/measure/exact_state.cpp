#include "solver/measure/exact_state.hpp"

#include <utility>

#include "solver/expression/evaluator.hpp"
#include "solver/ldg/space.hpp"

namespace convstudy::solver {
namespace {

/// The cell of `mesh` that holds each point of a line, and the point's place in [-1, 1].
template <Real T>
std::vector<std::pair<int, T>> locate(const Mesh<qd_real>& mesh, const Line<T>& line) {
  constexpr double share_toward_the_centre = 1e-6;
  const std::vector<double> nodes = rounded(mesh.nodes);
  const std::size_t cells = line.mesh.cells();
  std::vector<std::pair<int, T>> places;
  for (const T& x : line.coordinates()) {
    const std::size_t own =
        line.reference.empty() ? std::min(places.size(), cells - 1) : places.size() % cells;
    const double inside =
        std::lerp(leading(x), leading(line.mesh.nodes[own] + line.mesh.widths[own] * 0.5),
                  share_toward_the_centre);
    const auto cell =
        std::upper_bound(nodes.begin() + 1, nodes.end() - 1, inside) - nodes.begin() - 1;
    places.emplace_back(
        cell, twice(x - convert<T>(mesh.nodes[cell])) / convert<T>(mesh.widths[cell]) - 1.0);
  }
  return places;
}

}  // namespace

template <Real T>
Field<T> slope_in_cells(const Mesh<T>& mesh, const Field<T>& v) {
  // L_n' = (2n - 1) L_{n-1} + (2n - 5) L_{n-3} + ...
  Field<T> slope(v.rows(), v.columns());
  for (int j = 0; j < v.columns(); ++j) {
    T sums[2] = {0.0, 0.0};
    const T scale = 2.0 / mesh.widths[j];
    for (int m = v.rows() - 2; m >= 0; --m) {
      slope(m, j) = (sums[m % 2] += v(m + 1, j)) * scale * (2.0 * m + 1);
    }
  }
  return slope;
}

template <Real T>
Table<T> ComputedSolution::values(int variable, std::optional<int> slope,
                                  const Grid<T>& grid) const {
  if (!fluxes.empty() && grid[0].reference.empty()) {
    Table<T> flux(1, static_cast<int>(fluxes[variable].size()));
    std::ranges::transform(fluxes[variable], flux.begin(),
                           [](const qd_real& value) { return convert<T>(value); });
    return flux;
  }
  const int axes = static_cast<int>(meshes.size()), cells = meshes[0].cells();
  const LineMap<qd_real> differentiate = [&](const Field<qd_real>& line, int axis) {
    return axis == slope ? slope_in_cells(meshes[axis], line) : line;
  };
  std::vector<std::vector<std::pair<int, T>>> places;
  for (int axis = 0; axis < axes; ++axis) places.push_back(locate(meshes[axis], grid[axis]));
  // Clenshaw's sum of one cell's Legendre series.
  std::vector<T> rise, fall;
  for (int m = 0; m < variables[variable].rows(); ++m) {
    rise.push_back(T(2.0 * m + 1) / (m + 1.0));
    fall.push_back(T(m + 1.0) / (m + 2.0));
  }
  const auto sum = [&](const Field<T>& v, int cell, const T& xi) {
    T next = 0, after = 0;
    for (int m = v.rows() - 1; m >= 0; --m) {
      after = std::exchange(next, v(m, cell) + rise[m] * xi * next - fall[m] * after);
    }
    return next;
  };
  return along_axes<T>(
      convert<T>(slope ? along_axes(variables[variable], axes, cells, differentiate)
                       : variables[variable]),
      axes, cells, [&](const Field<T>& line, int axis) {
        Table<T> values(1, static_cast<int>(places[axis].size()));
        std::ranges::transform(places[axis], values.begin(), [&](const auto& place) {
          return sum(line, place.first, place.second);
        });
        return values;
      });
}

template <Real T>
ExactState<T>::ExactState(const Discretisation<T>& discretisation, const T& time, int corrections,
                          LastCorrection last, const ComputedSolution* computed)
    : on_(discretisation),
      model_(discretisation.model),
      space_(discretisation.space),
      time_(time),
      corrections_(corrections),
      last_(last),
      computed_(computed),
      panels_(computed != nullptr ? rounded(computed->meshes[0].nodes)
                                  : discretisation.features.of_solution(leading(time))) {}

template <Real T>
int ExactState<T>::expression_of(Key key, Partial more) const {
  return model_.graph.partial(model_.solution()[key.first % model_.num_unknowns()],
                              {key.first / model_.num_unknowns() + more.x, key.second, more.y});
}

template <Real T>
Table<T> ExactState<T>::values(int variable, std::optional<int> slope, const Grid<T>& grid) const {
  if (is_computed()) return computed_->values(variable, slope, grid);
  return on_grid(model_,
                 {expression_of({variable, 0}, along(slope.value_or(0), int{slope.has_value()}))},
                 grid, time_);
}

template <Real T>
void ExactState<T>::sample_missing(std::vector<Key> keys) {
  std::erase_if(keys, [&](const Key& key) { return functions_.contains(key); });
  std::vector<int> expressions;
  for (const Key& key : keys) expressions.push_back(expression_of(key));
  const auto sample = [&](const Grid<T>& grid, Table<T> Sampled<T>::*part) {
    const Table<T> all =
        is_computed() || keys.size() < 2 ? Table<T>() : on_grid(model_, expressions, grid, time_);
    for (int i = 0; i < std::ssize(keys); ++i) {
      Table<T>& own = functions_[keys[i]].*part;
      own = is_computed()      ? values(keys[i].first, {}, grid)
            : keys.size() == 1 ? on_grid(model_, expressions, grid, time_)
                               : Table<T>(1, all.columns());
      if (all.size() > 0) std::copy_n(all.row(i), own.size(), own.begin());
    }
  };
  if (keys.empty()) return;
  sample(cubature().grid(), &Sampled<T>::at_points);
  if (model_.axes() == 1) sample({{space_.mesh}}, &Sampled<T>::at_nodes);
  for (const Key& key : keys) {
    functions_[key].modes = projected(cubature(), functions_[key].at_points.row(0));
  }
}

template <Real T>
void ExactState<T>::prepare(const std::vector<int>& variables, bool with_corrections) {
  std::vector<Key> keys;
  if (with_corrections) {
    // Each correction climbs one derivative in x, and n of those trade for one in t.
    const int n = model_.order();
    for (int i = 0; i < n + corrections_; ++i) keys.emplace_back(i % n, i / n);
  } else {
    for (const int variable : variables) keys.emplace_back(variable, 0);
  }
  sample_missing(std::move(keys));
}

template <Real T>
const Sampled<T>& ExactState<T>::function(int variable, int n) {
  sample_missing({{variable, n}});
  return functions_.at({variable, n});
}

template <Real T>
const Field<T>& ExactState<T>::projection(int variable, int n) {
  Field<T>& field = projections_[{variable, n}];
  if (field.size() == 0) {
    const Sampled<T>& v = function(variable, n);
    field = radau_projection<T>(on_, variable, v.modes, [&](unsigned axes) {
      if (v.at_nodes.size() > 0) return v.at_nodes;
      Cubature<T> rule = on_.cubature(panels_, axes);
      return projected(rule, values(variable, {}, rule.grid()).row(0));
    });
  }
  return field;
}

template <Real T>
const Field<T>& ExactState<T>::correction(int variable, int i, int n) {
  Field<T>& field = correction_functions_[{variable, i, n}];
  if (field.size() == 0) field = compute_correction(variable, i, n);
  return field;
}

template <Real T>
Field<T> ExactState<T>::compute_correction(int variable, int i, int n) {
  // Modes above k are left out of w^0, since I cuts off all that they would add.
  if (i == 0) return function(variable, n).modes - projection(variable, n);
  if (variable + 1 < model_.order()) {
    return close(space_, variable, integrate_in_cells(space_, correction(variable + 1, i - 1, n)));
  }
  Field<T> sum = integrate_in_cells(space_, correction(0, i - 1, n + 1));
  const bool reversed = last_ != LastCorrection::as_stated;
  for (int d = 0; d <= variable && !reversed; ++d) {
    const T coefficient = convert<T>(model_.linear[d]);
    if (coefficient == 0.0) continue;
    add_multiple(
        sum, coefficient,
        d == 0 ? integrate_in_cells(space_, correction(0, i - 1, n)) : correction(d - 1, i, n));
  }
  const T factor = (reversed ? 1.0 : -1.0) / convert<T>(model_.linear.back());
  Field<T> scaled = space_.zero_field();
  add_multiple(scaled, factor, sum);
  return close(space_, last_ == LastCorrection::reversed_theta ? 0 : variable, std::move(scaled));
}

template <Real T>
Field<T> ExactState<T>::interpolant(int variable) {
  prepare({}, true);
  Field<T> sum = space_.zero_field();
  for (int i = corrections_; i >= 1; --i) add_multiple(sum, T(1), correction(variable, i));
  return projection(variable) - sum;
}

#define INSTANTIATE(T)                                                                       \
  template Field<T> slope_in_cells(const Mesh<T>&, const Field<T>&);                         \
  template Table<T> ComputedSolution::values(int, std::optional<int>, const Grid<T>&) const; \
  template class ExactState<T>;
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
