#include "solver/system/system.hpp"

#include <numeric>

#include "solver/plain/process.hpp"

namespace convstudy::solver {
namespace {

template <Real T>
Jacobian jacobian_at(const Discretisation<T>& on, Part part, const Field<T>& u, const T& t,
                     bool exact) {
  if (on.model.axes() == 1) return interval_jacobian(on, part, u, t, exact);
  auto in_double = std::make_shared<Discretisation<double>>(
      on.scheme, Run{.k = on.space.k, .cells = on.space.cells(), .method = {on.shape}}, on.points,
      on.features);
  return on.model.periodic && on.space.mesh.uniform
             ? periodic_rectangle_jacobian(std::move(in_double), part, convert<double>(u),
                                           leading(t), exact)
             : bounded_rectangle_jacobian(std::move(in_double), part, convert<double>(u),
                                          leading(t));
}

template <Real T>
class LdgSystem final : public System<T> {
 public:
  LdgSystem(const Discretisation<T>& discretisation, int batch_size, Part part, bool with_source)
      : discretisation_(discretisation), part_(part), operator_(discretisation, batch_size, part) {
    const std::optional<SourceTapes>& tapes = discretisation.scheme.source;
    if (tapes && with_source && part != Part::stiff) {
      source_.emplace(discretisation, *tapes, batch_size);
    }
  }

  void set_times(std::span<const T> times) override {
    operator_.set_times(times);
    if (source_) source_->set_times(times);
  }

  void apply(const Field<T>& u, Field<T>& rate) override {
    ++work_done.evaluations;
    operator_.compute_stages(u);
    operator_.set_rate(source_ ? &source_->modes() : nullptr, rate);
  }

  [[nodiscard]] bool has_constant_jacobian() const override {
    return discretisation_.model.has_constant_coefficients;
  }

  void linearise(const Field<T>& u, const T& t, bool exact) override {
    const Discretisation<T>& on = discretisation_;
    jacobian_.reset();
    std::shared_ptr<const Jacobian>& known =
        has_constant_jacobian()
            ? on.scheme.known_jacobians[{static_cast<int>(part_), on.space.k, on.space.cells()}]
            : jacobian_;
    if (!known) known = std::make_shared<const Jacobian>(jacobian_at(on, part_, u, t, exact));
    jacobian_ = known;
  }

  [[nodiscard]] std::unique_ptr<ShiftedSolve> factor(const LaneComplex& shift) const override {
    ++work_done.factorisations;
    if (!jacobian_->name.empty()) work_done.linear_solvers.insert(jacobian_->name);
    return jacobian_->factor(shift);
  }

 private:
  const Discretisation<T>& discretisation_;
  Part part_;
  LdgOperator<T> operator_;
  std::optional<ProjectedSource<T>> source_;
  std::shared_ptr<const Jacobian> jacobian_;
};

}  // namespace

template <Real T>
std::unique_ptr<System<T>> ldg_system(const Discretisation<T>& discretisation, int batch_size,
                                      Part part, bool with_source) {
  return std::make_unique<LdgSystem<T>>(discretisation, batch_size, part, with_source);
}

double middle_of_range(std::span<const double> values) {
  const auto [low, high] = std::minmax_element(values.begin(), values.end());
  return (*low + *high) / 2;
}

double mean_of(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

UniformScheme frozen_at(const Discretisation<double>& on, Part part, const Field<double>& u,
                        double time, double (*typical)(std::span<const double>)) {
  std::optional<LdgOperator<double>> stages;
  const auto apply = [&] {
    if (stages) return;
    stages.emplace(on, 1, part);
    stages->set_times({&time, 1});
    stages->compute_stages(u);
  };
  const auto of_flux = [&](int stage, const Table<qd_real>& /*jacobian*/) {
    apply();
    std::vector<TraceSlope<qd_real>> slopes;
    for (const auto& [row, polynomial, side, user, values] :
         stages->evaluator(stage, {})->slopes(nullptr)) {
      slopes.push_back({row, polynomial, side, user, {typical(values)}});
    }
    return slopes;
  };
  const auto terms = [&](const Combination& function, int variable) {
    const int stage = variable - on.model.num_unknowns();
    const std::optional<Function>& nonlinear =
        stage < 0 ? on.scheme.nonlinear_rate(variable, part) : on.scheme.rules[stage].nonlinear;
    std::vector<Term> all = function.linear;
    if (function.nonlinear == Graph::zero || !nonlinear || on.model.has_constant_coefficients) {
      return all;
    }
    apply();
    Pointwise<double> slopes(nonlinear->slopes, stages->cubature().points(), 1);
    slopes.set_times({&time, 1});
    const Table<double>& values = slopes([&](int v) { return stages->values_at_points(v); });
    for (int i = 0; i < values.rows(); ++i) {
      all.push_back({nonlinear->value.variables[i], typical({values.row(i), values.row(i + 1)})});
    }
    return all;
  };
  return frozen_scheme(on.model, on.scheme.fluxes, on.scheme.quadrature, on.space.k,
                       on.space.cells(), part, {terms, of_flux});
}

template <Real T>
ProjectedSource<T>::ProjectedSource(const Discretisation<T>& discretisation,
                                    const SourceTapes& tapes, int batch_size)
    : discretisation_(discretisation),
      tapes_(tapes),
      nodes_(discretisation.space.mesh.nodes),
      factors_(tapes.factors, 1),
      fluxes_(static_cast<int>(tapes.stages.size()), nodes_.size()),
      factor_values_(static_cast<int>(tapes.parts.size()), 1),
      derivative_(discretisation.space.mesh, 1),
      parts_(tapes.parts.size(), discretisation.zero_state()),
      of_one_state_(parts_[0]),
      modes_(discretisation.zero_state(batch_size)) {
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
void ProjectedSource<T>::set_times(std::span<const T> times) {
  if (is_current_) return;
  is_current_ = !parts_vary_ && !uses(tapes_.factors, uses_t);
  const auto batch_size = std::ssize(times);
  for (int s = 0; s < batch_size; ++s) {
    if (choose_cubature(leading(times[s])) || parts_vary_) {
      for (int part = 0; part < std::ssize(parts_); ++part) compute(part, times[s]);
    }
    factors_.evaluate_at(nodes_, times[s], factor_values_);
    addends_.clear();
    for (int part = 0; part < std::ssize(parts_); ++part) {
      addends_.push_back({parts_[part].row(0), factor_values_(part, 0)});
    }
    weighted_sum<T>(nullptr, addends_, of_one_state_.row(0), of_one_state_.size());
    for (int i = 0; i < of_one_state_.size(); ++i) {
      modes_.row(0)[i * batch_size + s] = of_one_state_.row(0)[i];
    }
  }
}

template <Real T>
bool ProjectedSource<T>::choose_cubature(double time) {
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
void ProjectedSource<T>::add_terms(const std::vector<Term>& terms, double sign, const T* start,
                                   T* out) {
  addends_.clear();
  for (const Term& term : terms) {
    addends_.push_back({variables_[term.variable].row(0), sign * convert<T>(term.coefficient)});
  }
  weighted_sum<T>(start, addends_, out, argument_.size());
}

template <Real T>
void ProjectedSource<T>::compute(int part, const T& time) {
  Cubature<T>& rule = cubature_.value();  // NOLINT: set_times has chosen one
  if (tapes_.by_parts) return compute_by_parts(part, time, rule);
  values_ = on_grid(discretisation_.model, tapes_.parts[part].inside, rule.grid(), time);
  for (int c = 0; c < values_.rows(); ++c) {
    rule.project_precisely(values_.row(c), parts_[part].row(c * rule.rows()));
  }
}

template <Real T>
void ProjectedSource<T>::compute_by_parts(int part, const T& time, Cubature<T>& rule) {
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
    add_terms(parts.linear, 1,
              parts.nonlinear == Graph::zero ? nullptr : project_next(argument_.row(0)),
              argument_.row(0));
    derivative_.apply(argument_, fluxes_.row(i), fluxes_.row(i),
                      variables_[stages.result_of(tapes_.stages[i])]);
  }
  for (int c = 0; c < stages.unknowns(); ++c) {
    add_terms(stages.rates[c].part(Part::all).linear, -1, result(c), result(c));
  }
}

#define INSTANTIATE(T)                                                                       \
  template std::unique_ptr<System<T>> ldg_system(const Discretisation<T>&, int, Part, bool); \
  template class ProjectedSource<T>;
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
