#include "solver/ldg/freezing.hpp"

#include <numeric>

#include "solver/ldg/ldg_operator.hpp"

namespace convstudy::solver {

double middle_of_range(std::span<const double> values) {
  const auto [low, high] = std::minmax_element(values.begin(), values.end());
  return (*low + *high) / 2;
}

double mean_of(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

UniformScheme frozen_at(const Discretisation<double>& on, Part part, const Field<double>& u,
                        double time, double (*typical)(std::span<const double>)) {
  std::optional<LdgOperator<double>> stages;
  const auto terms = [&](const Combination& function, int variable) {
    const int stage = variable - on.model.size();
    const std::optional<Function>& rest =
        stage < 0 ? on.scheme.stiff_rests[variable] : on.scheme.rules[stage].rest;
    std::vector<Term> all = function.linear;
    if (function.rest == Graph::zero || !rest || on.model.has_constant_coefficients) return all;
    if (!stages) {
      stages.emplace(on, 1, part);
      stages->set_times({&time, 1});
      stages->compute_stages(u);
    }
    Pointwise<double> slopes(rest->slopes, stages->cubature().points(), 1);
    slopes.set_times({&time, 1});
    const Table<double>& values = slopes([&](int v) { return stages->values_at_points(v); });
    for (int i = 0; i < values.rows(); ++i) {
      all.push_back({rest->value.variables[i], typical({values.row(i), values.row(i + 1)})});
    }
    return all;
  };
  return frozen_scheme(on.model, on.scheme.fluxes, on.scheme.quadrature, on.space.k,
                       on.space.cells(), part, terms);
}

}  // namespace convstudy::solver
