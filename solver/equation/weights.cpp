#include "solver/equation/weights.hpp"

#include "solver/text/names.hpp"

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
  for (int c = 0; c < model.size(); ++c) {
    if (model.unknowns[c].head == c && c <= unknown) own = equations;
    equations += int{model.unknowns[c].head == c};
  }
  if (std::ssize(method.weights_by_equation) != equations) {
    refuse("`weights` has {} lists for {} equations; give one list, or one for each",
           method.weights_by_equation.size(), equations);
  }
  return method.weights_by_equation[own];
}

}  // namespace

qd_real Weights::of(const Stage& stage) const {
  return is_by_depth(stage) ? along(stage.axis, stage.depth * unknowns + stage.unknown) : theta;
}

bool Weights::has_projection(int variable, bool periodic) const {
  const qd_real& w = by_variable[variable];
  return w != 0.5 && (periodic || w != (from_left[variable] ? 0.0 : 1.0));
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
  for (int v = 0; v < model.order() * model.size(); ++v) {
    const std::vector<std::string>& own = own_list(model, method, v % model.size());
    const int depth = v / model.size();
    weights.push_back(depth < std::ssize(own) ? own[depth]
                                              : names[default_symbol(model, depth, lambda)]);
  }
  return weights;
}

Weights choose_weights(const Model& model, const Method& method, double theta, double lambda) {
  Weights weights{theta, model.size()};
  const qd_real values[] = {theta, 1.0 - qd_real(lambda), lambda, 1.0 - qd_real(theta)};
  for (int v = 0; v < model.order() * model.size(); ++v) {
    const std::vector<std::string>& own = own_list(model, method, v % model.size());
    const int d = v / model.size();
    if (!own.empty() && std::ssize(own) != model.order()) {
      std::vector<std::string> usual = written_weights(model, {}, lambda);
      for (int i = 0; i < model.order(); ++i) usual[i] = std::string(usual[i * model.size()]);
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
  const bool lacks_godunov = model.size() > 1 && method.convection_flux == ConvectionFlux::godunov;
  weights.convection = lacks_godunov ? ConvectionFlux::lax_friedrichs : method.convection_flux;
  weights.fixed_speed = method.flux_speed;
  return weights;
}

}  // namespace convstudy::solver
