#include "solver/equation/scheme.hpp"

#include <algorithm>

#include "solver/expression/separation.hpp"
#include "solver/text/names.hpp"

namespace convstudy::solver {
namespace {

/// Past this, a rule that is refined with the run's other integrals is cheaper than an exact one.
constexpr double most_exact_points = 60;

std::optional<Function> rest_of(const Model& model, const Combination& parts) {
  if (parts.rest == Graph::zero) return std::nullopt;
  return Function(model, parts.rest);
}

StageRule stage_rule(const Model& model, const Weights& weights, int index) {
  const Stage& stage = model.stages.list[index];
  StageRule rule{rest_of(model, stage.parts), {}, {}, {}};
  if (stage.starts_a_flux_vector()) {
    const std::vector<int> unknowns(model.stages.variables.begin(),
                                    model.stages.variables.begin() + model.size());
    std::vector<int> f, slopes;
    for (int row = 0; row < model.size(); ++row) {
      f.push_back((&stage)[row].argument);
      for (const int u : unknowns) slopes.push_back(model.graph.slope(f.back(), u));
    }
    if (model.size() == 1) slopes.push_back(model.graph.slope(slopes[0], unknowns[0]));
    rule.flux = split_tape(model.graph, f, unknowns);
    rule.speed = split_tape(model.graph, slopes, unknowns);
  }
  if (!model.periodic && stage.row() == 0) {
    for (const Side side : {left_side, right_side}) {
      rule.ends[side] = Face(model, weights, index, side).compile(chosen_flux);
    }
  }
  return rule;
}

SourceTapes in_parts(Graph& graph, const std::vector<int>& inside,
                     const std::vector<int>& at_nodes = {}) {
  std::vector<int> all = inside;
  all.insert(all.end(), at_nodes.begin(), at_nodes.end());
  const Separated parts = separate(graph, all, uses_t).value_or(Separated{{Graph::one}, {all}});
  SourceTapes tapes{{}, make_tape(graph, parts.factors)};
  tapes.surveyed = make_tape(graph, inside);
  for (const std::vector<int>& part : parts.rests) {
    const auto middle = part.begin() + std::ssize(inside);
    tapes.parts.push_back({{part.begin(), middle}, make_tape(graph, {middle, part.end()})});
  }
  return tapes;
}

SourceTapes source_by_parts(const Model& model, const Expressions& rates) {
  const Stages& stages = model.stages;
  // Rests take their derivatives from the exact solution, so only linear terms need a stage.
  std::vector<bool> needed(stages.variables.size());
  std::vector<int> inside = model.exact, at_nodes, used;
  for (int c = 0; c < model.size(); ++c) {
    for (const Term& term : stages.rates[c].part(Part::all).linear) needed[term.variable] = true;
    inside.push_back(
        model.graph.subtract(rates[c], model.on(stages.rates[c].stiff.rest, model.exact)));
  }
  for (int i = static_cast<int>(stages.list.size()); i-- > 0;) {
    if (!needed[stages.result_of(i)]) continue;
    for (const Term& term : stages.list[i].parts.linear) needed[term.variable] = true;
    used.insert(used.begin(), i);
  }
  for (const int i : used) {
    const Stage& stage = stages.list[i];
    at_nodes.push_back(model.on(stage.argument, model.exact));
    if (stage.parts.rest != Graph::zero) inside.push_back(model.on(stage.parts.rest, model.exact));
  }
  SourceTapes tapes = in_parts(model.graph, inside, at_nodes);
  tapes.by_parts = true;
  tapes.stages = std::move(used);
  return tapes;
}

std::optional<SourceTapes> source_tapes(const Model& model, bool has_own_quadrature) {
  Calculus& graph = model.graph;
  Expressions sources;
  if (!model.has_source) {
    for (const Rate& rate : model.stages.rates) sources.push_back(graph.expand(rate.forcing));
    if (std::ranges::max(sources) == Graph::zero) return std::nullopt;
    return in_parts(graph, sources);
  }
  const Expressions rates = model.derivatives({{0, 1}});
  // By parts, a jump that travels would leave its delta in x, but not that in t.
  if (model.axes() == 1 && !model.exact_has_jumps && !has_own_quadrature) {
    return source_by_parts(model, rates);
  }
  for (int c = 0; c < model.size(); ++c) {
    const int terms = graph.subtract(model.unknowns[c].rate, model.stages.rates[c].forcing);
    sources.push_back(graph.subtract(rates[c], model.on(terms, model.exact)));
  }
  SourceTapes tapes = in_parts(graph, sources);
  // A source that cancels to rounding has no size of its own to be surveyed against.
  std::ranges::copy(model.derivatives({{}, {0, 1}}), std::back_inserter(sources));
  tapes.surveyed = make_tape(graph, sources);
  return tapes;
}

}  // namespace

Scheme::Scheme(const Model& checked_model, const Method& method, double theta, double lambda)
    : model(checked_model),
      weights(choose_weights(model, method, theta, lambda)),
      fluxes(interior_fluxes(model, weights)),
      quadrature(parse_point_rule(method.quadrature)),
      source(source_tapes(model, quadrature.has_value())) {
  for (const Rate& rate : model.stages.rates) stiff_rests.push_back(rest_of(model, rate.stiff));
  for (int i = 0; i < std::ssize(fluxes); ++i) rules.push_back(stage_rule(model, weights, i));
}

void Scheme::mark_dependencies(std::vector<bool>& marked) const {
  const Stages& stages = model.stages;
  for (int i = static_cast<int>(rules.size()); i-- > 0;) {
    if (!marked[stages.result_of(i)]) continue;
    mark_variables(model.graph, stages, stages.list[i].parts, marked);
    for (const FaceFlux* flux :
         {&fluxes[i], &rules[i].ends[left_side], &rules[i].ends[right_side]}) {
      for (const int variable : flux->variables) marked[variable] = true;
    }
  }
}

std::vector<bool> Scheme::needed_for(Part part) const {
  std::vector<bool> needed(model.stages.variables.size());
  for (const Rate& rate : model.stages.rates) {
    mark_variables(model.graph, model.stages, rate.part(part), needed);
  }
  mark_dependencies(needed);
  return needed;
}

std::optional<int> Scheme::exact_points(int k) const {
  double highest = 0;
  const auto include = [&](int rest, int test_degree) {
    if (rest == Graph::zero) return;
    const auto degree = polynomial_degree(model.graph, rest, uses_space, k);
    highest = std::max(highest, degree.value_or(2 * most_exact_points) + test_degree);
  };
  for (const Rate& rate : model.stages.rates) include(rate.stiff.rest, k);
  for (const Stage& stage : model.stages.list) {
    // Convection has a flux of its own, and so needs no mode k along its axis.
    include(stage.parts.rest, stage.kind == FluxKind::weighted || model.axes() > 1 ? k : k - 1);
  }
  if (highest + 1 >= 2 * most_exact_points) return std::nullopt;
  return static_cast<int>(highest) / 2 + 1;
}

}  // namespace convstudy::solver
