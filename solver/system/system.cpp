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

/// The L2 projection of the source. On an interval a derived one is integrated by parts: Pi (g)_x
/// is D Pi g with the exact values of g as its fluxes. So quadrature never meets the high
/// derivatives of a narrow feature, whose integrals are far smaller than their values.
template <Real T>
class ProjectedSource {
 public:
  ProjectedSource(const Discretisation<T>& on, int batch_size)
      : on_(on),
        tapes_(on.scheme.source.value()),  // NOLINT: the callers have checked
        factors_(tapes_.factors, 1),
        factor_values_(static_cast<int>(tapes_.parts.size()), 1),
        parts_(tapes_.parts.size(), on.zero_state()),
        of_one_state_(parts_[0]),
        modes_(on.zero_state(batch_size)),
        parts_vary_(uses(on.model.tape(tapes_.parts[0].inside), uses_t) ||
                    uses(tapes_.parts[0].at_nodes, uses_t)) {}

  /// At one time for each state of the batch, interleaved.
  const Field<T>& at(std::span<const T> times) {
    const auto batch_size = std::ssize(times);
    for (int s = 0; s < batch_size && !is_current_; ++s) {
      Panels panels = on_.features.of_source(leading(times[s]));
      const bool is_new = !rule_ || panels != panels_;
      if (is_new) rule_.emplace(on_.cubature_of_data(panels_ = std::move(panels)));
      factors_.evaluate({}, times[s], factor_values_);
      std::vector<Addend<T>> addends;
      for (int part = 0; part < std::ssize(parts_); ++part) {
        if (is_new || parts_vary_) project(tapes_.parts[part], times[s], *rule_, parts_[part]);
        addends.push_back({parts_[part].row(0), factor_values_(part, 0)});
      }
      weighted_sum<T>(nullptr, addends, of_one_state_.row(0), of_one_state_.size());
      for (int i = 0; i < of_one_state_.size(); ++i) {
        modes_.row(0)[i * batch_size + s] = of_one_state_.row(0)[i];
      }
    }
    is_current_ = !parts_vary_ && !uses(tapes_.factors, uses_t);
    return modes_;
  }

 private:
  void project(const SourceTapes::Part& part, const T& time, Cubature<T>& rule,
               Field<T>& result) const {
    const Stages& stages = on_.model.stages;
    const Table<T> values = on_grid(on_.model, part.inside, rule.grid(), time);
    int row = 0;
    const auto project_next = [&](T* modes) {
      rule.project_precisely(values.row(row++), modes);
      return modes;
    };
    for (int c = 0; c < stages.unknowns(); ++c) project_next(result.row(c * rule.rows()));
    if (!tapes_.by_parts) return;

    Field<T> argument = on_.space.zero_field();
    std::vector<Field<T>> variables(stages.variables.size(), argument);
    const auto add_terms = [&](const std::vector<Term>& terms, double sign, const T* start,
                               T* out) {
      const auto addends = mapped(terms, [&](const Term& term) {
        return Addend<T>{variables[term.variable].row(0), sign * convert<T>(term.coefficient)};
      });
      weighted_sum<T>(start, addends, out, argument.size());
    };
    for (int c = 0; c < stages.unknowns(); ++c) project_next(variables[c].row(0));
    const Table<T> fluxes = evaluate(part.at_nodes, on_.space.mesh.nodes, time);
    Derivative<T> derivative(on_.space.mesh, 1);
    for (int i = 0; i < fluxes.rows(); ++i) {
      const auto& [linear, nonlinear] = stages.list[tapes_.stages[i]].parts;
      add_terms(linear, 1, nonlinear == Graph::zero ? nullptr : project_next(argument.row(0)),
                argument.row(0));
      derivative.apply(argument, fluxes.row(i), fluxes.row(i),
                       variables[stages.result_of(tapes_.stages[i])]);
    }
    for (int c = 0; c < stages.unknowns(); ++c) {
      T* const own = result.row(c * rule.rows());
      add_terms(stages.rates[c].part(Part::all).linear, -1, own, own);
    }
  }

  const Discretisation<T>& on_;
  const SourceTapes& tapes_;
  Panels panels_;
  std::optional<Cubature<T>> rule_;
  Evaluator<T> factors_;
  Table<T> factor_values_;
  std::vector<Field<T>> parts_;
  Field<T> of_one_state_, modes_;
  bool parts_vary_, is_current_ = false;
};

template <Real T>
class LdgSystem final : public System<T> {
 public:
  LdgSystem(const Discretisation<T>& discretisation, int batch_size, Part part, bool with_source)
      : discretisation_(discretisation), part_(part), operator_(discretisation, batch_size, part) {
    if (discretisation.scheme.source && with_source && part != Part::stiff) {
      source_.emplace(discretisation, batch_size);
    }
  }

  void set_times(std::span<const T> times) override {
    operator_.set_times(times);
    if (source_) modes_of_source_ = &source_->at(times);
  }

  void apply(const Field<T>& u, Field<T>& rate) override {
    ++work_done.evaluations;
    operator_.compute_stages(u);
    operator_.set_rate(modes_of_source_, rate);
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
  const Field<T>* modes_of_source_ = nullptr;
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
double size_of_source(const Discretisation<T>& on) {
  return largest_magnitude(ProjectedSource<T>(on, 1).at(std::array{T(0)}));
}

#define INSTANTIATE(T)                                                                       \
  template std::unique_ptr<System<T>> ldg_system(const Discretisation<T>&, int, Part, bool); \
  template double size_of_source(const Discretisation<T>&);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
