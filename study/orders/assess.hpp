// From a column of errors to its orders and its verdict. docs/accuracy.md explains the rules.
#pragma once

#include <convstudy/results.hpp>
#include <optional>
#include <vector>

namespace convstudy::study {

/// Two orders this close have settled.
inline constexpr double settled_within = 0.1;

struct Sample {
  enum State { resolved, exact, unresolved, undefined, failed };

  double h = 0;
  double error = 0;  ///< Positive if it is resolved.
  State state = resolved;
};

using LevelOrders = std::vector<std::optional<double>>;

/// Completes `assessment`, of which the expectation is given, for samples from coarse to fine.
/// Returns each level's order against the one before.
LevelOrders assess(const std::vector<Sample>& samples, Assessment& assessment);

/// The verdict on a column's orders, from coarse to fine, when nothing else is wrong with it.
[[nodiscard]] Verdict judge(const std::vector<double>& orders, const Assessment& assessment);

/// How far an order may fall below the expected one, and still have reached it.
[[nodiscard]] double order_tolerance(double expected);

}  // namespace convstudy::study
