// Reading and writing the settings that state a problem.
#pragma once

#include "study/input/json_values.hpp"
#include "study/input/request.hpp"

namespace convstudy::study {

void read_equation(const Json& given, Request& request);
[[nodiscard]] Json write_equation(const Study& study);
void read_where(const Json& given, Request& request);
void read_domain(const Json& value, Request& request);
[[nodiscard]] Json write_domain(const Study& study);
void read_boundary(const Json& given, Request& request);
[[nodiscard]] Json write_boundary(const Study& study);
void read_exact(const Json& given, Request& request);
[[nodiscard]] Json write_exact(const Study& study);
void read_initial_value(const Json& given, Request& request);
[[nodiscard]] Json write_initial_value(const Study& study);
void read_breakpoints(const Json& value, Request& request);
[[nodiscard]] Json write_breakpoints(const Study& study);

}  // namespace convstudy::study
