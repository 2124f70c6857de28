#include "solver/ldg/source.hpp"

#include "solver/ldg/plane.hpp"

namespace convstudy::solver {

template <Real T>
Source<T>::Source(const Discretisation<T>& discretisation, const SourceTapes& tapes, int copies)
    : discretisation_(discretisation),
      tapes_(tapes),
      rate_(discretisation.model.stages.rate(Part::all).linear),
      nodes_(discretisation.space.mesh.nodes),
      factors_(tapes.factors, 1),
      fluxes_(static_cast<int>(tapes.stages.size()), nodes_.size()),
      factor_values_(static_cast<int>(tapes.parts.size()), 1),
      derivative_(discretisation.space.mesh, 1),
      parts_(tapes.parts.size(), discretisation.space.zero_field()),
      of_copy_(parts_[0]),
      modes_(discretisation.space.zero_field(copies)),
      parts_vary_(uses(tapes.parts[0].inside, uses_t) || uses(tapes.parts[0].at_nodes, uses_t)) {
  for (const SourceTapes::Part& part : tapes.parts) {
    inside_.emplace_back(part.inside, discretisation.points * nodes_.size());
    at_nodes_.emplace_back(part.at_nodes, nodes_.size());
  }
  if (tapes.parts[0].inside.outputs.size() == 1) return;
  variables_.assign(discretisation.model.stages.variables.size(), of_copy_);
  argument_ = of_copy_;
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
  cubature_.emplace(discretisation_.cubature(panels_));
  if (discretisation_.model.is_plane) return true;
  points_ = cubature_->points();
  values_ = Table<T>(static_cast<int>(tapes_.parts[0].inside.outputs.size()), cubature_->size());
  return true;
}

template <Real T>
void Source<T>::add_terms(const std::vector<Term>& terms, double sign, const T* start,
                          Field<T>& out) {
  addends_.clear();
  for (const Term& term : terms) {
    addends_.push_back({variables_[term.variable].row(0), sign * convert<T>(term.coefficient)});
  }
  weighted_sum<T>(start, addends_, out.row(0), out.size());
}

template <Real T>
void Source<T>::compute(int part, const T& time) {
  Cubature<T>& rule = cubature_.value();  // NOLINT: set_times has chosen one
  if (discretisation_.model.is_plane) {
    values_ = on_grid(discretisation_.model, tapes_.parts[part].first, rule, time);
  } else {
    inside_[part].evaluate_at(points_, time, values_);
  }
  int row = 0;
  const auto project_next = [&](Field<T>& modes) {
    rule.project_precisely(values_.row(row++), modes.row(0));
    return modes.row(0);
  };
  Field<T>& result = parts_[part];
  if (values_.rows() > 1) project_next(variables_[0]);
  project_next(result);
  if (values_.rows() == 1) return;
  at_nodes_[part].evaluate_at(nodes_, time, fluxes_);
  for (int i = 0; i < fluxes_.rows(); ++i) {
    const int stage = tapes_.stages[i];
    const Combination& parts = discretisation_.model.stages.list[stage].parts;
    add_terms(parts.linear, 1, parts.rest == Graph::zero ? nullptr : project_next(argument_),
              argument_);
    derivative_.apply(argument_, fluxes_.row(i), variables_[stage + 1]);
  }
  add_terms(rate_, -1, result.row(0), result);
}

#define INSTANTIATE(T) template class Source<T>;
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
