// The fluxes that convstudy knows, each stated once as a formula at a face.
#include "solver/equation/flux.hpp"
#include "solver/expression/printer.hpp"
#include "solver/plain/catalogue.hpp"
#include "solver/text/names.hpp"

namespace convstudy::solver {
namespace {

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
  const int m = face.model.size();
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
    if (given.contains(across))
      return model.graph.partial(given.at(across), along(1 - axis, beside));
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
                     : face.weighted_argument(side == left_side ? 0 : 1);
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
  for (int c = 0; c < model.size(); ++c) {
    const int slope = model.graph.slope(expanded, model.graph.unknown(c, deepest.x, deepest.y));
    const auto datum = given.find(model.variable(c, d));
    if (slope == Graph::zero || datum == given.end()) continue;
    const int v = model.stages.plain(datum->first, stage.axis);
    const std::optional<qd_real> constant = model.graph.constant_value(slope);
    Formula term = face.trace(v, opposite_of(side)) - data(datum->second, face.names.variable(v));
    if (!constant) term = data(slope, face.names.argument + '\'') * term;
    term = term / face.width(power);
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
  return face.model.size() == 1 ? godunov(face) : upwind(face);
}

}  // namespace

const std::vector<NamedFlux>& convection_fluxes() {
  static const std::vector<NamedFlux> all(std::begin(convection_rules), std::end(convection_rules));
  return all;
}

Formula chosen_flux(Face& face) {
  const bool is_weighted = face.stage.kind == FluxKind::weighted;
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
