#include "solver/run/plan.hpp"

#include "solver/text/names.hpp"

namespace convstudy::solver {
namespace {

/// The scheme reproduces a polynomial if no stage's projection loses any of it.
std::optional<double> degree_if_reproduced(const Plan& plan) {
  const Model& model = plan.model;
  if (!model.exact || model.initial_value) return std::nullopt;
  const std::optional<double> degree = polynomial_degree(model.graph, *model.exact, uses_space);
  if (!degree || (model.periodic && *degree > 0)) return std::nullopt;
  for (const Stage& stage : model.stages.list) {
    if (stage.kind != FluxKind::weighted || stage.parts.rest == Graph::zero) continue;
    const auto of_rest =
        polynomial_degree(model.graph, model.on(stage.parts.rest, *model.exact), uses_space);
    if (!of_rest || *of_rest > plan.run.k) return std::nullopt;
  }
  if (!model.has_source && residual(model, plan.final_time()).absolute > 0) return std::nullopt;
  return degree;
}

}  // namespace

Plan::Plan(const Model& checked_model, const Run& checked_run)
    : model(checked_model),
      run(checked_run),
      scheme(model, run.method, run.theta, run.lambda),
      smallest_width(make_space<double>(model, scheme.weights, run).mesh.smallest_width()),
      integrates_over_time(std::ranges::any_of(
          run.norms,
          [](const std::string& name) { return find_named(norms(), "norm", name).of_whole_run; })),
      extent(solver::extent(model, final_time())) {
  for (const double time : run.times) profiles.push_back(profile(model, extent, time));
  reproduced_degree = degree_if_reproduced(*this);
  is_linear_in_time =
      model.exact && polynomial_degree(model.graph, *model.exact, uses_t).value_or(2) <= 1;
}

}  // namespace convstudy::solver
