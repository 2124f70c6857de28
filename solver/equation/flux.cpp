#include "solver/equation/flux.hpp"

#include <fmt/format.h>

#include "solver/expression/evaluator.hpp"

namespace convstudy::solver {
namespace {

std::string operand(const Formula& a, Formula::Binding least) {
  return a.binding < least ? '(' + a.text + ')' : a.text;
}

}  // namespace

std::string weighted_text(const std::string& weight, const std::string& minus,
                          const std::string& plus) {
  const auto bracketed = [](const std::string& sum) {
    return sum.find_first_of("+-/") == std::string::npos ? sum : '(' + sum + ')';
  };
  if (weight == "1" || weight == "0") return weight == "1" ? minus : plus;
  const bool is_complement =
      weight.starts_with("1 - ") && bracketed(weight.substr(4)) == weight.substr(4);
  const std::string other = is_complement ? weight.substr(4) : "(1 - " + bracketed(weight) + ')';
  return bracketed(weight) + '*' + minus + " + " + other + '*' + plus;
}

Function::Function(const Model& model, int expression)
    : node(expression), value(split_tape(model.graph, {expression}, model.stages.variables)) {
  std::vector<int> nodes;
  for (const int variable : value.variables) {
    nodes.push_back(model.graph.slope(expression, model.stages.variables[variable]));
  }
  if (!nodes.empty()) slopes = split_tape(model.graph, nodes, model.stages.variables);
}

Formula operator+(const Formula& a, const Formula& b) {
  return {a.graph, a.graph->add(a.node, b.node), a.text + " + " + b.text, Formula::sum};
}

Formula operator-(const Formula& a, const Formula& b) {
  return {a.graph, a.graph->subtract(a.node, b.node), a.text + " - " + operand(b, Formula::product),
          Formula::sum};
}

Formula operator*(const Formula& a, const Formula& b) {
  return {a.graph, a.graph->multiply(a.node, b.node),
          operand(a, Formula::product) + '*' + operand(b, Formula::product), Formula::product};
}

Formula operator/(const Formula& a, const Formula& b) {
  return {a.graph, a.graph->divide(a.node, b.node),
          operand(a, Formula::product) + '/' + operand(b, Formula::atom), Formula::product};
}

Face::Face(const Model& checked_model, const Weights& chosen, int index, std::optional<Side> side,
           FluxNames naming)
    : model(checked_model),
      weights(chosen),
      stage(model.stages.list[index]),
      names(std::move(naming)),
      end(side),
      row(stage.row()),
      flux_{.end = side} {
  for (int c = 0; c < model.num_unknowns() && end && stage.kind != FluxKind::weighted; ++c) {
    const std::map<int, int>& given = model.domain[stage.axis].given[*end];
    flux_.outer.push_back(given.contains(c) ? std::optional<int>(flux_.data.size()) : std::nullopt);
    if (given.contains(c)) flux_.data.emplace_back(model, given.at(c));
  }
  for (int c = 0; c < model.num_unknowns() && stage.kind != FluxKind::weighted; ++c) {
    flux_.traces.push_back({c});
  }
}

Formula Face::input(FaceInput input, std::string text) {
  const auto place = std::ranges::find(flux_.inputs, input) - flux_.inputs.begin();
  if (place == std::ssize(flux_.inputs)) flux_.inputs.push_back(input);
  return {&graph_, graph_.variable(Op::symbol, static_cast<int>(place)), std::move(text)};
}

std::string Face::trace_text(const std::string& name, Side side) const {
  if (side != end) return name + (side == left_side ? "^-" : "^+");
  return has_data() ? "bar(" + name + ')' : trace_text(name, opposite_of(side));
}

Formula Face::weighted_argument(std::optional<qd_real> fixed_weight) {
  flux_.weight = fixed_weight ? *fixed_weight : weights.of(stage);
  flux_.uses_weight |= !fixed_weight;
  return {&graph_, Graph::zero,
          weighted_text(fixed_weight ? number(leading(*fixed_weight)).text : names.weight,
                        names.argument + "^-", names.argument + "^+"),
          Formula::sum};
}

Formula Face::weighted(const Formula& minus, const Formula& plus) {
  flux_.uses_weight = true;
  const qd_real weight = weights.of((&stage)[row - stage.row()]);
  const int mean = graph_.add(plus.node, graph_.scale(weight, (minus - plus).node));
  return {&graph_, weight == 1.0 ? minus.node : mean,
          weighted_text(names.weight, minus.text, plus.text), Formula::sum};
}

Formula Face::trace(const Polynomial& polynomial, Side side) {
  add_once(flux_.traces, polynomial);
  const std::string name =
      stage_of(model.stages, polynomial) < 0 ? names.variable(polynomial.variable) : names.argument;
  return input({FaceInput::trace, flux_.place_of(polynomial), side}, trace_text(name, side));
}

Formula Face::f(Side side) {
  return input({FaceInput::argument, row, side}, trace_text(names.argument, side));
}

Formula Face::data(int expression, std::string text) {
  const auto place =
      std::ranges::find(flux_.data, expression, &Function::node) - flux_.data.begin();
  if (place == std::ssize(flux_.data)) flux_.data.emplace_back(model, expression);
  return input({FaceInput::data, static_cast<int>(place)}, std::move(text));
}

Formula Face::width(std::optional<Side> side) {
  if (end || side) return input({FaceInput::width, 0, end ? opposite_of(*end) : *side}, "h");
  return ((width(left_side) + width(right_side)) * number(0.5)).named("h");
}

Formula Face::normal() {
  flux_.values = end ? 1 : 2;
  return number(normal_).named("n");
}

Formula Face::typed(const TypedFlux& flux, const std::function<Formula(const Polynomial&)>& outer) {
  const Calculus& own = weights.hats->graph;
  flux_.has_varying_slopes |= has_varying_slopes(own, flux.node);
  const int node = graph_.copy_of(own, flux.node, [&](int index) -> std::optional<int> {
    const Node& part = own[index];
    if (part.op == Op::width || part.op == Op::normal) {
      return (part.op == Op::width ? width() : normal()).node;
    }
    if (part.op == Op::form) {
      const auto side = static_cast<Side>(part.index);
      if (own[part.a].op == Op::width) return width(side).node;
      return (side == end ? outer(polynomial_in(own[part.a]))
                          : trace(polynomial_in(own[part.a]), side))
          .node;
    }
    if (part.uses == 0 || own.uses(index, uses_traces | uses_mesh)) return std::nullopt;
    return data(model.graph.copy_of(own, index), "").node;
  });
  return {&graph_, node, flux.text, Formula::sum};
}

Formula Face::wave(Waves waves, int index, std::string text) {
  flux_.waves = waves;
  return input({FaceInput::wave, index}, std::move(text));
}

Formula Face::number(double value) {
  return {&graph_, graph_.constant(value), fmt::format("{:g}", value)};
}

std::string Face::speed_text() const {
  return model.num_unknowns() > 1 ? "eig(F')" : names.argument + '\'';
}

std::string Face::riemann_text(std::string_view name) const {
  const std::string u = model.num_unknowns() > 1 ? "U" : names.variable(0);
  return fmt::format("{}({}, {})", name, trace_text(u, left_side), trace_text(u, right_side));
}

FaceFlux Face::compile(const Rule& rule) && {
  const bool is_vector = stage.kind != FluxKind::weighted;
  std::vector<int> rows, leaves, partials;
  for (int value = 0; value < flux_.values; ++value, normal_ = -normal_) {
    for (row = 0; row < (is_vector ? model.num_unknowns() : 1); ++row) {
      rows.push_back(rule(*this).node);
    }
  }
  if (flux_.inputs.empty() && flux_.weight) return std::move(flux_);
  for (const Function& datum : flux_.data) {
    for (const int variable : datum.value.variables) add_once(flux_.traces, {variable});
  }
  for (int i = 0; i < std::ssize(flux_.inputs); ++i) {
    leaves.push_back(graph_.variable(Op::symbol, i));
  }
  for (const int node : rows) {
    for (const int leaf : leaves) partials.push_back(graph_.slope(node, leaf));
  }
  flux_.formula = make_tape(graph_, rows, leaves);
  flux_.partials = make_tape(graph_, partials, leaves);
  return std::move(flux_);
}

template <Real T>
void find_waves(Waves waves, const FaceJacobians<T>& jacobians, int batch_size,
                Characteristics& characteristics, Table<T>& values) {
  // It keeps the range of speeds from being empty where nothing moves.
  constexpr double least_speed = 1e-100;
  const Table<T>&minus = *jacobians[left_side], &plus = *jacobians[right_side];
  const int m = characteristics.size(), n = values.columns();
  const auto put_range = [&](int i, const T& low, const T& high) {
    values(0, i) = waves == Waves::speed_range ? std::min(low, T(0)) : std::max(-low, high);
    if (waves == Waves::speed_range) values(1, i) = std::max(high, T(least_speed));
  };
  if (waves > Waves::absolute) return;
  const bool is_scalar = m == 1 && waves != Waves::absolute;
  for (int i = 0; i < n && is_scalar; ++i) {
    put_range(i, std::min(minus(0, i), plus(0, i)), std::max(minus(0, i), plus(0, i)));
  }
  // A linear flux has the same Jacobian at every point.
  bool varies = false;
  for (int entry = 0; entry < m * m && !varies && !is_scalar; ++entry) {
    for (const Table<T>* side : jacobians) {
      varies |= std::any_of(side->row(entry), side->row(entry + 1),
                            [&](const T& a) { return a != minus(entry, 0); });
    }
  }
  std::array<std::array<Vec4d, 2>, 2> ranges{};
  const Vec4d* absolute = nullptr;
  for (int first = 0; first < n && !is_scalar; first += 4) {
    const int lanes = std::min(4, n - first), sides = waves == Waves::absolute ? 1 : 2;
    for (int side = 0; side < sides && (first == 0 || varies); ++side) {
      // |A| is taken at the mean, and a speed at each trace.
      vectorised([&, a = characteristics.entries(), one = jacobians[side]->row(0) + first,
                  other = jacobians[sides == 1 ? 1 : side]->row(0) + first] {
        for (int entry = 0; entry < m * m; ++entry) {
          const auto at = [&](int lane) {
            return (leading(one[entry * n + lane]) + leading(other[entry * n + lane])) / 2;
          };
          a[entry] = lanes == 4 ? Vec4d{at(0), at(1), at(2), at(3)}
                                : Vec4d{at(0), at(lanes / 2), at(lanes - 1), at(0)};
        }
      });
      ranges[side] = characteristics.find_speeds();
      if (sides == 1) absolute = characteristics.absolute();
    }
    for (int lane = 0; lane < lanes; ++lane) {
      for (int entry = 0; entry < m * m && absolute != nullptr; ++entry) {
        values(entry, first + lane) = absolute[entry][lane];
      }
      if (sides == 2) {
        put_range(first + lane, std::min(ranges[0][0][lane], ranges[1][0][lane]),
                  std::max(ranges[0][1][lane], ranges[1][1][lane]));
      }
    }
  }

  if (waves != Waves::global_speed) return;
  T* speeds = values.row(0);
  for (int i = batch_size; i < n; ++i) {
    speeds[i % batch_size] = std::max(speeds[i % batch_size], speeds[i]);
  }
  for (int i = batch_size; i < n; ++i) speeds[i] = speeds[i % batch_size];
}

template <Real T>
std::vector<TraceSlope<T>> linearise(const FaceFlux& flux, int points, std::vector<const T*> inputs,
                                     const FaceJacobians<T>& jacobians,
                                     const std::vector<Table<T>>& data_slopes) {
  const int m = flux.rows(), count = static_cast<int>(inputs.size());
  Table<T> waves(m * m + 1, points), partials(flux.values * m * count, points);
  Characteristics characteristics(m);
  if (flux.waves != Waves::none) find_waves(flux.waves, jacobians, 1, characteristics, waves);
  for (int i = 0; i < count; ++i) {
    if (flux.inputs[i].kind == FaceInput::wave) inputs[i] = waves.row(flux.inputs[i].index);
  }
  Evaluator<T>(flux.partials, points).evaluate(inputs, T(0), partials);

  std::vector<TraceSlope<T>> slopes;
  for (int entry = 0; entry < partials.rows(); ++entry) {
    const int row = entry / count % m;
    const auto user =
        flux.values > 1 ? std::optional(static_cast<Side>(entry / count / m)) : std::nullopt;
    const auto add = [&](const Polynomial& polynomial, Side side, auto inner_slope) {
      // An outer trace is data, which has no slope, or else the inner trace.
      if (side == flux.end && flux.outer[polynomial.variable]) return;
      if (side == flux.end) side = opposite_of(side);
      auto slope = std::ranges::find_if(slopes, [&](const TraceSlope<T>& known) {
        return known.row == row && known.polynomial == polynomial && known.side == side &&
               known.user == user;
      });
      if (slope == slopes.end()) {
        slope = slopes.insert(slope, {row, polynomial, side, user, std::vector<T>(points)});
      }
      for (int i = 0; i < points; ++i) slope->values[i] += partials(entry, i) * inner_slope(i);
    };
    const FaceInput& input = flux.inputs[entry % count];
    if (input.kind == FaceInput::trace) {
      add(flux.traces[input.index], input.side, [](int) { return 1.0; });
    }
    for (int c = 0; c < m && input.kind == FaceInput::argument; ++c) {
      add({c}, input.side, [&](int i) { return (*jacobians[input.side])(input.index * m + c, i); });
    }
    for (int r = 0;
         input.kind == FaceInput::data && flux.end && r < data_slopes[input.index].rows(); ++r) {
      add({flux.data[input.index].value.variables[r]}, opposite_of(flux.end.value_or(left_side)),
          [&](int i) { return data_slopes[input.index](r, i); });
    }
    if (input.kind != FaceInput::wave || flux.waves != Waves::godunov) continue;
    // Godunov's flux is f at the upwind trace, or else f at a sonic point, where it is flat.
    const T *minus = jacobians[left_side]->row(0), *plus = jacobians[right_side]->row(0);
    add({0}, left_side,
        [&](int i) { return minus[i] + plus[i] > 0.0 ? std::max(minus[i], T(0)) : T(0); });
    add({0}, right_side,
        [&](int i) { return minus[i] + plus[i] > 0.0 ? T(0) : std::min(plus[i], T(0)); });
  }
  return slopes;
}

#define INSTANTIATE(T)                                                                        \
  template void find_waves(Waves, const FaceJacobians<T>&, int, Characteristics&, Table<T>&); \
  template std::vector<TraceSlope<T>> linearise(const FaceFlux&, int, std::vector<const T*>,  \
                                                const FaceJacobians<T>&,                      \
                                                const std::vector<Table<T>>&);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
