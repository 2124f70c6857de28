#include "solver/expression/taylor.hpp"

#include <algorithm>

#include "solver/core/table.hpp"

namespace convstudy::solver {
namespace {

/// A truncated series: entry (i, j) is the graph node for the coefficient of dx^i dt^j.
using Jet = Table<int>;
/// A function's own Taylor coefficients f^(n)(a) / n!, as graph nodes.
using Series = std::vector<int>;

Jet constant_like(const Jet& shape, int node) {
  Jet jet(shape.rows(), shape.columns());
  jet(0, 0) = node;
  return jet;
}

Jet product(Graph& graph, const Jet& a, const Jet& b) {
  Jet c(a.rows(), a.columns());
  for (int i = 0; i < a.rows(); ++i) {
    for (int j = 0; j < a.columns(); ++j) {
      if (a(i, j) == Graph::zero) continue;
      for (int p = 0; i + p < a.rows(); ++p) {
        for (int q = 0; j + q < a.columns(); ++q) {
          c(i + p, j + q) = graph.add(c(i + p, j + q), graph.multiply(a(i, j), b(p, q)));
        }
      }
    }
  }
  return c;
}

/// f(a + d) = sum of f_n d^n, where d is the jet less its value.
Jet compose(Graph& graph, const Series& f, Jet d) {
  d(0, 0) = Graph::zero;
  Jet sum = constant_like(d, f[0]), power = d;
  for (std::size_t n = 1; n < f.size(); ++n) {
    std::transform(sum.begin(), sum.end(), power.begin(), sum.begin(), [&](int total, int term) {
      const auto factor = graph.constant_value(term);
      return graph.add(total, factor ? graph.scale(*factor, f[n]) : graph.multiply(term, f[n]));
    });
    if (n + 1 < f.size()) power = product(graph, power, d);
  }
  return sum;
}

/// Of a^c: binomial(c, n) a^(c - n).
Series power_series(Graph& graph, int a, const qd_real& c, int order) {
  Series f;
  qd_real binomial = 1.0;
  for (int n = 0; n <= order; ++n) {
    f.push_back(graph.scale(binomial, graph.power(a, graph.constant(c - double(n)))));
    binomial *= (c - double(n)) / (n + 1.0);
  }
  return f;
}

Series antiderivative(Graph& graph, int value, const Series& slope, double sign, int order) {
  Series f{value};
  for (int n = 1; n <= order; ++n) {
    f.push_back(graph.scale(qd_real(sign) / double(n), slope[n - 1]));
  }
  return f;
}

/// Of a function with f'' = sign * f.
Series oscillator_series(Graph& graph, int value, int slope, double sign, int order) {
  Series f{value, slope};
  for (int n = 2; n <= order; ++n) {
    f.push_back(graph.scale(qd_real(sign) / double(n * (n - 1)), f[n - 2]));
  }
  f.resize(order + 1);
  return f;
}

/// Of a function with f' = 1 + sign * f^2.
Series tangent_series(Graph& graph, int value, double sign, int order) {
  Series f{value};
  for (int n = 1; n <= order; ++n) {
    int square = Graph::zero;
    for (int i = 0; i < n; ++i) square = graph.add(square, graph.multiply(f[i], f[n - 1 - i]));
    const int term = graph.scale(qd_real(sign) / double(n), square);
    f.push_back(n == 1 ? graph.add(Graph::one, term) : term);
  }
  return f;
}

/// Of (1 + sign * a^2)^exponent, the slope of an inverse trigonometric function.
Series arc_slope_series(Graph& graph, int a, double sign, double exponent, int order) {
  Jet inner(std::max(order + 1, 3), 1);
  inner(0, 0) = graph.add(Graph::one, graph.scale(sign, graph.multiply(a, a)));
  inner(1, 0) = graph.scale(2 * sign, a);
  inner(2, 0) = graph.constant(sign);
  const Jet slope = compose(graph, power_series(graph, inner(0, 0), exponent, order), inner);
  return {slope.begin(), slope.end()};
}

Series function_series(Graph& graph, Op op, int a, int order) {
  const int value = graph.apply(op, a);
  switch (op) {
    case Op::exp:
      return oscillator_series(graph, value, value, 1, order);
    case Op::sin:
      return oscillator_series(graph, value, graph.apply(Op::cos, a), -1, order);
    case Op::cos:
      return oscillator_series(graph, value, graph.scale(-1.0, graph.apply(Op::sin, a)), -1, order);
    case Op::sinh:
    case Op::cosh:
      return oscillator_series(graph, value, graph.apply(op == Op::sinh ? Op::cosh : Op::sinh, a),
                               1, order);
    case Op::tan:
    case Op::tanh:
      return tangent_series(graph, value, op == Op::tan ? 1 : -1, order);
    case Op::log:
      return antiderivative(graph, value, power_series(graph, a, -1.0, order), 1, order);
    case Op::atan:
      return antiderivative(graph, value, arc_slope_series(graph, a, 1, -1, order), 1, order);
    case Op::asin:
    case Op::acos:
      return antiderivative(graph, value, arc_slope_series(graph, a, -1, -0.5, order),
                            op == Op::asin ? 1 : -1, order);
    default:  // step and sign are constant piece by piece
      return {value};
  }
}

Jet jet_of(Graph& graph, const Node& node, const std::vector<Node>& source,
           const std::vector<Jet>& earlier, Partial highest) {
  Jet jet(highest.x + 1, highest.t + 1);
  const int order = highest.x + highest.t;
  switch (node.op) {
    case Op::constant:
      return constant_like(jet, graph.constant(node.value));
    case Op::x:
    case Op::t:
      jet(0, 0) = graph.variable(node.op);
      if (node.op == Op::x && highest.x > 0) jet(1, 0) = Graph::one;
      if (node.op == Op::t && highest.t > 0) jet(0, 1) = Graph::one;
      return jet;
    case Op::add:
    case Op::subtract:
      std::transform(earlier[node.a].begin(), earlier[node.a].end(), earlier[node.b].begin(),
                     jet.begin(), [&](int a, int b) {
                       return node.op == Op::add ? graph.add(a, b) : graph.subtract(a, b);
                     });
      return jet;
    case Op::multiply:
      return product(graph, earlier[node.a], earlier[node.b]);
    case Op::power:
      return compose(graph, power_series(graph, earlier[node.a](0, 0), source[node.b].value, order),
                     earlier[node.a]);
    default:
      return compose(graph, function_series(graph, node.op, earlier[node.a](0, 0), order),
                     earlier[node.a]);
  }
}

Tape prune(const std::vector<Node>& nodes, std::vector<int> outputs) {
  std::vector<bool> needed(nodes.size());
  for (const int output : outputs) needed[output] = true;
  for (std::size_t i = nodes.size(); i-- > 0;) {
    if (needed[i] && nodes[i].a >= 0) needed[nodes[i].a] = true;
    if (needed[i] && nodes[i].b >= 0) needed[nodes[i].b] = true;
  }
  Tape tape{{}, std::move(outputs)};
  std::vector<int> moved_to(nodes.size());
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    if (!needed[i]) continue;
    moved_to[i] = static_cast<int>(tape.nodes.size());
    Node& node = tape.nodes.emplace_back(nodes[i]);
    if (node.a >= 0) node.a = moved_to[node.a];
    if (node.b >= 0) node.b = moved_to[node.b];
  }
  for (int& output : tape.outputs) output = moved_to[output];
  return tape;
}

}  // namespace

Tape differentiate(const Expression& expression, const std::vector<Partial>& partials) {
  Partial highest;
  for (const Partial& partial : partials) {
    highest = {std::max(highest.x, partial.x), std::max(highest.t, partial.t)};
  }
  Graph graph;
  std::vector<Jet> jets;
  const std::vector<Node>& source = expression.graph.nodes();
  jets.reserve(source.size());
  for (const Node& node : source) jets.push_back(jet_of(graph, node, source, jets, highest));

  std::vector<int> outputs;
  for (const Partial& partial : partials) {
    double factorials = 1;
    for (int n = 2; n <= partial.x; ++n) factorials *= n;
    for (int n = 2; n <= partial.t; ++n) factorials *= n;
    outputs.push_back(graph.scale(factorials, jets[expression.root](partial.x, partial.t)));
  }
  return prune(graph.nodes(), std::move(outputs));
}

}  // namespace convstudy::solver
