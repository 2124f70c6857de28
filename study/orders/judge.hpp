// From a column of errors to its orders, its verdict and the cause of that. Studies, tables and
// the libraries all ask here. docs/accuracy.md explains the rules.
#pragma once

#include <convstudy/results.hpp>
#include <optional>
#include <span>
#include <vector>

namespace convstudy::study {

struct Sample {
  enum State { resolved, exact, unresolved, undefined, failed, below_floor };

  double h = 0;
  double error = 0;  ///< Positive if it is resolved, unless it is a quantity's value.
  State state = resolved;
  double uncertainty = 0;  ///< As a share of the error.
};

/// What is known of the solver, so that a cause names only what can apply.
struct SolverTraits {
  bool has_time_error = true;
  bool is_built_in = false;  ///< Its source, quadrature and tolerances are then beyond suspicion.
  double length = 1;         ///< h N; 0 if h is no spacing of N cells.
};

using Samples = std::vector<Sample>;  ///< From coarse to fine.
using LevelOrders = std::vector<std::optional<double>>;

/// How a column should converge.
enum class Law {
  power,        ///< Like C h^p.
  exponential,  ///< With the degree, which stands in h.
  to_a_limit    ///< Like L + C h^p, for an unknown L.
};

/// Completes `assessment`, in which what is asked of the column is given. Returns each level's
/// order against the levels before.
LevelOrders judge(Samples samples, Assessment& assessment, Law law = Law::power,
                  const SolverTraits& traits = {});

// Values that converge to an unknown limit, after Celik et al. (2008).

/// From three levels, coarse to fine, with any ratios. Values that diverge get an order of 0 or
/// less and no limit; values that do not change get neither.
[[nodiscard]] Richardson richardson(std::span<const double, 3> h,
                                    std::span<const double, 3> values);

/// From the three finest samples, if there are so many.
[[nodiscard]] std::optional<Richardson> finest_richardson(const Samples& samples);

/// Why its limit or its GCI may mean little, as clauses to follow its name.
[[nodiscard]] std::vector<std::string> doubts_about(const Assessment& assessment,
                                                    const Richardson& finest,
                                                    const std::vector<double>& h);

/// What the resolutions of a column count.
enum class Refined { spacing, count, degree };

/// Fills in the orders and the verdict from `h`, `values` and what is asked of the column, and
/// returns what is doubtful, each as the rest of a sentence that starts with the column's name.
/// `last_digits` are the units of the values' last printed digits, as shares of them.
std::vector<std::string> assess_errors(TableColumn& column, Refined refined,
                                       const std::vector<double>& last_digits);

/// The same for values that converge to an unknown limit.
std::vector<std::string> assess_quantity(TableColumn& column);

/// The rest of such a sentence, for errors of another solver that are all zero.
inline constexpr const char* all_zero =
    "is 0 on every mesh; unless the scheme is exact for this solution, the solver may be comparing "
    "a thing with itself";

}  // namespace convstudy::study
