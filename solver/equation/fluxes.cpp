// The fluxes that convstudy knows, each stated once as a formula at a face.
#include "solver/equation/flux.hpp"
#include "solver/expression/parser.hpp"
#include "solver/plain/description.hpp"
#include "solver/plain/names.hpp"

namespace convstudy::solver {
namespace {

enum Symbol { theta_itself, one_less_lambda, lambda_itself, one_less_theta };

/// theta, 1 - lambda, lambda, ... from the front, and one less each of those from the back. The
/// middle weight of an odd order is the upwind one of lambda and 1 - lambda.
Symbol default_symbol(const Model& model, int depth, double lambda) {
  const int n = model.order();
  if (depth == 0) return theta_itself;
  if (depth == n - 1) return n == 2 ? one_less_lambda : one_less_theta;
  if (2 * depth + 1 == n) {
    const bool larger = model.top_sign * (depth % 2 == 0 ? 1 : -1) > 0;
    return larger == (lambda >= 0.5) ? lambda_itself : one_less_lambda;
  }
  const bool front = 2 * depth < n;
  return ((front ? depth : n - 1 - depth) % 2 == 1) == front ? one_less_lambda : lambda_itself;
}

qd_real own_weight(const Model& model, const std::string& text, double theta, double lambda) {
  Parameters names = model.scope.parameters;
  names["theta"] = theta;
  names["lambda"] = lambda;
  const qd_real weight = within("`weights`", [&] { return parse_constant(text, names); });
  if (magnitude(weight) > 1000) {
    refuse("the weight {} is out of range; use weights between -1000 and 1000", quote(text));
  }
  return weight;
}

/// The user's list for the equation of an unknown; empty for the default one.
const std::vector<std::string>& own_list(const Model& model, const Method& method, int unknown) {
  if (method.weights_by_equation.empty()) return method.weights;
  int equations = 0, own = 0;
  for (int c = 0; c < model.num_unknowns(); ++c) {
    if (model.unknowns[c].equation_index == c && c <= unknown) own = equations;
    equations += int{model.unknowns[c].equation_index == c};
  }
  if (std::ssize(method.weights_by_equation) != equations) {
    refuse("`weights` has {} lists for {} equations; give one list, or one for each",
           method.weights_by_equation.size(), equations);
  }
  return method.weights_by_equation[own];
}

Formula godunov(Face& face) { return face.wave(Waves::godunov, 0, face.riemann_text("Godunov")); }

Formula biased(Face& face) { return face.weighted(face.f(left_side), face.f(right_side)); }

Formula central(Face& face) { return (face.f(left_side) + face.f(right_side)) / face.number(2); }

template <Waves waves>
Formula lax_friedrichs(Face& face) {
  const Formula speed = face.weights.fixed_speed
                            ? face.number(*face.weights.fixed_speed)
                            : face.wave(waves, 0, "max|" + face.speed_text() + '|');
  return (face.f(left_side) + face.f(right_side) - speed * face.jump(face.row)) / face.number(2);
}

/// (f^- + f^+ - |A| (u^+ - u^-))/2
Formula upwind(Face& face) {
  const int m = face.model.num_unknowns();
  Formula sum = face.f(left_side) + face.f(right_side);
  for (int c = 0; c < m; ++c) {
    sum = sum - face.wave(Waves::absolute, face.row * m + c, "") * face.jump(c);
  }
  return (sum / face.number(2)).named(face.riemann_text("upwind"));
}

/// Harten, Lax and van Leer (1983), with Davis's bounds on the speeds.
Formula hll(Face& face) {
  const Formula low = face.wave(Waves::speed_range, 0, "min(" + face.speed_text() + ", 0)"),
                high = face.wave(Waves::speed_range, 1, "max(" + face.speed_text() + ", 0)");
  return (high * face.f(left_side) - low * face.f(right_side) + low * high * face.jump(face.row)) /
         (high - low);
}

struct NamedRule : NamedFlux {
  Formula (*rule)(Face&);
};

constexpr NamedRule convection_rules[] = {
    {{"godunov", ConvectionFlux::godunov}, godunov},
    {{"biased", ConvectionFlux::biased}, biased},
    {{"lax_friedrichs", ConvectionFlux::lax_friedrichs}, lax_friedrichs<Waves::local_speed>},
    {{"global_lax_friedrichs", ConvectionFlux::global_lax_friedrichs},
     lax_friedrichs<Waves::global_speed>},
    {{"central", ConvectionFlux::central}, central},
    {{"upwind", ConvectionFlux::upwind}, upwind},
    {{"hll", ConvectionFlux::hll}, hll},
};

/// An expanded expression on one side. Each derivative of an unknown is its data there, or else
/// that of the exact solution, or else the trace of its variable.
int on_boundary(const Model& model, int expanded, int axis, Side side) {
  const std::map<int, int>& given = model.domain[axis].given[side];
  return model.graph.substitute(expanded, [&](int node) -> std::optional<int> {
    if (model.graph[node].op != Op::u) return std::nullopt;
    const auto [c, orders] = derivative_in(model.graph[node]);
    const int across = model.variable(c, axis == 0 ? orders.x : orders.y),
              beside = axis == 0 ? orders.y : orders.x;
    if (given.contains(across) && (beside == 0 || !model.graph.uses(given.at(across), uses_u))) {
      return model.graph.partial(given.at(across), along(1 - axis, beside));
    }
    if (model.has_exact()) return model.graph.partial(model.exact[c], orders);
    if (beside > 0) {
      refuse(
          "a flux on the boundary needs a derivative along it that no condition gives; give "
          "`exact`");
    }
    return model.stages.variables[model.stages.plain(across, axis)];
  });
}

/// The boundary data, or else the inner trace. Data at an end that their weight does not favour are
/// enforced by a penalty on the flux of the opposite depth. bar(g) denotes boundary data.
Formula weighted_end(Face& face, Side side) {
  const Model& model = face.model;
  const Stage& stage = face.stage;
  const std::map<int, int>& given = model.domain[stage.axis].given[side];
  const int expanded = model.graph.expand(stage.argument);
  const auto data = [&](int expression, const std::string& name) {
    return face.data(on_boundary(model, expression, stage.axis, side), "bar(" + name + ')');
  };
  Formula flux = given.contains(model.variable(stage.unknown, stage.depth))
                     ? data(expanded, face.names.argument)
                     : face.weighted_argument(side == left_side ? 0.0 : 1.0);
  const int d = model.order() - 1 - stage.depth, opposite = model.variable(stage.unknown, d),
            power = stage.depth - d;
  if (power <= 0 || !given.contains(opposite) ||
      face.weights.from_left[opposite] != (side == right_side)) {
    return flux;
  }
  // The paper's penalties are 10/h and 15/h^3. The sign is the one that dissipates energy.
  const double penalty = (power <= 2 ? 10 : 15) * (side == right_side ? 1 : -1) * model.top_sign *
                         (d % 2 == 0 ? 1 : -1);
  const Partial deepest = along(stage.axis, stage.depth);
  for (int c = 0; c < model.num_unknowns(); ++c) {
    const int slope = model.graph.slope(expanded, model.graph.unknown(c, deepest.x, deepest.y));
    const auto datum = given.find(model.variable(c, d));
    if (slope == Graph::zero || datum == given.end()) continue;
    const int v = model.stages.plain(datum->first, stage.axis);
    const std::optional<qd_real> constant = model.graph.constant_value(slope);
    Formula term = face.trace({v}, opposite_of(side)) - data(datum->second, face.names.variable(v));
    if (!constant) term = data(slope, face.names.argument + '\'') * term;
    Formula scale = face.width();
    scale.node = scale.graph->power(scale.node, face.number(power).node);
    term = term / scale.named(power == 1 ? "h" : fmt::format("h^{}", power));
    const qd_real factor = penalty * constant.value_or(1.0);
    flux.node = flux.graph->add(flux.node, flux.graph->scale(factor, term.node));
    append_term(flux.text, leading(factor), term.text);
  }
  return flux;
}

/// Convection is upwind between the inner trace and the data. The paper takes the data themselves.
Formula convective_end(Face& face, Side side) {
  if (face.model.has_ends_by_parity || !face.has_data()) {
    return face.f(side);
  }
  return face.model.num_unknowns() == 1 ? godunov(face) : upwind(face);
}

/// Whether an end gives the highest derivative in an expression of the unknowns.
bool is_given(const Model& model, int expanded, int axis, Side side) {
  int highest = -1;
  for (const int node : model.graph.nodes_with(Op::u, {expanded})) {
    const auto [c, in_x, in_y] = polynomial_in(model.graph[node]);
    const int variable = model.variable(c, in_x + in_y);
    if (highest < 0 || in_x + in_y > highest / model.num_unknowns()) highest = variable;
  }
  return model.domain[axis].given[side].contains(highest);
}

/// The end's own formula; or else the data; or else the interior formula, whose outer traces are
/// the data where they are given, and the inner traces where they are not.
Formula typed_end(Face& face, const Hat& hat, Side side) {
  const Model& model = face.model;
  const Stage& stage = (&face.stage)[face.row - face.stage.row()];
  const int g = model.graph.expand(stage.argument);
  if (!hat.ends[side] && hat.takes_data && is_given(model, g, stage.axis, side)) {
    return face.data(on_boundary(model, g, stage.axis, side), "bar(" + face.names.argument + ')');
  }
  const TypedFlux& flux = hat.ends[side] ? *hat.ends[side] : hat.interior.value();  // NOLINT
  if (!hat.ends[side] && hat.is_weighted_mean() && !is_given(model, g, stage.axis, side)) {
    return face.weighted_argument(side == left_side ? 0.0 : 1.0);
  }
  const auto outer = [&](const Polynomial& polynomial) {
    const int exact = approximated_by(model, polynomial);
    const bool is_known = is_given(model, exact, stage.axis, side);
    if (!is_known && !hat.ends[side]) return face.trace(polynomial, opposite_of(side));
    if (!is_known && !model.has_exact()) {
      refuse(
          "the flux {} reads a trace beyond the {} end that no condition gives; use inner traces, "
          "write a Robin condition in `boundary`, or give `exact`",
          quote(flux.text), side_names[stage.axis][side]);
    }
    return face.data(on_boundary(model, exact, stage.axis, side), "");
  };
  return face.typed(flux, outer);
}

/// Sets the weights of the projections.
void recognise_weights(const Model& model, Weights& weights) {
  weights.of_projection = weights.by_variable;
  weights.projects_from_left = weights.from_left;
  for (int v = 0; v < std::ssize(weights.by_variable) && weights.hats; ++v) {
    const Hat& hat = weights.hats->by_stage[v];
    if (!hat.interior && (model.order() > 1 || weights.hats->are_weighted_means)) continue;
    weights.of_projection[v] =
        hat.is_weighted_mean() && !weights.mirrored_axis ? hat.weight.value_or(0.5) : 0.5;
    weights.projects_from_left[v] = weights.of_projection[v] > 0.5;
  }
}

}  // namespace

std::optional<int> data_beyond(const Model& model, const Polynomial& polynomial, int axis,
                               Side side) {
  const int exact = approximated_by(model, polynomial);
  if (!is_given(model, exact, axis, side)) return std::nullopt;
  const int data = on_boundary(model, exact, axis, side);
  return model.graph.uses(data, uses_u) ? std::nullopt : std::optional(data);
}

qd_real Weights::of(const Stage& stage) const {
  return is_by_depth(stage) ? along(stage.axis, by_variable[stage.depth * unknowns + stage.unknown])
                            : theta;
}

bool Weights::has_projection(int variable, bool periodic) const {
  const qd_real& w = of_projection[variable];
  return w != 0.5 && (periodic || w != (projects_from_left[variable] ? 0.0 : 1.0));
}

bool Weights::alternate() const {
  const int order = static_cast<int>(by_variable.size()) / unknowns;
  for (int v = 0; v < order / 2 * unknowns; ++v) {
    const int opposite = (order - 1 - v / unknowns) * unknowns + v % unknowns;
    if (magnitude(by_variable[v] + by_variable[opposite] - 1.0) > epsilon<double>) return false;
  }
  return true;
}

std::vector<std::string> written_weights(const Model& model, const Method& method, double lambda) {
  constexpr const char* names[] = {"theta", "1 - lambda", "lambda", "1 - theta"};
  std::vector<std::string> weights;
  for (int v = 0; v < model.order() * model.num_unknowns(); ++v) {
    const std::vector<std::string>& own = own_list(model, method, v % model.num_unknowns());
    const int depth = v / model.num_unknowns();
    weights.push_back(depth < std::ssize(own) ? own[depth]
                                              : names[default_symbol(model, depth, lambda)]);
  }
  return weights;
}

Weights choose_weights(const Model& model, const Run& run) {
  const Method& method = run.method;
  const double theta = run.theta, lambda = run.lambda;
  Weights weights{theta, model.num_unknowns()};
  const qd_real values[] = {theta, 1.0 - qd_real(lambda), lambda, 1.0 - qd_real(theta)};
  for (int v = 0; v < model.order() * model.num_unknowns(); ++v) {
    const std::vector<std::string>& own = own_list(model, method, v % model.num_unknowns());
    const int d = v / model.num_unknowns();
    if (!own.empty() && std::ssize(own) != model.order()) {
      std::vector<std::string> usual = written_weights(model, {}, lambda);
      for (int i = 0; i < model.order(); ++i) {
        usual[i] = std::string(usual[i * model.num_unknowns()]);
      }
      usual.resize(model.order());
      refuse(
          "`weights` has {} entries, but an equation of order {} has one for each depth; its "
          "default ones are {}",
          own.size(), model.order(), fmt::join(usual, ", "));
    }
    const qd_real& weight =
        weights.by_variable.emplace_back(own.empty() ? values[default_symbol(model, d, lambda)]
                                                     : own_weight(model, own[d], theta, lambda));
    weights.from_left.push_back(model.has_ends_by_parity && own.empty() ? d % 2 == 0
                                                                        : weight > 0.5);
  }
  if (model.order() == 1 && model.domain[0].wind * model.domain.back().wind < 0) {
    weights.mirrored_axis = int{model.domain.back().wind < 0};
  }
  const bool lacks_godunov =
      model.num_unknowns() > 1 && method.convection_flux == ConvectionFlux::godunov;
  weights.convection = lacks_godunov ? ConvectionFlux::lax_friedrichs : method.convection_flux;
  weights.fixed_speed = method.flux_speed;
  if (has_typed_fluxes(method)) {
    weights.hats =
        model.hats->depend_on_the_run() ? std::make_shared<const Hats>(model, run) : model.hats;
  }
  recognise_weights(model, weights);
  return weights;
}

const std::vector<NamedFlux>& convection_fluxes() {
  static const std::vector<NamedFlux> all(std::begin(convection_rules), std::end(convection_rules));
  return all;
}

Formula chosen_flux(Face& face) {
  const bool is_weighted = face.stage.kind == FluxKind::weighted;
  const Hat* hat = face.hat();
  if (hat != nullptr && face.end && (hat->interior || hat->ends[*face.end])) {
    return typed_end(face, *hat, *face.end);
  }
  if (hat != nullptr && hat->interior) {
    if (hat->weight) face.weighted_argument(hat->weight);
    return face.typed({hat->weight ? hat->remainder : hat->interior->node, hat->interior->text});
  }
  if (face.end) return (is_weighted ? weighted_end : convective_end)(face, *face.end);
  if (is_weighted) return face.weighted_argument();
  if (!face.weights.takes_convection_flux(face.stage)) return biased(face);
  return std::ranges::find(convection_rules, face.weights.convection, &NamedFlux::value)
      ->rule(face);
}

std::vector<FaceFlux> interior_fluxes(const Model& model, const Weights& weights) {
  std::vector<FaceFlux> fluxes(model.stages.list.size());
  for (int i = 0; i < std::ssize(fluxes); ++i) {
    if (model.stages.list[i].row() == 0) fluxes[i] = Face(model, weights, i).compile(chosen_flux);
  }
  return fluxes;
}

}  // namespace convstudy::solver
