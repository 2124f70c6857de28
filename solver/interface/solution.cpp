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

double value_in(const Solution& solution, const std::vector<std::vector<double>>& cells, double x,
                std::optional<double> y) {
  const InCell in_x = locate(solution.nodes, x);
  if (y.has_value() == solution.y_nodes.empty()) {
    solver::refuse("the solution is a function of {}; give that", y ? "x alone" : "x and y");
  }
  if (!y) return solver::legendre_series(cells.at(in_x.cell), in_x.place);
  const InCell in_y = locate(solution.y_nodes, *y);
  const std::span<const double> modes =
      cells.at(in_x.cell * (solution.y_nodes.size() - 1) + in_y.cell);
  std::vector<double> along_x(std::lround(std::sqrt(modes.size())));
  for (std::size_t m = 0; m < along_x.size(); ++m) {
    along_x[m] =
        solver::legendre_series(modes.subspan(m * along_x.size(), along_x.size()), in_y.place);
  }
  return solver::legendre_series(along_x, in_x.place);
}

}  // namespace

double value_at(const Solution& solution, double x, std::optional<double> y) {
  return value_in(solution, solution.coefficients, x, y);
}

double value_of(const Solution& solution, const std::string& unknown, double x,
                std::optional<double> y) {
  std::vector<std::string> names;
  for (const auto& [name, cells] : solution.coefficients_of) {
    if (name == unknown) return value_in(solution, cells, x, y);
    names.push_back(name);
  }
  if (names.empty()) return value_at(solution, x, y);
  solver::refuse("{}", solver::unknown_name("unknown", unknown, names));
}

}  // namespace convstudy
