#include "solver/equation/scheme.hpp"

#include <algorithm>

#include "solver/expression/separation.hpp"
#include "solver/text/names.hpp"

namespace convstudy::solver {
namespace {

/// The paper's penalties are 10/h and 15/h^3.
double penalty_constant(int power) { return power <= 2 ? 10 : 15; }

/// Past this, a rule that is refined with the run's other integrals is cheaper than an exact one.
constexpr double most_exact_points = 60;

Function function_of(const Model& model, int expression) {
  const std::vector<int>& variables = model.stages.variables;
  Function function{split_tape(model.graph, {expression}, variables), {}};
  std::vector<int> slopes;
  for (const int variable : function.value.variables) {
    slopes.push_back(model.graph.slope(expression, variables[variable]));
  }
  function.slopes = split_tape(model.graph, slopes, variables);
  return function;
}

std::optional<Function> rest_of(const Model& model, const Combination& parts) {
  if (parts.rest == Graph::zero) return std::nullopt;
  return function_of(model, parts.rest);
}

/// An expanded expression on one side. Each derivative of an unknown is its data there, or else
/// that of the exact solution, or else the trace of its variable.
int at_end(const Model& model, int expanded, int axis, Side side) {
  const std::map<int, int>& given = model.domain[axis].given[side];
  return model.graph.substitute(expanded, [&](int node) -> std::optional<int> {
    if (model.graph[node].op != Op::u) return std::nullopt;
    const auto [c, orders] = derivative_in(model.graph[node]);
    const int across = model.variable(c, axis == 0 ? orders.x : orders.y),
              beside = axis == 0 ? orders.y : orders.x;
    if (given.contains(across)) {
      return model.graph.partial(given.at(across), along(1 - axis, beside));
    }
    if (model.has_exact()) return model.graph.partial(model.exact[c], orders);
    if (beside > 0) {
      refuse(
          "a flux on the boundary needs a derivative along it that no condition gives; give "
          "`exact`");
    }
    return model.stages.variables[model.stages.plain(across, axis)];
  });
}

EndRule end_rule(const Model& model, const Weights& weights, const Stage& stage, Side side) {
  Calculus& graph = model.graph;
  const std::map<int, int>& given = model.domain[stage.axis].given[side];
  EndRule rule;
  if (stage.kind != FluxKind::weighted) {
    if (given.contains(stage.unknown)) rule.data = function_of(model, given.at(stage.unknown));
    return rule;
  }
  const int expanded = graph.expand(stage.argument);
  if (given.contains(model.variable(stage.unknown, stage.depth))) {
    rule.data = function_of(model, at_end(model, expanded, stage.axis, side));
  }
  // Data at the end that their weight does not favour are enforced through the opposite depth.
  const int d = model.order() - 1 - stage.depth, opposite = model.variable(stage.unknown, d);
  rule.power = stage.depth - d;
  if (rule.power <= 0 || !given.contains(opposite) ||
      weights.from_left[opposite] != (side == right_side)) {
    return rule;
  }
  int misfit = Graph::zero;
  for (int c = 0; c < model.size(); ++c) {
    const auto data = given.find(model.variable(c, d));
    if (data == given.end()) continue;
    const Partial deepest = along(stage.axis, stage.depth);
    const int slope = graph.slope(expanded, graph.unknown(c, deepest.x, deepest.y));
    const int trace = model.stages.variables[model.stages.plain(data->first, stage.axis)];
    misfit = graph.add(misfit, graph.multiply(at_end(model, slope, stage.axis, side),
                                              graph.subtract(trace, data->second)));
  }
  if (misfit == Graph::zero) return rule;
  rule.misfit = function_of(model, misfit);
  rule.penalised = d;
  rule.penalty = (side == right_side ? 1 : -1) * model.top_sign * (d % 2 == 0 ? 1 : -1) *
                 penalty_constant(rule.power);
  return rule;
}

StageRule stage_rule(const Model& model, const Weights& weights, const Stage& stage) {
  StageRule rule{weights.of(stage), rest_of(model, stage.parts), {}, {}, {}};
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
  if (!model.periodic) {
    for (const Side side : {left_side, right_side}) {
      rule.ends[side] = end_rule(model, weights, stage, side);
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
      quadrature(parse_point_rule(method.quadrature)),
      source(source_tapes(model, quadrature.has_value())) {
  for (const Rate& rate : model.stages.rates) stiff_rests.push_back(rest_of(model, rate.stiff));
  for (const Stage& stage : model.stages.list) rules.push_back(stage_rule(model, weights, stage));
}

void Scheme::mark_dependencies(std::vector<bool>& marked) const {
  const Stages& stages = model.stages;
  for (int i = static_cast<int>(rules.size()); i-- > 0;) {
    if (!marked[stages.result_of(i)]) continue;
    mark_variables(model.graph, stages, stages.list[i].parts, marked);
    // The trace of a plain variable comes from the stage that differentiates it.
    for (const EndRule& end : rules[i].ends) {
      for (const auto* function : {&end.data, &end.misfit}) {
        for (const int variable : *function ? (*function)->value.variables : std::vector<int>()) {
          marked[stages.result_of(stages.stage_that_reads(variable, stages.list[i].axis))] = true;
        }
      }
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
