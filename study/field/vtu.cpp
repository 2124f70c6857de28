// VTK's XML form for unstructured grids.
#include <zlib.h>

#include <algorithm>

#include <pugixml.hpp>
#include <utility>

#include "study/common/text.hpp"
#include "study/field/readers.hpp"

namespace convstudy::study {
namespace {

/// Raw bytes, or base64 that may start afresh after any padding.
class ByteSource {
 public:
  ByteSource(std::string_view data, bool is_base64) : data_(data), is_base64_(is_base64) {}

  std::string take(std::size_t count) {
    if (count > data_.size() + ready_.size()) refuse_as_cut_off();
    if (!is_base64_) return std::string(std::exchange(data_, data_.substr(count)).substr(0, count));
    for (; ready_.size() < count; data_.remove_prefix(1)) {
      if (data_.empty() || data_[0] == '<') refuse_as_cut_off();
      add_letter(data_[0]);
    }
    return std::exchange(ready_, {});
  }

 private:
  void add_letter(char c) {
    if (c == '=') bits_ = 0;
    const int digit = c >= 'A' && c <= 'Z' ? c - 'A'
                      : is_letter(c)       ? c - 'a' + 26
                      : is_digit(c)        ? c - '0' + 52
                      : c == '+'           ? 62
                      : c == '/'           ? 63
                                           : -1;
    if (digit < 0) return;
    word_ = word_ << 6U | static_cast<unsigned>(digit);
    if ((bits_ += 6) >= 8) ready_ += static_cast<char>(word_ >> (bits_ -= 8));
  }

  std::string_view data_;
  bool is_base64_;
  std::string ready_;
  unsigned word_ = 0, bits_ = 0;
};

class VtuReader {
 public:
  explicit VtuReader(std::string_view bytes) {
    // Raw data are no XML.
    std::string head;
    if (const std::size_t tag = bytes.find("<AppendedData"); tag != std::string_view::npos) {
      const std::size_t mark = bytes.find('_', tag);
      if (mark == std::string_view::npos) refuse_as_cut_off();
      appended_ = bytes.substr(mark + 1);
      bytes = head = std::string(bytes.substr(0, mark)) + "</AppendedData></VTKFile>";
    }
    if (const pugi::xml_parse_result result = document_.load_buffer(bytes.data(), bytes.size());
        !result) {
      refuse("it is cut off or damaged at byte {} ({}); close the file before the solver ends",
             result.offset, result.description());
    }
    file_ = document_.child("VTKFile");
    const std::string_view type = file_.attribute("type").value(),
                           compressor = file_.attribute("compressor").value();
    if (type != "UnstructuredGrid") {
      refuse(
          "it is VTK's {}, and only UnstructuredGrid is read; name one .vtu file, or write a "
          "legacy .vtk",
          quote(type));
    }
    is_compressed_ = !compressor.empty();
    if (is_compressed_ && compressor != "vtkZLibDataCompressor") {
      refuse("it is compressed by {}; choose zlib, or no compression", quote(compressor));
    }
    of_sizes_ = type_of(file_.attribute("header_type").as_string("UInt32"));
  }

  VtkMesh mesh() {
    VtkMesh whole;
    for (const pugi::xml_node piece : file_.child("UnstructuredGrid").children("Piece")) {
      add_piece(piece, whole);
    }
    return whole;
  }

 private:
  static std::size_t count_in(pugi::xml_node node, const char* name, double otherwise = 0) {
    return as_count(node.attribute(name).as_double(otherwise));
  }

  [[nodiscard]] NumberType type_of(const char* name) const {
    return number_type(name,
                       file_.attribute("byte_order").value() == std::string_view("BigEndian"));
  }

  static void append(std::vector<double>& all, const std::vector<double>& more,
                     std::size_t offset = 0) {
    for (const double value : more) all.push_back(value + static_cast<double>(offset));
  }

  void add_piece(pugi::xml_node piece, VtkMesh& whole) {
    const std::size_t points = count_in(piece, "NumberOfPoints"),
                      cells = count_in(piece, "NumberOfCells");
    const auto of_cells = [&](const char* name, std::size_t count) {
      return numbers(piece.child("Cells").find_child_by_attribute("Name", name), count);
    };
    const std::vector<double> ends = of_cells("offsets", cells);
    append(whole.ends, ends, whole.nodes.size());
    append(whole.nodes, of_cells("connectivity", cells > 0 ? as_count(ends.back()) : 0),
           whole.points.size() / 3);
    append(whole.shapes, of_cells("types", cells));
    append(whole.points, numbers(piece.child("Points").child("DataArray"), 3 * points));
    add_data(piece.child("PointData"), points, whole.at_points);
    add_data(piece.child("CellData"), cells, whole.at_cells);
  }

  void add_data(pugi::xml_node data, std::size_t count, std::vector<FieldColumn>& all) {
    std::vector<FieldColumn> columns;
    for (const pugi::xml_node array : data.children("DataArray")) {
      const std::size_t components = count_in(array, "NumberOfComponents", 1);
      add_array(
          columns,
          {array.attribute("Name").value(),
           numbers(array, as_count(static_cast<double>(count) * static_cast<double>(components))),
           type_of(array.attribute("type").value()).rounding()},
          components);
    }
    for (FieldColumn& column : columns) {
      const auto earlier = std::ranges::find(all, column.name, &FieldColumn::name);
      if (earlier == all.end()) {
        all.push_back(std::move(column));
      } else {
        append(earlier->values, column.values);
      }
    }
  }

  std::vector<double> numbers(pugi::xml_node array, std::size_t count) {
    if (count == 0) return {};
    const std::string_view format = array.attribute("format").value();
    std::string_view text = array.text().get();
    if (format != "binary" && format != "appended") return take_numbers(text, count);
    const std::size_t offset = count_in(array, "offset");
    if (offset > appended_.size()) refuse_as_cut_off();
    ByteSource source(
        format == "binary" ? text : appended_.substr(offset),
        format == "binary" ||
            file_.child("AppendedData").attribute("encoding").value() != std::string_view("raw"));
    const NumberType type = type_of(array.attribute("type").value());
    const std::string bytes = is_compressed_ ? inflated(source) : source.take(take_size(source));
    if (bytes.size() / type.size < count) refuse_as_cut_off();
    return decode_numbers(std::string_view(bytes).substr(0, count * type.size), type);
  }

  std::size_t take_size(ByteSource& source) const {
    return as_count(decode_numbers(source.take(of_sizes_.size), of_sizes_)[0]);
  }

  /// The count of blocks, the size of each and of the last, their packed sizes, and the blocks.
  std::string inflated(ByteSource& source) {
    const std::size_t blocks = take_size(source), size = take_size(source),
                      last = take_size(source);
    unpacked_ = as_count(static_cast<double>(unpacked_) +
                         (static_cast<double>(blocks) - 1) * static_cast<double>(size) +
                         static_cast<double>(last > 0 ? last : size));
    std::string bytes;
    std::size_t left = blocks;
    for (const double packed_size :
         decode_numbers(source.take(blocks * of_sizes_.size), of_sizes_)) {
      const std::string packed = source.take(as_count(packed_size));
      uLongf length = --left == 0 && last > 0 ? last : size;
      constexpr std::size_t best_ratio = 1100;  // of zlib
      const std::size_t start = bytes.size();
      bytes.resize(start + std::min<std::size_t>(length, best_ratio * packed.size()));
      length = bytes.size() - start;
      if (uncompress(reinterpret_cast<Bytef*>(&bytes[start]), &length,
                     reinterpret_cast<const Bytef*>(packed.data()), packed.size()) != Z_OK) {
        refuse("it is damaged: a compressed block cannot be unpacked; write it again");
      }
      bytes.resize(start + length);
    }
    return bytes;
  }

  pugi::xml_document document_;
  pugi::xml_node file_;
  std::string_view appended_;
  NumberType of_sizes_;
  bool is_compressed_ = false;
  std::size_t unpacked_ = 0;
};

}  // namespace

std::vector<PointSet> read_vtu(std::string_view bytes) {
  return point_sets_of(VtuReader(bytes).mesh());
}

}  // namespace convstudy::study
