// A nonlinear term that is sharp in u, or in a derivative of u, is sharp in x and t wherever the
// numerical solution passes through those values. That place is not known beforehand, so the whole
// domain and the whole run are divided finely enough.
#pragma once

#include "solver/run/sampling.hpp"

namespace convstudy::solver {

struct Sharpness {
  /// Equal parts of each axis, and then of the run's time. Infinite if the survey gave up.
  std::array<double, 3> parts{};
  double narrowest_in_u = infinity;  ///< The width of the narrowest feature.
  bool hides_from_samples = false;
};

/// The narrowest panel of a function of x, or 0 if the survey gives up. The panels that close in on
/// a kink or a pole do not count: those show in every rule, so that attempts disagree.
[[nodiscard]] double narrowest_feature(const Tape& function, double low, double high,
                                       double time = 0);

[[nodiscard]] Sharpness sharpness_of(const Model& model, const Run& run, const Marks& marks);

/// On an interval, replaces the sampled ranges of the lower coefficients by those of their means
/// over the mesh's shortest length. That is what the scheme's modes feel of a far narrower feature.
void average_coefficients(const Model& model, const Run& run, int parts, Extent& extent);

/// The range of the exact solution over its largest slope, on an interval.
[[nodiscard]] double steepest_scale(const Model& model, double time);

}  // namespace convstudy::solver
