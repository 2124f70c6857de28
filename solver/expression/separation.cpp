#include "solver/expression/separation.hpp"

#include <algorithm>

namespace convstudy::solver {
namespace {

/// More terms, or a larger graph, would cost more than they save.
constexpr std::size_t most_terms = 16, most_nodes = 3000;

/// From the sorted functions of the variable whose product is a factor, to its rest.
using Sum = std::map<std::vector<int>, int>;

class Separator {
 public:
  Separator(Graph& graph, unsigned variable) : graph_(graph), variable_(variable) {}

  /// Whether it needs no look at its operands. Products of the variable's functions are taken
  /// apart, so that equal ones are recognised.
  [[nodiscard]] bool is_leaf(int node) const {
    return !graph_.uses(node, variable_) ||
           (!graph_.uses(node, ~variable_) && graph_[node].op != Op::multiply);
  }

  bool visit(int index) {
    const Node node = graph_[index];
    Sum& sum = sums[index];
    if (is_leaf(index)) {
      sum = graph_.uses(index, variable_) ? Sum{{{index}, Graph::one}} : Sum{{{}, index}};
    } else if (node.op == Op::add || node.op == Op::subtract) {
      sum = sums[node.a];
      for (const auto& [atoms, rest] : sums[node.b]) {
        sum[atoms] =
            node.op == Op::add ? graph_.add(sum[atoms], rest) : graph_.subtract(sum[atoms], rest);
      }
    } else if (node.op == Op::multiply) {
      sum = product(sums[node.a], sums[node.b]);
    } else if (node.op == Op::sin || node.op == Op::cos) {
      sum = of_angle_sum(node.op, sums[node.a]);
    }
    return !sum.empty() && sum.size() <= most_terms;
  }

  int factor_of(const std::vector<int>& atoms) {
    int factor = Graph::one;
    for (const int atom : atoms) factor = graph_.multiply(factor, atom);
    return factor;
  }

  std::map<int, Sum> sums;

 private:
  Sum product(const Sum& a, const Sum& b) {
    Sum sum;
    for (const auto& [first, of_first] : a) {
      for (const auto& [second, of_second] : b) {
        std::vector<int> atoms;
        std::ranges::merge(first, second, std::back_inserter(atoms));
        sum[atoms] = graph_.add(sum[atoms], graph_.multiply(of_first, of_second));
      }
    }
    return sum;
  }

  /// Empty unless the angle is a + b, with the variable in b alone.
  Sum of_angle_sum(Op op, const Sum& angle) {
    int a = Graph::zero, b = Graph::zero;
    for (const auto& [atoms, rest] : angle) {
      if (!atoms.empty() && !graph_.constant_value(rest)) return {};
      int& part = atoms.empty() ? a : b;
      part = graph_.add(part, graph_.multiply(rest, factor_of(atoms)));
    }
    const int sin_a = graph_.apply(Op::sin, a), cos_a = graph_.apply(Op::cos, a);
    const int sin_b = graph_.apply(Op::sin, b), cos_b = graph_.apply(Op::cos, b);
    if (op == Op::sin) return {{{cos_b}, sin_a}, {{sin_b}, cos_a}};
    return {{{cos_b}, cos_a}, {{sin_b}, graph_.scale(-1.0, sin_a)}};
  }

  Graph& graph_;
  unsigned variable_;
};

}  // namespace

std::optional<Separated> separate(Graph& graph, const std::vector<int>& expressions,
                                  Uses variable) {
  Separator separator(graph, variable);
  const std::vector<int> nodes =
      graph.nodes_of(expressions, [&](int node) { return separator.is_leaf(node); });
  if (nodes.size() > most_nodes) return std::nullopt;
  for (const int node : nodes) {
    if (!separator.visit(node)) return std::nullopt;
  }
  std::map<std::vector<int>, std::vector<int>> terms;
  for (std::size_t i = 0; i < expressions.size(); ++i) {
    for (const auto& [atoms, rest] : separator.sums[expressions[i]]) {
      terms.try_emplace(atoms, expressions.size(), Graph::zero).first->second[i] = rest;
    }
  }
  if (terms.size() > most_terms) return std::nullopt;
  Separated separated;
  for (auto& [atoms, rests] : terms) {
    separated.factors.push_back(separator.factor_of(atoms));
    separated.rests.push_back(std::move(rests));
  }
  return separated;
}

}  // namespace convstudy::solver
