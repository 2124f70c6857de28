#include "solver/fourier/frozen.hpp"

#include "solver/expression/evaluator.hpp"

namespace convstudy::solver {
namespace {

std::vector<Term> frozen_terms(const Model& model, const Combination& function,
                               std::optional<Place> place) {
  std::vector<Term> terms = function.linear;
  if (!place || function.rest == Graph::zero) return terms;
  const Expressions& solution = place->t == 0 ? model.start() : model.solution();
  for (int i = 0; i < std::ssize(model.stages.variables); ++i) {
    const int slope = model.graph.slope(function.rest, model.stages.variables[i]);
    if (slope == Graph::zero) continue;
    const Tape tape = make_tape(model.graph, {model.on(slope, solution)});
    const double value = evaluate_at(tape, Points<double>({place->x}, {place->y}), place->t)(0, 0);
    if (std::isfinite(value)) terms.push_back({i, value});
  }
  return terms;
}

/// With f = A u, a flux (f^- + f^+ - Q (u^+ - u^-))/2 is that of (A + Q) u/2 from the left, and
/// that of (A - Q) u/2 from the right. The second halves become stages of their own.
void split_flux(const FluxChoice& choice, int first, UniformScheme& scheme) {
  const int m = scheme.unknowns();
  std::vector<qd_real> slopes(m * m);
  for (int row = 0; row < m; ++row) {
    for (const Term& term : scheme.stages[first + row].argument) {
      slopes[row * m + term.variable] += term.coefficient;
    }
  }
  Characteristics characteristics(m);
  const std::vector<double> damping =
      dissipation(choice, rounded(slopes), rounded(slopes), characteristics);
  for (int row = 0; row < m; ++row) {
    UniformScheme::Stage left{{}, 1.0, scheme.stages[first].axis}, right{{}, 0.0, left.axis};
    for (int c = 0, entry = row * m; c < m; ++c, ++entry) {
      if (slopes[entry] != -damping[entry]) {
        left.argument.push_back({c, (slopes[entry] + damping[entry]) * 0.5});
      }
      if (slopes[entry] != damping[entry]) {
        right.argument.push_back({c, (slopes[entry] - damping[entry]) * 0.5});
      }
    }
    scheme.stages[first + row] = std::move(left);
    scheme.rates[row].push_back({m + static_cast<int>(scheme.stages.size()), -1.0});
    scheme.stages.push_back(std::move(right));
  }
}

/// terms(function, i) freezes the function of variable i: a stage's argument, or an unknown's rate.
template <class Terms>
UniformScheme freeze(const Model& model, const Weights& weights, int k, int cells, Part part,
                     Terms terms) {
  const Stages& stages = model.stages;
  const int count = static_cast<int>(stages.list.size());
  UniformScheme scheme{std::vector<UniformScheme::Stage>(count),
                       {},
                       model.domain[0].high - model.domain[0].low,
                       k,
                       cells};
  if (model.axes() > 1) scheme.height = model.domain[1].high - model.domain[1].low;
  std::vector<bool> needed(stages.variables.size());
  const auto used = [&](std::vector<Term> function) {
    for (const Term& term : function) needed[term.variable] = true;
    return function;
  };
  for (int c = 0; c < model.size(); ++c) {
    scheme.rates.push_back(used(terms(stages.rates[c].part(part), c)));
  }
  for (int i = count; i-- > 0;) {
    const Stage& stage = stages.list[i];
    if (!needed[stages.result_of(i)]) continue;
    scheme.stages[i] = {used(terms(stage.parts, stages.result_of(i))), weights.of(stage),
                        stage.axis};
    if (stage.starts_a_flux_vector() && weights.flux_of(stage).kind != ConvectionFlux::biased) {
      split_flux(weights.flux_of(stage), i, scheme);
    }
  }
  return scheme;
}

}  // namespace

UniformScheme uniform_scheme(const Model& model, const Weights& weights, int k, int cells,
                             const std::optional<PointRule>& quadrature,
                             std::optional<Place> place) {
  UniformScheme scheme = freeze(model, weights, k, cells, Part::all,
                                [&](const Combination& function, int /*variable*/) {
                                  return frozen_terms(model, function, place);
                                });
  scheme.top_inverse_mass = top_inverse_mass(quadrature, k);
  return scheme;
}

UniformScheme uniform_scheme(const Scheme& scheme, int k, int cells, std::optional<Place> place) {
  return uniform_scheme(scheme.model, scheme.weights, k, cells, scheme.quadrature, place);
}

UniformScheme frozen_scheme(
    const Scheme& scheme, int k, int cells, Part part,
    const std::function<std::vector<Term>(const Combination&, const std::optional<Function>&)>&
        terms) {
  const int m = scheme.model.size();
  UniformScheme frozen = freeze(
      scheme.model, scheme.weights, k, cells, part, [&](const Combination& function, int variable) {
        return terms(function,
                     variable < m ? scheme.stiff_rests[variable] : scheme.rules[variable - m].rest);
      });
  frozen.top_inverse_mass = top_inverse_mass(scheme.quadrature, k);
  return frozen;
}

}  // namespace convstudy::solver
