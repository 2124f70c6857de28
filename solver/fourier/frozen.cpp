#include "solver/fourier/frozen.hpp"

#include "solver/expression/evaluator.hpp"

namespace convstudy::solver {
namespace {

std::vector<Term> frozen_terms(const Model& model, const Combination& function,
                               std::optional<Place> place) {
  std::vector<Term> terms = function.linear;
  if (!place || function.rest == Graph::zero) return terms;
  const int solution = place->t == 0 ? model.start() : model.exact.value_or(model.start());
  for (int i = 0; i < std::ssize(model.stages.variables); ++i) {
    const int slope = model.graph.slope(function.rest, model.stages.variables[i]);
    if (slope == Graph::zero) continue;
    const Tape tape = make_tape(model.graph, {model.on(slope, solution)});
    const double value = evaluate_at(tape, Points<double>({place->x}, {place->y}), place->t)(0, 0);
    if (std::isfinite(value)) terms.push_back({i, value});
  }
  return terms;
}

}  // namespace

UniformScheme uniform_scheme(const Model& model, const Weights& weights, int k, int cells,
                             std::optional<Place> place) {
  return frozen_scheme(model, weights, k, cells, Part::all,
                       [&](const Combination& function, std::optional<int> /*stage*/) {
                         return frozen_terms(model, function, place);
                       });
}

UniformScheme frozen_scheme(
    const Model& model, const Weights& weights, int k, int cells, Part part,
    const std::function<std::vector<Term>(const Combination&, std::optional<int> stage)>& terms) {
  const std::vector<Stage>& stages = model.stages.list;
  UniformScheme scheme{std::vector<UniformScheme::Stage>(stages.size()),
                       terms(model.stages.rate(part), {}), model.right - model.left, k, cells};
  if (model.is_plane) scheme.height = model.top - model.bottom;
  std::vector<bool> needed(stages.size() + 1);
  for (const Term& term : scheme.rate) needed[term.variable] = true;
  for (std::size_t i = stages.size(); i-- > 0;) {
    if (!needed[i + 1]) continue;
    auto& [argument, weight, axis] = scheme.stages[i];
    argument = terms(stages[i].parts, static_cast<int>(i));
    axis = stages[i].axis;
    double speed = 0;
    for (const Term& term : argument) {
      needed[term.variable] = true;
      speed += leading(term.coefficient);
    }
    weight = weights.of(stages[i], speed);
  }
  return scheme;
}

}  // namespace convstudy::solver
