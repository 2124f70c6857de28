#include "solver/equation/model.hpp"

#include <algorithm>

#include "solver/equation/well_posed.hpp"
#include "solver/text/names.hpp"

namespace convstudy {

Constant::Constant(int value) : text_(std::to_string(value)) {}
Constant::Constant(double value) : text_(fmt::format("{}", value)) {}
Constant::Constant(const char* expression) : text_(expression) {}
Constant::Constant(std::string expression) : text_(std::move(expression)) {}

double Constant::value() const { return solver::leading(solver::parse_constant(text_)); }

namespace solver {
namespace {

template <class Parse>
auto parse_field(std::string_view field, Parse parse) {
  try {
    return parse();
  } catch (const std::invalid_argument& error) {
    refuse("in \"{}\", {}", field, error.what());
  }
}

qd_real constant(const Model& model, std::string_view field, const Constant& number) {
  return parse_field(field, [&] { return parse_constant(number.text(), model.parameters); });
}

Scope scope_of(const Model& model) {
  return {model.parameters, uses_x | uses_t | (model.is_plane ? uses_y : 0U)};
}

int function(Model& model, std::string_view field, std::string_view text) {
  return parse_field(field, [&] { return parse_expression(model.graph, text, scope_of(model)); });
}

void read_parameters(Model& model, const Problem& problem) {
  for (const auto& [name, number] : problem.parameters) {
    if (!is_free_name(name) || name == "k" || name == "h") {
      refuse(
          "{} cannot name a parameter; use letters, digits and _, and not a function or x, y, t, "
          "u, k or h",
          quote(name));
    }
    model.parameters[name] =
        parse_field(name, [text = number.text()] { return parse_constant(text); });
  }
}

int rate_of_coefficients(Model& model, const Equation& equation) {
  Graph& graph = model.graph;
  const int u = graph.variable(Op::u);
  int derivative = graph.apply(Op::along_x, u);
  int rate = graph.scale(-constant(model, "u*u_x", equation.u_u_x), graph.multiply(u, derivative));
  for (const Constant* number :
       {&equation.u_x, &equation.u_xx, &equation.u_xxx, &equation.u_xxxx}) {
    const qd_real value = constant(model, derivative_name(graph[derivative].depth), *number);
    rate = graph.add(rate, graph.scale(-value, derivative));
    derivative = graph.apply(Op::along_x, derivative);
  }
  return rate;
}

int read_equation(Model& model, const Problem& problem) {
  const int rate = rate_of_coefficients(model, problem.equation);
  if (problem.equation_text.empty() == (rate == Graph::zero)) {
    refuse("{}",
           rate == Graph::zero
               ? "every coefficient of the equation is 0; give u_x, u_xx, u_xxxx or u*u_x a value"
               : "the equation is given both as text and by coefficients; keep one");
  }
  if (rate != Graph::zero) return rate;
  return parse_field("equation", [&] {
    return parse_equation(model.graph, problem.equation_text, scope_of(model));
  });
}

void read_rectangle(Model& model, const Problem& problem) {
  if (problem.y_ends.size() != 2) refuse("y has {} ends; give two", problem.y_ends.size());
  model.bottom = constant(model, "domain", problem.y_ends[0]);
  model.top = constant(model, "domain", problem.y_ends[1]);
  if (!(model.length(1) > 0)) {
    refuse("the domain [{}, {}] in y is empty; give its lower end first", leading(model.bottom),
           leading(model.top));
  }
  if (!model.periodic) {
    refuse("boundaries are not built for two dimensions; use `boundary = periodic`");
  }
  if (!problem.breakpoints.empty()) {
    refuse(
        "`breakpoints` are not built for two dimensions; remove them, since jumps along x or y are "
        "found unaided");
  }
  if (problem.exact.empty()) {
    refuse(
        "a computed reference is not built for two dimensions; give `exact`, for which a source is "
        "derived");
  }
}

void read_domain(Model& model, const Problem& problem) {
  model.left = constant(model, "domain", problem.left);
  model.right = constant(model, "domain", problem.right);
  if (!(model.length(0) > 0)) {
    refuse("the domain [{}, {}] is empty; give its left end first", leading(model.left),
           leading(model.right));
  }
  if (model.is_plane) read_rectangle(model, problem);
  for (const Constant& number : problem.breakpoints) {
    const qd_real point = constant(model, "breakpoints", number);
    if (point < model.left || point > model.right) {
      refuse("the breakpoint {} lies outside the domain [{}, {}]; remove it", leading(point),
             leading(model.left), leading(model.right));
    }
    model.breakpoints.push_back(point);
  }
  std::sort(model.breakpoints.begin(), model.breakpoints.end());
}

void read_solution(Model& model, const Problem& problem) {
  Calculus& graph = model.graph;
  if (problem.exact.empty()) {
    if (problem.initial_value.empty()) {
      refuse("the problem has no solution to start from; give `exact`, or else `initial_value`");
    }
    model.has_source = false;
  } else if (const std::optional<int> g = parse_field(
                 "exact", [&] { return parse_implicit(graph, problem.exact, scope_of(model)); })) {
    model.exact = graph.uses(*g, uses_u) ? graph.define_root(*g) : *g;
  } else {
    model.exact = function(model, "exact", problem.exact);
  }
  if (problem.initial_value.empty()) return;
  model.initial_value =
      graph.substitute(function(model, "initial_value", problem.initial_value), [&](int node) {
        return graph[node].op == Op::t ? std::optional(Graph::zero) : std::nullopt;
      });
}

std::vector<Condition> conditions_at(const Problem& problem, int order, Side side) {
  if (problem.boundary == Boundary::custom) {
    return side == left_side ? problem.left_conditions : problem.right_conditions;
  }
  if (!problem.left_conditions.empty() || !problem.right_conditions.empty()) {
    refuse("conditions are listed, but the boundary is a named one; choose the custom boundary");
  }
  if (problem.boundary == Boundary::mixed) return {{side}, {side + 2}};
  std::vector<Condition> conditions;
  if (problem.boundary == Boundary::dirichlet && order % 2 == 1) {
    refuse(
        R"(a dirichlet boundary needs an equation of even order, and this one has order {}; name the conditions, like {{"left": ["u"], "right": []}}, or use "periodic")",
        order);
  }
  for (int d = 0; 2 * d < order && problem.boundary == Boundary::dirichlet; ++d) {
    conditions.push_back({d});
  }
  return conditions;
}

void read_boundary(Model& model, const Problem& problem) {
  for (const Side side : {left_side, right_side}) {
    for (const auto& [d, text] : conditions_at(problem, model.order(), side)) {
      if (d < 0 || d >= max_order) {
        refuse("a condition is on derivative {}; the limit is 0 to 5", d);
      }
      if (text.empty() && !model.exact) {
        refuse(
            R"(without "exact", {0} needs its data at the boundary; write them like {{"left": {{"{0}": "0"}}, "right": {{}}}})",
            derivative_name(d));
      }
      const int data =
          text.empty() ? model.graph.partial(*model.exact, {d}) : function(model, "boundary", text);
      if (!model.given[side].emplace(d, data).second) {
        refuse("{} is given twice at one end; keep one", derivative_name(d));
      }
    }
  }
  model.has_papers_ends =
      model.order() == 4 && problem.equation_text.empty() && problem.boundary != Boundary::custom;
}

/// For a wave along (a, b). Whole numbers let terms cancel exactly.
std::vector<int> coefficients_along(const Model& model, int expanded, int a, int b) {
  Calculus& graph = model.graph;
  std::vector<int> coefficients;
  for (int d = 0; d <= model.order(); ++d) {
    int sum = Graph::zero;
    for (int in_y = 0; in_y <= (b == 0 ? 0 : d); ++in_y) {
      const int slope = graph.slope(expanded, graph.variable(Op::u, d - in_y + y_stride * in_y));
      sum = graph.add(sum, graph.scale(std::pow(a, d - in_y) * std::pow(b, in_y), slope));
    }
    coefficients.push_back(graph.scale(-std::pow(std::hypot(a, b), -d), sum));
  }
  return coefficients;
}

void linearise(Model& model) {
  constexpr int directions[][2] = {{1, 0}, {0, 1},  {1, 1}, {1, -1}, {2, 1}, {2, -1},
                                   {1, 2}, {1, -2}, {4, 1}, {4, -1}, {1, 4}, {1, -4}};
  Calculus& graph = model.graph;
  const int expanded = graph.expand(model.rate);
  for (const auto& [a, b] : directions) {
    if (b == 0 || model.is_plane) {
      model.by_direction.push_back(coefficients_along(model, expanded, a, b));
    }
  }
  model.coefficients = model.by_direction[0];
  std::vector<bool> in_a_rest(model.stages.variables.size());
  mark_variables(graph, model.stages, {{}, model.stages.stiff.rest}, in_a_rest);
  for (const Stage& stage : model.stages.list) {
    mark_variables(graph, model.stages, {{}, stage.parts.rest}, in_a_rest);
  }
  model.has_constant_coefficients = std::ranges::count(in_a_rest, true) == 0;
  const auto terms = terms_of(graph, model.rate);
  for (int d = 0; d <= model.order(); ++d) {
    const auto plain = terms.find(model.stages.variables[d]);
    const qd_real of_plain = plain == terms.end() ? qd_real(0.0) : -plain->second;
    model.linear.push_back(model.has_constant_coefficients ? graph[model.coefficients[d]].value
                                                           : of_plain);
  }
  model.wind[0] = leading(model.linear[1]);
  if (!model.is_plane) return;
  const auto along_y = terms.find(graph.apply(Op::along_y, model.stages.variables[0]));
  if (along_y != terms.end()) model.wind[1] = -leading(along_y->second);
}

}  // namespace

std::string derivative_name(int order) { return order == 0 ? "u" : "u_" + std::string(order, 'x'); }

Model::Model(const Problem& problem)
    : is_plane(!problem.y_ends.empty()),
      periodic(problem.boundary == Boundary::periodic),
      has_source(problem.derive_source) {
  read_parameters(*this, problem);
  rate = read_equation(*this, problem);
  read_domain(*this, problem);
  read_solution(*this, problem);
  stages = derive_stages(graph, rate, !periodic);
  read_boundary(*this, problem);
  linearise(*this);
  const auto has_switch = [&](const std::vector<int>& expressions) {
    return std::ranges::any_of(graph.nodes_of(expressions),
                               [&](int node) { return is_switch(graph[node].op); });
  };
  exact_has_jumps = exact && has_switch({*exact});
  has_jumps = exact_has_jumps || has_switch({rate, start()});
  top_sign = require_well_posed(*this);
}

Points<double> Model::even_points(int intervals) const {
  std::array<std::vector<double>, 2> along;
  for (int axis = 0; axis < axes(); ++axis) {
    for (int i = 0; i <= intervals; ++i) along[axis].push_back(place(axis, 1.0 * i / intervals));
  }
  return grid_of(along[0], along[1]);
}

int Model::on(int expression, int solution) const {
  return graph.substitute(graph.expand(expression), [&](int node) -> std::optional<int> {
    if (graph[node].op != Op::u) return std::nullopt;
    const int index = graph[node].index;
    return graph.partial(solution, {index % y_stride, 0, index / y_stride});
  });
}

const Tape& Model::derivatives(const std::vector<Partial>& partials) const {
  const auto [found, added] = tapes_.try_emplace(partials);
  if (added) {
    std::vector<int> outputs;
    outputs.reserve(partials.size());
    for (const Partial& orders : partials) {
      outputs.push_back(graph.partial(exact.value_or(start()), orders));
    }
    found->second = make_tape(graph, outputs);
  }
  return found->second;
}

}  // namespace solver
}  // namespace convstudy
