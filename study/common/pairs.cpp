#include "study/common/pairs.hpp"

#include "study/common/number.hpp"
#include "study/common/text.hpp"

namespace convstudy::study {
namespace {

/// No name or number is longer, and a bound keeps a very long line quick to read.
constexpr std::size_t longest_part = 600;

bool ends_a_word(char c) {
  return !is_digit(c) && !is_letter(c) && contains(" \t;:=|}]\"", {&c, 1});
}

/// Without the punctuation of its sentence.
std::string_view first_word(std::string_view text) {
  std::string_view word = text.substr(0, std::ranges::find_if(text, ends_a_word) - text.begin());
  // A comma ends it, unless a digit follows.
  for (std::size_t i = word.find(','); i < word.size(); i = word.find(',', i + 1)) {
    if (i + 1 == word.size() || !is_digit(word[i + 1])) word = word.substr(0, i);
  }
  while (word.size() > 1 &&
         (word.ends_with('.') || (word.ends_with(')') && !contains(word, "(")))) {
    word.remove_suffix(1);
  }
  return word;
}

}  // namespace

void for_each_pair(std::string_view line, const std::function<std::size_t(const Pair&)>& take) {
  for (std::size_t start = 0, mark = 0; mark < line.size(); ++mark) {
    if (line[mark] != '=' && line[mark] != ':') continue;
    start = std::max(start, mark - std::min(mark, longest_part));
    const std::size_t value = std::min(line.find_first_not_of(" \t>\"", mark + 1), line.size());
    const std::string_view rest = line.substr(value, longest_part);
    const std::size_t used =
        take({line.substr(start, mark - start), line[mark], first_word(rest), rest});
    if (used > 0) mark = (start = value + used) - 1;
  }
}

void for_each_unmarked_pair(std::string_view line, const std::function<void(const Pair&)>& take) {
  const char* start = line.data();
  for (const std::string_view spaced : split(line, ' ')) {
    const std::string_view word = trim(spaced, ",;\t");
    if (word.empty() || kind_of(word) == Number::text) continue;
    take({{start, spaced.data()}, ' ', word, word});
    start = spaced.data() + spaced.size();
  }
}

}  // namespace convstudy::study
