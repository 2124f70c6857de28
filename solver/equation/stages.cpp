// From equations as they are written to one rate for each unknown, and from those to stages.
#include <algorithm>

#include "solver/equation/model.hpp"
#include "solver/expression/graph.hpp"
#include "solver/expression/parser.hpp"
#include "solver/plain/names.hpp"

namespace convstudy::solver {
namespace {

/// The shifted solve takes time as the cube of this.
constexpr std::size_t most_unknowns = 12;

int rate_of_coefficients(Graph& graph, const Equation& equation, const Parameters& parameters) {
  const auto value = [&](const std::string& field, const Constant& number) {
    return parse_field(field, [&] { return parse_constant(number.text(), parameters); });
  };
  const int u = graph.unknown(0);
  int derivative = graph.apply(Op::along_x, u);
  int rate = graph.scale(-value("u*u_x", equation.u_u_x), graph.multiply(u, derivative));
  for (const Constant* number :
       {&equation.u_x, &equation.u_xx, &equation.u_xxx, &equation.u_xxxx}) {
    rate = graph.add(
        rate, graph.scale(-value(derivative_name(graph[derivative].depth), *number), derivative));
    derivative = graph.apply(Op::along_x, derivative);
  }
  return rate;
}

/// The names in a text that may be unknowns. Those with a subscript in t come first.
std::vector<std::string> candidates_in(std::string_view typed, const Scope& scope) {
  const auto is_defined = [&](std::string_view name) {
    return scope.parameters.contains(name) || scope.where.contains(name);
  };
  const std::string text = plain_spelling(typed, is_defined).text + ' ';
  std::vector<std::string> of_time, others;
  for (std::size_t start = 0, end = 0; start < text.size(); start = end + 1) {
    for (end = start; is_in_a_name(text[end]);) ++end;
    std::string word = text.substr(start, end - start);
    word.erase(0, word.find_first_not_of("0123456789"));
    if (is_defined(word)) continue;
    const std::size_t mark = word.rfind('_');
    std::string letters = mark == std::string::npos ? "" : word.substr(mark + 1);
    if (word.ends_with('_') && text[end] == '{') {
      letters = text.substr(end + 1, text.find('}', end) - end - 1);
    }
    const bool has_subscript =
        !letters.empty() && letters.find_first_not_of("xyt ") == std::string::npos;
    if (has_subscript) word.erase(mark);
    if (!is_free_name(word) || is_defined(word) || is_builtin_name(word) || word.find('_') == 0) {
      continue;
    }
    (has_subscript && letters.find('t') != std::string::npos ? of_time : others).push_back(word);
  }
  of_time.insert(of_time.end(), others.begin(), others.end());
  return of_time;
}

/// The names for which the problem gives data; or else the first new one of each equation.
std::vector<std::string> names_of_unknowns(const Problem& problem,
                                           const std::vector<std::string>& texts,
                                           const Scope& scope) {
  std::vector<std::string> names;
  const auto add = [&](const std::string& name) {
    const bool is_new = !is_in(name, names) && !name.ends_with("_t");
    if (is_new) names.push_back(name);
    return is_new;
  };
  for (const auto* given : {&problem.exact_of, &problem.initial_value_of}) {
    for (const auto& entry : *given) add(plain_spelling(entry.first).text);
  }
  if (names.size() == texts.size()) return names;
  names.clear();
  for (const std::string& text : texts) {
    const std::vector<std::string> found = candidates_in(text, scope);
    // A word like uu or 6nuu may be a product that holds u.
    const bool means_u =
        texts.size() == 1 && (found.empty() || is_in("u", found) ||
                              lower_case(found[0]).ends_with("uu") || found[0] == "U");
    if (means_u && (found.empty() || text.find(found[0] + "_t") == std::string::npos ||
                    lower_case(found[0]).ends_with('u'))) {
      add("u");
    } else {
      static_cast<void>(std::ranges::any_of(found, add));
    }
  }
  return names;
}

/// Solves  residual = 0  for the rate of one unknown.
int solved_for(Graph& graph, int residual, int unknown, const std::string& written) {
  NodeFactors terms = terms_of(graph, residual);
  const auto derivative = terms.extract(graph.variable(Op::u_t, unknown));
  const auto has_a_rate = [&](const auto& term) { return graph.uses(term.first, uses_u_t); };
  if (!derivative || std::ranges::any_of(terms, has_a_rate)) {
    refuse("{} must be a term by itself, or times a constant; solve the equation for it", written);
  }
  int rate = Graph::zero;
  for (const auto& [term, factor] : terms) {
    const qd_real coefficient = -factor / derivative.mapped();
    if (!std::isfinite(coefficient[0])) {
      refuse("a constant of the equation is not finite; correct it");
    }
    rate = graph.add(rate, graph.scale(coefficient, term));
  }
  return rate;
}

/// A first reading, in which every name may have a second time derivative, shows which equation
/// belongs to which name. Returns the unknowns in the order of the equations, without their rates.
Equations match_equations(const std::vector<std::string>& texts, Scope scope) {
  const std::vector<std::string> names = scope.unknowns;
  const int count = static_cast<int>(names.size());
  for (const std::string& name : names) scope.unknowns.push_back(name + "_t");
  Graph graph;
  std::vector<int> residuals;
  std::vector<bool> is_second_order(count);
  for (const std::string& text : texts) {
    residuals.push_back(parse_equation(graph, text, scope));
  }
  for (const int rate : graph.nodes_with(Op::u_t, residuals)) {
    is_second_order[graph[rate].index - count] = true;
  }
  Equations found;
  for (std::size_t i = 0; i < texts.size(); ++i) {
    std::vector<int> owners;
    for (const int node : graph.nodes_of({residuals[i]})) {
      const int of =
          (graph[node].op == Op::u ? graph[node].index / unknown_stride : graph[node].index) -
          count;
      if (graph[node].op == Op::u_t ||
          (graph[node].op == Op::u && of >= 0 && !is_second_order[of])) {
        owners.push_back(of);
      }
    }
    if (owners.empty() && texts.size() == 1) return {{{names[0]}}, true};
    if (owners.empty()) {
      refuse(
          "{} has no time derivative. Constraints and steady systems are not built; eliminate an "
          "unknown, with `where` if that helps",
          quote(texts[i]));
    }
    const std::string& name = names[owners[0]];
    if (owners.size() > 1 || is_in(name, found.unknowns, &Unknown::name)) {
      refuse(
          "{} must hold the time derivative of one unknown, which no other equation holds; solve "
          "the system for them",
          quote(texts[i]));
    }
    const int equation = static_cast<int>(found.unknowns.size());
    found.unknowns.push_back({name, equation});
    if (is_second_order[owners[0]]) found.unknowns.push_back({name + "_t", equation});
  }
  return found;
}

Equations read_texts(Graph& graph, const Problem& problem, const std::vector<std::string>& texts,
                     Scope& scope) {
  scope.unknowns = names_of_unknowns(problem, texts, scope);
  for (const std::string& name : scope.unknowns) {
    if (!is_free_name(name) || scope.parameters.contains(name) || scope.where.contains(name)) {
      refuse(
          "{} cannot name an unknown; use letters and digits, and not a function, a parameter or "
          "x, y or t",
          quote(name));
    }
  }
  if (texts.size() > most_unknowns) {
    refuse("{} equations are past the limit of {}; give fewer", texts.size(), most_unknowns);
  }
  if (scope.unknowns.empty()) scope.unknowns = {"u"};
  Equations found = match_equations(texts, scope);
  scope.unknowns = names_of(found.unknowns);
  auto text = texts.begin();
  for (int c = 0; c < std::ssize(found.unknowns); ++c) {
    Unknown& unknown = found.unknowns[c];
    if (c + 1 < std::ssize(found.unknowns) &&
        found.unknowns[c + 1].equation_index == unknown.equation_index) {
      unknown.rate = graph.unknown(c + 1);
      continue;
    }
    const int residual = parse_equation(graph, *text++, scope);
    unknown.rate = found.is_steady
                       ? residual
                       : solved_for(graph, residual, c,
                                    unknown.name + (unknown.equation_index == c ? "_t" : "t"));
  }
  return found;
}

/// The shifted solve takes time as the cube of this, and no equation in print comes near it.
constexpr std::size_t max_stages = 32;

/// The f with (f)_x = the term, if that is a constant times u^m u_x for an unknown u.
std::optional<std::pair<int, int>> convected_power(Graph& graph, int term) {
  auto [factor, powers] = factors_of(graph, term);
  if (powers.size() != 2) return std::nullopt;
  const int u = powers.begin()->first;
  const auto [slope, once] = *powers.rbegin();
  const qd_real raised = powers[u] + 1.0;
  if (graph[u].op != Op::u || !is_derivative(graph[slope].op) || graph[slope].a != u ||
      once != 1.0 || raised == 0.0) {
    return std::nullopt;
  }
  const int axis = int{graph[slope].op == Op::along_y};
  return std::pair(axis, graph.scale(factor / raised, graph.power(u, graph.constant(raised))));
}

/// Is added to the index of a derivative that shares no stage with a term of higher order.
constexpr int kept_apart = 2 * most_unknowns;

class Builder {
 public:
  Builder(Graph& graph, const std::vector<Unknown>& unknowns, int order, int axes,
          FirstOrder first_order)
      : graph_(graph),
        unknowns_(unknowns),
        first_order_(first_order),
        transport_(unknowns.size()),
        stiff_(unknowns.size()) {
    const int m = static_cast<int>(unknowns.size());
    stages_.order = order;
    stages_.rates.resize(m);
    for (int c = 0; c < m; ++c) stages_.variables.push_back(graph.unknown(c));
    for (int axis = 0; axis < axes; ++axis) {
      for (int d = 0; d < order * m; ++d) {
        add_stages(graph.apply(axis == 0 ? Op::along_x : Op::along_y,
                               stages_.variables[stages_.plain(d, axis)],
                               unknowns[d % m].equation_index));
      }
    }
    most_stages_ = stages_.list.size() - order + max_stages;
  }

  void add_term(int c, int term, const qd_real& factor) {
    const auto [bounded, apart, merged] = first_order_;
    const bool shares_flux_of_u = bounded && stages_.order == 4 && !merged;
    const Node node = graph_[term];
    const bool first_order = is_derivative(node.op) && node.depth == 1;
    const bool is_plain = first_order && node.a == graph_.unknown(0) && unknowns_.size() == 1;
    if (!graph_.uses(term, uses_u)) {
      stages_.rates[c].forcing = graph_.add(stages_.rates[c].forcing, graph_.scale(factor, term));
    } else if (is_plain && node.index == written_as_a_flux && !shares_flux_of_u) {
      add_convection(c, int{node.op == Op::along_y}, graph_.scale(-factor, node.a),
                     FluxKind::bracketed);
    } else if (is_plain && (!(bounded || apart || merged) || shares_flux_of_u)) {
      transport_[c] =
          graph_.add(transport_[c], graph_.scale(factor, graph_.apply(node.op, node.a)));
    } else if (first_order) {
      add_convection(c, int{node.op == Op::along_y}, graph_.scale(-factor, node.a),
                     is_plain ? FluxKind::advective : FluxKind::convective);
    } else if (const auto convected = convected_power(graph_, term)) {
      add_convection(c, convected->first, graph_.scale(-factor, convected->second),
                     FluxKind::convective);
    } else {
      const int plain = hoist_constants(
          term, unknowns_[c].equation_index + (apart && node.depth == 1 ? kept_apart : 0));
      add_stages(plain);
      stiff_[c] = graph_.add(stiff_[c], graph_.scale(factor, plain));
    }
  }

  /// The rates of the terms so far. Later terms make other rates, with flux vectors of their own.
  std::vector<Rate> take_rates() {
    for (std::size_t c = 0; c < unknowns_.size(); ++c) {
      stages_.rates[c].stiff = combination(std::exchange(stiff_[c], Graph::zero));
      std::ranges::copy(combination(std::exchange(transport_[c], Graph::zero)).linear,
                        std::back_inserter(stages_.rates[c].transport.linear));
    }
    stages_taken_ = std::ssize(stages_.list);
    return std::exchange(stages_.rates, std::vector<Rate>(unknowns_.size()));
  }

  Stages finish(std::vector<Rate> rates) && {
    for (Stage& stage : stages_.list) {
      if (stage.kind != FluxKind::weighted) stage.parts = combination(stage.argument);
    }
    stages_.rates = std::move(rates);
    return std::move(stages_);
  }

 private:
  /// (c g)_x becomes c (g)_x, which is the same scheme and may share its stages. Each derivative is
  /// marked with the equation that it belongs to.
  int hoist_constants(int expression, int equation) {
    return graph_.substitute(expression, [&](int index) -> std::optional<int> {
      const Node node = graph_[index];
      if (!is_derivative(node.op)) return std::nullopt;
      const int argument = hoist_constants(node.a, equation);
      const NodeFactors terms = terms_of(graph_, argument);
      if (terms.size() != 1) return graph_.apply(node.op, argument, equation);
      return graph_.scale(terms.begin()->second,
                          graph_.apply(node.op, terms.begin()->first, equation));
    });
  }

  [[nodiscard]] std::optional<int> variable_of(int node) const {
    const auto found = std::ranges::find(stages_.variables, node);
    if (found == stages_.variables.end()) return std::nullopt;
    return static_cast<int>(found - stages_.variables.begin());
  }

  Combination combination(int expression) {
    Combination parts;
    for (const auto& [node, factor] : terms_of(graph_, expression)) {
      if (const auto variable = variable_of(node)) {
        parts.linear.push_back({*variable, factor});
      } else {
        parts.nonlinear = graph_.add(parts.nonlinear, graph_.scale(factor, node));
      }
    }
    return parts;
  }

  /// Adds a stage for each derivative in the expression that has none yet, from the innermost out.
  void add_stages(int expression) {
    for (const int index : graph_.nodes_of({expression})) {
      const Node node = graph_[index];
      if (!is_derivative(node.op) || variable_of(index)) continue;
      add({node.a, combination(node.a), node.depth - 1, FluxKind::weighted,
           int{node.op == Op::along_y}, node.index % kept_apart, node.index >= kept_apart},
          index);
    }
  }

  /// The term (f)_x on the left side of equation c. A system has one flux vector for each axis.
  void add_convection(int c, int axis, int f, FluxKind kind) {
    const auto known = std::find_if(stages_.list.begin() + stages_taken_, stages_.list.end(),
                                    [&](const Stage& stage) {
                                      return (unknowns_.size() > 1 || first_order_.is_merged) &&
                                             stage.starts_a_flux_vector() && stage.axis == axis;
                                    });
    const auto first = known - stages_.list.begin();
    const bool is_new = known == stages_.list.end();
    for (int row = 0; row < stages_.unknowns() && is_new; ++row) {
      stages_.rates[row].transport.linear.push_back(
          {static_cast<int>(stages_.variables.size()), -1.0});
      add({Graph::zero, {}, 0, kind, axis, row}, -1);
    }
    Stage& stage = stages_.list[first + c];
    stage.argument = graph_.add(stage.argument, f);
    stage.kind = std::min(stage.kind, kind);
  }

  void add(Stage stage, int node) {
    if (stages_.list.size() == most_stages_) {
      refuse(
          "the equation has more than the limit of {} distinct derivatives; gather terms under one "
          "derivative",
          max_stages);
    }
    stages_.list.push_back(std::move(stage));
    stages_.variables.push_back(node);
  }

  Graph& graph_;
  const std::vector<Unknown>& unknowns_;
  FirstOrder first_order_;
  std::vector<int> transport_, stiff_;
  std::size_t most_stages_ = -1;
  std::ptrdiff_t stages_taken_ = 0;
  Stages stages_;
};

}  // namespace

std::string derivative_name(const std::string& unknown, Partial orders) {
  return unknown + (orders.x + orders.y > 0 ? "_" : "") + std::string(orders.x, 'x') +
         std::string(orders.y, 'y');
}

std::string derivative_name(int order, const std::string& unknown, int axis) {
  return derivative_name(unknown, along(axis, order));
}

Equations read_equations(Graph& graph, const Problem& problem, Scope& scope) {
  std::vector<std::string> texts = problem.equations;
  if (!problem.equation_text.empty()) texts.insert(texts.begin(), problem.equation_text);
  const int rate = rate_of_coefficients(graph, problem.equation, scope.parameters);
  if (texts.empty() == (rate == Graph::zero)) {
    refuse("{}",
           texts.empty()
               ? "every coefficient of the equation is 0; give u_x, u_xx, u_xxxx or u*u_x a value"
               : "the equation is given both as text and by coefficients; keep one");
  }
  if (texts.empty()) return {{{"u", 0, rate}}};
  return parse_field("equation", [&] { return read_texts(graph, problem, texts, scope); });
}

Combination Rate::part(Part which) const {
  if (which == Part::transport) return transport;
  if (which == Part::stiff && implicit) return *implicit;
  Combination sum = stiff;
  if (which == Part::all) {
    sum.linear.insert(sum.linear.begin(), transport.linear.begin(), transport.linear.end());
  }
  return sum;
}

Stages derive_stages(Graph& graph, const std::vector<Unknown>& unknowns, int axes,
                     FirstOrder first_order) {
  int order = 0;
  for (const Unknown& unknown : unknowns) {
    for (const auto& term : terms_of(graph, unknown.rate)) {
      if (graph.uses(term.first, uses_u)) order = std::max(order, graph[term.first].depth);
    }
  }
  if (order == 0) {
    refuse("the equation has no derivative of {} in space; its order must be 1 to 6",
           unknowns[0].name);
  }
  Builder builder(graph, unknowns, order, axes, first_order);
  const auto rates_of = [&](int Unknown::*part) {
    for (int c = 0; c < std::ssize(unknowns); ++c) {
      for (const auto& [term, factor] : terms_of(graph, unknowns[c].*part)) {
        if (part == &Unknown::implicit &&
            (graph[term].depth > order || !graph.uses(term, uses_u))) {
          refuse(
              "each term of `implicit` must hold an unknown, with at most the equation's {} "
              "derivatives; leave any other out",
              order);
        }
        builder.add_term(c, term, factor);
      }
    }
    return builder.take_rates();
  };
  std::vector<Rate> rates = rates_of(&Unknown::rate);
  const std::vector<Rate> implicit = rates_of(&Unknown::implicit);
  const bool is_split = std::ranges::max(unknowns, {}, &Unknown::implicit).implicit != Graph::zero;
  for (std::size_t c = 0; c < rates.size() && is_split; ++c) {
    rates[c].implicit = implicit[c].part(Part::all);
  }
  return std::move(builder).finish(std::move(rates));
}

void mark_variables(const Graph& graph, const Stages& stages, const Combination& function,
                    std::vector<bool>& marked) {
  for (const Term& term : function.linear) marked[term.variable] = true;
  const auto is_variable = [&](int node) {
    const auto found = std::ranges::find(stages.variables, node);
    if (found != stages.variables.end()) marked[found - stages.variables.begin()] = true;
    return found != stages.variables.end();
  };
  static_cast<void>(graph.nodes_of({function.nonlinear}, is_variable));
}

}  // namespace convstudy::solver
