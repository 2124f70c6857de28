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

}  // namespace

qd_real Weights::of(const Stage& stage, double speed) const {
  if (stage.kind == FluxKind::weighted) return by_depth[stage.depth];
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

std::vector<std::string> default_weights(const Model& model, double lambda) {
  constexpr const char* names[] = {"theta", "1 - lambda", "lambda", "1 - theta"};
  std::vector<std::string> weights;
  weights.reserve(model.order());
  for (int d = 0; d < model.order(); ++d)
    weights.emplace_back(names[default_symbol(model, d, lambda)]);
  return weights;
}

Weights choose_weights(const Model& model, const Method& method, double theta, double lambda) {
  Weights weights{theta, {}, method.convection_flux, {}};
  const qd_real values[] = {theta, 1.0 - qd_real(lambda), lambda, 1.0 - qd_real(theta)};
  for (int d = 0; d < model.order(); ++d) {
    weights.by_depth.push_back(values[default_symbol(model, d, lambda)]);
    weights.from_left.push_back(model.has_papers_ends ? d % 2 == 0 : weights.by_depth[d] > 0.5);
  }
  return weights;
}

}  // namespace convstudy::solver
