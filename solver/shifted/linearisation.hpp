// The Jacobian of the scheme, as plain data in double. It keeps the stages apart: multiplying them
// out would put a rounding error of eps / h^n on the smooth modes.
#pragma once

#include <array>
#include <utility>
#include <vector>

#include "solver/core/table.hpp"

namespace convstudy::solver {

/// How a function depends on one block: an unknown, or after those a channel's derivative.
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
  int unknown = -1;  ///< Whose traces it carries for convection, if any.
};

struct Linearisation {
  int k = 0;
  double top_inverse_mass = 1;
  bool periodic = true;
  /// Whether all inner cells are alike, in their widths and their coefficients.
  bool uniform = false;
  std::vector<double> widths;
  std::vector<Channel> channels;
  std::vector<std::vector<Coupling>> rates;  ///< For each unknown.
  /// All convection together, unless there is none: the slopes of each part of f, and those of the
  /// flux by (node; part, unknown, minus or plus).
  std::vector<std::vector<Coupling>> speeds;
  Table<double> on_traces;

  [[nodiscard]] int cells() const { return static_cast<int>(widths.size()); }
  [[nodiscard]] int unknowns() const { return static_cast<int>(rates.size()); }
  /// The entries of u in a cell.
  [[nodiscard]] int cell_size() const { return unknowns() * (k + 1); }
  [[nodiscard]] int width() const { return static_cast<int>(channels.size()); }
};

}  // namespace convstudy::solver
