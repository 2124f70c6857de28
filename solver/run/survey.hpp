// Finds the ramps, pulses, oscillations and jumps of given functions without relying on samples,
// by halving space and time until disc arithmetic bounds them on every part.
#pragma once

#include <optional>

#include "solver/ldg/discretisation.hpp"

namespace convstudy::solver {

/// A stretch of time, with panels that serve throughout it.
struct Slab {
  double end;
  Panels panels;
  Panels along_y{};
};

struct Region {
  double left, right;  ///< May be equal, as may the times.
  double start, end;
  double bottom = 0, top = 0;  ///< Equal on an interval.

  bool operator==(const Region&) const = default;
};

/// The operations on discs that a survey may spend: about half a second.
inline constexpr double survey_budget = 1e7;

/// The slabs from the region's start to its end, or nothing if the budget does not suffice.
/// A jump that moves is passed over on an interval, unless the region is a line; see
/// `has_moving_jumps`.
[[nodiscard]] std::optional<std::vector<Slab>> survey(const Tape& function, const Region& region,
                                                      double budget = survey_budget);

[[nodiscard]] bool has_moving_jumps(const Tape& function);

void sort_distinct(std::vector<double>& values);

}  // namespace convstudy::solver
