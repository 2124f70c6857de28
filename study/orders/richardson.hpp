// Values that converge to an unknown limit, after Celik et al. (2008).
#pragma once

#include <span>

#include "study/orders/cause.hpp"

namespace convstudy::study {

/// From three levels, coarse to fine, with any ratios. Values that diverge get an order of 0 or
/// less and no limit; values that do not change get neither.
[[nodiscard]] Richardson richardson(std::span<const double, 3> h,
                                    std::span<const double, 3> values);

/// From the three finest samples, if there are so many.
[[nodiscard]] std::optional<Richardson> finest_richardson(const Samples& samples);

/// Like `follow_power_law`, for a quantity's values. A level's order is from it and the two before.
Finding follow_quantity(const Samples& samples, Assessment& assessment, LevelOrders& orders,
                        const Circumstances& known);

/// Why its limit or its GCI may mean little, as clauses to follow its name.
[[nodiscard]] std::vector<std::string> doubts_about(const Assessment& assessment,
                                                    const Richardson& finest,
                                                    const std::vector<double>& h);

}  // namespace convstudy::study
