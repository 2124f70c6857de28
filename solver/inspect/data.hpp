// What can be learnt of a problem's solution, source, coefficients and boundary data before a run.
#pragma once

#include <optional>

#include "solver/equation/model.hpp"
#include "solver/fourier/symbol.hpp"
#include "solver/ldg/discretisation.hpp"
#include "solver/plain/description.hpp"

namespace convstudy::solver {

// Finds the ramps, pulses, oscillations and jumps of given functions without relying on samples,
// by halving space and time until disc arithmetic bounds them on every part.

/// An interval of time, with panels that resolve a function throughout it.
struct TimeWindow {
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

/// The time windows from the region's start to its end, or nothing if the budget does not suffice.
/// A jump that moves is passed over on an interval, unless the region is a line; see
/// `has_moving_jumps`.
[[nodiscard]] std::optional<std::vector<TimeWindow>> survey(const Tape& function,
                                                            const Region& region,
                                                            double budget = survey_budget);

[[nodiscard]] bool has_moving_jumps(const Tape& function);

/// Sample points at the features of the data, in addition to evenly spread ones: for some times,
/// some values of x.
using SamplePoints = std::map<double, std::vector<double>>;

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

[[nodiscard]] Extent extent(const Model& model, double final_time, SamplePoints probes = {});

/// Of functions of place and time, over the whole run.
[[nodiscard]] std::vector<Extent::Range> ranges_of(const Model& model, const Expressions& functions,
                                                   double final_time, SamplePoints probes);

/// The solution and its derivatives along the axes, up to the equation's order, at one time.
struct DerivativeSizes {
  std::vector<double> size;  ///< The largest magnitude of each.
  /// The error that two runs in double would share, and so hide from each other: the rounding of
  /// the expression, and the drift from rounding the coefficients and the domain.
  std::vector<double> shared_rounding;
};

[[nodiscard]] DerivativeSizes derivative_sizes(const Model& model, const Extent& extent,
                                               double time, const std::vector<double>& probes);

/// @throws std::invalid_argument if the solution is not finite at a sampled point.
void require_finite(const Model& model, double final_time);

/// A place where an implicit exact solution has more than one value, if there is one.
[[nodiscard]] std::optional<double> several_values_at(const Model& model, double time,
                                                      const std::vector<double>& probes = {});

[[nodiscard]] Residual residual(const Model& model, double final_time, SamplePoints probes = {});

[[nodiscard]] double periodicity_defect(const Model& model, const std::vector<double>& times);

// Surveys everything that a run is given: its solution, source, coefficients and boundary data.

struct DataFeatures {
  Features features{};
  /// The ends of the time windows, from 0 to the final time. A step that is no longer than its
  /// window misses no feature.
  std::vector<double> times{};
  SamplePoints probes{};
  /// For the cost: the source's panels in the mean, and the most of the solution at a measured
  /// time.
  double panels_of_source = 0, panels_of_solution = 0;
  double narrowest_panel = infinity;
  bool is_sharp_in_u = false;  ///< Samples of the coefficients may then miss their extremes.
  /// If not empty, the feature that could not be resolved. All other fields are then empty.
  std::string unreliable_because{};
};

/// The scheme must outlive the result.
[[nodiscard]] DataFeatures find_features(const Scheme& scheme, const Run& run,
                                         double budget = survey_budget);

/// Whether it is proved that the exact solution solves the equation without a derived source.
[[nodiscard]] bool solves_the_equation(const Model& model);

/// The residual of the exact solution, at samples that meet its features. A result of 0 proves
/// nothing.
[[nodiscard]] Residual surveyed_residual(const Model& model, double final_time);

/// Whether each is a sum of polynomials times exponentials, and so holds few waves.
[[nodiscard]] bool is_exponential_sum(const Graph& graph, const std::vector<int>& expressions);

/// A smaller jump is that of a tail, such as a pulse has where it is wrapped around.
inline constexpr double visible_jump = 1e-6;

/// The largest jump that the equation differentiates, as a share of the size of what jumps.
struct Jump {
  double share = 0;
  std::string what{};  ///< Such as "a kink at x = 0.5, t = 0.1".
};

/// Jumps that travel as the equation says (Rankine and Hugoniot) need no source, and do not count.
[[nodiscard]] Jump largest_jump(const Model& model, double final_time);

/// Whether a source must be derived: it is asked for, and is not proved to be zero.
/// @throws std::invalid_argument if the source would be no function.
[[nodiscard]] bool needs_source(const Model& model, double final_time);

// A nonlinear term that is sharp in u, or in a derivative of u, is sharp in x and t wherever the
// numerical solution passes through those values. That place is not known beforehand, so the whole
// domain and the whole run are divided finely enough.

struct Sharpness {
  /// Equal parts of each axis, and then of the run's time. Infinite if the survey gave up.
  std::array<double, 3> parts{};
  double narrowest_in_u = infinity;  ///< The width of the narrowest feature.
  bool hides_from_samples = false;
};

[[nodiscard]] Sharpness sharpness_of(const Model& model, const Run& run,
                                     const SamplePoints& probes);

/// On an interval, replaces the sampled ranges of the lower coefficients by those of their means
/// over the mesh's shortest length. That is what the scheme's modes feel of a far narrower feature.
void average_coefficients(const Model& model, const Run& run, int parts, Extent& extent);

/// The range of the exact solution over its largest slope, on an interval.
[[nodiscard]] double steepest_scale(const Model& model, double time);

}  // namespace convstudy::solver
