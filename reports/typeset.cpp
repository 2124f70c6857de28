#include "reports/typeset.hpp"

#include <algorithm>

#include "reports/escape.hpp"
#include "reports/letters.hpp"

namespace convstudy::reports {
namespace {

struct Tags {
  struct Pair {
    std::string_view open, close;

    [[nodiscard]] std::string around(const std::string& markup) const {
      return std::string(open).append(markup).append(close);
    }
  };

  Pair math, italic, lowered, raised;
};

constexpr Tags html{{R"(<span class="math">)", "</span>"},
                    {"<i>", "</i>"},
                    {"<sub>", "</sub>"},
                    {"<sup>", "</sup>"}};
// Not every viewer knows baseline-shift, so an empty character takes the line back.
constexpr Tags svg{
    {R"(<tspan font-family="serif" font-size="115%">)", "</tspan>"},
    {R"(<tspan font-style="italic">)", "</tspan>"},
    {R"(<tspan dy="3" font-size="75%">)", R"(</tspan><tspan dy="-3">&#8203;</tspan>)"},
    {R"(<tspan dy="-5" font-size="75%">)", R"(</tspan><tspan dy="5">&#8203;</tspan>)"}};

constexpr Letter signs[] = {{"Vert", "‖"},   {"vert", "|"}, {"lbrack", "["}, {"rbrack", "]"},
                            {"star", "⋆"},   {"ast", "∗"},  {"infty", "∞"},  {"nabla", "∇"},
                            {"times", "×"},  {"cdot", "·"}, {"Delta", "Δ"},  {"backslash", " \\ "},
                            {"approx", "≈"}, {"ne", "≠"},   {",", "\u2009"}, {";", " "}};
constexpr Letter accents[] = {{"hat", "\u0302"}, {"tilde", "\u0303"}, {"bar", "\u0304"}};

template <class Letters>
std::string_view symbol_in(const Letters& letters, std::string_view name) {
  const auto found = std::ranges::find(letters, name, &Letter::name);
  return found == std::end(letters) ? std::string_view() : found->symbol;
}

/// Its input nests no deeper than `formula` lets it.
class Translator {
 public:
  Translator(std::string_view latex, const Tags& tags) : rest_(latex), tags_(tags) {}

  /// Up to the end, or the closing brace.
  std::string group(bool upright) {
    std::string markup;
    while (!rest_.empty() && rest_[0] != '}') markup += item(upright);
    rest_.remove_prefix(std::min<std::size_t>(rest_.size(), 1));
    return markup;
  }

 private:
  std::string_view take(std::size_t count) {
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(taken.size());
    return taken;
  }

  [[nodiscard]] std::string variable(std::string_view letter, bool upright) const {
    return upright ? std::string(letter) : tags_.italic.around(std::string(letter));
  }

  std::string command(bool upright) {
    const std::size_t letters = std::ranges::find_if_not(rest_, is_letter) - rest_.begin();
    const std::string_view name = take(std::max<std::size_t>(letters, 1));
    if (letters > 0 && rest_.starts_with(' ')) take(1);
    if (name == "mathrm" || name == "mbox") return item(true);
    if (name == "sqrt") return "√(" + item(upright) + ')';
    if (const auto accent = symbol_in(accents, name); !accent.empty()) {
      return variable(item(true).append(accent), upright);
    }
    const std::string_view letter = symbol_in(greek, name);
    return letter.empty() ? std::string(symbol_in(signs, name)) : variable(letter, upright);
  }

  std::string item(bool upright) {
    if (rest_.empty()) return "";
    const std::string_view next = take(1);
    if (next == "{") return group(upright);
    if (next == "\\") return command(upright);
    if (next == "_") return tags_.lowered.around(item(upright));
    if (next == "^") return tags_.raised.around(item(upright));
    if (next == "-") return "−";
    if (next == "=" && !rest_.starts_with(' ')) return "\u00A0=\u00A0";
    return is_letter(next[0]) ? variable(next, upright) : escape_xml(next);
  }

  std::string_view rest_;
  const Tags& tags_;
};

std::string typeset(const Text& text, const Tags& tags) {
  const std::string marked = with_marks(text);
  std::string markup;
  bool is_math = false;
  for (std::size_t start = 0; start <= marked.size(); is_math = !is_math) {
    const std::size_t end = std::min(marked.find(math_mark, start), marked.size());
    const std::string_view part = std::string_view(marked).substr(start, end - start);
    markup += is_math ? tags.math.around(Translator(part, tags).group(false)) : escape_xml(part);
    start = end + 1;
  }
  return markup;
}

}  // namespace

std::string to_html(const Text& text) { return typeset(text, html); }
std::string to_svg(const Text& text) { return typeset(text, svg); }

}  // namespace convstudy::reports
