// What the rest of the program needs to know of the fluxes, the initial conditions and the norms.
// Each table stands beside its code.
#pragma once

#include <array>
#include <convstudy/solver.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace convstudy::solver {

struct NamedFlux {
  std::string_view name;
  ConvectionFlux value;
};

[[nodiscard]] const std::vector<NamedFlux>& convection_fluxes();

enum class Needs {
  nothing,
  projection,   ///< P_w of the variable in question.
  corrections,  ///< Every projection, an exact solution, and a constant highest coefficient.
  filter        ///< A uniform periodic mesh.
};

struct InitialCondition {
  std::string_view name;
  Needs needs;
  bool assumed_by_theorems;
  /// The norms in which u has no error at t = 0, by construction.
  std::array<std::string_view, 3> exact_in;
};

[[nodiscard]] const std::vector<InitialCondition>& initial_conditions();

struct Norm {
  std::string_view name;
  std::string_view definition;  ///< In words.
  Needs needs;
  /// The order for degree k with l correction functions.
  double (*order)(int k, int l);
  bool by_default = false;
  /// Such a norm loses an order where the mesh or the projection is irregular.
  bool at_radau_points = false;
  /// Such a norm has one value for a run, listed under u, and includes an integral over time.
  bool of_whole_run = false;
  /// It holds the root of this order of an integral over the domain; 0 if it holds none.
  int root = 0;
  bool takes_points = false;  ///< Whether `Method::points` applies.
  bool on_a_rectangle = false;
};

[[nodiscard]] const std::vector<Norm>& norms();

/// Such as "the 6 Gauss points"; empty for no points.
/// @throws std::invalid_argument unless the text is a value of `Method::points`.
[[nodiscard]] std::string describe_points(std::string_view text);

}  // namespace convstudy::solver
