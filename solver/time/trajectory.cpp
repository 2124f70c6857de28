#include "solver/time/trajectory.hpp"

#include "solver/time/radau_tableau.hpp"
#include "solver/time/stage_kernels.hpp"

namespace convstudy::solver {

void Trajectory::add(double start, double dt, Field<double> increments, int stages) {
  if (!steps_.empty() && steps_.back().start == start) steps_.pop_back();
  steps_.push_back({start, dt, std::move(increments)});
  stages_ = stages;
}

/// An increment is the sum of what each old step's polynomial gains on the way to its stage.
bool Trajectory::guess(double start, double dt, int stages, Field<double>& increments) const {
  const double slack = 1e-9 * dt, end = start + dt;
  if (stages != stages_ || end > steps_.back().start + steps_.back().dt + slack) return false;
  const std::vector<double>& nodes = radau_tableau<double>(stages).nodes;
  const auto first = std::ranges::partition_point(
      steps_, [&](const Step& old) { return old.start + old.dt <= start + slack; });
  Table<double> columns(stages, stages);
  Field<double> gain;
  for (auto old = first; old != steps_.end() && old->start < end - slack; ++old) {
    const auto weights_at = [&](double time) {
      return increment_weights(nodes, std::clamp((time - old->start) / old->dt, 0.0, 1.0));
    };
    const std::vector<double> from = weights_at(start);
    for (int i = 0; i < stages; ++i) {
      const std::vector<double> to = weights_at(start + nodes[i] * dt);
      for (int j = 0; j < stages; ++j) columns(j, i) = to[j] - from[j];
    }
    if (old != first && gain.size() == 0) gain = {increments.rows(), increments.columns()};
    mix_leading_parts(columns, old->increments, old == first ? increments : gain);
    if (old != first) add_multiple(increments, 1.0, gain);
  }
  return true;
}

}  // namespace convstudy::solver
