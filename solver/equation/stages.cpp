#include "solver/equation/stages.hpp"

#include <algorithm>

#include "solver/text/names.hpp"

namespace convstudy::solver {
namespace {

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

class Builder {
 public:
  Builder(Graph& graph, const std::vector<Unknown>& unknowns, int order, int axes)
      : graph_(graph), unknowns_(unknowns), transport_(unknowns.size()), stiff_(unknowns.size()) {
    const int m = static_cast<int>(unknowns.size());
    stages_.order = order;
    stages_.rates.resize(m);
    for (int c = 0; c < m; ++c) stages_.variables.push_back(graph.unknown(c));
    for (int axis = 0; axis < axes; ++axis) {
      for (int d = 0; d < order * m; ++d) {
        add_stages(graph.apply(axis == 0 ? Op::along_x : Op::along_y,
                               stages_.variables[stages_.plain(d, axis)], unknowns[d % m].head));
      }
    }
    most_stages_ = stages_.list.size() - order + max_stages;
  }

  void add_term(int c, int term, const qd_real& factor, bool bounded) {
    const bool shares_flux_of_u = bounded && stages_.order == 4;
    const Node node = graph_[term];
    const bool first_order = is_derivative(node.op) && node.depth == 1;
    const bool is_plain = first_order && node.a == graph_.unknown(0) && unknowns_.size() == 1;
    if (!graph_.uses(term, uses_u)) {
      stages_.rates[c].forcing = graph_.add(stages_.rates[c].forcing, graph_.scale(factor, term));
    } else if (is_plain && node.index == written_as_a_flux && !shares_flux_of_u) {
      add_convection(c, int{node.op == Op::along_y}, graph_.scale(-factor, node.a),
                     FluxKind::bracketed);
    } else if (is_plain && (!bounded || shares_flux_of_u)) {
      transport_[c] =
          graph_.add(transport_[c], graph_.scale(factor, graph_.apply(node.op, node.a)));
    } else if (first_order) {
      add_convection(c, int{node.op == Op::along_y}, graph_.scale(-factor, node.a),
                     is_plain ? FluxKind::advective : FluxKind::convective);
    } else if (const auto convected = convected_power(graph_, term)) {
      add_convection(c, convected->first, graph_.scale(-factor, convected->second),
                     FluxKind::convective);
    } else {
      const int plain = hoist_constants(term, unknowns_[c].head);
      add_stages(plain);
      stiff_[c] = graph_.add(stiff_[c], graph_.scale(factor, plain));
    }
  }

  Stages finish() && {
    for (Stage& stage : stages_.list) {
      if (stage.kind != FluxKind::weighted) stage.parts = combination(stage.argument);
    }
    for (std::size_t c = 0; c < unknowns_.size(); ++c) {
      stages_.rates[c].stiff = combination(stiff_[c]);
      std::ranges::copy(combination(transport_[c]).linear,
                        std::back_inserter(stages_.rates[c].transport.linear));
    }
    return std::move(stages_);
  }

 private:
  /// (c g)_x becomes c (g)_x, which is the same scheme and may share its stages. Each derivative is
  /// marked as one of the equation of `head`.
  int hoist_constants(int expression, int head) {
    return graph_.substitute(expression, [&](int index) -> std::optional<int> {
      const Node node = graph_[index];
      if (!is_derivative(node.op)) return std::nullopt;
      const int argument = hoist_constants(node.a, head);
      const Weighted terms = terms_of(graph_, argument);
      if (terms.size() != 1) return graph_.apply(node.op, argument, head);
      return graph_.scale(terms.begin()->second, graph_.apply(node.op, terms.begin()->first, head));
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
           int{node.op == Op::along_y}, node.index},
          index);
    }
  }

  /// The term (f)_x on the left side of equation c. A system has one flux vector for each axis.
  void add_convection(int c, int axis, int f, FluxKind kind) {
    const auto known = std::ranges::find_if(stages_.list, [&](const Stage& stage) {
      return unknowns_.size() > 1 && stage.starts_a_flux_vector() && stage.axis == axis;
    });
    const auto first = known - stages_.list.begin();
    const bool is_new = known == stages_.list.end();
    for (int row = 0; row < stages_.unknowns() && is_new; ++row) {
      stages_.rates[row].transport.linear.push_back(
          {static_cast<int>(stages_.variables.size()), -1.0});
      add({Graph::zero, {}, 0, kind, axis, row}, -1);
    }
    stages_.list[first + c].argument = graph_.add(stages_.list[first + c].argument, f);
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
  std::vector<int> transport_, stiff_;
  std::size_t most_stages_ = -1;
  Stages stages_;
};

}  // namespace

Combination Rate::part(Part which) const {
  if (which == Part::transport) return transport;
  Combination sum = stiff;
  if (which == Part::all) {
    sum.linear.insert(sum.linear.begin(), transport.linear.begin(), transport.linear.end());
  }
  return sum;
}

Stages derive_stages(Graph& graph, const std::vector<Unknown>& unknowns, int axes, bool bounded) {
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
  Builder builder(graph, unknowns, order, axes);
  for (int c = 0; c < std::ssize(unknowns); ++c) {
    for (const auto& [term, factor] : terms_of(graph, unknowns[c].rate)) {
      builder.add_term(c, term, factor, bounded);
    }
  }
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
