#include "solver/ldg/source.hpp"

#include "solver/ldg/tensor.hpp"

namespace convstudy::solver {

template <Real T>
Source<T>::Source(const Discretisation<T>& discretisation, const SourceTapes& tapes, int copies)
    : discretisation_(discretisation),
      tapes_(tapes),
      nodes_(discretisation.space.mesh.nodes),
      factors_(tapes.factors, 1),
      fluxes_(static_cast<int>(tapes.stages.size()), nodes_.size()),
      factor_values_(static_cast<int>(tapes.parts.size()), 1),
      derivative_(discretisation.space.mesh, 1),
      parts_(tapes.parts.size(), discretisation.zero_state()),
      of_copy_(parts_[0]),
      modes_(discretisation.zero_state(copies)) {
  const Model& model = discretisation.model;
  parts_vary_ =
      uses(model.tape(tapes.parts[0].inside), uses_t) || uses(tapes.parts[0].at_nodes, uses_t);
  if (!tapes.by_parts) return;
  for (const SourceTapes::Part& part : tapes.parts) {
    inside_.emplace_back(model.tape(part.inside), discretisation.points * nodes_.size());
    at_nodes_.emplace_back(part.at_nodes, nodes_.size());
  }
  argument_ = discretisation.space.zero_field();
  variables_.assign(model.stages.variables.size(), argument_);
}

template <Real T>
void Source<T>::set_times(std::span<const T> times) {
  if (is_current_) return;
  is_current_ = !parts_vary_ && !uses(tapes_.factors, uses_t);
  const auto copies = std::ssize(times);
  for (int s = 0; s < copies; ++s) {
    if (choose_cubature(leading(times[s])) || parts_vary_) {
      for (int part = 0; part < std::ssize(parts_); ++part) compute(part, times[s]);
    }
    factors_.evaluate_at(nodes_, times[s], factor_values_);
    addends_.clear();
    for (int part = 0; part < std::ssize(parts_); ++part) {
      addends_.push_back({parts_[part].row(0), factor_values_(part, 0)});
    }
    weighted_sum<T>(nullptr, addends_, of_copy_.row(0), of_copy_.size());
    for (int i = 0; i < of_copy_.size(); ++i) modes_.row(0)[i * copies + s] = of_copy_.row(0)[i];
  }
}

template <Real T>
bool Source<T>::choose_cubature(double time) {
  Panels panels = discretisation_.features.of_source(time);
  if (cubature_ && panels == panels_) return false;
  panels_ = std::move(panels);
  cubature_.emplace(discretisation_.cubature_of_data(panels_));
  if (!tapes_.by_parts) return true;
  points_ = cubature_->points();
  values_ = Table<T>(static_cast<int>(tapes_.parts[0].inside.size()), cubature_->size());
  return true;
}

template <Real T>
void Source<T>::add_terms(const std::vector<Term>& terms, double sign, const T* start, T* out) {
  addends_.clear();
  for (const Term& term : terms) {
    addends_.push_back({variables_[term.variable].row(0), sign * convert<T>(term.coefficient)});
  }
  weighted_sum<T>(start, addends_, out, argument_.size());
}

template <Real T>
void Source<T>::compute(int part, const T& time) {
  Cubature<T>& rule = cubature_.value();  // NOLINT: set_times has chosen one
  if (tapes_.by_parts) return compute_by_parts(part, time, rule);
  values_ = on_grid(discretisation_.model, tapes_.parts[part].inside, rule.grid(), time);
  for (int c = 0; c < values_.rows(); ++c) {
    rule.project_precisely(values_.row(c), parts_[part].row(c * rule.rows()));
  }
}

template <Real T>
void Source<T>::compute_by_parts(int part, const T& time, Cubature<T>& rule) {
  const Stages& stages = discretisation_.model.stages;
  inside_[part].evaluate_at(points_, time, values_);
  at_nodes_[part].evaluate_at(nodes_, time, fluxes_);
  int row = 0;
  const auto project_next = [&](T* modes) {
    rule.project_precisely(values_.row(row++), modes);
    return modes;
  };
  const auto result = [&](int c) { return parts_[part].row(c * rule.rows()); };
  for (int c = 0; c < stages.unknowns(); ++c) project_next(variables_[c].row(0));
  for (int c = 0; c < stages.unknowns(); ++c) project_next(result(c));
  for (int i = 0; i < fluxes_.rows(); ++i) {
    const Combination& parts = stages.list[tapes_.stages[i]].parts;
    add_terms(parts.linear, 1, parts.rest == Graph::zero ? nullptr : project_next(argument_.row(0)),
              argument_.row(0));
    derivative_.apply(argument_, fluxes_.row(i), variables_[stages.result_of(tapes_.stages[i])]);
  }
  for (int c = 0; c < stages.unknowns(); ++c) {
    add_terms(stages.rates[c].part(Part::all).linear, -1, result(c), result(c));
  }
}

#define INSTANTIATE(T) template class Source<T>;
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
