#include "solver/expression/identity.hpp"

#include <map>

namespace convstudy::solver {
namespace {

/// A coefficient that falls to this share of what was added to it is the rounding of quad-double.
constexpr double cancelled_share = 1e-55;
/// A longer proof would take more time than the source that it saves.
constexpr int most_products = 20'000;

/// From the exponent of each variable or function in a term, to the term's coefficient.
using Expansion = std::map<std::map<int, double>, qd_real>;

class Expander {
 public:
  explicit Expander(Graph& graph) : graph_(graph) {}

  bool vanishes(int expression) && {
    const auto is_atom = [&](int node) { return graph_[node].op > Op::multiply; };
    for (const int index : graph_.nodes_of({expression}, is_atom)) {
      const Node node = graph_[index];
      Expansion& sum = known_[index];
      if (node.op == Op::constant) {
        add(sum, {}, node.value);
      } else if (node.op == Op::add || node.op == Op::subtract) {
        sum = known_[node.a];
        for (const auto& [powers, factor] : known_[node.b]) {
          add(sum, powers, node.op == Op::add ? factor : -factor);
        }
      } else if (node.op == Op::multiply) {
        add_product(sum, known_[node.a], known_[node.b]);
      } else if (node.op == Op::power) {
        add(sum, {{node.a, leading(graph_[node.b].value)}}, 1.0);
      } else {
        add(sum, {{index, 1}}, 1.0);
      }
      if (products_ > most_products) return false;
    }
    return known_[expression].empty();
  }

 private:
  void add_product(Expansion& sum, const Expansion& a, const Expansion& b) {
    for (const auto& [first, of_first] : a) {
      for (const auto& [second, of_second] : b) {
        std::map<int, double> powers = first;
        for (const auto& [atom, exponent] : second) powers[atom] += exponent;
        add(sum, std::move(powers), of_first * of_second);
      }
    }
  }

  /// With sin^2 = 1 - cos^2 and sinh^2 = cosh^2 - 1, equal sums have equal terms.
  void add(Expansion& sum, std::map<int, double> powers, const qd_real& factor) {
    if (++products_ > most_products) return;
    std::erase_if(powers, [](const auto& entry) { return entry.second == 0; });
    for (auto& [atom, exponent] : powers) {
      const Node node = graph_[atom];
      if ((node.op != Op::sin && node.op != Op::sinh) || exponent < 2) continue;
      const qd_real signed_factor = node.op == Op::sin ? factor : -factor;
      exponent -= 2;
      add(sum, powers, signed_factor);
      powers[graph_.apply(node.op == Op::sin ? Op::cos : Op::cosh, node.a)] += 2;
      return add(sum, powers, -signed_factor);
    }
    if (magnitude(sum[powers] += factor) <= cancelled_share * magnitude(factor)) sum.erase(powers);
  }

  Graph& graph_;
  std::map<int, Expansion> known_;
  int products_ = 0;
};

}  // namespace

bool is_identically_zero(Graph& graph, int expression) {
  return Expander(graph).vanishes(expression);
}

}  // namespace convstudy::solver
