// VTK's legacy form, as text or binary, for unstructured and structured grids.
#include <algorithm>
#include <array>
#include <utility>

#include "study/common/number.hpp"
#include "study/common/text.hpp"
#include "study/field/readers.hpp"

namespace convstudy::study {
namespace {

class LegacyVtkReader {
 public:
  explicit LegacyVtkReader(std::string_view bytes) : rest_(bytes) {}

  VtkMesh mesh() && {
    const std::string_view version = take_line();
    mesh_.is_before_vtk_9 = version.substr(version.rfind(' ') + 1) < "5";
    take_line();  // the title
    is_binary_ = next_line() && word(0) == "binary";
    while (next_line()) {
      if (!read_geometry(word(0))) read_data(word(0));
    }
    if (sides_[0] > 0) build_grid();
    return std::move(mesh_);
  }

 private:
  std::string_view take_line() {
    const std::string_view line = rest_.substr(0, rest_.find('\n'));
    rest_.remove_prefix(std::min(line.size() + 1, rest_.size()));
    return trim(line);
  }

  /// The next that is not empty, and no part of a block of metadata.
  bool next_line() {
    for (words_.clear(); words_.empty() && !rest_.empty();) {
      std::string line(take_line());
      std::ranges::replace(line, '\t', ' ');
      for (const std::string_view part : split(line, ' ')) {
        if (!part.empty()) words_.emplace_back(part);
      }
      if (word(0) != "metadata") continue;
      words_.clear();
      for (std::string_view entry; !(entry = take_line()).empty();) {
        // A component without a name has an empty line.
        for (std::size_t i = 0; entry == "COMPONENT_NAMES" && i < components_ && !rest_.empty();
             ++i) {
          take_line();
        }
      }
    }
    return !words_.empty();
  }

  [[nodiscard]] std::string word(std::size_t i) const {
    return i < words_.size() ? lower_case(words_[i]) : "";
  }
  [[nodiscard]] double number(std::size_t i) const {
    const Number found = read_number(word(i), Decimal::point_only);
    if (!found.is_value()) refuse("it is cut off or damaged at {}; write it again", quote(word(0)));
    return found.value;
  }

  std::string_view take_bytes(std::size_t count) {
    if (count > rest_.size()) refuse_as_cut_off();
    return std::exchange(rest_, rest_.substr(count)).substr(0, count);
  }

  FieldColumn column(double amount, const std::string& type_name) {
    const std::size_t count = as_count(amount);
    if (count > rest_.size()) refuse_as_cut_off();
    const NumberType type = number_type(type_name, true);
    if (!is_binary_) return take_numbers(rest_, count, type);
    return {"", decode_numbers(take_bytes(count * type.size), type), type.rounding()};
  }

  std::vector<double> numbers(double amount, const std::string& type) {
    return column(amount, type).values;
  }

  /// Of points, whose rounding is that of the axis with the most digits.
  std::vector<double> coordinates(FieldColumn places) {
    if (misplacement_of(places.values, places.rounding) > 0) {
      mesh_.rounding = std::max(mesh_.rounding, places.rounding);
    }
    return std::move(places.values);
  }

  /// A binary string follows its length. The first two bits of that say how many bytes it has.
  void skip_string() {
    if (rest_.empty()) refuse_as_cut_off();
    if (!is_binary_) return static_cast<void>(take_line());
    std::string length(take_bytes(8U >> (static_cast<unsigned char>(rest_[0]) >> 6U)));
    length[0] &= 63;
    take_bytes(as_count(decode_numbers(length, {'u', length.size(), true})[0]));
  }

  bool read_geometry(const std::string& key) {
    if (key == "dataset") {
      if (word(1) == "polydata") refuse("POLYDATA is not read; write an UNSTRUCTURED_GRID");
    } else if (key == "points") {
      components_ = 3;
      mesh_.points = coordinates(column(3 * number(1), word(2)));
    } else if (key == "cells") {
      read_cells();
    } else if (key == "cell_types") {
      mesh_.shapes = numbers(number(1), "int");
    } else if (key == "dimensions") {
      sides_ = {as_count(number(1)), as_count(number(2)), as_count(number(3))};
    } else if (key == "origin" || key == "spacing" || key == "aspect_ratio") {
      for (std::size_t i = 1; i <= 3; ++i) {
        (key == "origin" ? origin_ : spacing_)[i - 1] =
            coordinates({"", {number(i)}, rounding_of(word(i))})[0];
      }
    } else if (key == "x_coordinates" || key == "y_coordinates" || key == "z_coordinates") {
      ticks_[key[0] - 'x'] = coordinates(column(number(1), word(2)));
    } else {
      return false;
    }
    return true;
  }

  /// Version 5 has offsets. Before it, each cell starts with its count.
  void read_cells() {
    const double count = number(1), size = number(2);
    if (lower_case(trim(rest_.substr(0, 16))).starts_with("offsets")) {
      next_line();
      mesh_.ends = numbers(count, word(1));
      if (!mesh_.ends.empty()) mesh_.ends.erase(mesh_.ends.begin());
      if (!next_line()) refuse_as_cut_off();
      mesh_.nodes = numbers(size, word(1));
      return;
    }
    std::size_t left = 0;
    for (const double entry : numbers(size, "int")) {
      if (left-- > 0) {
        mesh_.nodes.push_back(entry);
      } else {
        left = as_count(entry);
        mesh_.ends.push_back(static_cast<double>(mesh_.nodes.size() + left));
      }
    }
  }

  void read_data(const std::string& key) {
    if (key == "point_data" || key == "cell_data") {
      target_ = key == "point_data" ? &mesh_.at_points : &mesh_.at_cells;
      count_ = number(1);
    } else if (key == "field") {
      for (std::size_t arrays = as_count(number(2)); arrays > 0; --arrays) {
        if (!next_line()) refuse_as_cut_off();
        if (word(0) != "null_array") read_array(words_[0], word(3), number(1), number(2));
      }
    } else if (key == "color_scalars" || key == "lookup_table") {
      components_ = key == "lookup_table" ? 4 : as_count(number(2));
      numbers(number(2) * (key == "lookup_table" ? 4 : count_), "unsigned_char");
    } else if (key == "texture_coordinates") {
      numbers(number(2) * count_, word(3));
    } else if (words_.size() > 2 &&
               contains(" scalars vectors normals tensors tensors6 global_ids pedigree_ids ",
                        ' ' + key + ' ')) {
      if (lower_case(trim(rest_.substr(0, 16))).starts_with("lookup_table")) {
        rest_.remove_prefix(rest_.find_first_of("Ll"));
        take_line();
      }
      const bool is_vector = key == "vectors" || key == "normals";
      read_array(words_[1], word(2),
                 key == "tensors"    ? 9
                 : key == "tensors6" ? 6
                 : is_vector         ? 3
                 : words_.size() > 3 ? number(3)
                                     : 1,
                 count_);
    } else {
      refuse("its section {} is cut off or is not read; write plain SCALARS, VECTORS or FIELD data",
             quote(words_[0]));
    }
  }

  void read_array(const std::string& name, const std::string& type, double components,
                  double count) {
    components_ = as_count(components);
    const std::size_t size = as_count(components * count);
    if (type.ends_with("string")) {
      for (std::size_t i = 0; i < size; ++i) skip_string();
    } else if (type == "bit") {
      numbers(is_binary_ ? std::ceil(components * count / 8) : components * count, "char");
    } else if (FieldColumn array = column(components * count, type); target_ != nullptr) {
      array.name = name;
      add_array(*target_, std::move(array), components_);
    } else if ((name == "TIME" || name == "TimeValue") && size == 1) {
      mesh_.time = array.values[0];
    }
  }

  /// Lists the points and the cells of a structured grid.
  void build_grid() {
    const auto [nx, ny, nz] = sides_;
    const std::size_t points =
        as_count(static_cast<double>(nx) * static_cast<double>(ny) * static_cast<double>(nz));
    const std::array<std::size_t, 3> strides{1, nx, nx * ny};
    std::vector<std::size_t> corners{0};
    std::size_t cells = 1;
    for (std::size_t axis = 0; axis < 3 && points > 0; ++axis) {
      if (!ticks_[axis].empty() && ticks_[axis].size() != sides_[axis]) refuse_as_cut_off();
      if (sides_[axis] == 1) continue;
      cells *= sides_[axis] - 1;
      for (const std::size_t corner : std::vector(corners)) {
        corners.push_back(corner + strides[axis]);
      }
    }
    const auto fits = [](const std::vector<FieldColumn>& data, std::size_t count) {
      return !data.empty() && data[0].values.size() == count;
    };
    if (!fits(mesh_.at_points, points) && !fits(mesh_.at_cells, cells)) refuse_as_cut_off();
    const bool has_points = !mesh_.points.empty();
    for (std::size_t point = 0; point < points; ++point) {
      bool starts_a_cell = true;
      for (std::size_t axis = 0; axis < 3; ++axis) {
        const std::size_t i = point / strides[axis] % sides_[axis];
        starts_a_cell &= sides_[axis] == 1 || i + 1 < sides_[axis];
        if (has_points) continue;
        mesh_.points.push_back(ticks_[axis].empty()
                                   ? origin_[axis] + static_cast<double>(i) * spacing_[axis]
                                   : ticks_[axis][i]);
      }
      if (!starts_a_cell) continue;
      for (const std::size_t corner : corners) {
        mesh_.nodes.push_back(static_cast<double>(point + corner));
      }
      mesh_.ends.push_back(static_cast<double>(mesh_.nodes.size()));
      constexpr double vertex = 1, line = 3, pixel = 8, voxel = 11;
      mesh_.shapes.push_back(corners.size() == 1   ? vertex
                             : corners.size() == 2 ? line
                             : corners.size() == 4 ? pixel
                                                   : voxel);
    }
  }

  std::string_view rest_;
  std::vector<std::string> words_;
  bool is_binary_ = false;
  VtkMesh mesh_;
  std::vector<FieldColumn>* target_ = nullptr;
  double count_ = 0;
  std::size_t components_ = 1;  ///< Of the last array.
  std::array<std::size_t, 3> sides_{};
  std::array<double, 3> origin_{}, spacing_{1, 1, 1};
  std::array<std::vector<double>, 3> ticks_;
};

}  // namespace

VtkMesh read_legacy_vtk(std::string_view bytes) { return LegacyVtkReader(bytes).mesh(); }

}  // namespace convstudy::study
