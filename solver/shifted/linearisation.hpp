// The Jacobian of the scheme, as plain data in double. It keeps the stages apart: multiplying them
// out would put a rounding error of eps / h^n on the smooth modes.
#pragma once

#include <array>
#include <utility>
#include <vector>

namespace convstudy::solver {

/// How a function depends on one block of unknowns: u, or a channel's derivative.
struct Coupling {
  int block;
  double constant = 0;
  std::vector<double> by_cell{};  ///< Is added to that, by (cell, mode, mode); or is empty.
};

/// flux = (trace, unless it is prescribed) + the sum of factors times the traces of channels.
struct EndCondition {
  bool prescribed = false;
  std::vector<std::pair<int, double>> on_traces{};
};

/// A stage with a weighted flux.
struct Channel {
  std::vector<Coupling> argument;
  double weight = 1;
  bool from_left = true;
  int block = -1;  ///< Of its derivative; -1 if only convection reads its traces.
  std::array<EndCondition, 2> ends{};
};

struct Linearisation {
  int k = 0;
  bool periodic = true;
  /// Whether all inner cells are alike, in their widths and their coefficients.
  bool uniform = false;
  std::vector<double> widths;
  std::vector<Channel> channels;  ///< With convection, the first one's argument is u.
  std::vector<Coupling> rate;
  /// All convection together: f', and at each node the flux's slopes in u^- and u^+.
  std::vector<Coupling> speed;
  std::vector<double> on_minus, on_plus;

  [[nodiscard]] int cells() const { return static_cast<int>(widths.size()); }
  [[nodiscard]] int width() const { return static_cast<int>(channels.size()); }
};

}  // namespace convstudy::solver
