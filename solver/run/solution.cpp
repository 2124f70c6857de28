#include <convstudy/solver.hpp>

#include "solver/core/legendre.hpp"
#include "solver/text/names.hpp"

namespace convstudy {
namespace {

struct InCell {
  std::size_t cell;
  double place;  ///< In [-1, 1].
};

InCell locate(const std::vector<double>& nodes, double x) {
  if (nodes.size() < 2) solver::refuse("the run has failed, and has no values; see its message");
  // An end that was computed in another way may differ in its last digits.
  const double rounding = 1e-14 * (std::abs(nodes.front()) + std::abs(nodes.back()));
  if (!(x >= nodes.front() - rounding && x <= nodes.back() + rounding)) {
    solver::refuse("{} lies outside the domain [{}, {}]; give a point in it", x, nodes.front(),
                   nodes.back());
  }
  const auto right = std::upper_bound(nodes.begin() + 1, nodes.end() - 1, x + rounding);
  return {static_cast<std::size_t>(right - nodes.begin() - 1),
          2 * (x - right[-1]) / (*right - right[-1]) - 1};
}

}  // namespace

double value_at(const Solution& solution, double x) {
  const auto [cell, place] = locate(solution.nodes, x);
  return solver::legendre_series(solution.coefficients.at(cell), place);
}

}  // namespace convstudy
