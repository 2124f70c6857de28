#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <cctype>
#include <cstdint>
#include <cstdlib>

#include "reports/common/document.hpp"

namespace convstudy::reports {
namespace {

constexpr char32_t replacement = 0xFFFD;

/// Calls visit(code point, its bytes) for each character.
template <class Visit>
void for_each_character(std::string_view text, Visit visit) {
  while (!text.empty()) {
    const auto first = static_cast<unsigned char>(text[0]);
    const std::size_t length = first < 0xC2 || first > 0xF4 ? 1
                               : first < 0xE0               ? 2
                               : first < 0xF0               ? 3
                                                            : 4;
    char32_t code = length == 1 ? first : first & (0x7FU >> length);
    bool valid = length > 1 ? length <= text.size() : first < 0x80;
    for (std::size_t i = 1; valid && i < length; ++i) {
      valid = (text[i] & 0xC0) == 0x80;
      code = code << 6U | (text[i] & 0x3FU);
    }
    constexpr std::array<char32_t, 5> smallest{0, 0, 0x80, 0x800, 0x10000};
    valid = valid && code >= smallest[length] && code <= 0x10FFFF && code >> 11U != 0x1B;
    visit(valid ? code : replacement, valid ? text.substr(0, length) : "\uFFFD");
    text.remove_prefix(valid ? length : 1);
  }
}

bool is_control(char32_t code) {
  return code < ' ' || (code >= 0x7F && code <= 0xA0) || code == 0xFFFE || code == 0xFFFF;
}

struct Spelling {
  char32_t code;
  std::string_view latex;
};

// clang-format off
constexpr Spelling spellings[] = {
    {'\\', R"(\textbackslash{})"}, {'^', R"(\textasciicircum{})"}, {'~', R"(\textasciitilde{})"},
    {'<', R"(\textless{})"}, {'>', R"(\textgreater{})"}, {'|', R"(\textbar{})"},
    {'"', R"(\texttt{"})"}, {'`', "{`}"}, {'[', "{[}"}, {']', "{]}"}, {'*', "{*}"},
    {'&', R"(\&)"}, {'%', R"(\%)"}, {'$', R"(\$)"}, {'#', R"(\#)"}, {'_', R"(\_)"},
    {'{', R"(\{)"}, {'}', R"(\})"},
    {U'×', R"($\times$)"}, {U'±', R"($\pm$)"}, {U'·', R"($\cdot$)"}, {U'°', R"($^\circ$)"},
    {U'µ', R"($\mu$)"}, {U'∞', R"($\infty$)"}, {U'‖', R"($\Vert$)"}, {U'∇', R"($\nabla$)"},
    {U'∂', R"($\partial$)"}, {U'≤', R"($\le$)"}, {U'≥', R"($\ge$)"}, {U'≈', R"($\approx$)"},
    {U'−', "$-$"}, {U'–', "--"}, {U'—', "---"}, {U'’', "'"}, {U'‘', "{`}"}, {U'“', "``"}, {U'”', "''"},
    {U'¹', "$^1$"}, {U'²', "$^2$"}, {U'³', "$^3$"}, {U'₀', "$_0$"}, {U'₁', "$_1$"}, {U'₂', "$_2$"},
    {U'Γ', R"($\Gamma$)"}, {U'Δ', R"($\Delta$)"}, {U'Θ', R"($\Theta$)"}, {U'Λ', R"($\Lambda$)"},
    {U'Π', R"($\Pi$)"}, {U'Σ', R"($\Sigma$)"}, {U'Φ', R"($\Phi$)"}, {U'Ψ', R"($\Psi$)"},
    {U'Ω', R"($\Omega$)"}, {U'ο', "$o$"}};

constexpr std::string_view greek_commands[] = {
    "alpha", "beta", "gamma", "delta", "varepsilon", "zeta", "eta", "theta", "iota", "kappa",
    "lambda", "mu", "nu", "xi", "", "pi", "rho", "varsigma", "sigma", "tau", "upsilon", "varphi",
    "chi", "psi", "omega"};
// clang-format on

/// The accented letters that LaTeX's default font encoding can build.
bool is_accented_letter(char32_t code) {
  constexpr std::u32string_view lacking = U"ÐÞðþ÷",
                                others = U"ĆćČčĚěĞğİıŁłŃńŇňŐőŒœŘřŚśŞşŠšŮůŰűŹźŻżŽž";
  if (code >= 0xC0 && code <= 0xFF) return lacking.find(code) == std::u32string_view::npos;
  return others.find(code) != std::u32string_view::npos;
}

bool is_alphanumeric(char32_t code) {
  return code < 0x80 && std::isalnum(static_cast<int>(code)) != 0;
}

/// Whether no format gives any of its characters a meaning. Most cells are like that.
bool is_a_number_or_word(std::string_view text) {
  for (char before = 0; const char c : text) {
    if (!is_alphanumeric(c) && c != '.' && c != ' ' && (c != '-' || before == '-')) return false;
    before = c;
  }
  return true;
}

}  // namespace

Text operator+(const Text& a, const Text& b) {
  Text sum(a.plain + b.plain, to_latex(a) + to_latex(b));
  sum.joined = with_marks(a) + with_marks(b);
  return sum;
}

std::string printable(std::string_view text, bool keep_lines) {
  if (std::ranges::all_of(text, [](char c) { return c >= ' ' && c <= '~'; })) {
    return std::string(text);
  }
  std::string out;
  for_each_character(text, [&](char32_t code, std::string_view bytes) {
    out += is_control(code) && !(keep_lines && code == '\n') ? " " : bytes;
  });
  return out;
}

std::size_t display_width(std::string_view text) {
  std::size_t width = 0;
  for_each_character(text, [&](char32_t code, std::string_view /*bytes*/) {
    const bool combining = code >= 0x300 && code < 0x370;
    const bool wide = (code >= 0x2E80 && code < 0xD7A4) || (code >= 0x1F300 && code < 0x1FB00);
    width += combining ? 0 : wide ? 2 : 1;
  });
  return width;
}

std::string escape_latex(std::string_view text) {
  if (is_a_number_or_word(text)) return std::string(text);
  std::string out;
  for_each_character(text, [&](char32_t code, std::string_view bytes) {
    const auto* spelling = is_alphanumeric(code)
                               ? std::end(spellings)
                               : std::ranges::find(spellings, code, &Spelling::code);
    if (spelling != std::end(spellings)) {
      out += spelling->latex;
    } else if (is_control(code)) {
      out += ' ';
    } else if (code >= U'α' && code <= U'ω') {
      out += fmt::format("$\\{}$", greek_commands[code - U'α']);
    } else if (code < 0x80 || is_accented_letter(code)) {
      if (code == '-' && out.ends_with('-')) out += "{}";  // two would make a dash
      out += bytes;
    } else {
      out += fmt::format("{{[}}U+{:04X}{{]}}", static_cast<std::uint32_t>(code));
    }
  });
  return out;
}

std::string to_latex(const Text& text) {
  return text.latex.empty() ? escape_latex(text.plain) : text.latex;
}

std::string with_marks(const Text& text) {
  if (!text.joined.empty()) return text.joined;
  if (text.latex.empty() || text.latex == text.plain) return printable(text.plain);
  std::string marked = text.latex;
  std::ranges::replace(marked, '$', math_mark);
  return text.gloss.empty() ? marked : marked + " (" + text.gloss + ')';
}

std::string escape_xml(std::string_view text) {
  if (is_a_number_or_word(text)) return std::string(text);
  constexpr std::string_view special = "&<>\"'";
  constexpr std::string_view entities[] = {"&amp;", "&lt;", "&gt;", "&quot;", "&#39;"};
  std::string out;
  for (const char c : printable(text, true)) {
    const std::size_t at = special.find(c);
    out += at == std::string_view::npos ? std::string_view(&c, 1) : entities[at];
  }
  return out;
}

std::string escape_markdown(std::string_view text) {
  if (is_a_number_or_word(text)) return std::string(text);
  const std::string line = printable(text);
  std::string out;
  for (std::size_t i = 0; i < line.size(); ++i) {
    const char c = line[i];
    if (c == '<' || c == '>' || c == '&') {
      out += escape_xml({&c, 1});
      continue;
    }
    const bool inside_word = i > 0 && is_alphanumeric(line[i - 1]) && is_alphanumeric(line[i + 1]);
    if (std::string_view("\\`*[]|$#~").find(c) != std::string_view::npos ||
        (c == '_' && !inside_word)) {
      out += '\\';
    }
    out += c;
  }
  return out;
}

std::string escape_csv(std::string_view text) {
  std::string field = printable(text);
  const std::size_t first = field.find_first_not_of(' ');
  if (first != std::string::npos &&
      std::string_view("=+-@").find(field[first]) != std::string_view::npos) {
    char* end = nullptr;
    const bool is_number = std::strtod(field.c_str(), &end) != 0 && *end == '\0';
    if (!is_number) field.insert(field.begin(), '\'');
  }
  if (field.find_first_of(",\";") == std::string::npos) return field;
  std::string quoted = "\"";
  for (const char c : field) quoted.append(c == '"' ? 2 : 1, c);
  return quoted += '"';
}

}  // namespace convstudy::reports
