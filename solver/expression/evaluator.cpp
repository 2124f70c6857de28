#include "solver/expression/evaluator.hpp"

#include <algorithm>
#include <utility>

#include "solver/core/simd.hpp"
#include "solver/plain/lists.hpp"

namespace convstudy::solver {
namespace {

constexpr int max_passes = 200;

/// Newton's method on u - g(u), which rises through its root. A step that would leave the bracket
/// found so far bisects it, or without one goes to g(u).
template <Real T>
void iterate(const Tape& definition, const T* x, const T* y, const T& t, std::span<T> u) {
  const int count = static_cast<int>(u.size());
  Evaluator<T> evaluator(definition, count);
  Table<T> g(2, count);
  std::vector<T> low(count, T(-infinity)), high(count, T(infinity));
  std::vector<double> steps(count, infinity);
  const T* const inputs[] = {x, y, u.data()};
  // Convergence is quadratic, so after a step this small the error is below rounding.
  const double small = std::pow(epsilon<T>, 0.7);
  double size = 0;
  const auto is_done = [&](double step) { return !(step > small * size); };
  for (int pass = 0; pass < max_passes && !std::ranges::all_of(steps, is_done); ++pass) {
    evaluator.evaluate(inputs, t, g);
    for (int i = 0; i < count; ++i) {
      if (is_done(steps[i])) continue;
      const T defect = u[i] - g(0, i), slope = 1.0 - g(1, i);
      (defect < 0.0 ? low : high)[i] = u[i];
      T next = u[i] - defect / slope;
      const bool inside = slope > 0.0 && next >= low[i] && next <= high[i];
      const bool bracketed = std::isfinite(leading(low[i]) + leading(high[i]));
      const bool crawls = bracketed && magnitude(next - u[i]) > steps[i] / 2;
      if (!inside || crawls) next = bracketed ? (low[i] + high[i]) * 0.5 : g(0, i);
      steps[i] = magnitude(next - u[i]);
      u[i] = next;
    }
    size = 0;
    for (const T& value : u) size = std::max(size, magnitude(value));
  }
  for (int i = 0; i < count; ++i) {
    if (!is_done(steps[i])) u[i] = std::numeric_limits<double>::quiet_NaN();
  }
}

/// A function's value past this could overflow in a product of five, as derivatives have them.
constexpr double largest_safe = 1e60;

int batch_size(const Tape& tape, int points) {
  const int fits_the_cache = 8192 / static_cast<int>(tape.nodes.size() + 1);
  return std::clamp(std::min(points, std::max(fits_the_cache, 16)), 1, largest_batch);
}

template <Real T>
void arithmetic(Op op, const T* a, const T* b, T* out, int count) {
  vectorised([=] {
    if (op == Op::add) for_each_independent(count, [=](int i) { out[i] = plus(a[i], b[i]); });
    if (op == Op::subtract) for_each_independent(count, [=](int i) { out[i] = minus(a[i], b[i]); });
    if (op == Op::multiply) for_each_independent(count, [=](int i) { out[i] = times(a[i], b[i]); });
  });
}

/// False if some a is too small or too large for the plain quotient.
template <Real T>
bool batch_reciprocal(const T* a, T* out, int count) {
  vectorised([=] { for_each_independent(count, [=](int i) { out[i] = 1.0 / a[i]; }); });
  return largest_magnitude(a, count) < largest_safe && largest_magnitude(out, count) < largest_safe;
}

}  // namespace

Tape make_tape(const Graph& graph, const std::vector<int>& outputs,
               const std::vector<int>& inputs) {
  std::map<int, int> input_of;
  for (const int input : inputs) input_of.emplace(input, static_cast<int>(input_of.size()));
  const std::vector<int> needed =
      graph.nodes_of(outputs, [&](int node) { return input_of.contains(node); });
  const auto moved = [&](int node) {
    return node < 0 ? -1
                    : static_cast<int>(std::ranges::lower_bound(needed, node) - needed.begin());
  };
  Tape tape{{}, {}, static_cast<int>(inputs.size()), {}};
  tape.nodes.reserve(needed.size());
  for (const int index : needed) {
    Node& node = tape.nodes.emplace_back(graph[index]);
    if (const auto input = input_of.find(index); input != input_of.end()) {
      node = {.op = Op::input, .index = input->second, .uses = node.uses};
    }
    node.a = moved(node.a);
    node.b = moved(node.b);
  }
  for (const int output : outputs) tape.outputs.push_back(moved(output));
  return tape;
}

Tape make_tape(Graph& graph, const std::vector<int>& outputs) {
  const int x = graph.variable(Op::x), y = graph.variable(Op::y);
  Tape tape = make_tape(graph, outputs, {x, y});
  if (is_in(Op::root, tape.nodes, &Node::op)) {
    const int root = graph.variable(Op::root);
    tape.root = std::make_shared<Tape>(
        make_tape(graph, {graph.root_definition, graph.root_slope}, {x, y, root}));
  }
  return tape;
}

SplitTape split_tape(Graph& graph, const std::vector<int>& outputs,
                     const std::vector<int>& variables) {
  const auto place_of = [&](int node) { return std::ranges::find(variables, node); };
  const auto is_data = [&](int node) {
    return !graph.uses(node, uses_u) && graph[node].depth == 0;
  };
  SplitTape split;
  std::vector<int> inputs, data;
  for (const int node : graph.nodes_of(
           outputs, [&](int part) { return is_data(part) || place_of(part) != variables.end(); })) {
    if (place_of(node) != variables.end()) {
      inputs.push_back(node);
      split.variables.push_back(static_cast<int>(place_of(node) - variables.begin()));
    } else if (is_data(node) && graph[node].op != Op::constant) {
      data.push_back(node);
    }
  }
  inputs.insert(inputs.end(), data.begin(), data.end());
  split.data = make_tape(graph, data);
  split.state = make_tape(graph, outputs, inputs);
  return split;
}

bool uses(const Tape& tape, unsigned what) {
  return std::ranges::any_of(tape.outputs,
                             [&](int output) { return (tape.nodes[output].uses & what) != 0; });
}

template <Real T>
void solve_implicit(const Tape& definition, const T* x, const T* y, const T& t, std::span<T> u) {
  std::vector<double> rough_x, rough_y, rough(u.size());
  for (std::size_t i = 0; i < u.size(); ++i) {
    rough_x.push_back(leading(x[i]));
    rough_y.push_back(leading(y[i]));
  }
  iterate(definition, rough_x.data(), rough_y.data(), leading(t), std::span(rough));
  std::ranges::copy(rough, u.begin());
  if constexpr (!std::same_as<T, double>) iterate(definition, x, y, t, u);
}

template <Real T>
Evaluator<T>::Evaluator(const Tape& tape, int expected_points)
    : tape_(tape),
      registers_(static_cast<int>(tape.nodes.size()), batch_size(tape, expected_points)),
      targets_(tape.nodes.size()),
      at_(tape.nodes.size()),
      partner_(tape.nodes.size(), -1) {
  std::vector<int> first_of_angle(tape.nodes.size(), -1);
  std::vector<bool> by_point(tape.nodes.size());
  of_point_.reserve(tape.nodes.size());
  for (int n = 0; n < registers_.rows(); ++n) {
    const Node& node = tape.nodes[n];
    at_[n] = targets_[n] = registers_.row(n);
    by_point[n] = node.op == Op::input || node.op == Op::root ||
                  (node.a >= 0 && by_point[node.a]) || (node.b >= 0 && by_point[node.b]);
    if (node.op == Op::constant) {
      std::fill(registers_.row(n), registers_.row(n + 1), convert<T>(node.value));
      continue;
    }
    (by_point[n] ? of_point_ : of_time_).push_back(n);
    if (node.op == Op::sin || node.op == Op::cos) {
      partner_[n] = std::exchange(first_of_angle[node.a], n);
      if (partner_[n] >= 0) partner_[partner_[n]] = n;
    }
  }
}

template <Real T>
bool Evaluator<T>::run_in_batch(int index, int count) {
  // With fewer points, the batched functions are slower than QD's.
  constexpr int fewest = 8;
  const Node& node = tape_.nodes[index];
  const T* a = at_[node.a];
  if constexpr (!std::same_as<T, qd_real>) {
    if (node.op == Op::power && tape_.nodes[node.b].op == Op::constant && *at_[node.b] == -1.0) {
      return batch_reciprocal(a, targets_[index], count);
    }
  }
  if constexpr (!std::same_as<T, double>) {
    const Op op = node.op;
    const int partner = partner_[index];
    if (count < fewest || (partner >= 0 && partner < index)) return false;
    if (op == Op::exp) return batch_exp(a, targets_[index], count);
    if (op != Op::sin && op != Op::cos) return false;
    unwanted_.resize(largest_batch);
    T *own = targets_[index], *other = partner >= 0 ? targets_[partner] : unwanted_.data();
    return op == Op::sin ? batch_sine_and_cosine(a, own, other, count)
                         : batch_sine_and_cosine(a, other, own, count);
  }
  return false;
}

template <Real T>
void Evaluator<T>::run_function(int index, int count) {
  const Node& node = tape_.nodes[index];
  T* out = targets_[index];
  const T *a = at_[node.a], *b = node.b < 0 ? a : at_[node.b];
  if (node.op == Op::add || node.op == Op::subtract || node.op == Op::multiply) {
    arithmetic(node.op, a, b, out, count);
  } else if (run_in_batch(index, count)) {
    near_overflow_ |= node.op == Op::exp && largest_magnitude(out, count) > largest_safe;
  } else if (partner_[index] < 0) {
    for (int i = 0; i < count; ++i) out[i] = apply_operation(node.op, a[i], b[i]);
    near_overflow_ |= !(largest_magnitude(out, count) <= largest_safe) ||
                      !std::isfinite(largest_magnitude(a, count));
  } else if (partner_[index] > index) {
    T* other = targets_[partner_[index]];
    if (node.op == Op::cos) std::swap(out, other);
    for (int i = 0; i < count; ++i) sine_and_cosine(a[i], out[i], other[i]);
  }
}

template <Real T>
void Evaluator<T>::run_batch(std::span<const T* const> inputs, const T& t, int first, int count,
                             Table<T>& values) {
  // An output that varies is computed in its place.
  for (int o = 0; o < values.rows(); ++o) {
    const int n = tape_.outputs[o];
    if (std::ranges::binary_search(of_point_, n)) at_[n] = targets_[n] = values.row(o) + first;
  }
  for (const int n : of_point_) {
    const Node& node = tape_.nodes[n];
    if (node.op == Op::input) {
      at_[n] = inputs[node.index] + first;
    } else if (node.op == Op::root) {
      solve_implicit(*tape_.root, inputs[0] + first, inputs[1] + first, t,
                     std::span(targets_[n], count));
    } else {
      run_function(n, count);
    }
  }
  for (int o = 0; o < values.rows(); ++o) {
    const T* output = at_[tape_.outputs[o]];
    if (output != values.row(o) + first) std::copy_n(output, count, values.row(o) + first);
  }
  for (int i = 0; near_overflow_ && i < count; ++i) {
    const auto leaf = [&](int n) { return at_[n][i]; };
    const std::vector<T> outputs = evaluate_in_wide_range<T>(tape_, leaf);
    for (int o = 0; o < values.rows(); ++o) {
      if (tape_.nodes[tape_.outputs[o]].a >= 0) values(o, first + i) = outputs[o];
    }
  }
}

template <Real T>
void Evaluator<T>::evaluate(std::span<const T* const> inputs, const T& t, Table<T>& values) {
  const int batch = registers_.columns(), points = values.columns();
  near_overflow_ = false;
  for (const int n : of_time_) {
    if (tape_.nodes[n].op != Op::t) run_function(n, 1);
    const T value = tape_.nodes[n].op == Op::t ? t : registers_(n, 0);
    std::fill(registers_.row(n), registers_.row(n + 1), value);
  }
  const bool in_time_alone = near_overflow_;
  for (int first = 0; first < points; first += batch) {
    near_overflow_ = in_time_alone;
    run_batch(inputs, t, first, std::min(batch, points - first), values);
  }
}

template <Real T>
Table<T> evaluate_at(const Tape& tape, const Points<T>& points, const T& t) {
  Table<T> values(static_cast<int>(tape.outputs.size()), points.size());
  Evaluator<T>(tape, values.columns()).evaluate_at(points, t, values);
  return values;
}

template <Real T>
Table<T> evaluate(const Tape& tape, const std::vector<T>& x, const T& t) {
  return evaluate_at<T>(tape, x, t);
}

#define INSTANTIATE(T)                                                                   \
  template void solve_implicit(const Tape&, const T*, const T*, const T&, std::span<T>); \
  template class Evaluator<T>;                                                           \
  template Table<T> evaluate_at(const Tape&, const Points<T>&, const T&);                \
  template Table<T> evaluate(const Tape&, const std::vector<T>&, const T&);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
