#include "solver/expression/notation.hpp"

#include <algorithm>
#include <optional>

#include "solver/expression/functions.hpp"
#include "solver/text/names.hpp"

namespace convstudy::solver {
namespace {

struct Spelling {
  std::string_view typed, plain;
};

// clang-format off
constexpr Spelling greek[] = {
    {"α", "alpha"}, {"β", "beta"}, {"γ", "gamma"}, {"δ", "delta"}, {"ε", "epsilon"}, {"ϵ", "epsilon"},
    {"ζ", "zeta"}, {"η", "eta"}, {"θ", "theta"}, {"κ", "kappa"}, {"λ", "lambda"}, {"μ", "mu"},
    {"µ", "mu"}, {"ν", "nu"}, {"ξ", "xi"}, {"π", "pi"}, {"ρ", "rho"}, {"σ", "sigma"}, {"τ", "tau"},
    {"φ", "phi"}, {"ϕ", "phi"}, {"χ", "chi"}, {"ψ", "psi"}, {"ω", "omega"},
    {"Γ", "Gamma"}, {"Θ", "Theta"}, {"Λ", "Lambda"}, {"Ξ", "Xi"}, {"Φ", "Phi"}, {"Ψ", "Psi"}, {"Ω", "Omega"},
    {"ι", "iota"}, {"υ", "upsilon"}, {"ℓ", "ell"}, {"ħ", "hbar"}};
/// A longer one stands before any that it starts with.
constexpr Spelling signs[] = {
    {"∇·", " div "}, {"∇⋅", " div "}, {"∇ ·", " div "}, {"∇²", " laplace "}, {"∇^2", " laplace "},
    {"\\nabla\\cdot", " div "}, {"\\nabla \\cdot", " div "}, {"\\nabla^2", " laplace "}, {"∇", " grad "},
    {"Δ", " laplace"}, {"∆", " laplace"}, {"∂", " \x01"}, {"√", " sqrt "}, {"−", "-"}, {"–", "-"},
    {"·", "*"}, {"⋅", "*"}, {"×", "*"}, {"∗", "*"}, {"\\\\", " "}, {"\u00A0", " "}, {"\u2009", " "},
    {"\u202F", " "}, {"&", " "}, {"~", " "}, {"\\,", " "}, {"\\;", " "}, {"\\:", " "},
    {"\\!", " "}, {"\\ ", " "}, {"\\(", " "}, {"\\)", " "}, {"\\[", " "}, {"\\]", " "}, {"\\{", "("},
    {"\\}", ")"}, {"½", " frac{1}{2}"}, {"⅓", " frac{1}{3}"}, {"⅔", " frac{2}{3}"}, {"¼", " frac{1}{4}"}, {"¾", " frac{3}{4}"}};
constexpr Spelling commands[] = {
    {"left", ""}, {"right", ""}, {"big", ""}, {"Big", ""}, {"bigl", ""}, {"bigr", ""}, {"Bigl", ""},
    {"Bigr", ""}, {"quad", " "}, {"qquad", " "}, {"displaystyle", " "}, {"cdot", "*"}, {"times", "*"},
    {"partial", " \x01"}, {"Delta", " laplace"}, {"nabla", " grad "}, {"dfrac", " frac "},
    {"tfrac", " frac "}, {"lvert", "|"}, {"rvert", "|"}, {"arcsin", " asin "}, {"arccos", " acos "},
    {"arctan", " atan "}, {"nonumber", " "}, {"notag", " "}, {"bigg", ""}, {"Bigg", ""}};
constexpr Spelling subscripts[] = {{"ₓ", "x"}, {"ₜ", "t"}, {"ᵧ", "y"}};
constexpr Spelling superscripts[] = {
    {"⁰", "0"}, {"¹", "1"}, {"²", "2"}, {"³", "3"}, {"⁴", "4"}, {"⁵", "5"}, {"⁶", "6"}, {"⁷", "7"},
    {"⁸", "8"}, {"⁹", "9"}, {"⁻", "-"}, {"⁺", "+"}, {"⁽", "("}, {"⁾", ")"}};
// clang-format on

class Speller {
 public:
  Speller(std::string_view typed, const std::function<bool(std::string_view)>& is_defined)
      : typed_(typed), is_defined_(is_defined) {}

  PlainText spell() && {
    while (at_ < typed_.size()) {
      start_ = at_;
      if (const std::size_t length = own_wide_name(); length > 0) {
        add_word(typed_.substr(at_, length), length);
      } else if (is_plain(typed_[at_]) || !add_respelled()) {
        add(typed_.substr(at_++, 1));
      }
    }
    plain_.origins.push_back(typed_.size());
    return std::move(plain_);
  }

 private:
  static bool is_plain(char c) {
    return !is_wide(c) && std::string_view("\\$&~").find(c) == std::string_view::npos;
  }

  /// Returns whether the text here has another spelling.
  bool add_respelled() {
    if (const auto sign = take(signs)) {
      add(*sign);
      if (sign->ends_with("laplace")) end_word();
    } else if (const auto letter = take(greek)) {
      add_word(name_of(*letter), 0);
    } else if (typed_[at_] == '$' && is_outermost("$ ")) {
      ++at_;
      add(" ");
    } else if (typed_[at_] == '\\') {
      add_command();
    } else {
      return add_run(subscripts, "_", "") || add_run(superscripts, "^{", "}");
    }
    return true;
  }

  [[nodiscard]] bool is_defined(std::string_view name) const {
    return is_defined_ && is_defined_(name);
  }

  /// Whether nothing but these characters stands between here and one end.
  [[nodiscard]] bool is_outermost(std::string_view padding) const {
    return at_ < typed_.find_first_not_of(padding) ||
           at_ > typed_.find_last_not_of(std::string(padding) + ".,");
  }

  void add(std::string_view text) {
    plain_.text += text;
    plain_.origins.resize(plain_.text.size(), start_);
  }

  template <std::size_t size>
  std::optional<std::string_view> take(const Spelling (&table)[size]) {
    for (const auto& [typed, plain] : table) {
      if (!typed_.substr(at_).starts_with(typed)) continue;
      at_ += typed.size();
      return plain;
    }
    return std::nullopt;
  }

  template <std::size_t size>
  bool add_run(const Spelling (&table)[size], std::string_view open, std::string_view close) {
    std::string run;
    while (const auto one = take(table)) run += *one;
    if (!run.empty()) add(fmt::format("{}{}{}", open, run, close));
    return !run.empty();
  }

  /// The length of the longest name of the user's that starts here and is not all ASCII.
  [[nodiscard]] std::size_t own_wide_name() const {
    constexpr std::size_t longest = 64;
    std::size_t length = 0;
    while (length < longest && at_ + length < typed_.size() && is_in_a_name(typed_[at_ + length])) {
      ++length;
    }
    for (; length > 0; --length) {
      const std::string_view name = typed_.substr(at_, length);
      if (std::ranges::none_of(name, is_wide)) return 0;
      if (is_defined(name)) break;
    }
    return length;
  }

  [[nodiscard]] std::string_view name_of(std::string_view latin) const {
    for (const auto& [letter, name] : greek) {
      if (name == latin && is_defined(letter) && !is_defined(latin)) return letter;
    }
    return latin == "epsilon" && is_defined("eps") && !is_defined(latin) ? "eps" : latin;
  }

  /// A letter that follows starts another word.
  void end_word() {
    if (at_ < typed_.size() && is_latin(typed_[at_])) add(" ");
  }

  void add_word(std::string_view word, std::size_t skipped) {
    at_ += skipped;
    if (!plain_.text.empty() && is_in_a_name(plain_.text.back())) add(" ");
    add(word);
    end_word();
  }

  void add_command() {
    const auto letters = [&] {
      const std::size_t first = at_;
      while (at_ < typed_.size() && is_latin(typed_[at_])) ++at_;
      return typed_.substr(first, at_ - first);
    };
    ++at_;
    std::string_view name = letters();
    if (name.empty()) refuse_at(typed_, start_, "this backslash starts no command; remove it");
    const bool is_upright = name == "mathrm" || name == "operatorname" || name == "text";
    if (is_upright && typed_.substr(at_).starts_with('{')) {
      ++at_;
      name = letters();
      if (typed_.substr(at_).starts_with('}')) ++at_;
    }
    if (skip_equation_number(name)) return;
    const auto known = std::ranges::find(commands, name, &Spelling::typed);
    if (known != std::end(commands)) return add(known->plain);
    const auto is_greek = [](std::string_view word) {
      return std::ranges::count(greek, word, &Spelling::plain) > 0;
    };
    if (name.starts_with("var") && is_greek(name.substr(3))) name.remove_prefix(3);
    if (!is_upright && !is_greek(name) && !is_builtin_name(name) && !is_defined(name)) {
      refuse_at(
          typed_, start_,
          fmt::format(
              "\\{} is no function or Greek letter that is known here; write it in other terms",
              name));
    }
    add_word(name_of(name), 0);
    // A function's name never runs on into a digit or an index.
    if (is_builtin_name(name) && name != "e") add(" ");
  }

  /// After a command: \tag{..} and \label{..}, or \qquad (2.1) at the end.
  bool skip_equation_number(std::string_view command) {
    const std::string_view rest = typed_.substr(at_);
    if ((command == "tag" || command == "label") && rest.find('}') != std::string_view::npos) {
      at_ += rest.find('}') + 1;
      return true;
    }
    const std::size_t open = rest.find_first_not_of(' '), close = rest.find(')');
    if (!command.ends_with("quad") || close == std::string_view::npos || rest[open] != '(' ||
        !is_digit(rest[open + 1]) ||
        rest.find_first_not_of("0123456789.abcde", open + 1) != close ||
        rest.find_first_not_of(" .,$\\]", close + 1) != std::string_view::npos) {
      return false;
    }
    at_ = typed_.size();
    return true;
  }

  std::string_view typed_;
  const std::function<bool(std::string_view)>& is_defined_;
  std::size_t at_ = 0, start_ = 0;
  PlainText plain_;
};

}  // namespace

PlainText plain_spelling(std::string_view typed,
                         const std::function<bool(std::string_view)>& is_defined) {
  return Speller(typed, is_defined).spell();
}

void refuse_at(std::string_view typed, std::size_t at, std::string_view cause) {
  constexpr std::size_t width = 80, lead = 40;
  std::vector<std::string> characters;
  std::size_t column = 0;
  for (std::size_t i = 0; i < typed.size(); ++i) {
    if ((typed[i] & 0xC0) != 0x80 || characters.empty()) {
      characters.emplace_back();
      if (i < at) ++column;
    }
    characters.back() += !is_wide(typed[i]) && typed[i] < ' ' ? ' ' : typed[i];
  }
  const std::size_t first = column > lead + 10 ? column - lead : 0;
  std::string line;
  for (std::size_t i = first; i < std::min(characters.size(), first + width); ++i) {
    line += characters[i];
  }
  refuse("at character {}: {}\n    {}\n    {:>{}}", column + 1, cause, line, '^',
         column - first + 1);
}

}  // namespace convstudy::solver
