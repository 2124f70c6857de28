// Which flux pair gives the least error at the final time, from runs of the whole problem.
#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "study/flux/flux.hpp"
#include "study/sweep/sweep.hpp"

namespace convstudy::study {
namespace {

struct Candidate {
  Flux at;
  double cost = 0;
};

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

/// Runs cost far more than the symbol, so the search starts from a coarser grid.
constexpr std::size_t starts_along_a_side = 6, most_descents = 2;
/// The error may grow by this share when the weights are rounded to fewer decimals.
constexpr double price_of_rounding = 2e-3;
/// A pair is near an unstable one if this change of a weight makes it so.
constexpr double safe_distance = 0.02;

class Search {
 public:
  Search(const Family& family, const FluxMap& map) : family_(family), map_(map) {
    low_ = {map.points.front().theta, map.points.front().lambda};
    high_ = {map.points.back().theta, map.points.back().lambda};
  }

  [[nodiscard]] bool is_stable(Flux flux) const {
    return family_.analysis_at(flux).stability(family_.run_at(flux)).stable;
  }

  /// Infinite unless the pair is stable and its error is resolved.
  Candidate try_pair(Flux flux) {
    return is_stable(flux) ? run_pair(flux)
                           : Candidate{flux, std::numeric_limits<double>::infinity()};
  }

  Candidate run_pair(Flux flux) {
    Candidate result{flux, std::numeric_limits<double>::infinity()};
    const Solution solution = family_.solve_at(flux);
    if (solution.outcome == Outcome::ok && solution.errors[0].resolved) {
      result.cost = solution.errors[0].value.value_or(result.cost);
    }
    return result;
  }

  Candidate best(const Execution& execution) {
    std::vector<Candidate> found = starts();
    run_in_parallel(found.size(), execution, 0,
                    [&](std::size_t i) { found[i] = try_pair(found[i].at); });
    std::ranges::stable_sort(found, {}, &Candidate::cost);
    found.resize(std::min(found.size(), most_descents));
    run_in_parallel(found.size(), execution, 0, [&](std::size_t i) {
      if (std::isfinite(found[i].cost)) found[i] = descend(found[i]);
    });
    return shortest(std::ranges::min(found, {}, &Candidate::cost));
  }

  [[nodiscard]] bool is_on_edge(Flux flux) const {
    return (low_.theta < high_.theta && (flux.theta == low_.theta || flux.theta == high_.theta)) ||
           (low_.lambda < high_.lambda &&
            (flux.lambda == low_.lambda || flux.lambda == high_.lambda));
  }

 private:
  [[nodiscard]] std::vector<Candidate> starts() const {
    std::vector<Candidate> all;
    if (map_.best) all.push_back({{map_.best->theta, map_.best->lambda}});
    const auto along = [](double low, double high) {
      std::vector<double> weights{low};
      for (std::size_t i = 1; i < starts_along_a_side && low < high; ++i) {
        weights.push_back(std::lerp(low, high, static_cast<double>(i) / (starts_along_a_side - 1)));
      }
      return weights;
    };
    for (const double theta : along(low_.theta, high_.theta)) {
      for (const double lambda : along(low_.lambda, high_.lambda)) all.push_back({{theta, lambda}});
    }
    return all;
  }

  Candidate descend(const Candidate& start) {
    const double share = 0.5 / starts_along_a_side;
    const Flux step{(high_.theta - low_.theta) * share, (high_.lambda - low_.lambda) * share};
    return try_pair(minimise([&](Flux flux) { return try_pair(flux).cost; }, start.at, step, low_,
                             high_, price_of_rounding / 2));
  }

  /// With the fewest decimals that keep its error.
  Candidate shortest(const Candidate& pair) {
    constexpr int most_decimals = 8;
    for (int decimals = 2; decimals <= most_decimals; ++decimals) {
      const double scale = std::pow(10, decimals);
      const Candidate rounded = try_pair(
          {std::clamp(std::round(pair.at.theta * scale) / scale, low_.theta, high_.theta),
           std::clamp(std::round(pair.at.lambda * scale) / scale, low_.lambda, high_.lambda)});
      if (rounded.cost <= pair.cost * (1 + price_of_rounding)) return rounded;
    }
    return pair;
  }

  const Family& family_;
  const FluxMap& map_;
  Flux low_, high_;
};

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

Family::Family(Study prepared, std::vector<std::string> over)
    : study_(std::move(prepared)),
      over_(std::move(over)),
      analysis_(first_analysis(study_)),
      runs_(first_problem(study_)) {}

std::pair<std::string, std::string> Family::choice_of(Flux point) const {
  const std::string pair = fmt::format("{}:{}", point.theta, point.lambda);
  Json values = Json::object();
  std::vector<std::string> parts;
  for (const std::string& name : over_) {
    const double value = values[name] = parts.empty() ? point.theta : point.lambda;
    parts.push_back(fmt::format("{} = {:.10g}", name, value));
  }
  return {over_.empty() ? pair : joined(parts),
          dump_json_line(over_.empty() ? Json{{"flux", pair}} : Json{{"parameters", values}})};
}

Problem Family::problem_at(Flux point) const {
  Problem problem = first_problem(study_);
  for (const std::string& name : over_) {
    problem.parameters[name] = name == over_[0] ? point.theta : point.lambda;
  }
  return problem;
}

Run Family::run_at(Flux point) const {
  const auto [theta, lambda] = over_.empty() ? point : study_.flux[0];
  return {study_.k[0],
          study_.cells_for_k.begin()->second[0],
          theta,
          lambda,
          {study_.final_time},
          {Variable::u},
          {study_.norms[0]},
          study_.method};
}

solver::Analysis Family::analysis_at(Flux point) const {
  return over_.empty() ? analysis_ : solver::Analysis(problem_at(point), study_.method);
}

Solution Family::solve_at(Flux point) const {
  solver::References own(problem_at(point));
  return solve_or_fail(over_.empty() ? runs_ : own, run_at(point));
}

FluxAdvice advise(const Family& family, const FluxMap& map, const Execution& execution) {
  const Study& study = family.study();
  const Family plain(with_upwind_ldg(study));
  Search search(family, map), of_upwind(plain, map);
  const Candidate upwind = of_upwind.run_pair(plain.study().flux[0]);
  FluxAdvice advice{upwind.at.theta, upwind.at.lambda, study.norms[0], study.final_time};
  advice.near_unstable = !of_upwind.is_stable(upwind.at);
  const bool can_compare = std::isfinite(upwind.cost);
  if (can_compare) advice.error = advice.upwind_error = upwind.cost;
  if (!can_compare && !advice.near_unstable) return advice;
  const Candidate best = search.best(execution);
  if (!(best.cost < upwind.cost)) return advice;
  advice.theta = best.at.theta;
  advice.lambda = best.at.lambda;
  advice.error = best.cost;
  advice.near_unstable = false;
  advice.on_edge = search.is_on_edge(best.at);
  for (const double change : {-safe_distance, safe_distance}) {
    advice.near_unstable |= !search.is_stable({advice.theta + change, advice.lambda}) ||
                            !search.is_stable({advice.theta, advice.lambda + change});
  }
  return advice;
}

void add_remarks(FluxAdvice& advice, const Curve* upwind) {
  // An error has decayed once it is below `died_out` of its maximum, and has not grown while it is
  // below `level` times its first value. A gain is small if the error is above `small_gain` of
  // upwind's.
  constexpr double died_out = 0.1, level = 2, small_gain = 0.9;
  std::vector<std::string>& remarks = advice.remarks;
  const std::vector<double> none, &errors = upwind != nullptr ? upwind->values : none;
  const double largest = errors.empty() ? 0 : std::ranges::max(errors);
  if (!errors.empty() && errors.back() < died_out * largest) {
    remarks.push_back(
        "The choice hardly matters here: the solution decays and its error with it, so no error "
        "builds up. To compare the pairs while the solution lasts, give an earlier --final-time.");
  } else if (advice.error && errors.size() > 1 && errors.back() < level * errors[1]) {
    remarks.emplace_back(
        "Upwind's error has not built up by this time, so the gain is in the error's constant, and "
        "not in its growth.");
  }
  if (advice.error && advice.upwind_error && *advice.error > small_gain * *advice.upwind_error &&
      *advice.error < *advice.upwind_error) {
    remarks.emplace_back("That is hardly better than upwind, which is the safer choice.");
  }
  if (advice.on_edge) {
    remarks.emplace_back(
        "This pair lies on the edge of the range, so a better one may lie beyond.");
  }
  if (advice.near_unstable) {
    remarks.push_back(
        fmt::format("Take care: within {} of this choice the scheme is unstable.", safe_distance));
  }
}

}  // namespace convstudy::study
