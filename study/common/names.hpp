// What a column's name says about its contents.
#pragma once

#include <string_view>

namespace convstudy::study {

/// The first six may serve as the resolution, and are preferred in this order.
enum class Meaning {
  spacing,   ///< h
  cells,     ///< N
  mesh,      ///< Either of those, such as "grid size".
  unknowns,  ///< Degrees of freedom.
  time_step,
  steps,
  index,  ///< A refinement cycle.
  order,
  parameter,  ///< Such as the degree.
  cost,       ///< Such as seconds or iterations.
  error,
  unknown
};

[[nodiscard]] Meaning meaning_of(std::string_view name);

inline bool is_resolution(Meaning meaning) { return meaning <= Meaning::steps; }

inline bool is_length(Meaning meaning) {
  return meaning == Meaning::spacing || meaning == Meaning::time_step;
}

/// Such as u or rho, which head the errors of those unknowns.
[[nodiscard]] bool names_a_field(std::string_view name);

[[nodiscard]] bool is_degree_name(std::string_view name);
[[nodiscard]] bool is_points_name(std::string_view name);

/// Whether a row that starts with this text sums up the rows above, as "mean" does.
[[nodiscard]] bool starts_footer(std::string_view text);

}  // namespace convstudy::study
