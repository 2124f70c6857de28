#include "solver/ldg/exact_state.hpp"

#include "solver/expression/evaluator.hpp"
#include "solver/ldg/projection.hpp"

namespace convstudy::solver {

template <Real T>
ExactState<T>::ExactState(const Discretisation<T>& discretisation, const T& time, int corrections,
                          LastCorrection last, const Truth* truth)
    : model_(discretisation.model),
      space_(discretisation.space),
      time_(time),
      corrections_(corrections),
      last_(last),
      truth_(truth),
      panels_(truth != nullptr ? truth->rounded_nodes()
                               : discretisation.features.of_solution(leading(time))),
      quadrature_(discretisation.cubature(panels_, {}, 2).along(0)) {}

template <Real T>
std::vector<T> ExactState<T>::values(int variable, bool slope, const Mesh<T>& mesh,
                                     const std::vector<T>& reference) const {
  if (is_computed()) return truth_->values(variable, slope, mesh, reference);
  const Table<T> found =
      evaluate(model_.derivatives({{variable + int{slope}}}), mesh.map_points(reference), time_);
  return {found.begin(), found.end()};
}

template <Real T>
void ExactState<T>::sample_missing(std::vector<Partial> partials) {
  std::erase_if(partials, [&](const Partial& partial) { return functions_.contains(partial); });
  const auto keep = [&](const Partial& partial, std::vector<T> at_nodes, std::vector<T> inside) {
    Sampled<T>& function =
        functions_[partial] = {space_.zero_field(), std::move(at_nodes), std::move(inside)};
    quadrature_.project_precisely(function.at_points.data(), function.modes.row(0));
  };
  const Mesh<T>& pieces = quadrature_.pieces();
  if (is_computed() || partials.empty()) {
    for (const Partial& partial : partials) {
      keep(partial, truth_->at_nodes(partial.x, space_.mesh),
           values(partial.x, false, pieces, quadrature_.reference()));
    }
    return;
  }
  const Tape& tape = model_.derivatives(partials);
  const Table<T> inside = evaluate(tape, pieces.map_points(quadrature_.reference()), time_);
  const Table<T> at_nodes = evaluate(tape, space_.mesh.nodes, time_);
  for (int i = 0; i < inside.rows(); ++i) {
    keep(partials[i], {at_nodes.row(i), at_nodes.row(i + 1)}, {inside.row(i), inside.row(i + 1)});
  }
}

template <Real T>
void ExactState<T>::prepare(const std::vector<int>& variables, bool with_corrections) {
  std::vector<Partial> partials;
  if (with_corrections) {
    // Each correction climbs one derivative in x, and n of those trade for one in t.
    const int n = model_.order();
    for (int climb = 0; climb < n + corrections_; ++climb) {
      partials.push_back({climb % n, climb / n});
    }
  } else {
    for (const int variable : variables) partials.push_back({variable, 0});
  }
  sample_missing(std::move(partials));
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
    field = close(space_, variable, v.modes, v.at_nodes);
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

#define INSTANTIATE(T) template class ExactState<T>;
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
