// Reading and writing the settings that take more than a line.
#pragma once

#include "study/input/json_values.hpp"
#include "study/input/request.hpp"

namespace convstudy::study {

void read_cells(const Json& value, Request& request);
[[nodiscard]] Json write_cells(const Study& study);
void read_flux(const Json& value, Request& request);
[[nodiscard]] Json write_flux(const Study& study);
void read_variables(const Json& value, Request& request);
[[nodiscard]] Json write_variables(const Study& study);
void read_weights(const Json& value, Request& request);
[[nodiscard]] Json write_weights(const Study& study);
void read_convection_flux(const Json& value, Request& request);
[[nodiscard]] Json write_convection_flux(const Study& study);
void read_norms(const Json& value, Request& request);
[[nodiscard]] Json write_mesh(const Study& study);

void read_parameters(const Json& given, Request& request);
void read_command(const Json& value, Request& request);

}  // namespace convstudy::study
