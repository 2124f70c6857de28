#include "solver/equation/formulas.hpp"

#include "solver/core/legendre.hpp"

namespace convstudy::solver {
namespace {

/// A coefficient that jumps at an edge is read this far inside each cell, as a share of the
/// domain's largest coordinate.
constexpr double offset_of_a_trace = 1e-13;

/// Below this relative jump a divided difference loses over three digits. The mean slope by four
/// Gauss points is then good to 1e-28.
constexpr double least_jump_to_divide = 1e-3;
constexpr int points_of_a_mean_slope = 4;

}  // namespace

Polynomial argument_of(const Stages& stages, int stage) {
  const auto& [linear, nonlinear] = stages.list[stage].parts;
  const bool is_plain =
      nonlinear == Graph::zero && linear.size() == 1 && linear[0].coefficient == 1.0;
  return {is_plain ? linear[0].variable : static_cast<int>(stages.variables.size()) + stage};
}

void mark_variables(const Model& model, const Polynomial& polynomial, std::vector<bool>& marked) {
  const int stage = stage_of(model.stages, polynomial);
  if (stage >= 0) {
    return mark_variables(model.graph, model.stages, model.stages.list[stage].parts, marked);
  }
  marked[polynomial.variable] = true;
}

int approximated_by(const Model& model, const Polynomial& polynomial) {
  const int stage = stage_of(model.stages, polynomial);
  const int node =
      stage < 0 ? model.stages.variables[polynomial.variable] : model.stages.list[stage].argument;
  return model.graph.partial(model.graph.expand(node), {polynomial.in_x, 0, polynomial.in_y});
}

int depth_of(const Model& model, const Polynomial& polynomial) {
  const int stage = stage_of(model.stages, polynomial);
  return polynomial.in_x + polynomial.in_y +
         (stage < 0 ? model.graph[model.stages.variables[polynomial.variable]].depth
                    : model.stages.list[stage].depth);
}

MeasureTraits inspect_measure(const Model& model, const Run& run, const std::string& name) {
  Calculus graph;
  FormulaReader reader(model, run, graph);
  const int root = reader.formula(run.method.measures.at(name), Scope::measure);
  model.scope.notes->names.insert(reader.names().begin(), reader.names().end());
  MeasureTraits traits;
  for (const int index : graph.nodes_of({root})) {
    const Node& node = graph[index];
    if (node.op == Op::normal) {
      refuse("n belongs to one cell, and a sum is over the edges; use jump(...)");
    }
    if (node.is(Form::integral) && graph.uses(node.a, uses_mesh) && model.axes() > 1) {
      refuse("a cell of a rectangle has two widths; write h in terms of N, or use it in sum(...)");
    }
    if (node.is(Form::drift)) traits.kind = std::min(traits.kind, MeasureKind::drift);
    if (!node.is(Form::exact)) continue;
    traits = {MeasureKind::error,
              std::max(traits.exact_depth, depth_of(model, polynomial_in(graph[node.a])))};
  }
  return traits;
}

std::string with_named_brackets(std::string text) {
  constexpr std::pair<std::string_view, std::string_view> spellings[] = {
      {"⟦", "[["},           {"⟧", "]]"},           {"⦃", "{{"},        {"⦄", "}}"},
      {"\\llbracket", "[["}, {"\\rrbracket", "]]"}, {"\\!", ""},        {"\\{\\{", "{{"},
      {"\\}\\}", "}}"},      {"\\jump", "jump"},    {"\\mean", "mean"}, {"\\avg", "mean"},
      {"avg(", "mean("}};
  for (const auto& [typed, plain] : spellings) {
    for (std::size_t at = 0; (at = text.find(typed, at)) != std::string::npos;) {
      text.replace(at, typed.size(), plain);
    }
  }
  std::vector<std::size_t> open;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '[' || text[at] == '{') open.push_back(at);
    if ((text[at] != ']' && text[at] != '}') || open.empty()) continue;
    const std::size_t inner = open.back();
    open.pop_back();
    if (open.empty() || open.back() + 1 != inner || text[inner - 1] != text[inner] ||
        text[at + 1] != text[at]) {
      continue;
    }
    const bool follows_a_name = inner > 1 && is_in_a_name(text[inner - 2]);
    const std::string call =
        fmt::format("{}{}({})", follows_a_name ? " " : "", text[inner] == '[' ? "jump" : "mean",
                    text.substr(inner + 1, at - inner - 1));
    text.replace(inner - 1, at - inner + 3, call);
    at = inner + call.size() - 2;
    open.pop_back();
  }
  return text;
}

FormulaReader::FormulaReader(const Model& model, const Run& run, Calculus& graph)
    : model_(model), graph_(graph), scope_(model.scope) {
  scope_.notes = std::make_shared<ParserNotes>();
  scope_.allowed |= uses_u | uses_u_t;
  const auto bind = [&](Scope& scope, const std::string& name, int node) {
    if (!is_defined(scope, name)) scope.bound[name] = [node] { return node; };
  };
  for (const auto& [name, value] : {std::pair{"k", 1.0 * run.k},
                                    {"N", run.cells},
                                    {"theta", run.theta},
                                    {"lambda", run.lambda}}) {
    bind(scope_, name, graph.constant(value));
  }
  for (int d = 1; d <= std::min(model.order(), 3); ++d) {
    bind(scope_, {"upqr"[d]}, graph.unknown(model.stages.plain(model.variable(0, d), 0)));
  }
  of_formulas_ = scope_;
  for (const char* name : {"h", "dx"}) bind(of_formulas_, name, graph.variable(Op::width));
  bind(of_formulas_, "n", graph.variable(Op::normal));
  for (const auto& entry : scope_.where) bind_named_variable(entry.first, of_formulas_);
}

/// A name that holds a derivative is the scheme's own polynomial. Any other is substituted.
void FormulaReader::bind_named_variable(const std::string& name, Scope& scope) {
  Scope unnoted = scope_;
  unnoted.notes = std::make_shared<ParserNotes>();
  try {
    if (graph_[parse_expression(graph_, name, unnoted)].depth == 0) return;
  } catch (const std::invalid_argument&) {
    return;  // It may be a formula at an edge.
  }
  scope.bound[name] = [this, name] {
    const std::optional<int> function = expression(name);
    for (int i = 0; i < std::ssize(model_.stages.list) && function; ++i) {
      const std::optional<qd_real> factor = ratio(*function, argument(i));
      if (factor) {
        return graph_.scale(*factor, graph_.unknown(argument_of(model_.stages, i).variable));
      }
    }
    const auto is_variable = [&](const auto& term) { return graph_[term.first].op == Op::u; };
    if (!function || !std::ranges::all_of(terms_of(graph_, *function), is_variable)) {
      refuse("{} holds a derivative, but the scheme has no such variable; write its expression out",
             name);
    }
    return *function;
  };
}

int FormulaReader::formula(const std::string& text, Scope::Kind kind,
                           const std::map<std::string, int>& own, bool takes_users_names) {
  Scope scope = of_formulas_;
  scope.kind = kind;
  if (!takes_users_names) {
    scope.parameters.clear();
    scope.where.clear();
    scope.unknowns.clear();
    scope.bound = {{"k", scope.bound["k"]},
                   {"h", [&] { return graph_.variable(Op::width); }},
                   {"n", [&] { return graph_.variable(Op::normal); }}};
  }
  for (const auto& [name, node] : own) {
    if (!is_defined(scope, name)) scope.bound[name] = [at = node] { return at; };
  }
  return resolved(graph_.expand(parse_expression(graph_, with_named_brackets(text), scope)));
}

std::optional<int> FormulaReader::expression(const std::string& text) {
  return in_variables(parse_expression(graph_, text, scope_));
}

std::optional<int> FormulaReader::in_variables(int expression) {
  bool is_complete = true;
  const int result = graph_.substitute(expression, [&](int index) -> std::optional<int> {
    const Node node = graph_[index];
    if (!is_derivative(node.op)) return std::nullopt;
    const std::optional<int> inner = in_variables(node.a);
    for (int i = 0; i < std::ssize(model_.stages.list) && inner; ++i) {
      const Stage& stage = model_.stages.list[i];
      if (stage.kind != FluxKind::weighted || stage.axis != int{node.op == Op::along_y}) continue;
      if (const auto factor = ratio(*inner, argument(i))) {
        return graph_.scale(*factor, graph_.unknown(model_.stages.result_of(i)));
      }
    }
    is_complete = false;
    return Graph::zero;
  });
  return is_complete ? std::optional(result) : std::nullopt;
}

int FormulaReader::argument(int stage) {
  const std::vector<int>& variables = model_.stages.variables;
  return graph_.copy_of(model_.graph, model_.stages.list[stage].argument,
                        [&](int node) -> std::optional<int> {
                          const auto found = std::ranges::find(variables, node);
                          if (found == variables.end()) return std::nullopt;
                          return graph_.unknown(static_cast<int>(found - variables.begin()));
                        });
}

int FormulaReader::within_cells(int expression) {
  return graph_.substitute(expression, [&](int node) -> std::optional<int> {
    const int stage = polynomial_in(graph_[node]).variable - model_.num_unknowns();
    if (graph_[node].op != Op::u || stage < 0) return std::nullopt;
    return graph_.partial(within_cells(argument(stage)), along(model_.stages.list[stage].axis, 1));
  });
}

std::optional<qd_real> FormulaReader::ratio(int a, int b) {
  if (a == Graph::zero || b == Graph::zero) return std::nullopt;
  if (a == b) return 1.0;
  const auto leading_factor = [&](int expression) {
    const NodeFactors terms = terms_of(graph_, expression);
    return terms.empty()
               ? qd_real(0.0)
               : terms.rbegin()->second * factors_of(graph_, terms.rbegin()->first).factor;
  };
  for (const qd_real& factor :
       {leading_factor(a) / leading_factor(b), qd_real(1.0), qd_real(-1.0)}) {
    if (std::isnormal(leading(factor)) &&
        is_identically_zero(graph_, graph_.subtract(a, graph_.scale(factor, b)))) {
      return factor;
    }
  }
  return std::nullopt;
}

std::string FormulaReader::print(int expression) const {
  std::map<int, std::string> names;
  for (const int node : graph_.nodes_with(Op::u, {expression})) {
    const auto [variable, orders] = derivative_in(graph_[node]);
    const bool is_plain = variable < model_.variable(0, model_.order() + 1);
    names[node] = derivative_name(is_plain ? model_.name_of(variable) : "g", orders);
  }
  return solver::print(graph_, expression, names);
}

int FormulaReader::resolved(int expression) {
  return graph_.substitute(expression, [&](int index) -> std::optional<int> {
    const Node node = graph_[index];
    if (node.op != Op::form || Form{node.index} > Form::error) return std::nullopt;
    const int inner = resolved(node.a);
    if (node.is(Form::divided)) return divided(inner, resolved(node.b));
    if (!node.is(Form::error)) return trace(inner, Form{node.index});
    const int exact = graph_.substitute(inner, [&](int leaf) -> std::optional<int> {
      if (graph_[leaf].is(Form::exact)) refuse("an error of an error has no meaning; remove one");
      return graph_[leaf].op == Op::u ? std::optional(graph_.form(Form::exact, leaf))
                                      : std::nullopt;
    });
    return graph_.subtract(exact, inner);
  });
}

int FormulaReader::trace(int expression, Form side) {
  return graph_.substitute(expression, [&](int index) -> std::optional<int> {
    const Node node = graph_[index];
    if (node.op == Op::u || node.op == Op::width || node.is(Form::exact)) {
      return graph_.form(side, index);
    }
    if (!is_switch(node.op) || (node.uses & ~unsigned{uses_space | uses_t}) != 0) {
      return std::nullopt;
    }
    return graph_.substitute(index, [&](int leaf) -> std::optional<int> {
      if (graph_[leaf].op != Op::x && graph_[leaf].op != Op::y) return std::nullopt;
      const DomainAxis& span = model_.domain[int{graph_[leaf].op == Op::y}];
      const double offset = offset_of_a_trace * std::max(magnitude(span.low), magnitude(span.high));
      return graph_.add(leaf, graph_.constant(side == Form::minus ? -offset : offset));
    });
  });
}

/// jump(f)/jump(g) for a function f of g, by the rules of divided differences (Kahan and Fateman
/// 1999), so that nothing cancels where the jump is small.
int FormulaReader::divided(int f, int g) {
  const auto mean = [&](int a) {
    return graph_.scale(0.5, graph_.add(trace(a, Form::minus), trace(a, Form::plus)));
  };
  const auto jump = [&](int a) {
    return graph_.subtract(trace(a, Form::plus), trace(a, Form::minus));
  };
  const auto size_of = [&](int a) { return graph_.multiply(a, graph_.apply(Op::sign, a)); };
  std::map<int, int> known{{-1, Graph::zero}};
  for (const int index :
       graph_.nodes_of({f}, [&](int node) { return node == g || !graph_.uses(node, uses_u); })) {
    const Node node = graph_[index];
    int& quotient = known[index] = index == g ? Graph::one : Graph::zero;
    if (index == g || !graph_.uses(index, uses_u)) continue;
    if (node.a < 0 || node.op == Op::form) {
      refuse(
          "divided(F, g) needs an F that is written as a function of g alone; split it into such "
          "parts");
    }
    const int a = known[node.a], b = known[node.b];
    if (node.op <= Op::multiply) {
      quotient = node.op == Op::add        ? graph_.add(a, b)
                 : node.op == Op::subtract ? graph_.subtract(a, b)
                                           : graph_.add(graph_.multiply(a, mean(node.b)),
                                                        graph_.multiply(mean(node.a), b));
      continue;
    }
    int mean_slope = Graph::zero;
    const auto& [points, weights] = gauss_legendre<qd_real>(points_of_a_mean_slope);
    for (int i = 0; i < points_of_a_mean_slope; ++i) {
      const int at = graph_.add(mean(node.a), graph_.scale(points[i] * 0.5, jump(node.a)));
      const int slope = graph_.replace(graph_.outer_slope(index), node.a, at);
      mean_slope = graph_.add(mean_slope, graph_.scale(weights[i] * 0.5, slope));
    }
    const bool is_singular_at_zero =
        node.op == Op::power || node.op == Op::log || is_switch(node.op);
    const int least = graph_.scale(least_jump_to_divide,
                                   is_singular_at_zero ? size_of(mean(node.a)) : Graph::one);
    const int is_near = graph_.apply(Op::step, graph_.subtract(least, size_of(jump(node.a)))),
              is_far = graph_.subtract(Graph::one, is_near);
    const int plain =
        graph_.divide(jump(index), graph_.add(graph_.multiply(is_far, jump(node.a)), is_near));
    quotient = graph_.multiply(
        a, graph_.add(graph_.multiply(is_near, mean_slope), graph_.multiply(is_far, plain)));
  }
  return known[f];
}

}  // namespace convstudy::solver
