// What can be learnt about a problem by sampling its solution.
#pragma once

#include "solver/fourier/frozen.hpp"
#include "solver/plain/description.hpp"

namespace convstudy::solver {

/// Places to look at, beside evenly spread ones: for some times, some values of x.
using Marks = std::map<double, std::vector<double>>;

/// The sizes in a problem, over the whole run.
struct Extent {
  struct Range {
    double low = 0, high = 0;
    Place lowest{}, highest{};
    double mean = 0;

    void include(const Range& other) {
      if (other.low < low) std::tie(low, lowest) = std::pair(other.low, other.lowest);
      if (other.high > high) std::tie(high, highest) = std::pair(other.high, other.highest);
    }
    [[nodiscard]] double size() const { return std::max(std::abs(low), std::abs(high)); }
  };

  double size = 0;                  ///< The largest |u|.
  std::vector<Range> coefficients;  ///< Of each c_d, in any direction.
  double nonlinear_speed = 0;       ///< The largest of convection, less its constant part.
  std::vector<double> means{};      ///< Of each c_d over space and time, where the damping of one
                                    ///< unknown varies on an interval.
  /// Whether an initial value of its own jumps, inside or against what lies beyond an end.
  bool starts_with_jumps = false;
};

[[nodiscard]] Extent extent(const Model& model, double final_time, Marks marks = {});

/// Of functions of place and time, over the whole run.
[[nodiscard]] std::vector<Extent::Range> ranges_of(const Model& model, const Expressions& functions,
                                                   double final_time, Marks marks);

/// The solution and its derivatives along the axes, up to the equation's order, at one time.
struct Profile {
  std::vector<double> size;  ///< The largest magnitude of each.
  /// The error that two runs in double would share, and so hide from each other: the rounding of
  /// the expression, and the drift from rounding the coefficients and the domain.
  std::vector<double> shared_rounding;
};

struct Sizes {
  Extent extent;
  std::vector<Profile> profiles;  ///< At each of the times.
};

[[nodiscard]] Sizes sizes_in(const Model& model, const std::vector<double>& times,
                             const Marks& marks);

/// @throws std::invalid_argument if the solution is not finite at a sampled point.
void require_finite(const Model& model, double final_time);

/// A place where an implicit exact solution has more than one value, if there is one.
[[nodiscard]] std::optional<double> several_values_at(const Model& model, double time,
                                                      const std::vector<double>& marks = {});

[[nodiscard]] Residual residual(const Model& model, double final_time, Marks marks = {});

[[nodiscard]] double periodicity_defect(const Model& model, const std::vector<double>& times);

}  // namespace convstudy::solver
