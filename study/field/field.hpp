// Solutions that a solver has written to a file: text, .npy or VTK.
#pragma once

#include <cmath>
#include <convstudy/study.hpp>
#include <filesystem>
#include <string>
#include <vector>

#include "solver/interface/manufactured.hpp"
#include "solver/plain/elements.hpp"
#include "solver/plain/process.hpp"
#include "study/common/text.hpp"

namespace convstudy::study {

/// It holds for the file, and for what that unpacks to.
inline constexpr SizeLimit field_limit{4096, "a field"};

/// The rounding of a file in double precision is left to the verdict, which knows round-off floors.
inline constexpr double coarser_than_double = 1e-14;

inline constexpr const char* too_few_digits =
    "the field has too few digits to show the error; write it, and its coordinates, in double "
    "precision, like %.16e";

inline void reserve_large(std::vector<double>& values, std::size_t count) {
  values.reserve(count);
  solver::prefer_huge_pages(values.data(), count * sizeof(double));
}

/// It passes over NaN.
[[nodiscard]] inline double largest_size(const std::vector<double>& values) {
  double size = 0;
  for (const double value : values) size = std::max(size, std::abs(value));
  return size;
}

struct FieldColumn {
  std::string name;  ///< Empty if the file gives none.
  std::vector<double> values{};
  double rounding = 0;  ///< Of the file's digits, as a share of the largest value.
};

struct FieldCells {
  solver::CellMesh mesh;
  solver::CellKind kind{};              ///< The highest dimension and degree of those that count.
  std::vector<std::uint32_t> chosen{};  ///< Those that count.
};

/// Values on one set of points. VTK has two such sets: its points and its cells' centroids.
struct PointSet {
  std::string axis_names{};  ///< Such as "xy".
  std::vector<std::vector<double>> axes{};
  std::vector<FieldColumn> columns{};
  std::vector<double> weights{};              ///< Empty if the file gives none.
  std::shared_ptr<const FieldCells> cells{};  ///< Null unless it is VTK's.
  std::optional<double> time{};
  double misplacement = 0;  ///< How far the file's digits may have moved a point.
  bool is_by_cell = false;

  [[nodiscard]] std::size_t size() const { return columns.empty() ? 0 : columns[0].values.size(); }
};

/// `unknowns` are the names to look for, if they are known.
/// @throws std::invalid_argument with the cause and a remedy.
[[nodiscard]] std::vector<PointSet> read_field(const std::filesystem::path& file,
                                               const std::vector<std::string>& unknowns = {});

inline constexpr std::array<std::string_view, 4> field_norms{"l1", "l2", "linf", "h1"};

/// Adds the errors of each unknown in these norms, and notices, to a level.
/// @throws std::invalid_argument if the field lacks an unknown or a coordinate, or is of another
/// time.
void add_exact_errors(const std::vector<PointSet>& field, const solver::Manufactured& solution,
                      const Study& study, const std::vector<std::string>& norms, Level& level);

/// (volume / cells)^(1/d)
/// @throws std::invalid_argument if it has no cells.
[[nodiscard]] double mesh_size_of(const std::vector<PointSet>& field);

/// Over the coarse points. Each is compared with the same point of `fine`, or else with the mean of
/// the cells inside its own.
/// @throws std::invalid_argument with the reason why neither is possible.
[[nodiscard]] std::vector<Error> field_differences(const std::vector<PointSet>& coarse,
                                                   const std::vector<PointSet>& fine,
                                                   const Study& study,
                                                   const std::vector<std::string>& norms);

}  // namespace convstudy::study
