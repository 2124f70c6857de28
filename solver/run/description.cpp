#include "solver/equation/well_posed.hpp"
#include "solver/run/validate.hpp"

namespace convstudy::solver {
namespace {

/// For each unknown of a rectangle.
double memory_on_rectangle(const Description& problem, const Run& run, double scalar,
                           bool takes_steps) {
  const double modes = run.k + 1, points = std::pow((1.5 * run.k + 6) / modes, 2), lanes = 64;
  const double measuring =
      points * (3 * scalar + 16 * static_cast<double>(run.norms.size())) + 8 * scalar;
  const double copies = problem.is_steady ? 1 : 8, block = problem.unknowns * modes * modes;
  const double fields = copies * scalar * (problem.stages * (1 + 1 / modes) + 8) +
                        lanes * (problem.periodic ? block + 3 : 3);
  // Nested dissection leaves about so many entries in a row of the factors.
  const double fill =
      problem.periodic || problem.is_separable
          ? 0
          : 8 * block * std::pow(problem.order / 2.0, 2) * std::log2(run.cells + 1.0);
  return measuring + (!takes_steps
                          ? 0
                          : (problem.has_constant_coefficients ? fields : 2 * fields + 25 * lanes) +
                                12 * copies * fill);
}

std::vector<int> orders_given(const Model& model, Side side) {
  std::vector<int> orders;
  for (const auto& entry : model.domain[0].given[side]) {
    if (entry.first % model.size() == 0) orders.push_back(entry.first / model.size());
  }
  return orders;
}

}  // namespace

Description describe(const Model& model) {
  const Stages& stages = model.stages;
  Description description{model.order(),
                          model.axes(),
                          static_cast<int>(stages.list.size()),
                          model.length(),
                          model.periodic,
                          model.is_steady,
                          model.has_exact(),
                          !model.initial_value.empty(),
                          model.has_constant_coefficients};
  const std::span others = std::span(stages.list).subspan(stages.stage_after(0, model.axes()));
  const auto is_upwinded = [](const Stage& stage) { return stage.kind >= FluxKind::advective; };
  const auto is_convection = [](const Stage& stage) { return stage.kind != FluxKind::weighted; };
  description.has_plain_stages = model.size() == 1 && stages.rates[0].stiff.rest == Graph::zero &&
                                 std::ranges::all_of(others, is_convection);
  description.is_plain = model.size() == 1 && model.has_constant_coefficients &&
                         std::ranges::all_of(others, is_upwinded);
  // With constant coefficients, a rest is a function of x and t alone.
  description.has_forcing =
      std::ranges::any_of(stages.rates,
                          [](const Rate& rate) { return rate.forcing != Graph::zero; }) ||
      (model.has_constant_coefficients && std::ranges::any_of(stages.list, [](const Stage& stage) {
         return stage.parts.rest != Graph::zero;
       }));
  description.coefficients = rounded(model.linear);
  const auto [least, most] = std::minmax(model.domain[0].wind, model.domain.back().wind);
  description.has_leftward_wind = model.order() <= 2 && least < 0 && most <= 0;
  description.is_separable = description.is_plain && model.order() == 2 && least == 0 && most == 0;
  description.given_at_left = orders_given(model, left_side);
  description.given_at_right = orders_given(model, right_side);
  description.has_ends_by_parity = model.has_ends_by_parity;
  description.has_convection_flux = std::ranges::any_of(
      others, [&](const Stage& stage) { return is_convection(stage) && !is_upwinded(stage); });
  for (const Span& span : model.domain) description.size *= span.length();
  description.unknowns = model.size();
  description.equations = 0;
  for (int c = 0; c < model.size(); ++c) description.equations += int{model.unknowns[c].head == c};
  for (int v = 0; v < model.variable(0, model.axes() > 1 ? 1 : model.order()); ++v) {
    description.variables.push_back(model.name_of(v));
  }
  return description;
}

double estimated_memory(const Description& problem, const Run& run, Precision precision,
                        bool takes_steps) {
  const double scalar = in_precision(precision, []<Real T>() { return double{sizeof(T)}; });
  if (problem.axes > 1) {
    return problem.unknowns * std::pow(run.cells * (run.k + 1.0), 2) *
           memory_on_rectangle(problem, run, scalar, takes_steps);
  }
  const double modes = problem.unknowns * (run.k + 1),
               points = problem.unknowns * (1.5 * run.k + 10), stages = scalar > 8 ? 16 : 8;
  const double channels = problem.unknowns * problem.order,
               rests = problem.has_constant_coefficients ? 0 : 3 * points;
  const double fields =
      stages * (scalar * ((problem.order + 4) * (modes + 1) + rests + 4) + 16 * modes + 64);
  const double samples = 30 * points * scalar;
  const bool cells_differ =
      run.method.mesh.kind != MeshKind::uniform || !problem.has_constant_coefficients;
  const double factors =
      cells_differ ? 8 * stages * (11 * channels * channels + modes * (modes + 4 * channels)) : 0;
  const double errors =
      16 * points *
      static_cast<double>(run.times.size() *
                          std::max(run.variables.size(), run.variable_names.size()) *
                          run.norms.size());
  return run.cells * (fields + samples + factors + errors);
}

}  // namespace convstudy::solver
