#include "study/outside/output.hpp"

#include <re2/re2.h>

#include <cmath>
#include <utility>

#include "reports/common/document.hpp"
#include "study/common/names.hpp"
#include "study/common/number.hpp"
#include "study/common/pairs.hpp"
#include "study/common/text.hpp"

namespace convstudy::study {
namespace {

constexpr std::size_t npos = std::string_view::npos;
constexpr std::size_t most_names = 100, longest_name = 60, most_remarks = 5, deepest_object = 20;
/// A longer line is read in parts, which end at a blank.
constexpr std::size_t longest_line = 1 << 20;
constexpr std::string_view delimiters = " \t,;|";

std::optional<Printed> number_in(std::string_view text) {
  const std::optional<double> value = value_of(text);
  if (!value) return std::nullopt;
  // "0.0" is how most languages write a true zero.
  const bool is_rounded = value == 0 && contains(text, ".00") && text.find_first_of("eEdD") == npos;
  return Printed{"", *value, is_rounded};
}

/// Without a terminal's colour codes, and what a sentence or a unit puts after a number.
std::string_view without_suffix(std::string_view word) {
  const std::size_t last = word.find_last_of("0123456789");
  const bool starts_as_number =
      !word.empty() && (is_digit(word[0]) || contains("+-.", word.substr(0, 1)));
  constexpr std::size_t longest_unit = 4;
  return starts_as_number && last != npos && word.size() - last <= longest_unit
             ? word.substr(0, last + 1)
             : word;
}

/// All of the last clause, since the name is saved with the results.
std::string_view name_before(std::string_view lead) {
  if (lead.starts_with(']')) lead.remove_prefix(1);  // it closes a time stamp
  return trim(lead.substr(std::max(lead.find_last_of(";|") + 1, lead.rfind(", ") + 1)), " \t,");
}

std::string without_colours(std::string_view line) {
  std::string plain;
  for (std::size_t code = line.find("\x1b["); code != npos; code = line.find("\x1b[")) {
    plain += line.substr(0, code);
    line.remove_prefix(std::min(line.find_first_not_of("0123456789;", code + 2), line.size() - 1) +
                       1);
  }
  return plain.append(line);
}

bool opens_object(std::string_view line) {
  const std::size_t brace = line.find('{');
  if (brace == npos) return false;
  const std::string_view rest = trim(line.substr(brace + 1));
  return rest.empty() ? trim(line).size() == 1 : rest[0] == '"' || rest[0] == '\'';
}

}  // namespace

OutputReader::OutputReader(const std::vector<std::pair<std::string, std::string>>& columns) {
  for (const auto& [name, pattern] : columns) {
    wanted_.insert(name);
    if (pattern.empty()) continue;
    const auto compiled = std::make_shared<re2::RE2>(pattern, re2::RE2::Quiet);
    if (!compiled->ok() || compiled->NumberOfCapturingGroups() != 1) {
      refuse(
          "the pattern {} {}; write one like 'L2 error: (\\S+)'", quote(pattern),
          compiled->ok() ? "needs exactly one group" : "is malformed (" + compiled->error() + ')');
    }
    patterns_.emplace_back(name, compiled);
  }
}

void OutputReader::feed(std::string_view text) {
  while (!text.empty()) {
    const auto length = static_cast<std::size_t>(
        std::ranges::find_if(text, [](char c) { return c == '\n' || c == '\r'; }) - text.begin());
    line_ += text.substr(0, length);
    if (length < text.size()) end_line();
    text.remove_prefix(std::min(length + 1, text.size()));
    if (line_.size() < longest_line) continue;
    // The parts overlap, so that no pair is cut.
    constexpr std::size_t overlap = 400;
    const std::size_t cut = std::min(line_.find_last_of(delimiters), line_.size());
    read_line(std::string_view(line_).substr(0, cut < longest_line / 2 ? line_.size() : cut));
    line_.erase(0, cut < longest_line / 2
                       ? line_.size() - overlap
                       : std::min(line_.find_first_of(delimiters, cut - overlap), cut));
  }
}

void OutputReader::finish() {
  end_line();
  // As in a log for `convstudy orders`, unmarked pairs count only if there is nothing else.
  const bool has_others = !named_.empty() || !bare_.empty();
  for (const std::string& line : unmarked_) {
    if (has_others) pass_over(line);
    if (!has_others) {
      for_each_unmarked_pair(line,
                             [&](const Pair& pair) { set(name_before(pair.lead), pair.value); });
    }
  }
}

void OutputReader::end_line() {
  std::string_view line = line_;
  if (line.starts_with("\uFEFF")) line.remove_prefix(3);
  if (line.find('\x1b') == npos) {
    read_line(line);
  } else {
    read_line(without_colours(line));
  }
  line_.clear();
}

void OutputReader::read_line(std::string_view line) {
  if ((line = trim(line)).empty()) return;
  read_patterns(line);
  if (!patterns_.empty() && patterns_.size() == wanted_.size()) return;
  if (!path_.empty() && (is_letter(line[0]) || (line[0] == '{' && key_.empty() && lists_ == 0))) {
    path_.clear();
  }
  if (!path_.empty() || opens_object(line)) return read_object(line);
  if (line.find('=') != npos || line.find(':') != npos) return read_pairs(line);
  read_bare(line);
}

void OutputReader::read_patterns(std::string_view line) {
  for (const auto& [name, pattern] : patterns_) {
    re2::StringPiece rest(line.data(), line.size()), group;
    for (std::size_t left = rest.size() + 1; rest.size() < left;) {
      left = rest.size();
      if (!re2::RE2::FindAndConsume(&rest, *pattern, &group)) break;
      const std::string_view text = trim({group.data(), group.size()});
      if (!set(name, text) && !set(name, without_suffix(text))) set(name, "nan");
    }
  }
}

void OutputReader::read_pairs(std::string_view line) {
  for_each_pair(line, [&](const Pair& pair) -> std::size_t {
    const std::string_view name = name_before(pair.lead), word = pair.value,
                           clause = trim(pair.rest.substr(0, pair.rest.find_first_of(",;|")));
    const std::size_t next_mark = clause.find_first_of("=:");
    if (name.empty() || word.empty() || next_mark == word.size()) return 0;
    // A number may take several words, but a whole number before other words is a count in a
    // sentence.
    const bool has_more = clause.size() > word.size() + 1 && next_mark == npos,
               is_whole = std::ranges::all_of(word, is_digit);
    if (has_more && set(name, clause)) return clause.size();
    if (!(has_more && is_whole) && (set(name, word) || set(name, without_suffix(word)))) {
      const auto found = std::ranges::find(named_, name, &Printed::name);
      if (found != named_.end()) found->is_count = pair.mark == ':' && found->value > 0 && is_whole;
      return word.size();
    }
    if (next_mark == npos && std::ranges::any_of(clause, is_digit) &&
        meaning_of(name) == Meaning::error) {
      pass_over(line);
    }
    return 0;
  });
}

void OutputReader::read_object(std::string_view line) {
  if (path_.empty()) {
    line.remove_prefix(line.find('{'));
    key_.clear();
    lists_ = 0;
  }
  const auto take_value = [&](std::string_view text) {
    std::string name;
    for (const std::string& key : path_) name += key.empty() || key == "errors" ? "" : key + '.';
    name += std::exchange(key_, "");
    // NumPy prints np.float64(1e-3).
    if (text.starts_with("np.")) text = trim(text.substr(text.find('(') + 1), ")");
    const bool is_declared = is_in("errors", path_);
    if (text == "[") return pass_over(name + ": [...]");
    set(name, text == "null" || text == "None" ? "nan" : text, is_declared);
  };
  while (!(line = trim(line, " \t,")).empty()) {
    const char first = line[0];
    std::size_t length = 1;
    if (first == '{' && path_.size() < deepest_object) {
      path_.push_back(std::exchange(key_, ""));
    } else if (first == '}') {
      path_.pop_back();
      if (path_.empty()) {
        return read_line(
            opens_object(line) && line.size() < longest_name * most_names ? line.substr(1) : "");
      }
    } else if (first == '[' || first == ']') {
      if (first == '[' && !key_.empty()) take_value("[");
      lists_ = std::max(0, lists_ + (first == '[' ? 1 : -1));
    } else if (first == '"' || first == '\'') {
      while (length < line.size() && line[length] != first) length += line[length] == '\\' ? 2 : 1;
      const std::string_view text = line.substr(1, length++ - 1);
      if (length < line.size() && trim(line.substr(length, longest_name)).starts_with(':')) {
        key_ = text.substr(0, 2 * longest_name);
      } else if (!key_.empty()) {
        take_value(trim(text));
      }
    } else if (first != ':') {
      length = std::max<std::size_t>(line.find_first_of(",}]"), 1);
      if (!key_.empty()) take_value(trim(line.substr(0, length)));
    }
    line.remove_prefix(std::min(length, line.size()));
  }
}

void OutputReader::read_bare(std::string_view line) {
  constexpr std::size_t longest = 1000;
  if (line.size() > longest || line.find_first_not_of("0123456789+-.eEdDnaNAifIF \t,") != npos) {
    const std::size_t last = line.find_last_of(delimiters);
    if (line.size() <= 2 * longest_name && last != npos && is_digit(line.back()) &&
        (contains(line, "rror") || contains(line, "RROR")) && contains(line.substr(last), ".")) {
      unmarked_.emplace_back(line);
      if (unmarked_.size() > most_names) unmarked_.pop_front();
    }
    return;
  }
  std::vector<Printed> numbers;
  for (std::string_view word; !(word = take_word(line)).empty();) {
    const std::optional<Printed> number = number_in(word);
    if (!number) return;
    numbers.push_back(*number);
    numbers.back().is_repeated = !bare_.empty();
  }
  bare_ = std::move(numbers);
}

bool OutputReader::set(std::string_view name, std::string_view text, bool is_declared) {
  std::optional<Printed> number = number_in(text);
  if (!number) return false;
  number->is_declared = is_declared;
  auto found = std::ranges::find(named_, name, &Printed::name);
  if (found == named_.end()) {
    if (name.size() <= longest_name &&
        std::ranges::none_of(name, [](char c) { return is_letter(c) || (c & 0x80) != 0; })) {
      return true;
    }
    const std::string shown = reports::printable(name.substr(0, 2 * longest_name));
    found = std::ranges::find(named_, shown, &Printed::name);
    if (found == named_.end()) {
      const bool fits = name.size() <= longest_name && named_.size() < most_names;
      // Past the limit there is still room for what is asked for, or named as an error.
      if (fits || wanted_.contains(name) ||
          (name.size() <= longest_name && named_.size() < 2 * most_names &&
           meaning_of(name) == Meaning::error)) {
        named_.emplace_back(*number).name = shown;
      } else {
        pass_over(fmt::format(
            "{} = {}", name.substr(name.size() - std::min(name.size(), longest_name)), text));
      }
      return true;
    }
  }
  number->is_repeated = found->is_repeated || found->value != number->value;
  number->name = std::move(found->name);
  *found = std::move(*number);
  return true;
}

void OutputReader::pass_over(std::string_view what) {
  if (passed_over_.size() < most_remarks) passed_over_.insert(quote(what));
}

}  // namespace convstudy::study
