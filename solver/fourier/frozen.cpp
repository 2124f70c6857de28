#include "solver/fourier/frozen.hpp"

#include "solver/equation/linearise.hpp"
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

/// A consistent flux a v^- + b v^+ gives D_1 (a v) + D_0 (b v). `arguments` start at its stage.
void add_formula(const FaceFlux& flux, const std::vector<Term>* arguments, const qd_real& width,
                 UniformScheme::Stage* stages) {
  const int m = flux.rows();
  const qd_real zero = 0.0;
  Table<qd_real> jacobian(m * m, 1);
  for (int row = 0; row < m && !flux.weight; ++row) {
    for (const Term& term : arguments[row])
      jacobian(row * m + term.variable, 0) += term.coefficient;
  }
  std::vector<const qd_real*> inputs;
  for (const FaceInput& input : flux.inputs)
    inputs.push_back(input.kind == FaceInput::width ? &width : &zero);
  for (const auto& [row, variable, side, values] :
       linearise<qd_real>(flux, 1, inputs, {&jacobian, &jacobian})) {
    std::vector<UniformScheme::Derivative>& parts = stages[row].parts;
    const qd_real weight = side == left_side ? 1.0 : 0.0;
    if (values[0] == 0.0) continue;
    auto part = std::ranges::find(parts, weight, &UniformScheme::Derivative::weight);
    if (part == parts.end()) part = parts.insert(part, {{}, weight});
    part->argument.push_back({variable, values[0]});
  }
}

}  // namespace

UniformScheme frozen_scheme(const Model& model, const std::vector<FaceFlux>& fluxes,
                            const std::optional<PointRule>& quadrature, int k, int cells, Part part,
                            const Freezer& freeze) {
  const Stages& stages = model.stages;
  UniformScheme scheme{std::vector<UniformScheme::Stage>(fluxes.size()),
                       {},
                       model.domain[0].high - model.domain[0].low,
                       k,
                       cells};
  if (model.axes() > 1) scheme.height = model.domain[1].high - model.domain[1].low;
  scheme.top_inverse_mass = top_inverse_mass(quadrature, k);
  std::vector<bool> needed(stages.variables.size());
  for (int c = 0; c < model.size(); ++c) {
    for (const Term& term : scheme.rates.emplace_back(freeze(stages.rates[c].part(part), c)))
      needed[term.variable] = true;
  }
  std::vector<std::vector<Term>> arguments(fluxes.size());
  for (int i = static_cast<int>(fluxes.size()); i-- > 0;) {
    if (!needed[stages.result_of(i)]) continue;
    const Span& span = model.domain[scheme.stages[i].axis = stages.list[i].axis];
    arguments[i] = freeze(stages.list[i].parts, stages.result_of(i));
    for (const Term& term : arguments[i]) needed[term.variable] = true;
    for (const int variable : fluxes[i].variables) needed[variable] = true;
    if (const auto& weight = fluxes[i].weight)
      scheme.stages[i].parts.push_back({arguments[i], *weight});
    if (fluxes[i].rows() == 0) continue;
    add_formula(fluxes[i], &arguments[i], (span.high - span.low) / double(cells),
                &scheme.stages[i]);
  }
  return scheme;
}

UniformScheme uniform_scheme(const Model& model, const Run& run) {
  return frozen_scheme(
      model, interior_fluxes(model, choose_weights(model, run.method, run.theta, run.lambda)),
      parse_point_rule(run.method.quadrature), run.k, run.cells, Part::all,
      [](const Combination& function, int /*variable*/) { return function.linear; });
}

UniformScheme uniform_scheme(const Scheme& scheme, int k, int cells, std::optional<Place> place) {
  return frozen_scheme(scheme.model, scheme.fluxes, scheme.quadrature, k, cells, Part::all,
                       [&](const Combination& function, int /*variable*/) {
                         return frozen_terms(scheme.model, function, place);
                       });
}

}  // namespace convstudy::solver
