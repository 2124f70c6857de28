#include "solver/text/names.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>
#include <utility>

namespace convstudy::solver {
namespace {

/// Levenshtein's distance.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = std::exchange(row[j], std::min({replaced, row[j] + 1, row[j - 1] + 1}));
    }
  }
  return row.back();
}

}  // namespace

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::string quote(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 120);
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) --length;
  std::string shown(text.substr(0, length));
  std::replace_if(
      shown.begin(), shown.end(), [](unsigned char c) { return c < ' '; }, ' ');
  return fmt::format("'{}{}'", shown, length < text.size() ? "..." : "");
}

std::string nearest_name(std::string_view name, const std::vector<std::string>& candidates) {
  const std::string typed = lower_case(name.substr(0, 64));
  const auto cost = [&](const std::string& candidate) {
    const bool abbreviated = typed.size() > 2 && candidate.starts_with(typed);
    return abbreviated ? 1 : 2 * edit_distance(typed, lower_case(candidate));
  };
  const auto best = std::ranges::min_element(candidates, {}, cost);
  return best == candidates.end() ? "" : *best;
}

std::string unknown_name(std::string_view kind, std::string_view name,
                         const std::vector<std::string>& candidates) {
  std::string message = fmt::format("unknown {} {}; did you mean {}?", kind, quote(name),
                                    quote(nearest_name(name, candidates)));
  if (candidates.size() <= 12) {
    message += fmt::format(" The choices are: {}", fmt::join(candidates, ", "));
  }
  return message;
}

}  // namespace convstudy::solver
