#include "study/flux/minimise.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace convstudy::study {
namespace {

/// a + fraction (b - a)
Flux along(Flux a, Flux b, double fraction) {
  return {a.theta + fraction * (b.theta - a.theta), a.lambda + fraction * (b.lambda - a.lambda)};
}

double distance(Flux a, Flux b) { return std::hypot(a.theta - b.theta, a.lambda - b.lambda); }

template <class Evaluate>
Candidate descend(std::array<Candidate, 3> simplex, Evaluate evaluate, double enough) {
  auto& [best, middle, worst] = simplex;
  for (int pass = 0; pass < 400; ++pass) {
    std::ranges::stable_sort(simplex, {}, &Candidate::cost);
    if (std::max(distance(best.at, middle.at), distance(best.at, worst.at)) < 1e-10 ||
        worst.cost < best.cost * (1 + enough)) {
      break;
    }
    const Flux centre = along(best.at, middle.at, 0.5);
    const Candidate reflected = evaluate(along(centre, worst.at, -1));
    if (reflected.cost < best.cost) {
      const Candidate expanded = evaluate(along(centre, worst.at, -2));
      worst = expanded.cost < reflected.cost ? expanded : reflected;
    } else if (reflected.cost < middle.cost) {
      worst = reflected;
    } else if (const Candidate contracted = evaluate(along(centre, worst.at, 0.5));
               contracted.cost < worst.cost) {
      worst = contracted;
    } else {
      middle = evaluate(along(best.at, middle.at, 0.5));
      worst = evaluate(along(best.at, worst.at, 0.5));
    }
  }
  return std::ranges::min(simplex, {}, &Candidate::cost);
}

}  // namespace

Flux minimise(const std::function<double(Flux)>& cost, Flux start, Flux step, Flux low, Flux high,
              double enough) {
  const auto clamp = [&](Flux at) {
    return Flux{std::clamp(at.theta, low.theta, high.theta),
                std::clamp(at.lambda, low.lambda, high.lambda)};
  };
  // Outside the box the cost rises from that at its edge, so the simplex is not flattened against
  // it.
  const auto evaluate = [&](Flux at) {
    return Candidate{at, cost(clamp(at)) * (1 + distance(at, clamp(at)))};
  };
  Candidate best = evaluate(start);
  // A simplex can collapse in a narrow valley, so it starts afresh until it gains nothing.
  for (int restart = 0; restart < 4; ++restart) {
    const Flux at = best.at;
    const Candidate found = descend({best, evaluate({at.theta + step.theta, at.lambda}),
                                     evaluate({at.theta, at.lambda + step.lambda})},
                                    evaluate, enough);
    const bool has_gained = found.cost * (1 + enough) < best.cost;
    best = found;
    if (distance(at, found.at) < 1e-8 || !has_gained) break;
    step = {-step.theta / 2, -step.lambda / 2};
  }
  return clamp(best.at);
}

}  // namespace convstudy::study
