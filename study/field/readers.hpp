// One reader for each form of a field. They throw std::invalid_argument with the cause.
#pragma once

#include <istream>
#include <span>
#include <string_view>
#include <vector>

#include "study/field/field.hpp"

namespace convstudy::study {

struct NumberType {
  char kind = 'f';  ///< Or i, or u for unsigned.
  std::size_t size = 8;
  bool is_big_endian = false;

  [[nodiscard]] double rounding() const { return kind != 'f' ? 0 : size == 4 ? 0x1p-24 : 0x1p-53; }
};

/// By a name of VTK's, such as Float32 or unsigned_int, or of NumPy's, such as f8.
/// @throws std::invalid_argument if it is none that is read.
[[nodiscard]] NumberType number_type(std::string_view name, bool is_big_endian);

/// Fills `values` with numbers that are `stride` bytes apart.
void decode_numbers(const char* bytes, NumberType type, std::size_t stride,
                    std::span<double> values);

[[nodiscard]] std::vector<double> decode_numbers(std::string_view bytes, NumberType type);

/// Half of a printed number's last digit, as a share of it at most.
[[nodiscard]] double rounding_of(std::string_view word);

/// Takes so many numbers from the front of a text, which declares their type.
[[nodiscard]] FieldColumn take_numbers(std::string_view& text, std::size_t count, NumberType type);

/// How far such a rounding may have moved these coordinates: not at all if they are round numbers.
[[nodiscard]] double misplacement_of(const std::vector<double>& axis, double rounding);

/// A number as a count. It is refused unless it is whole, and within the limit of a field.
[[nodiscard]] std::size_t as_count(double number);

[[noreturn]] void refuse_as_cut_off();

struct VtkMesh {
  std::vector<double> points;  ///< x, y and z of each in turn.
  /// The nodes of each cell in turn, where those of each end, and VTK's number for its shape.
  std::vector<double> nodes, ends, shapes;
  std::vector<FieldColumn> at_points, at_cells;
  double rounding = 0;  ///< Of the points.
  std::optional<double> time;
  bool is_before_vtk_9 = false;
};

/// Adds an array. The components of a vector v become v0, v1 and so on.
void add_array(std::vector<FieldColumn>& columns, FieldColumn array, std::size_t components);

/// Its points, each with its share of the cells around it, and its cells' centroids with their
/// volumes. Cells of a lower dimension than the highest, such as boundary faces, weigh nothing.
/// @throws std::invalid_argument if its parts do not fit together.
[[nodiscard]] std::vector<PointSet> point_sets_of(VtkMesh mesh);

/// A two-dimensional array, or one of records.
[[nodiscard]] std::vector<FieldColumn> read_npy(std::istream& stream, std::size_t bytes);

[[nodiscard]] VtkMesh read_vtu(std::string bytes);
[[nodiscard]] VtkMesh read_legacy_vtk(std::string_view bytes);

}  // namespace convstudy::study
