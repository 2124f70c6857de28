#include "solver/ldg/source.hpp"

namespace convstudy::solver {

template <Real T>
Source<T>::Source(const Discretisation<T>& discretisation, const SourceTapes& tapes, int copies)
    : discretisation_(discretisation),
      tapes_(tapes),
      rate_(discretisation.model.stages.rate(Part::all).linear),
      inside_(tapes.inside, std::numeric_limits<int>::max()),
      at_nodes_(tapes.at_nodes, discretisation.space.cells() + 1),
      fluxes_(static_cast<int>(tapes.stages.size()), discretisation.space.cells() + 1),
      derivative_(discretisation.space.mesh, 1),
      variables_(discretisation.model.stages.variables.size(), discretisation.space.zero_field()),
      argument_(variables_[0]),
      of_copy_(variables_[0]),
      modes_(discretisation.space.zero_field(copies)) {}

template <Real T>
void Source<T>::set_times(std::span<const T> times) {
  if (is_current_) return;
  is_current_ = !uses(tapes_.inside, uses_t) && !uses(tapes_.at_nodes, uses_t);
  const int copies = static_cast<int>(times.size());
  for (int s = 0; s < copies; ++s) {
    if (s == 0 || !is_current_) compute(times[s]);
    for (int i = 0; i < of_copy_.size(); ++i) modes_.row(0)[i * copies + s] = of_copy_.row(0)[i];
  }
}

template <Real T>
void Source<T>::choose_quadrature(double time) {
  Panels panels = discretisation_.features.of_source(time);
  if (quadrature_ && panels == panels_) return;
  panels_ = std::move(panels);
  quadrature_.emplace(discretisation_.quadrature(panels_));
  points_ = quadrature_->pieces().map_points(quadrature_->reference());
  values_ = Table<T>(static_cast<int>(tapes_.inside.outputs.size()), quadrature_->size());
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
void Source<T>::compute(const T& time) {
  choose_quadrature(leading(time));
  inside_.evaluate(points_.data(), time, values_);
  int row = 0;
  const auto project_next = [&](Field<T>& modes) {
    quadrature_->project_precisely(values_.row(row++), modes);
    return modes.row(0);
  };
  if (values_.rows() == 1) {  // the equation's own forcing
    project_next(of_copy_);
    return;
  }
  project_next(variables_[0]);
  project_next(of_copy_);
  at_nodes_.evaluate(discretisation_.space.mesh.nodes.data(), time, fluxes_);
  for (int i = 0; i < fluxes_.rows(); ++i) {
    const int stage = tapes_.stages[i];
    const Combination& parts = discretisation_.model.stages.list[stage].parts;
    add_terms(parts.linear, 1, parts.rest == Graph::zero ? nullptr : project_next(argument_),
              argument_);
    derivative_.apply(argument_, fluxes_.row(i), variables_[stage + 1]);
  }
  add_terms(rate_, -1, of_copy_.row(0), of_copy_);
}

#define INSTANTIATE(T) template class Source<T>;
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)

}  // namespace convstudy::solver
