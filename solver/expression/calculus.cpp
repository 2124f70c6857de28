#include "solver/expression/calculus.hpp"

#include <algorithm>

namespace convstudy::solver {
namespace {

Partial operator-(Partial a, Partial b) { return {a.x - b.x, a.t - b.t, a.y - b.y}; }

double factorial(Partial orders) {
  double product = 1;
  for (const int order : {orders.x, orders.t, orders.y}) {
    for (int n = 2; n <= order; ++n) product *= n;
  }
  return product;
}

/// Some direction in which a derivative is taken.
struct Direction {
  int Partial::*order;
  Op variable;
};

Direction direction_of(Partial orders) {
  if (orders.x > 0) return {&Partial::x, Op::x};
  return orders.t > 0 ? Direction{&Partial::t, Op::t} : Direction{&Partial::y, Op::y};
}

/// The sum of term(b) over all orders b up to `highest`.
template <class Term>
int sum_up_to(Graph& graph, Partial highest, Term term) {
  int sum = Graph::zero;
  for (int x = 0; x <= highest.x; ++x) {
    for (int t = 0; t <= highest.t; ++t) {
      for (int y = 0; y <= highest.y; ++y) sum = graph.add(sum, term(Partial{x, t, y}));
    }
  }
  return sum;
}

// Multiplies expressions out, to separate their variables or to prove that they vanish.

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

int Calculus::outer_slope(int node) {
  const Node f = (*this)[node];
  const auto square = [&](int a) { return multiply(a, a); };
  switch (f.op) {
    case Op::power: {
      const qd_real exponent = (*this)[f.b].value;
      return scale(exponent, power(f.a, constant(exponent - 1.0)));
    }
    case Op::exp:
      return node;
    case Op::log:
      return divide(one, f.a);
    case Op::sin:
      return apply(Op::cos, f.a);
    case Op::cos:
      return scale(-1.0, apply(Op::sin, f.a));
    case Op::tan:
      return add(one, square(node));
    case Op::sinh:
    case Op::cosh:
      return apply(f.op == Op::sinh ? Op::cosh : Op::sinh, f.a);
    case Op::tanh:
      return subtract(one, square(node));
    case Op::asin:
    case Op::acos: {
      const int radicand = subtract(one, square(f.a));
      return scale(f.op == Op::asin ? 1.0 : -1.0, power(radicand, constant(-0.5)));
    }
    case Op::atan:
      return divide(one, add(one, square(f.a)));
    case Op::erfc:
      return scale(-2.0 / sqrt(qd_real::_pi), apply(Op::exp, scale(-1.0, square(f.a))));
    default:  // step and sign are constant piece by piece
      return zero;
  }
}

int Calculus::coefficient(int node, Partial orders) {
  if (orders == Partial{}) return node;
  const auto varies = [&](int order, unsigned bit) {
    return order == 0 || uses(node, bit | uses_u);
  };
  if (!varies(orders.x, uses_x) || !varies(orders.t, uses_t) || !varies(orders.y, uses_y)) {
    return zero;
  }
  const auto known = coefficients_.find({node, orders});
  if (known != coefficients_.end()) return known->second;
  const int result = compute_coefficient(node, orders);
  return coefficients_[{node, orders}] = result;
}

int Calculus::compute_coefficient(int node, Partial orders) {
  const Node f = (*this)[node];
  const Direction along = direction_of(orders);
  const double order = orders.*along.order;
  // a_b times the coefficient of `other` that completes the orders
  const auto term = [&](Partial b, int other) {
    const int first = coefficient(f.a, b);
    return first == zero ? zero : multiply(first, coefficient(other, orders - b));
  };
  switch (f.op) {
    case Op::x:
    case Op::y:
    case Op::t:
      return order == 1 ? one : zero;
    case Op::u:
      return scale(qd_real(1.0) / factorial(orders),
                   variable(Op::u, f.index + orders.x + y_stride * orders.y));
    case Op::root: {
      // u = g(x, u) gives u' = g_x / (1 - g_u).
      const int explicit_part = slope(root_definition, variable(along.variable));
      const int derivative = divide(explicit_part, subtract(one, root_slope));
      --(orders.*along.order);
      return scale(qd_real(1.0) / order, coefficient(derivative, orders));
    }
    case Op::add:
    case Op::subtract: {
      const int a = coefficient(f.a, orders), b = coefficient(f.b, orders);
      return f.op == Op::add ? add(a, b) : subtract(a, b);
    }
    case Op::multiply:
      return sum_up_to(*this, orders, [&](Partial b) { return term(b, f.b); });
    default:
      break;
  }
  if (f.op == Op::power && (*this)[f.b].value == -1.0) {
    // From a f = 1. Unlike powers of f, these terms cannot underflow.
    const int sum =
        sum_up_to(*this, orders, [&](Partial b) { return b == Partial{} ? zero : term(b, node); });
    return multiply(scale(-1.0, node), sum);
  }
  // From f' = g a', where g is the outer slope:  n f_n = sum of b a_b g_{n-b}.
  const int g = outer_slope(node);
  return sum_up_to(*this, orders, [&](Partial b) {
    if (b.*along.order == 0) return zero;
    const int inner = scale(qd_real(b.*along.order) / order, coefficient(f.a, b));
    if (inner == zero) return zero;
    const int outer = coefficient(g, orders - b);
    const auto factor = constant_value(inner);
    return factor ? scale(*factor, outer) : multiply(inner, outer);
  });
}

int Calculus::partial(int expression, Partial orders) {
  // Operands come first, so that a long sum does not make the recursion as deep as it is long.
  for (const int node : nodes_of({expression})) {
    if ((*this)[node].op == Op::add || (*this)[node].op == Op::subtract) coefficient(node, orders);
  }
  return scale(factorial(orders), coefficient(expression, orders));
}

int Calculus::expand(int expression) {
  return substitute(expression, [&](int node) -> std::optional<int> {
    if (!is_derivative((*this)[node].op)) return std::nullopt;
    Partial orders;
    for (; is_derivative((*this)[node].op); node = (*this)[node].a) {
      ++((*this)[node].op == Op::along_x ? orders.x : orders.y);
    }
    return partial(expand(node), orders);
  });
}

int Calculus::slope(int expression, int variable) {
  const auto is_leaf = [&](int node) {
    return is_derivative((*this)[node].op) || (*this)[node].op == Op::form;
  };
  std::map<int, int> slopes{{-1, zero}};
  for (const int node : nodes_of({expression}, is_leaf)) {
    const Node f = (*this)[node];
    int& result = slopes[node] = node == variable ? one : zero;
    if (f.a < 0 || is_leaf(node)) continue;
    const int a = slopes[f.a], b = slopes[f.b];
    if (f.op == Op::add || f.op == Op::subtract) {
      result = f.op == Op::add ? add(a, b) : subtract(a, b);
    } else if (f.op == Op::multiply) {
      const int first = multiply(a, f.b);
      result = add(first, multiply(f.a, b));
    } else if (a != zero) {
      result = multiply(outer_slope(node), a);
    }
  }
  return slopes[expression];
}

int Calculus::define_root(int g) {
  const int u = variable(Op::u), root = variable(Op::root);
  root_definition = replace(g, u, root);
  root_slope = slope(root_definition, root);
  return root;
}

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

bool is_identically_zero(Graph& graph, int expression) {
  return Expander(graph).vanishes(expression);
}

}  // namespace convstudy::solver
