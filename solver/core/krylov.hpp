#pragma once

#include <functional>
#include <span>

namespace convstudy::solver {

/// Solves A x = b by restarted GMRES, for an A near the identity. `x` holds b, and then the
/// solution, or the best that `most_products` give. apply(v) overwrites v with A v.
void solve_by_gmres(const std::function<void(std::span<double>)>& apply, std::span<double> x,
                    double tolerance, int most_products);

}  // namespace convstudy::solver
