#include "study/common/text.hpp"

#include <fcntl.h>
#include <iconv.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <optional>
#include <system_error>

#include "study/common/files.hpp"

namespace convstudy::study {
namespace {

using namespace std::string_view_literals;

std::optional<std::string> to_utf8(std::string& bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string text;
  std::array<char, 16384> buffer{};
  char* in = bytes.data();
  std::size_t in_left = bytes.size();
  bool valid = true;
  while (valid && in_left > 0) {
    char* out = buffer.data();
    std::size_t out_left = buffer.size();
    valid = iconv(converter, &in, &in_left, &out, &out_left) != static_cast<std::size_t>(-1) ||
            errno == E2BIG;
    text.append(buffer.data(), out);
  }
  iconv_close(converter);
  if (!valid) return std::nullopt;
  return text;
}

/// By its mark, or by where the zero bytes of plain letters fall.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  std::array<std::size_t, 2> zeros{};
  const std::size_t sample = std::min<std::size_t>(bytes.size(), 400);
  for (std::size_t i = 0; i < sample; ++i) zeros[i % 2] += bytes[i] == 0 ? 1 : 0;
  if (4 * zeros[1] > sample && 8 * zeros[0] < zeros[1]) return "UTF-16LE";
  if (4 * zeros[0] > sample && 8 * zeros[1] < zeros[0]) return "UTF-16BE";
  return nullptr;
}

}  // namespace

std::string read_file(const std::string& path, SizeLimit limit) {
  const auto cannot_read = [&] {
    refuse("cannot read {}: {}; check the path", quote(path),
           std::generic_category().message(errno));
  };
  const auto require_within_limit = [&](std::size_t size) {
    if (size <= limit.megabytes << 20U) return;
    refuse(
        "{} is larger than the limit of {} MB for {}; check that it is the right file, or split it",
        quote(path), limit.megabytes, limit.kind);
  };
  const Descriptor file(path == "-" ? ::dup(STDIN_FILENO)
                                    : ::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat status {};
  if (file.get() < 0 || fstat(file.get(), &status) != 0) cannot_read();
  require_within_limit(status.st_size);
  std::string bytes;
  bytes.reserve(S_ISREG(status.st_mode) ? status.st_size
                                        : std::min<std::size_t>(limit.megabytes, 64) << 20U);
  std::array<char, 65536> buffer{};
  for (;;) {
    const ssize_t count = ::read(file.get(), buffer.data(), buffer.size());
    if (count == 0) return bytes;
    if (count < 0 && errno != EINTR) cannot_read();
    if (count < 0) continue;
    require_within_limit(bytes.size() + count);
    bytes.append(buffer.data(), count);
  }
}

DecodedText decode(std::string bytes) {
  if (bytes.starts_with("PK\3\4") || bytes.starts_with("\xD0\xCF\x11\xE0") ||
      bytes.starts_with("\x1F\x8B")) {
    refuse("it is a spreadsheet or an archive, not text; unpack it, or export it as CSV");
  }
  const char* wide = wide_encoding(bytes);
  const bool is_ascii = std::ranges::none_of(bytes, [](unsigned char c) { return c >= 0x80; });
  std::optional<std::string> text;
  if (is_ascii && wide == nullptr) {
    text.emplace().swap(bytes);
  } else {
    text = to_utf8(bytes, wide != nullptr ? wide : "UTF-8");
  }
  DecodedText decoded;
  if (!text && wide == nullptr) {
    text = to_utf8(bytes, "WINDOWS-1252");
    if (!text) text = to_utf8(bytes, "ISO-8859-1");
    decoded.warning =
        "the file is not UTF-8, so it was read as Windows-1252; if a name looks wrong, save it as "
        "UTF-8";
  }
  if (!text || contains(*text, "\0"sv)) {
    refuse("it is binary or damaged, not text; save it as UTF-8");
  }
  decoded.text = std::move(*text);
  replace_all(decoded.text, "\uFEFF", "");  // files joined end to end have several
  replace_all(decoded.text, "\u00A0", " ");
  replace_all(decoded.text, "\u2212", "-");
  replace_all(decoded.text, "\r\n", "\n");
  std::ranges::replace(decoded.text, '\r', '\n');
  if (decoded.text.ends_with('\x1A')) decoded.text.pop_back();  // DOS's end of file
  return decoded;
}

std::string_view trim(std::string_view text, std::string_view blanks) {
  const std::size_t first = text.find_first_not_of(blanks);
  if (first == std::string_view::npos) return text.substr(text.size());
  return text.substr(first, text.find_last_not_of(blanks) - first + 1);
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (;;) {
    const std::size_t end = text.find(separator);
    parts.push_back(text.substr(0, end));
    if (end == std::string_view::npos) return parts;
    text.remove_prefix(end + 1);
  }
}

std::string shell_word(std::string word) {
  const auto is_safe = [](char c) {
    return is_letter(c) || is_digit(c) || contains("_-+=.,:/", {&c, 1});
  };
  if (!word.empty() && std::ranges::all_of(word, is_safe)) return word;
  replace_all(word, "'", R"('\'')");
  return fmt::format("'{}'", word);
}

void replace_all(std::string& text, std::string_view from, std::string_view to) {
  std::size_t at = text.find(from), copied = 0;
  if (at == std::string::npos) return;
  std::string result;
  for (; at != std::string::npos; at = text.find(from, copied)) {
    result.append(text, copied, at - copied).append(to);
    copied = at + from.size();
  }
  text = std::move(result.append(text, copied));
}

}  // namespace convstudy::study
