#include "solver/equation/scheme.hpp"

#include <algorithm>

#include "solver/expression/separation.hpp"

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

/// An expanded expression at one end. Each derivative of u is its data there, or else that of the
/// exact solution, or else the trace of its variable.
int at_end(const Model& model, int expanded, Side side) {
  return model.graph.substitute(expanded, [&](int node) -> std::optional<int> {
    if (model.graph[node].op != Op::u) return std::nullopt;
    const int d = model.graph[node].index;
    if (model.given[side].contains(d)) return model.given[side].at(d);
    return model.exact ? model.graph.partial(*model.exact, {d}) : model.stages.variables[d];
  });
}

EndRule end_rule(const Model& model, const Weights& weights, const Stage& stage, Side side) {
  Calculus& graph = model.graph;
  const std::map<int, int>& given = model.given[side];
  EndRule rule;
  if (stage.kind != FluxKind::weighted) {
    if (given.contains(0)) rule.data = function_of(model, given.at(0));
    return rule;
  }
  const int expanded = graph.expand(stage.argument);
  if (given.contains(stage.depth)) rule.data = function_of(model, at_end(model, expanded, side));
  // Data at the end that their weight does not favour are enforced through the opposite depth.
  const int d = model.order() - 1 - stage.depth;
  rule.power = stage.depth - d;
  if (rule.power <= 0 || !given.contains(d) || weights.from_left[d] != (side == right_side)) {
    return rule;
  }
  const int scale = at_end(model, graph.slope(expanded, graph.variable(Op::u, stage.depth)), side);
  const int misfit = graph.subtract(model.stages.variables[d], given.at(d));
  rule.misfit = function_of(model, graph.multiply(scale, misfit));
  rule.penalised = d;
  rule.penalty = (side == right_side ? 1 : -1) * model.top_sign * (d % 2 == 0 ? 1 : -1) *
                 penalty_constant(rule.power);
  return rule;
}

StageRule stage_rule(const Model& model, const Weights& weights, const Stage& stage) {
  StageRule rule{weights.of(stage, 0), rest_of(model, stage.parts), {}, {}, {}};
  if (stage.kind != FluxKind::weighted) {
    const int u = model.stages.variables[0], speed = model.graph.slope(stage.argument, u);
    rule.flux = split_tape(model.graph, {stage.argument}, {u});
    rule.speed = split_tape(model.graph, {speed, model.graph.slope(speed, u)}, {u});
  }
  if (!model.periodic) {
    for (const Side side : {left_side, right_side}) {
      rule.ends[side] = end_rule(model, weights, stage, side);
    }
  }
  return rule;
}

SourceTapes in_parts(Graph& graph, const std::vector<int>& inside,
                     const std::vector<int>& at_nodes = {}, std::vector<int> stages = {}) {
  std::vector<int> all = inside;
  all.insert(all.end(), at_nodes.begin(), at_nodes.end());
  const Separated parts = separate(graph, all, uses_t).value_or(Separated{{Graph::one}, {all}});
  SourceTapes tapes{
      make_tape(graph, inside), std::move(stages), {}, make_tape(graph, parts.factors)};
  for (const std::vector<int>& part : parts.rests) {
    const auto middle = part.begin() + std::ssize(inside);
    tapes.parts.push_back({make_tape(graph, {part.begin(), middle}),
                           make_tape(graph, {middle, part.end()}), part[0]});
  }
  return tapes;
}

std::optional<SourceTapes> source_tapes(const Model& model) {
  Calculus& graph = model.graph;
  const Stages& stages = model.stages;
  if (!model.has_source || !model.exact) {
    if (stages.forcing == Graph::zero) return std::nullopt;
    return in_parts(graph, {graph.expand(stages.forcing)});
  }
  const int u = *model.exact, u_t = graph.partial(u, {0, 1});
  // By parts, a jump that travels would leave its delta in x, but not that in t.
  if (model.is_plane || model.exact_has_jumps) {
    const int source = graph.subtract(u_t, model.on(graph.subtract(model.rate, stages.forcing), u));
    SourceTapes tapes = in_parts(graph, {source});
    // A source that cancels to rounding has no size of its own to be surveyed against.
    tapes.inside = make_tape(graph, {u, u_t, source});
    return tapes;
  }
  // Rests take their derivatives from the exact solution, so only linear terms need a stage.
  std::vector<bool> needed(stages.variables.size());
  for (const Term& term : stages.rate(Part::all).linear) needed[term.variable] = true;
  for (std::size_t i = stages.list.size(); i > 0; --i) {
    if (!needed[i]) continue;
    for (const Term& term : stages.list[i - 1].parts.linear) needed[term.variable] = true;
  }
  std::vector<int> inside{u, graph.subtract(u_t, model.on(stages.stiff.rest, u))}, at_nodes, used;
  for (std::size_t i = 0; i < stages.list.size(); ++i) {
    if (!needed[i + 1]) continue;
    const Stage& stage = stages.list[i];
    used.push_back(static_cast<int>(i));
    at_nodes.push_back(model.on(stage.argument, u));
    if (stage.parts.rest != Graph::zero) inside.push_back(model.on(stage.parts.rest, u));
  }
  return in_parts(graph, inside, at_nodes, std::move(used));
}

}  // namespace

Scheme::Scheme(const Model& checked_model, const Method& method, double theta, double lambda)
    : model(checked_model),
      weights(choose_weights(model, method, theta, lambda)),
      stiff_rest(rest_of(model, model.stages.stiff)),
      source(source_tapes(model)) {
  for (const Stage& stage : model.stages.list) rules.push_back(stage_rule(model, weights, stage));
}

void Scheme::mark_dependencies(std::vector<bool>& marked) const {
  const auto mark = [&](const std::optional<Function>& function, int offset) {
    if (!function) return;
    for (const int variable : function->value.variables) marked[variable + offset] = true;
  };
  for (std::size_t i = rules.size(); i > 0; --i) {
    if (!marked[i]) continue;
    for (const Term& term : model.stages.list[i - 1].parts.linear) marked[term.variable] = true;
    mark(rules[i - 1].rest, 0);
    // The trace of a plain variable comes from the stage that differentiates it.
    for (const EndRule& end : rules[i - 1].ends) {
      mark(end.data, 1);
      mark(end.misfit, 1);
    }
  }
}

std::vector<bool> Scheme::needed_for(Part part) const {
  std::vector<bool> needed(model.stages.variables.size());
  mark_variables(model.graph, model.stages, model.stages.rate(part), needed);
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
  include(model.stages.stiff.rest, k);
  for (const Stage& stage : model.stages.list) {
    // Convection has a flux of its own, and so needs no mode k along its axis.
    include(stage.parts.rest, stage.kind == FluxKind::weighted || model.is_plane ? k : k - 1);
  }
  if (highest + 1 >= 2 * most_exact_points) return std::nullopt;
  return static_cast<int>(highest) / 2 + 1;
}

}  // namespace convstudy::solver
