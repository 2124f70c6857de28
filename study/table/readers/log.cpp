#include <algorithm>
#include <map>
#include <span>
#include <utility>
#include <vector>

#include "study/common/names.hpp"
#include "study/common/number.hpp"
#include "study/common/pairs.hpp"
#include "study/common/text.hpp"
#include "study/table/readers/rewrite.hpp"

namespace convstudy::study {
namespace {

constexpr std::size_t max_keys = 200;

struct Entry {
  std::string_view key, value;
  int line;
};

/// What comes after the last punctuation, so that "[info] step 3, L2 error" is "L2 error".
std::string_view key_before(std::string_view text) {
  text = trim(text, " \t\"'.");
  const std::size_t gap = text.rfind("  "), mark = text.find_last_of(",;:={\t");
  if (gap != std::string_view::npos || mark != std::string_view::npos) {
    text.remove_prefix(std::max(gap + 1, mark + 1));
  }
  // A colon of a time stamp may have cut off the opening bracket.
  const bool has_tag = text.starts_with('[') || text.find(']') < text.find('[');
  if (const std::size_t end = text.find(has_tag ? "] " : " | "); end != std::string_view::npos) {
    text.remove_prefix(end + 2);
  }
  text = trim(text, " \t\"'#>-*");
  if (text.starts_with("| ")) text.remove_prefix(2);
  return text.starts_with('(') && !contains(text, ")") ? text.substr(1) : text;
}

void read_pairs(std::string_view text, int line, std::vector<Entry>& entries) {
  bool after_value = false;
  for_each_pair(text, [&](const Pair& pair) {
    std::string_view key = key_before(pair.lead);
    if (key.empty() && after_value) key = "value";  // as in "N = 10: 1.2e-3"
    const bool is_key =
        std::ranges::any_of(key, [](char c) { return is_letter(c) || (c & 0x80) != 0; });
    // After a colon, a word is more likely the start of the next key.
    const bool stands_alone = trim(pair.rest.substr(pair.value.size(), 2)).empty() ||
                              meaning_of(key) == Meaning::parameter;
    after_value = is_key && !pair.value.empty() &&
                  (kind_of(pair.value) != Number::text || pair.mark == '=' || stands_alone);
    if (after_value) entries.push_back({key, pair.value, line});
    return after_value ? pair.value.size() : 0;
  });
}

/// As in "err 0 = 1e-3" or "err[0]: 1e-3", where the index is no part of the key.
void read_indexed_pairs(std::string_view text, int line, std::vector<Entry>& entries) {
  const std::size_t first = entries.size();
  read_pairs(text, line, entries);
  for (Entry& entry : std::span(entries).subspan(first)) {
    const std::size_t start = std::min(entry.key.find_last_of(" [("), entry.key.size());
    const std::string_view index = trim(entry.key.substr(start), " [()]");
    if (kind_of(index) == Number::finite) entry.key = trim(entry.key.substr(0, start));
  }
}

void read_bare_pairs(std::string_view text, int line, std::vector<Entry>& entries) {
  for_each_unmarked_pair(text, [&](const Pair& pair) {
    const std::string_view key = key_before(pair.lead);
    if (!key.empty() && key != "|") entries.push_back({key, pair.value, line});
  });
}

/// The keys of a row, in the order in which they first appear.
std::vector<std::string_view> choose_keys(const std::vector<Entry>& entries,
                                          std::string_view resolution) {
  std::map<std::string_view, std::size_t> counts;
  for (const Entry& entry : entries) ++counts[entry.key];
  std::size_t meshes = entries.size();
  Meaning best = Meaning::index;
  for (const auto& [key, count] : counts) {
    const bool named = lower_case(key) == lower_case(resolution);
    if (count < 2 || (!named && meaning_of(key) >= best)) continue;
    best = named ? Meaning::spacing : meaning_of(key);
    meshes = count;
  }
  std::vector<std::string_view> keys;
  for (const Entry& entry : entries) {
    // A key that comes once is a title or a footer, and one that comes more often than the meshes
    // reports progress.
    const std::size_t count = std::exchange(counts[entry.key], 0);
    if (count >= 2 && count <= meshes) keys.push_back(entry.key);
  }
  if (keys.size() <= max_keys) return keys;
  refuse("the log has more than the limit of 200 repeated keys; keep the lines of errors only");
}

}  // namespace

std::optional<std::string> rewrite_log(std::string_view text, std::string_view resolution) {
  std::vector<Entry> entries;
  for (const auto read : {read_pairs, read_indexed_pairs, read_bare_pairs}) {
    int line = 0;
    if (!choose_keys(entries, resolution).empty()) break;
    entries.clear();
    for (const std::string_view text_of_line : split(text, '\n')) {
      read(text_of_line, ++line, entries);
    }
  }
  const std::vector<std::string_view> keys = choose_keys(entries, resolution);
  if (keys.empty()) return std::nullopt;
  std::string rows;
  std::vector<std::string_view> row(keys.size());
  std::size_t first_key = 0;
  int row_line = 0, written_line = 1;
  const auto end_row = [&] {
    const int breaks = std::max(row_line - written_line, rows.empty() ? 0 : 1);
    rows.append(breaks, '\n') += joined(row, "\t");
    written_line += breaks;
    row.assign(keys.size(), {});
  };
  for (const Entry& entry : entries) {
    const auto index = static_cast<std::size_t>(std::ranges::find(keys, entry.key) - keys.begin());
    if (index == keys.size()) continue;
    if (row_line == 0 || !row[index].empty() || index < first_key) {
      if (row_line > 0) end_row();
      first_key = index;
      row_line = entry.line;
    }
    row[index] = entry.value;
  }
  end_row();
  return fmt::format("{}\n{}", fmt::join(keys, "\t"), rows);
}

}  // namespace convstudy::study
