// Errors that should fall like a power of h.
#pragma once

#include "study/orders/cause.hpp"

namespace convstudy::study {

/// Sets the observed and the fitted order, and each level's. Returns what the resolved samples
/// show.
Finding follow_power_law(const Samples& samples, Assessment& assessment, LevelOrders& orders,
                         const Circumstances& known);

}  // namespace convstudy::study
