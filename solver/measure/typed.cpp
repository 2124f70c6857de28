#include "solver/measure/typed.hpp"

#include <numeric>

namespace convstudy::solver {
namespace {

/// Calls visit(the integral over one cell or edge) for each, given values at the points of a rule.
template <Real T, class Visit>
void for_each_share(const Discretisation<T>& on, std::optional<int> axis_of_nodes,
                    Cubature<T>& rule, const T* values, Visit visit) {
  std::array<std::vector<T>, 2> weights{{{T(1)}, {T(1)}}};
  for (int axis = 0; axis < on.model.axes(); ++axis) {
    const Mesh<T>& mesh = on.along(axis).mesh;
    weights[axis] = axis == axis_of_nodes ? std::vector<T>(mesh.nodes.size(), T(1)) : mesh.widths;
    // The two ends of a periodic axis are one edge.
    if (axis == axis_of_nodes && mesh.periodic) weights[axis][0] = 0.0;
  }
  const Field<T> modes = projected(rule, values);
  const std::size_t stride =
      modes.columns() / (axis_of_nodes == 0 ? weights[0].size() : on.space.cells());
  for (std::size_t i = 0; i < weights[0].size(); ++i) {
    for (std::size_t j = 0; j < weights[1].size(); ++j) {
      visit(modes.row(0)[i * stride + j] * weights[0][i] * weights[1][j]);
    }
  }
}

}  // namespace

template <Real T>
TypedMeasure<T>::TypedMeasure(const Discretisation<T>& discretisation, const Run& run,
                              const std::string& name)
    : on_(discretisation), model_(on_.model), kind_(model_.measures.at(name).kind) {
  const int root =
      FormulaReader(model_, run, graph_).formula(run.method.measures.at(name), Scope::measure);
  const auto is_total = [&](int node) {
    return graph_[node].is(Form::integral) || graph_[node].is(Form::sum);
  };
  std::vector<int> totals = graph_.nodes_of({root});
  std::erase_if(totals, std::not_fn(is_total));
  const int count = static_cast<int>(totals.size());
  std::vector<Polynomial> read;
  for (int i = 0; i < count; ++i) {
    const Node total = graph_[totals[i]];
    const auto is_leaf = [&](int node) {
      return graph_[node].op == Op::u || graph_[node].op == Op::width ||
             graph_[node].op == Op::form;
    };
    Term term{i, {}, graph_.nodes_of({total.a}, is_leaf)};
    std::erase_if(term.leaves, std::not_fn(is_leaf));
    std::vector<int> outputs{total.a}, inputs = term.leaves;
    for (const int leaf : term.leaves) outputs.push_back(graph_.slope(total.a, leaf));
    inputs.insert(inputs.end(), {graph_.variable(Op::x), graph_.variable(Op::y)});
    term.density = make_tape(graph_, outputs, inputs);
    for (int axis = 0; axis < (total.is(Form::sum) ? model_.axes() : 1); ++axis) {
      terms_.emplace_back(term).axis = total.is(Form::sum) ? std::optional(axis) : std::nullopt;
    }
  }
  for (const int node : graph_.nodes_with(Op::u, {root})) {
    read.push_back(polynomial_in(graph_[node]));
  }
  variables_.emplace(on_, read);

  std::vector<int> inputs;
  for (int i = 0; i <= 2 * count; ++i) inputs.push_back(graph_.variable(Op::symbol, i));
  const std::function<int(int, bool)> in_totals = [&](int expression, bool at_start) {
    return graph_.substitute(expression, [&](int index) -> std::optional<int> {
      const Node node = graph_[index];
      if (node.op == Op::t && at_start) return inputs.back();
      if (is_total(index)) {
        return inputs[std::ranges::find(totals, index) - totals.begin() + (at_start ? count : 0)];
      }
      if (!node.is(Form::drift)) return std::nullopt;
      // This |d| has the slope 1 or -1 also at 0.
      const int d = graph_.subtract(in_totals(node.a, false), in_totals(node.a, true));
      return graph_.subtract(graph_.scale(2.0, graph_.multiply(d, graph_.apply(Op::step, d))), d);
    });
  };
  std::vector<int> outputs{in_totals(root, false)};
  for (int i = 0; i < count; ++i) outputs.push_back(graph_.slope(outputs[0], inputs[i]));
  outer_ = make_tape(graph_, outputs, inputs);
  at_start_.resize(count + 1);
}

template <Real T>
void TypedMeasure<T>::start_at(const Field<T>& u, ExactState<T>& exact,
                               const std::optional<PointRule>& points) {
  at_start_ = totals_of(u, exact, points).values;
  at_start_.push_back(exact.time());
}

template <Real T>
Measurement TypedMeasure<T>::measure(const Field<T>& u, ExactState<T>& exact,
                                     const std::optional<PointRule>& points) {
  const Totals totals = totals_of(u, exact, points);
  std::vector<const T*> inputs;
  for (const std::vector<T>* list : {&totals.values, &std::as_const(at_start_)}) {
    for (const T& value : *list) inputs.push_back(&value);
  }
  Table<T> results(static_cast<int>(outer_.outputs.size()), 1);
  Evaluator<T>(outer_, 1).evaluate(inputs, exact.time(), results);

  const double value = leading(results(0, 0)), size = largest_magnitude(u);
  std::vector<double> samples{value}, gains(1);
  for (int i = 0; i + 1 < results.rows(); ++i) {
    // A root has no slope where its argument is 0.
    const double slope =
        std::isfinite(leading(results(i + 1, 0))) ? magnitude(results(i + 1, 0)) : 1;
    gains.resize(std::max(gains.size(), totals.gains[i].size()));
    for (std::size_t d = 0; d < totals.gains[i].size(); ++d) gains[d] += slope * totals.gains[i][d];
    for (const double share : totals.shares[i]) {
      if (size > 0) gains[0] += slope * std::abs(share) / size;  // its own rounding
      // The shares of an invariant move with any time error, which the invariant does not feel.
      if (kind_ == MeasureKind::error) samples.push_back(slope * share);
    }
  }
  Measurement measured(Measurement::root_sum_square, std::move(samples));
  measured.value = std::abs(value);
  measured.is_negative = value < 0 && kind_ == MeasureKind::quantity;
  measured.is_error = kind_ == MeasureKind::error;
  measured.gain = gains.back() + std::numeric_limits<double>::min();
  gains.pop_back();
  measured.derivative = static_cast<int>(gains.size());
  measured.lower_gains = std::move(gains);
  return measured;
}

template <Real T>
auto TypedMeasure<T>::totals_of(const Field<T>& u, ExactState<T>& exact,
                                const std::optional<PointRule>& points) -> Totals {
  variables_->set_times({&exact.time(), 1});  // NOLINT: the constructor has set it
  variables_->compute_stages(u);              // NOLINT
  Totals totals{std::vector<T>(at_start_.size() - 1)};
  totals.gains.resize(totals.values.size());
  totals.shares = totals.gains;
  for (const Term& term : terms_) {
    Cubature<T> rule = on_.cubature(exact.panels(0), term.axis ? 1U << *term.axis : 0, points);
    add_term(term, exact, rule, totals);
  }
  return totals;
}

template <Real T>
void TypedMeasure<T>::add_term(const Term& term, ExactState<T>& exact, Cubature<T>& rule,
                               Totals& totals) {
  std::vector<Table<T>> leaves;
  std::vector<const T*> inputs;
  leaves.reserve(term.leaves.size());
  for (const int leaf : term.leaves) {
    inputs.push_back(leaves.emplace_back(values_of(leaf, term.axis, exact, rule)).row(0));
  }
  const Points<T> points = rule.points();
  inputs.insert(inputs.end(), {points.x.data(), (points.y.empty() ? points.x : points.y).data()});
  Table<T> values(static_cast<int>(term.density.outputs.size()), rule.size());
  Evaluator<T>(term.density, rule.size()).evaluate(inputs, exact.time(), values);
  for_each_share(on_, term.axis, rule, values.row(0), [&](const T& share) {
    totals.values[term.total] += share;
    totals.shares[term.total].push_back(leading(share));
  });
  std::vector<double>& gains = totals.gains[term.total];
  for (int i = 0; i < std::ssize(term.leaves); ++i) {
    const Node& leaf = graph_[term.leaves[i]];
    const Node& inner = leaf.op == Op::form && !leaf.is(Form::exact) ? graph_[leaf.a] : leaf;
    if (inner.op != Op::u) continue;
    const std::size_t d = depth_of(model_, polynomial_in(inner));
    gains.resize(std::max(gains.size(), d + 1));
    for (T& slope : std::span(values.row(i + 1), values.columns())) {
      slope = std::isfinite(leading(slope)) ? magnitude(slope) : 0;
    }
    for_each_share(on_, term.axis, rule, values.row(i + 1),
                   [&](const T& share) { gains[d] += leading(share); });
  }
}

template <Real T>
Table<T> TypedMeasure<T>::values_of(int leaf, std::optional<int> axis, ExactState<T>& exact,
                                    Cubature<T>& rule) {
  const bool is_trace = graph_[leaf].is(Form::minus) || graph_[leaf].is(Form::plus);
  const Node& node = is_trace ? graph_[graph_[leaf].a] : graph_[leaf];
  if (node.is(Form::exact)) return exact_values(polynomial_in(graph_[node.a]), exact, rule);

  const Side side = graph_[leaf].is(Form::plus) ? right_side : left_side;
  const Mesh<T>& mesh = on_.along(axis.value_or(0)).mesh;
  const int cells = mesh.cells(),
            in_y = std::max<int>(1, static_cast<int>(rule.coordinates(1).size()));
  const auto node_of = [&](int i) { return axis == 0 ? i / in_y : i % in_y; };
  Table<T> values(1, rule.size());
  for (int i = 0; i < rule.size() && node.op == Op::width; ++i) {
    const auto width = [&](int cell) {
      return mesh.widths[mesh.periodic ? (cell + cells) % cells : std::clamp(cell, 0, cells - 1)];
    };
    const auto next = std::upper_bound(mesh.nodes.begin() + 1, mesh.nodes.end() - 1,
                                       axis ? T(0) : rule.coordinates(0)[i / in_y]);
    values(0, i) = !axis      ? width(static_cast<int>(next - mesh.nodes.begin()) - 1)
                   : is_trace ? width(node_of(i) - 1 + side)
                              : (width(node_of(i) - 1) + width(node_of(i))) * 0.5;
  }
  if (node.op == Op::width) return values;

  LdgOperator<T>& variables = *variables_;  // NOLINT: the constructor has set it
  if (!axis) {
    rule.evaluate(variables.polynomial(polynomial_in(node)).row(0), values.row(0));
    return values;
  }
  const auto& [minus, plus] = variables.traces_of(polynomial_in(node), *axis);
  rule.evaluate((side == left_side ? minus : plus).data(), values.row(0));
  if (mesh.periodic) return values;
  // Beyond an end stand the data where they are given, and else the inner trace.
  Table<T> outer = values;
  rule.evaluate((side == left_side ? plus : minus).data(), outer.row(0));
  if (const std::optional<int> data = data_beyond(model_, polynomial_in(node), *axis, side)) {
    outer = on_grid(model_, {*data}, rule.grid(), exact.time());
  }
  for (int i = 0; i < rule.size(); ++i) {
    if (node_of(i) == side * cells) values(0, i) = outer(0, i);
  }
  return values;
}

template <Real T>
Table<T> TypedMeasure<T>::exact_values(const Polynomial& polynomial, ExactState<T>& exact,
                                       Cubature<T>& rule) {
  Calculus& graph = model_.graph;
  const int function = approximated_by(model_, polynomial);
  if (!exact.is_computed()) {
    return on_grid(model_, {model_.substitute_solution(function, model_.solution())}, rule.grid(),
                   exact.time());
  }
  // A reference has the variables of its own scheme, and their slopes.
  std::vector<int> nodes = graph.nodes_with(Op::u, {function});
  std::vector<Table<T>> derivatives;
  std::vector<const T*> inputs;
  derivatives.reserve(nodes.size());
  for (const int node : nodes) {
    const auto [c, in_x, in_y] = polynomial_in(graph[node]);
    derivatives.push_back(exact.values(model_.variable(c, std::max(in_x - 1, 0)),
                                       in_x + in_y > 0 ? std::optional(in_y) : std::nullopt,
                                       rule.grid()));
    inputs.push_back(derivatives.back().row(0));
  }
  const Points<T> points = rule.points();
  nodes.insert(nodes.end(), {graph.variable(Op::x), graph.variable(Op::y)});
  inputs.insert(inputs.end(), {points.x.data(), (points.y.empty() ? points.x : points.y).data()});
  const Tape tape = make_tape(graph, {function}, nodes);
  Table<T> values(1, rule.size());
  Evaluator<T>(tape, rule.size()).evaluate(inputs, exact.time(), values);
  return values;
}

#define INSTANTIATE(T) template class TypedMeasure<T>;
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
