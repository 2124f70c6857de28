#include "solver/run/plan.hpp"

#include "solver/run/cost.hpp"
#include "solver/run/sharpness.hpp"
#include "solver/run/stability.hpp"
#include "solver/run/steppers.hpp"
#include "solver/run/time_scales.hpp"
#include "solver/run/validate.hpp"
#include "solver/text/names.hpp"

namespace convstudy::solver {
namespace {

std::optional<double> degree_of_exact(const Model& model, unsigned in) {
  std::optional<double> highest;
  for (const int solution : model.exact) {
    const std::optional<double> degree = polynomial_degree(model.graph, solution, in);
    if (!degree) return std::nullopt;
    highest = std::max(highest, degree);
  }
  return highest;
}

/// The scheme reproduces a polynomial if no stage's projection loses any of it.
std::optional<double> degree_if_reproduced(const Plan& plan) {
  const Model& model = plan.model;
  if (!model.initial_value.empty() || plan.scheme.quadrature) return std::nullopt;
  const std::optional<double> degree = degree_of_exact(model, uses_space);
  if (!degree || (model.periodic && *degree > 0)) return std::nullopt;
  for (const Stage& stage : model.stages.list) {
    if (stage.kind != FluxKind::weighted || stage.parts.rest == Graph::zero) continue;
    const auto of_rest =
        polynomial_degree(model.graph, model.on(stage.parts.rest, model.exact), uses_space);
    if (!of_rest || *of_rest > plan.run.k) return std::nullopt;
  }
  return model.has_source || solves_the_equation(model) ? degree : std::nullopt;
}

}  // namespace

Plan::Plan(const Model& checked_model, const Run& checked_run, KnownSizes& known,
           std::optional<double> highest_wave)
    : model(checked_model),
      run(checked_run),
      variables(variables_of(model, run)),
      scheme(model, run.method, run.theta, run.lambda),
      smallest_width(model.axes() > 1
                         ? model.breadth() / run.cells
                         : make_space<double>(model, scheme.weights, run).mesh.smallest_width()),
      integrates_over_time(
          std::ranges::any_of(run.norms,
                              [&](const std::string& name) {
                                const Norm& norm = find_named(norms(), "norm", name);
                                return norm.of_whole_run && model.has_exact() && suits(norm, run);
                              })),
      wave_limit(highest_wave),
      tableaus(tableaus_of(run.method.stepper, run.method.tableau)),
      dt(step_of(model, run)),
      solutions(run.times.size()) {
  look(survey_budget, known);
  if (!found.doubt.empty()) {
    // A long run has as many slabs as steps, and may spend in proportion.
    constexpr double operations_for_a_step = 2000;
    const double budget =
        operations_for_a_step * total_steps(schedule(*this, {}, Stepper::implicit));
    if (budget > 2 * survey_budget && budget < 1e3 * survey_budget) look(budget, known);
  }
  if (!dt && !is_affordable(*this, {}, Stepper::implicit)) {
    found = {.doubt =
                 "following the features of the data would take too many time steps or quadrature "
                 "points"};
  }
  reproduced_degree = degree_if_reproduced(*this);
  is_linear_in_time = degree_of_exact(model, uses_t).value_or(2) <= 1;
}

void Plan::look(double budget, KnownSizes& known) {
  found = find_features(scheme, run, budget);
  // On a copy, since the order in which a graph grows shows in the last bits of quad-double.
  const Sizes& sizes = known.get({run.times, found.marks},
                                 [&] { return sizes_in(Model(model), run.times, found.marks); });
  extent = sizes.extent;
  profiles = sizes.profiles;
  if (found.is_sharp_in_u && model.axes() == 1) {
    average_coefficients(model, run, static_cast<int>(found.features.of_coefficients.size()),
                         extent);
  }
  if (!wave_limit) excess_growth = solver::excess_growth(scheme, run, extent);
  if (!model.is_steady) own_growth = fastest_growth(*this);
  const bool is_dispersive = !wave_limit && model.order() % 2 == 1 && model.order() > 1;
  if (!dt && !model.is_steady && (is_dispersive || model.size() > 1)) {
    dispersive_modes = modes_in_play(*this);
  }
}

}  // namespace convstudy::solver
