// Numbers as bytes, and NumPy's .npy files.
#include <re2/re2.h>
#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>

#include "study/common/number.hpp"
#include "study/common/text.hpp"
#include "study/field/field.hpp"
#include "study/field/readers.hpp"

namespace convstudy::study {
namespace {

template <class Stored>
void decode_as(const char* bytes, bool swaps, std::size_t stride, std::span<double> values) {
  for (double& value : values) {
    std::array<char, sizeof(Stored)> word{};
    std::memcpy(word.data(), bytes, word.size());
    if (swaps) std::ranges::reverse(word);
    Stored number{};
    std::memcpy(&number, word.data(), word.size());
    value = static_cast<double>(number);
    bytes += stride;
  }
}

struct KnownType {
  std::string_view names;
  char kind;
  std::size_t size;
  decltype(&decode_as<double>) decode;
};

constexpr KnownType known_types[] = {
    {" f8 float64 double ", 'f', 8, decode_as<double>},
    {" f4 float32 float ", 'f', 4, decode_as<float>},
    {" i1 int8 char signed_char ", 'i', 1, decode_as<std::int8_t>},
    {" i2 int16 short ", 'i', 2, decode_as<std::int16_t>},
    {" i4 int32 int vtkidtype ", 'i', 4, decode_as<std::int32_t>},
    {" i8 int64 long ", 'i', 8, decode_as<std::int64_t>},
    {" u1 uint8 unsigned_char ", 'u', 1, decode_as<std::uint8_t>},
    {" u2 uint16 unsigned_short ", 'u', 2, decode_as<std::uint16_t>},
    {" u4 uint32 unsigned_int ", 'u', 4, decode_as<std::uint32_t>},
    {" u8 uint64 unsigned_long ", 'u', 8, decode_as<std::uint64_t>}};

std::string take_bytes(std::istream& stream, std::size_t count) {
  std::string bytes(count, 0);
  if (!stream.read(bytes.data(), std::ssize(bytes))) refuse_as_cut_off();
  return bytes;
}

/// The dict that describes the array.
std::string take_header(std::istream& stream, std::size_t bytes) {
  const NumberType of_length{'u', take_bytes(stream, 8)[6] == 1 ? 2U : 4U};
  const std::size_t length =
      as_count(decode_numbers(take_bytes(stream, of_length.size), of_length)[0]);
  if (length > bytes) refuse_as_cut_off();
  return take_bytes(stream, length);
}

/// Reads columns whose entries take turns, a part at a time.
void take_records(std::istream& stream, std::size_t count, std::span<const NumberType> types,
                  std::span<FieldColumn> columns) {
  constexpr std::size_t at_a_time = 4096;
  std::size_t record = 0;
  for (const NumberType& type : types) record += type.size;
  for (FieldColumn& column : columns) reserve_large(column.values, count);
  for (std::size_t done = 0; done < count; done += at_a_time) {
    const std::size_t part = std::min(at_a_time, count - done);
    const std::string bytes = take_bytes(stream, part * record);
    for (std::size_t i = 0, offset = 0; i < types.size(); offset += types[i++].size) {
      columns[i].values.resize(done + part);
      columns[i].rounding = types[i].rounding();
      decode_numbers(&bytes[offset], types[i], record, std::span(columns[i].values).last(part));
    }
  }
}

}  // namespace

NumberType number_type(std::string_view name, bool is_big_endian) {
  const std::string word = lower_case(name.substr(name.starts_with("vtktype") ? 7 : 0));
  for (const KnownType& type : known_types) {
    if (contains(type.names, ' ' + word + ' ')) return {type.kind, type.size, is_big_endian};
  }
  refuse("it has numbers of the type {}, which is not read; write them as double", quote(name));
}

void decode_numbers(const char* bytes, NumberType type, std::size_t stride,
                    std::span<double> values) {
  for (const KnownType& known : known_types) {
    if (known.kind != type.kind || known.size != type.size) continue;
    known.decode(bytes, type.is_big_endian != (std::endian::native == std::endian::big), stride,
                 values);
  }
}

std::vector<double> decode_numbers(std::string_view bytes, NumberType type) {
  std::vector<double> values(bytes.size() / type.size);
  decode_numbers(bytes.data(), type, type.size, values);
  return values;
}

double rounding_of(std::string_view word) {
  int digits = 0;
  for (const char c : word) {
    if (is_letter(c)) break;
    digits += int{is_digit(c) && (digits > 0 || c != '0')};
  }
  static const auto by_digits = [] {
    std::array<double, 18> all{};
    for (std::size_t i = 0; i < all.size(); ++i) {
      all[i] = 5 * std::pow(10.0, -static_cast<double>(i));
    }
    return all;
  }();
  return by_digits[std::min(digits, 17)];
}

FieldColumn take_numbers(std::string_view& text, std::size_t count, NumberType type) {
  if (count > text.size()) refuse_as_cut_off();
  FieldColumn column{"", std::vector<double>(count), type.kind == 'f' ? 1.0 : 0.0};
  bool are_floats = true;
  for (double& value : column.values) {
    const std::string_view word = take_word(text);
    if (word.empty()) refuse_as_cut_off();
    const std::optional<double> number = value_of(word);
    if (!number) {
      refuse("{} stands where a number should; correct the count before it", quote(word));
    }
    value = *number;
    if (column.rounding > coarser_than_double) {
      column.rounding = std::min(column.rounding, rounding_of(word));
    }
    are_floats &= !(std::abs(value) < 1e38) || static_cast<float>(value) == value;
  }
  // Many programs declare floats, and print doubles.
  if (are_floats || column.rounding > coarser_than_double) {
    column.rounding = std::max(column.rounding, type.rounding());
  }
  return column;
}

double misplacement_of(const std::vector<double>& axis, double rounding) {
  const double size = rounding < coarser_than_double ? 0 : largest_size(axis);
  if (size == 0) return 0;
  // Three decimals after the first digit, and twelve halvings, make a round number.
  const double unit = std::pow(10.0, std::floor(std::log10(size)) - 3) / 4096;
  const auto is_round = [&](double place) {
    return std::abs(place / unit - std::round(place / unit)) < 1e-6;
  };
  return std::ranges::all_of(axis, is_round) ? 0 : rounding * size;
}

std::size_t as_count(double number) {
  if (!(number >= 0) || number != std::floor(number)) {
    refuse("it is damaged: {} is no count; write it again", number);
  }
  if (number > static_cast<double>(field_limit.megabytes << 20U)) {
    refuse("a size of {:.0f} is past the limit of {} MB for a field; write fewer points", number,
           field_limit.megabytes);
  }
  return static_cast<std::size_t>(number);
}

void refuse_as_cut_off() {
  refuse("it is cut off, and holds less than it declares; close the file before the solver ends");
}

std::vector<FieldColumn> read_npy(std::istream& stream, std::size_t bytes) {
  static const re2::RE2 shape(R"('shape':\s*\((\d+),\s*(\d*)\))"),
      plain(R"('descr':\s*'([<>|=])(\w+)')"), member(R"(\('([^']*)',\s*'([<>|=])(\w+)'\))");
  const std::string header = take_header(stream, bytes);
  std::string first, second, name, order, type;
  const bool is_plain = re2::RE2::PartialMatch(header, plain, &order, &type);
  if (!re2::RE2::PartialMatch(header, shape, &first, &second) || is_plain == second.empty() ||
      first.size() + second.size() > 30) {
    refuse("its array has no row for each point; save one like numpy.column_stack([x, y, u])");
  }
  std::size_t count = as_count(std::stod(first)),
              width = is_plain ? as_count(std::stod(second)) : 1;
  if (static_cast<double>(count) * static_cast<double>(width) > static_cast<double>(bytes) ||
      count * width == 0) {
    refuse_as_cut_off();
  }
  // A field has four coordinates at most, and few unknowns. A grid of values has more columns.
  constexpr std::size_t most_columns = 12;
  if (width == count || std::min(width, count) > most_columns) {
    refuse(
        "its array is {} x {}, like a grid of values without coordinates; save "
        "numpy.column_stack([x.ravel(), y.ravel(), u.ravel()])",
        count, width);
  }
  bool is_by_column = contains(header, "'fortran_order': True");
  if (width > count) {  // as numpy.array([x, u]) is
    std::swap(count, width);
    is_by_column = !is_by_column;
  }
  std::vector<NumberType> types(is_plain ? width : 0,
                                is_plain ? number_type(type, order == ">") : NumberType());
  std::vector<FieldColumn> columns(types.size());
  for (re2::StringPiece rest = header;
       !is_plain && re2::RE2::FindAndConsume(&rest, member, &name, &order, &type);) {
    const bool is_padding =
        type[0] == 'V' && type.size() > 1 && type.size() < 5 && is_digit(type[1]);
    types.push_back(is_padding ? NumberType{'V', std::stoul(type.substr(1))}
                               : number_type(type, order == ">"));
    columns.push_back({name});
  }
  if (!is_plain && std::ranges::count(header, '(') != std::ssize(columns) + 1) {
    refuse("its records hold arrays or other records; save plain numbers");
  }
  const std::size_t together = is_by_column && is_plain ? 1 : columns.size();
  for (std::size_t i = 0; i < columns.size(); i += together) {
    take_records(stream, count, std::span(types).subspan(i, together),
                 std::span(columns).subspan(i, together));
  }
  return columns;
}

}  // namespace convstudy::study
