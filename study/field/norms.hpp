// The norms of a difference between a field and something else.
#pragma once

#include "study/common/execution.hpp"
#include "study/field/field.hpp"

namespace convstudy::study {

/// Sums, or integrals, of a difference e.
struct FieldNorms {
  double weight = 0, signed_sum = 0, sum = 0, squares = 0, largest = 0;
  double slopes = 0;       ///< Of |grad e|^2.
  double uncertainty = 0;  ///< From quadrature, as a share of the norms.

  void add(double difference, double share) {
    weight += share;
    signed_sum += share * difference;
    sum += share * std::abs(difference);
    squares += share * difference * difference;
    if (share != 0) largest = std::max(largest, std::abs(difference));
  }

  /// Integrals if the points have weights, and else means. They are unresolved if they may be no
  /// more than `noise`.
  [[nodiscard]] std::vector<Error> errors(const std::string& variable,
                                          const std::vector<std::string>& norms, bool has_weights,
                                          double noise) const;
};

/// The norms of these differences at the points of a set. NaN marks one to leave out.
[[nodiscard]] FieldNorms nodal_norms(const std::vector<double>& differences,
                                     const std::vector<double>& weights, double offset = 0);

/// How much the file's digits may have changed a value.
[[nodiscard]] double noise_of(const FieldColumn& column);

struct ExactField {
  std::function<solver::ExactValues()> values;  ///< It makes one for each thread.
  bool has_slopes = false, up_to_constant = false;
};

/// True integrals over the cells of a set.
[[nodiscard]] FieldNorms element_norms(const PointSet& set, const FieldColumn& column,
                                       const ExactField& exact);

/// Whether a point or a cell of a set is at the boundary of its cells, or one cell away.
[[nodiscard]] bool is_at_boundary(const PointSet& set, std::size_t place);

/// Calls work(first, end) on all cores.
inline void for_each_block(std::size_t count,
                           const std::function<void(std::size_t, std::size_t)>& work) {
  constexpr std::size_t block = 1 << 13;
  run_in_parallel((count + block - 1) / block, {}, 0, [&](std::size_t part) {
    work(part * block, std::min(count, (part + 1) * block));
  });
}

}  // namespace convstudy::study
