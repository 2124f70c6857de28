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

  [[nodiscard]] std::size_t size() const { return data_.size(); }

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
    static const auto digits = [] {
      std::array<int, 256> all{};
      int next = 0;
      for (const char letter :
           std::string_view("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/")) {
        all[letter] = ++next;
      }
      return all;
    }();
    const int digit = digits[static_cast<unsigned char>(c)] - 1;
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
  explicit VtuReader(std::string& bytes) {
    // Raw data are no XML.
    if (const std::size_t tag = bytes.find("<AppendedData"); tag != std::string_view::npos) {
      const std::size_t mark = bytes.find('_', tag);
      if (mark == std::string_view::npos) refuse_as_cut_off();
      appended_ = std::string_view(bytes).substr(mark + 1);
      head_ = bytes.substr(0, mark) + "</AppendedData></VTKFile>";
    }
    std::string& xml = head_.empty() ? bytes : head_;
    if (const pugi::xml_parse_result result = document_.load_buffer_inplace(xml.data(), xml.size());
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
    whole.is_before_vtk_9 = file_.attribute("version").as_double() < 2.1;
    const pugi::xml_node grid = file_.child("UnstructuredGrid");
    for (const char* name : {"TIME", "TimeValue"}) {
      if (const pugi::xml_node time =
              grid.child("FieldData").find_child_by_attribute("Name", name)) {
        whole.time = numbers(time, 1).values[0];
      }
    }
    for (const pugi::xml_node piece : grid.children("Piece")) add_piece(piece, whole);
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

  static void append(std::vector<double>& all, std::vector<double> more, std::size_t offset = 0) {
    if (all.empty() && offset == 0) return all.swap(more);
    for (const double value : more) all.push_back(value + static_cast<double>(offset));
  }

  void add_piece(pugi::xml_node piece, VtkMesh& whole) {
    const std::size_t points = count_in(piece, "NumberOfPoints"),
                      cells = count_in(piece, "NumberOfCells");
    const auto of_cells = [&](const char* name, std::size_t count) {
      return numbers(piece.child("Cells").find_child_by_attribute("Name", name), count).values;
    };
    const std::vector<double> ends = of_cells("offsets", cells);
    append(whole.ends, ends, whole.nodes.size());
    append(whole.nodes, of_cells("connectivity", cells > 0 ? as_count(ends.back()) : 0),
           whole.points.size() / 3);
    append(whole.shapes, of_cells("types", cells));
    FieldColumn places = numbers(piece.child("Points").child("DataArray"), 3 * points);
    whole.rounding = places.rounding;
    append(whole.points, std::move(places.values));
    add_data(piece.child("PointData"), points, whole.at_points);
    add_data(piece.child("CellData"), cells, whole.at_cells);
  }

  void add_data(pugi::xml_node data, std::size_t count, std::vector<FieldColumn>& all) {
    std::vector<FieldColumn> columns;
    for (const pugi::xml_node array : data.children("DataArray")) {
      const std::string_view type = array.attribute("type").value();
      if (type == "String" || type == "Bit") continue;
      const std::size_t components = count_in(array, "NumberOfComponents", 1);
      FieldColumn column =
          numbers(array, as_count(static_cast<double>(count) * static_cast<double>(components)));
      column.name = array.attribute("Name").value();
      add_array(columns, std::move(column), components);
    }
    for (FieldColumn& column : columns) {
      const auto earlier = std::ranges::find(all, column.name, &FieldColumn::name);
      if (earlier == all.end()) {
        all.push_back(std::move(column));
      } else {
        append(earlier->values, std::move(column.values));
      }
    }
  }

  FieldColumn numbers(pugi::xml_node array, std::size_t count) {
    if (count == 0) return {};
    const std::string_view format = array.attribute("format").value();
    const NumberType type = type_of(array.attribute("type").as_string("Float64"));
    std::string_view text = array.text().get();
    if (format != "binary" && format != "appended") return take_numbers(text, count, type);
    const std::size_t offset = count_in(array, "offset");
    if (offset > appended_.size()) refuse_as_cut_off();
    ByteSource source(
        format == "binary" ? text : appended_.substr(offset),
        format == "binary" ||
            file_.child("AppendedData").attribute("encoding").value() != std::string_view("raw"));
    const std::string unpacked = is_compressed_ ? inflated(source) : "";
    if (is_compressed_) source = ByteSource(unpacked, false);
    if ((is_compressed_ ? unpacked.size() : take_size(source)) / type.size < count ||
        count > source.size()) {
      refuse_as_cut_off();
    }
    FieldColumn column{"", std::vector<double>(count), type.rounding()};
    constexpr std::size_t at_a_time = 4096;
    for (std::size_t done = 0; done < count; done += at_a_time) {
      const auto part = std::span(column.values).subspan(done, std::min(at_a_time, count - done));
      decode_numbers(source.take(part.size() * type.size).data(), type, type.size, part);
    }
    return column;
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

  std::string head_;
  pugi::xml_document document_;
  pugi::xml_node file_;
  std::string_view appended_;
  NumberType of_sizes_;
  bool is_compressed_ = false;
  std::size_t unpacked_ = 0;
};

}  // namespace

VtkMesh read_vtu(std::string bytes) { return VtuReader(bytes).mesh(); }

}  // namespace convstudy::study
