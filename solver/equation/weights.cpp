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
  Parameters names = model.parameters;
  names["theta"] = theta;
  names["lambda"] = lambda;
  const qd_real weight = within("`weights`", [&] { return parse_constant(text, names); });
  if (magnitude(weight) > 1000) {
    refuse("the weight {} is out of range; use weights between -1000 and 1000", quote(text));
  }
  return weight;
}

}  // namespace

qd_real Weights::of(const Stage& stage, double speed) const {
  if (stage.kind == FluxKind::weighted) return along(stage.axis, stage.depth);
  if (stage.kind == FluxKind::advective) return by_depth.size() == 1 ? by_depth[0] : theta;
  return convection == ConvectionFlux::biased ? theta : qd_real(speed < 0 ? 0.0 : 1.0);
}

bool Weights::has_projection(int variable, bool periodic) const {
  const qd_real& w = by_depth[variable];
  return w != 0.5 && (periodic || w != (from_left[variable] ? 0.0 : 1.0));
}

bool Weights::alternate() const {
  const std::size_t n = by_depth.size();
  for (std::size_t d = 0; d < n / 2; ++d) {
    if (magnitude(by_depth[d] + by_depth[n - 1 - d] - 1.0) > epsilon<double>) return false;
  }
  return true;
}

std::vector<std::string> written_weights(const Model& model, const Method& method, double lambda) {
  constexpr const char* names[] = {"theta", "1 - lambda", "lambda", "1 - theta"};
  std::vector<std::string> weights = method.weights;
  while (std::ssize(weights) < model.order()) {
    weights.emplace_back(names[default_symbol(model, static_cast<int>(weights.size()), lambda)]);
  }
  return weights;
}

Weights choose_weights(const Model& model, const Method& method, double theta, double lambda) {
  if (!method.weights.empty() && std::ssize(method.weights) != model.order()) {
    refuse(
        "`weights` has {} entries, but an equation of order {} has one for each depth; its default "
        "ones are {}",
        method.weights.size(), model.order(), fmt::join(written_weights(model, {}, lambda), ", "));
  }
  Weights weights{theta, {}, method.convection_flux, {}};
  const qd_real values[] = {theta, 1.0 - qd_real(lambda), lambda, 1.0 - qd_real(theta)};
  for (int d = 0; d < model.order(); ++d) {
    weights.by_depth.push_back(method.weights.empty()
                                   ? values[default_symbol(model, d, lambda)]
                                   : own_weight(model, method.weights[d], theta, lambda));
    const bool by_parity = model.has_papers_ends && method.weights.empty();
    weights.from_left.push_back(by_parity ? d % 2 == 0 : weights.by_depth[d] > 0.5);
  }
  if (model.order() == 1 && model.wind[0] * model.wind[1] < 0) {
    weights.mirrored_axis = int{model.wind[1] < 0};
  }
  return weights;
}

}  // namespace convstudy::solver
