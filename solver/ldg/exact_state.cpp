#include "solver/ldg/exact_state.hpp"

#include "solver/ldg/projection.hpp"

namespace convstudy::solver {

template <Real T>
ExactState<T>::ExactState(const Scheme<T>& scheme, const T& time, int corrections,
                          LastCorrection last)
    : scheme_(scheme), time_(time), corrections_(corrections), last_(last) {}

template <Real T>
void ExactState<T>::sample_missing(std::vector<Partial> partials) {
  std::erase_if(partials, [&](const Partial& partial) { return functions_.contains(partial); });
  if (partials.empty()) return;
  auto sampled = sample(scheme_.space, scheme_.moments, scheme_.model.derivatives(partials), time_);
  for (std::size_t i = 0; i < partials.size(); ++i) functions_[partials[i]] = std::move(sampled[i]);
}

template <Real T>
void ExactState<T>::prepare(const std::vector<int>& variables, bool with_corrections) {
  std::vector<Partial> partials;
  if (with_corrections) {
    // Each correction climbs one derivative in x, and four of those trade for one in t.
    for (int climb = 0; climb < num_variables + corrections_; ++climb) {
      partials.push_back({climb % num_variables, climb / num_variables});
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
  if (field.size() == 0) field = radau_projection(scheme_.space, variable, function(variable, n));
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
  const Space<T>& space = scheme_.space;
  // Modes above k are left out of w^0, since I cuts off all that they would add.
  if (i == 0) return function(variable, n).modes - projection(variable, n);
  if (variable + 1 < num_variables) {
    return close(space, variable, integrate_in_cells(space, correction(variable + 1, i - 1, n)));
  }
  Field<T> sum = integrate_in_cells(space, correction(0, i - 1, n + 1));
  const bool reversed = last_ != LastCorrection::as_stated;
  for (int d = 0; d < variable && !reversed; ++d) {
    const T coefficient = convert<T>(scheme_.model.linear[d]);
    if (coefficient != 0.0) add_multiple(sum, coefficient, correction(d, i, n));
  }
  const T factor = (reversed ? 1.0 : -1.0) / convert<T>(scheme_.model.linear[variable]);
  for (T& entry : sum) entry *= factor;
  return close(space, last_ == LastCorrection::reversed_theta ? 0 : variable, std::move(sum));
}

template <Real T>
Field<T> ExactState<T>::interpolant(int variable) {
  prepare({}, true);
  Field<T> sum = scheme_.space.zero_field();
  for (int i = corrections_; i >= 1; --i) add_multiple(sum, T(1), correction(variable, i));
  return projection(variable) - sum;
}

#define INSTANTIATE(T) template class ExactState<T>;
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)

}  // namespace convstudy::solver
