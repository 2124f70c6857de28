// The L1, L2 and maximum norms of an error that is known as a function. Once the subtraction is
// done in the working precision, double suffices.
#pragma once

#include <array>

#include "solver/core/table.hpp"
#include "solver/measure/measurement.hpp"

namespace convstudy::solver {

enum class Lebesgue { one, two, infinity };

/// A polynomial on each piece of the domain, stored as a field is.
struct ErrorFunction {
  std::vector<std::vector<double>> widths;  ///< Of the pieces along each axis.
  Field<double> modes;

  [[nodiscard]] bool has_y() const { return widths.size() > 1; }
  [[nodiscard]] int pieces(int axis) const {
    return axis == 0 || has_y() ? static_cast<int>(widths[axis].size()) : 1;
  }
  [[nodiscard]] int modes_in_y() const { return has_y() ? modes.rows() : 1; }
  [[nodiscard]] double at(int m, int i, int n, int j) const {
    return modes(m, (i * modes_in_y() + n) * pieces(1) + j);
  }
};

[[nodiscard]] Measurement true_norm(Lebesgue kind, const ErrorFunction& error);

/// By a rule with these weights, or the largest value at its points.
[[nodiscard]] Measurement sampled_norm(Lebesgue kind, std::vector<double> values,
                                       const std::vector<double>& weights);

/// Looks at one Legendre series after another, on a grid that is dense near the ends of [-1, 1].
class Scan {
 public:
  Scan(int num_modes, int intervals);

  void look_at(std::span<const double> series);

  /// Where the values change their sign.
  const std::vector<double>& roots();
  double integral_of_magnitude();

  std::vector<double> grid, modes, values;

 private:
  Table<double> basis_;
  std::vector<double> roots_, integral_;
};

}  // namespace convstudy::solver
