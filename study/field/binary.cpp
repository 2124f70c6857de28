#include "study/field/binary.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>

#include "study/common/messages.hpp"
#include "study/common/number.hpp"
#include "study/field/field.hpp"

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

std::vector<double> take_numbers(std::string_view& text, std::size_t count) {
  if (count > text.size()) refuse_as_cut_off();
  std::vector<double> values(count);
  for (double& value : values) {
    const std::string_view word = take_word(text);
    if (word.empty()) refuse_as_cut_off();
    const std::optional<double> number = value_of(word);
    if (!number)
      refuse("{} stands where a number should; correct the count before it", quote(word));
    value = *number;
  }
  return values;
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

}  // namespace convstudy::study
