// The keys that choose the time steps.
#pragma once

#include "study/input/json_values.hpp"
#include "study/input/request.hpp"

namespace convstudy::study {

/// A name, or a tableau.
void read_stepper(const Json& given, Request& request);
[[nodiscard]] Json write_stepper(const Study& study);

/// A rule in h and k, or several numbers, of which FROM..TO halves.
void read_dt(const Json& value, Request& request);
[[nodiscard]] Json write_dt(const Study& study);

}  // namespace convstudy::study
