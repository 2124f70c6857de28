// Values that converge to an unknown limit, after Celik et al. (2008).
#pragma once

#include <convstudy/results.hpp>
#include <span>

namespace convstudy::study {

/// From three levels, coarse to fine, with any ratios. Values that diverge get an order of 0 or
/// less and no limit; values that do not change get neither.
[[nodiscard]] Richardson richardson(std::span<const double, 3> h,
                                    std::span<const double, 3> values);

/// Completes the assessment of a quantity's values, from coarse to fine, of which there are three
/// or more. Returns each level's order, from it and the two before.
std::vector<std::optional<double>> assess_quantity(const std::vector<double>& h,
                                                   const std::vector<double>& values,
                                                   Assessment& assessment, Richardson& finest);

/// Why its limit or its GCI may mean little, as clauses to follow its name.
[[nodiscard]] std::vector<std::string> doubts_about(const Assessment& assessment,
                                                    const Richardson& finest,
                                                    const std::vector<double>& h);

}  // namespace convstudy::study
