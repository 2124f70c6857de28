#include "solver/equation/stages.hpp"

#include <algorithm>

#include "solver/text/names.hpp"

namespace convstudy::solver {
namespace {

/// The shifted solve takes time as the cube of this, and no equation in print comes near it.
constexpr std::size_t max_stages = 32;

/// The f with (f)_x = the term, if that is a constant times u^m u_x.
std::optional<std::pair<Op, int>> convected_power(Graph& graph, int term) {
  auto [factor, powers] = factors_of(graph, term);
  const int u = graph.variable(Op::u);
  if (powers.size() != 2 || !powers.contains(u)) return std::nullopt;
  const auto [slope, once] = *powers.rbegin();
  if (!is_derivative(graph[slope].op) || graph[slope].a != u || once != 1.0) return std::nullopt;
  const Op axis = graph[slope].op;
  const qd_real raised = powers[u] + 1.0;
  if (raised == 0.0) return std::nullopt;
  return std::pair(axis, graph.scale(factor / raised, graph.power(u, graph.constant(raised))));
}

class Builder {
 public:
  Builder(Graph& graph, int order) : graph_(graph), u_(graph.variable(Op::u)) {
    stages_.order = order;
    stages_.variables = {u_};
    for (int d = 0, plain = u_; d < order; ++d) add_stages(plain = graph.apply(Op::along_x, plain));
  }

  void add_term(int term, const qd_real& factor, bool upwind_at_ends) {
    const Node node = graph_[term];
    const bool first_order = is_derivative(node.op) && node.depth == 1;
    if (!graph_.uses(term, uses_u)) {
      stages_.forcing = graph_.add(stages_.forcing, graph_.scale(factor, term));
    } else if (first_order && node.a == u_ && !upwind_at_ends) {
      add_stages(term);
      transport_ = graph_.add(transport_, graph_.scale(factor, term));
    } else if (first_order) {
      add_convection(node.op, graph_.scale(-factor, node.a),
                     node.a == u_ ? FluxKind::advective : FluxKind::convective);
    } else if (const auto convected = convected_power(graph_, term)) {
      add_convection(convected->first, graph_.scale(-factor, convected->second),
                     FluxKind::convective);
    } else {
      const int plain = hoist_constants(term);
      add_stages(plain);
      stiff_ = graph_.add(stiff_, graph_.scale(factor, plain));
    }
  }

  Stages finish() && {
    stages_.stiff = combination(stiff_);
    std::ranges::copy(combination(transport_).linear, std::back_inserter(stages_.transport.linear));
    return std::move(stages_);
  }

 private:
  /// (c g)_x becomes c (g)_x, which is the same scheme and may share its stages.
  int hoist_constants(int expression) {
    return graph_.substitute(expression, [&](int index) -> std::optional<int> {
      const Node node = graph_[index];
      if (!is_derivative(node.op)) return std::nullopt;
      const int argument = hoist_constants(node.a);
      const Weighted terms = terms_of(graph_, argument);
      if (terms.size() != 1) return graph_.apply(node.op, argument);
      return graph_.scale(terms.begin()->second, graph_.apply(node.op, terms.begin()->first));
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
        parts.rest = graph_.add(parts.rest, graph_.scale(factor, node));
      }
    }
    return parts;
  }

  /// One for each derivative in the expression that has none yet, from the innermost out.
  void add_stages(int expression) {
    for (const int index : graph_.nodes_of({expression})) {
      const Node node = graph_[index];
      if (!is_derivative(node.op) || variable_of(index)) continue;
      add({node.a, combination(node.a), node.depth - 1, FluxKind::weighted,
           int{node.op == Op::along_y}},
          index);
    }
  }

  /// The term (f)_x on the left side.
  void add_convection(Op axis, int f, FluxKind kind) {
    stages_.transport.linear.push_back({static_cast<int>(stages_.variables.size()), -1.0});
    add({f, combination(f), 0, kind, int{axis == Op::along_y}}, -1);
  }

  void add(Stage stage, int node) {
    if (stages_.list.size() == max_stages) {
      refuse(
          "the equation has more than the limit of {} distinct derivatives; gather terms under one "
          "derivative",
          max_stages);
    }
    stages_.list.push_back(std::move(stage));
    stages_.variables.push_back(node);
  }

  Graph& graph_;
  int u_;
  int transport_ = Graph::zero, stiff_ = Graph::zero;
  Stages stages_;
};

}  // namespace

Combination Stages::rate(Part part) const {
  if (part == Part::transport) return transport;
  Combination sum = stiff;
  if (part == Part::all) {
    sum.linear.insert(sum.linear.begin(), transport.linear.begin(), transport.linear.end());
  }
  return sum;
}

Stages derive_stages(Graph& graph, int rate, bool bounded) {
  const Weighted terms = terms_of(graph, rate);
  int order = 0;
  for (const auto& term : terms) {
    if (graph.uses(term.first, uses_u)) order = std::max(order, graph[term.first].depth);
  }
  if (order == 0) refuse("the equation has no derivative of u in space; its order must be 1 to 6");
  Builder builder(graph, order);
  for (const auto& [term, factor] : terms) builder.add_term(term, factor, bounded && order != 4);
  return std::move(builder).finish();
}

void mark_variables(const Graph& graph, const Stages& stages, const Combination& function,
                    std::vector<bool>& marked) {
  for (const Term& term : function.linear) marked[term.variable] = true;
  const auto is_variable = [&](int node) {
    const auto found = std::ranges::find(stages.variables, node);
    if (found != stages.variables.end()) marked[found - stages.variables.begin()] = true;
    return found != stages.variables.end();
  };
  static_cast<void>(graph.nodes_of({function.rest}, is_variable));
}

}  // namespace convstudy::solver
