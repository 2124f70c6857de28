// One cell of the network that docs/method.md derives under "The shifted solve".
//
// Each channel sends one signal each way through every node: its flux, in the direction that its
// weight favours, and the jump of its argument the other way. From the signals that enter it, a
// cell can integrate from the last stage down to u and need never differentiate. So no entry grows
// like a power of 1/h, and double precision serves on any mesh.
#pragma once

#include "solver/core/mesh.hpp"
#include "solver/core/table.hpp"
#include "solver/shifted/linearisation.hpp"

namespace convstudy::solver {

/// The usual size of each block of unknowns and of each channel's argument, where u is 1.
/// Signals are measured in these units, and pivots are chosen by them.
struct Scales {
  std::vector<double> of_block, of_channel;
};

/// For a shift of this magnitude.
[[nodiscard]] Scales scales_of(const Linearisation& jacobian, double shift);

/// The signals of one channel at a node, as multiples of its traces (minus, plus).
struct Signals {
  double weight;
  std::array<double, 2> rightward, leftward;
};

/// At an end of the domain the outer trace is a ghost, which must be able to move the flux.
[[nodiscard]] Signals signals_of(const Channel& channel, bool at_an_end);

/// A cell with its stages eliminated. The columns are as many free unknowns as u has entries, and
/// then the signals that enter at its left and at its right end. The rows are the modes of u, the
/// modes of J u, and the signals that leave at its left and at its right end.
[[nodiscard]] Table<double> condense_cell(const Linearisation& jacobian, const Scales& scales,
                                          int cell);

}  // namespace convstudy::solver
