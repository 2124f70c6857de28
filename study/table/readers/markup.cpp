// Tables in HTML, LaTeX and reStructuredText, and the decorations of plain text.
#include <re2/re2.h>
#include <algorithm>
#include <deque>
#include <map>

#include "reports/json/json.hpp"
#include "study/common/text.hpp"
#include "study/table/readers/rewrite.hpp"

namespace convstudy::study {
namespace {

using re2::RE2;

void apply_common_factors(std::string& text) {
  static const RE2 factor(R"(\s*1\.0+(e[-+]\d+) \*\s*)"), entry(R"(([\d.]*\d))"),
      row(R"([-\d.\s]*(?:NaN[-\d.\s]*)*)");
  std::string scaled, power;
  for (const std::string_view given : split(text, '\n')) {
    std::string line(given);
    if (RE2::FullMatch(line, factor, &power)) line.clear();
    if (!RE2::FullMatch(line, row) && !contains(line, "Column")) power.clear();
    if (!power.empty() && !contains(line, "Column")) {
      RE2::GlobalReplace(&line, entry, "\\1" + power);
    }
    scaled.append(line) += '\n';
  }
  text = std::move(scaled);
}

void plain_superscripts(std::string& text) {
  static const RE2 exponent("(\\d)([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)");
  constexpr std::string_view raised[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹", "⁻"};
  if (RE2::GlobalReplace(&text, exponent, "\\1^\\2") == 0) return;
  for (std::size_t i = 0; i < std::size(raised); ++i) {
    replace_all(text, raised[i], {&"0123456789-"[i], 1});
  }
}

std::string character_of(const std::string& entity) {
  constexpr std::pair<std::string_view, const char*> names[] = {
      {"amp", "&"},   {"lt", "<"},     {"gt", ">"},    {"quot", "\""},
      {"nbsp", " "},  {"thinsp", " "}, {"ndash", "-"}, {"mdash", "-"},
      {"minus", "-"}, {"times", "x"},  {"infin", "∞"}, {"middot", "·"}};
  for (const auto& [name, character] : names) {
    if (name == entity) return character;
  }
  if (entity[0] != '#') return entity;  // as "rho" and "Delta" read well enough
  const bool is_hexadecimal = is_letter(entity[1]);
  const long code = std::strtol(&entity[is_hexadecimal ? 2 : 1], nullptr, is_hexadecimal ? 16 : 10);
  if (code == 0xA0) return " ";
  if (code == 0x2212) return "-";
  const auto character = reports::Json::parse(fmt::format("\"\\u{:04x}\"", code), nullptr, false);
  return code >= ' ' && code <= 0xFFFF && character.is_string() ? character.get<std::string>()
                                                                : "?";
}

std::string without_tags(std::string markup) {
  static const RE2 raised(R"((?i)(\d(?:</\w+>)*)<sup\b[^>]*>)"),
      lowered(R"((?i)(\d(?:</\w+>)*)<sub\b[^>]*>)"), gap(R"((?i)<br\b[^>]*>)"), tag("<[^>]*>"),
      entity(R"(&(#?\w{1,8});)");
  RE2::GlobalReplace(&markup, raised, "\\1^");
  RE2::GlobalReplace(&markup, lowered, "\\1_");
  RE2::GlobalReplace(&markup, gap, " ");
  RE2::GlobalReplace(&markup, tag, "");
  std::string text, name;
  re2::StringPiece rest(markup);
  for (const char* done = rest.data(); RE2::FindAndConsume(&rest, entity, &name);
       done = rest.data()) {
    text.append(done, rest.data() - name.size() - 2) += character_of(name);
  }
  return text.append(rest.data(), rest.size());
}

std::string on_one_line(const std::string& markup) {
  static const RE2 blanks(R"(\s+)");
  std::string text = without_tags(markup);
  RE2::GlobalReplace(&text, blanks, " ");
  simplify(text);
  return std::string(trim(text));
}

int span_in(const std::string& attributes, const RE2& pattern) {
  int span = 1;
  RE2::PartialMatch(attributes, pattern, &span);
  return span;
}

bool has_table(std::string_view text) {
  static const RE2 start(R"((?i)<table[\s>])");
  return RE2::PartialMatch({text.data(), text.size()}, start);
}

/// Control characters stand for what must outlast the rules: the end of a row (2), a tabular's
/// start (3) and end (4), a cell's span (5), a literal & (6) and a literal $ (7). In a pattern, @
/// is an argument in braces.
constexpr std::pair<const char*, const char*> rules[] = {
    {R"([\x02-\x07])", ""},
    {R"(\\\\(\[[^\]\n]*\])?|\\(tabularnewline|cr)\b)", "\2"},
    {R"((?m)(^|[^\\])%.*)", "\\1"},
    {R"(\\begin *\{(tabular[x*]\} *@|(tabu\w*|array|longtable|tblr)\})(\[\w*\])? *@?)", "\2\3"},
    {R"(\\end *\{(tabu[\w*]*|array|longtable|tblr)\})", "\2\4"},
    {R"(\\multicolumn *\{(\d\d?)\} *@)", "\5\\1\5"},
    {R"(\\(multirow|rule)(\[\w*\])? *@ *(@|\*)|\\specialrule@@@)", ""},
    {R"(\\(cline|cmidrule|hhline|label|caption|\w*color|h?phantom|[hv]space|noalign|footnote|begin|end))"
     R"((\[[^\]]*\])?(\(\w*\))?\*? *@)",
     ""},
    {R"(\\(?:\w?|nice)frac *(@) *(\{[\d.]+\}|\{\w\}))", "\\1/\\2"},
    {R"(\\(?:\w?|nice)frac *(@) *(@))", "\\1/(\\2)"},
    {R"(\\textsuperscript)", "^"},
    {R"(\\(times|texttimes|cdot)(\b|(\d)))", "x\\3"},
    {R"(\\infty)", "inf"},
    {R"(\\text(e[nm]dash|minus))", "-"},
    {R"(\\(\||[lr]?Vert))", "||"},
    {R"(\\(addlinespace|(top|mid|bottom)rule|hline|end(first|last)?(head|foot)|(table)?num(print)?|)"
     R"(pgf[a-z]+|ensuremath|emph|underline|mbox|makecell|bm|boldsymbol|bf(series)?|rm|it|small|left|)"
     R"(right|quad|displaystyle|operatorname|(text|math)(bf|it|rm|sf|tt|sc|sl|up|md|normal|cal|bb|scr|frak|style)?)\b(\[[^\]]*\])?)",
     ""},
    {R"(\\&)", "\6"},
    {R"(\\\$)", "\7"},
    {R"(\\([%#_a-zA-Z])|\\.|[{}$])", "\\1"},
    {R"(\x07)", "$"},
    {R"([ ~\t]+)", " "},
    {R"((\^|[eE]-) )", "\\1"}};

void apply_rules(std::string& text) {
  static const std::deque<re2::RE2> patterns = [] {
    std::deque<re2::RE2> compiled;
    for (const auto& rule : rules) {
      std::string pattern = rule.first;
      replace_all(pattern, "@", R"((?:\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}))");
      compiled.emplace_back(pattern, re2::RE2::Latin1);
    }
    return compiled;
  }();
  for (std::size_t i = 0; i < patterns.size(); ++i) {
    re2::RE2::GlobalReplace(&text, patterns[i], rules[i].second);
  }
}

std::string cells_of(std::string_view row) {
  std::string cells;
  for (const std::string_view cell : split(row, '&')) {
    const std::vector<std::string_view> parts = split(cell, '\5');
    const int span = parts.size() == 3 ? std::stoi(std::string(parts[1])) : 1;
    cells.append(trim(parts.back(), " \n\3")).append(std::max(span, 1), '\t');
  }
  std::ranges::replace(cells, '\n', ' ');
  std::ranges::replace(cells, '\6', '&');
  cells.pop_back();
  return cells;
}

}  // namespace

std::optional<std::string> rewrite_list_table(std::string_view text) {
  if (!contains(text, ".. list-table::")) return std::nullopt;
  static const RE2 cell(R"(\s+(\* )?\s*-(?: +(.*))?)"), math(":math:`([^`]*)`");
  std::string rows;
  for (const std::string_view line : split(text, '\n')) {
    std::string starts_row, content;
    if (!RE2::FullMatch({line.data(), line.size()}, cell, &starts_row, &content)) continue;
    RE2::GlobalReplace(&content, math, "$\\1$");
    rows += (starts_row.empty() ? "\t" : "\n") + content;
  }
  return rows;
}

void simplify(std::string& text) {
  static const RE2 colour("\x1B\\[[0-9;]*[A-Za-z]"), box("[\\x{2500}-\\x{257F}]"),
      broken(R"(((?m:^)|[,;\t])("[^"\n,;]+)\n([^"\n,;]+"))"),
      pair(R"(((?m:^)|[\s|",;])\((\d+), ?(\d+)\))"),
      triple(R"(((?m:^)|[\s|",;])\((\d+), ?(\d+), ?(\d+)\))"), matlab_name(R"((?m)^(\w+) =$)"),
      continued(
          R"(\s+Columns? (?:[2-9]|\d\d+)(?: through \d+)?:?\s+([^\n]+)(\s*(?:\n\s*[A-Za-z>]|$)))"),
      quoted(R"((?m)^(?:> ?)+)"), variables(R"((?im)^ *variables *= *([^\n]*))");
  undo_json_escapes(text);
  if (contains(text, "\x1B[")) RE2::GlobalReplace(&text, colour, "");
  if (contains(text, "\"")) RE2::GlobalReplace(&text, broken, "\\1\\2 \\3");
  if (contains(text, "(")) {
    RE2::GlobalReplace(&text, pair, R"(\1\2x\3)");
    RE2::GlobalReplace(&text, triple, R"(\1\2x\3x\4)");
  }
  if (contains(text, " *")) apply_common_factors(text);
  // MATLAB wraps a long row.
  while (contains(text, " Column") && RE2::GlobalReplace(&text, continued, "   \\1\\2") > 0) {
  }
  if (text.starts_with('>') || contains(text, "\n>")) RE2::GlobalReplace(&text, quoted, "");
  static const RE2 first_part(R"( *Columns? 1 through \d+:?)");
  if (contains(text, " Column")) RE2::GlobalReplace(&text, first_part, "");
  if (contains(text, " =\n")) RE2::GlobalReplace(&text, matlab_name, "\\1");
  if (std::string names; RE2::PartialMatch(text.substr(0, 10'000), variables, &names)) {
    replace_all(names, ",", "  ");
    std::erase(names, '\\');
    RE2::Replace(&text, variables, names);
  }
  if (std::ranges::none_of(text, [](unsigned char c) { return c >= 0x80; })) return;
  constexpr std::pair<std::string_view, std::string_view> spellings[] = {
      {"│", "|"},     {"┃", "|"},  {"║", "|"},      {"–", "-"},      {"—", "-"},    {"×", "x"},
      {"·10", "x10"}, {"π", "pi"}, {"\u202F", " "}, {"\u2009", " "}, {"\u200B", ""}};
  for (const auto& [from, to] : spellings) replace_all(text, from, to);
  plain_superscripts(text);
  RE2::GlobalReplace(&text, box, "-");
}

void keep_preformatted(std::string& text) {
  static const RE2 block(R"((?is)<pre\b[^>]*>(.*?)</pre>)");
  if (!trim(text).starts_with('<') || has_table(text)) return;
  std::string kept, content;
  for (re2::StringPiece rest(text); RE2::FindAndConsume(&rest, block, &content);) {
    kept += without_tags(content) + "\n\n";
  }
  if (!kept.empty()) text = std::move(kept);
}

std::optional<std::string> rewrite_html(std::string_view text) {
  // End tags may be left out, so a part runs to the start of the next.
  static const RE2 unseen(R"((?is)<!--.*?-->|<script\b.*?</script>|<style\b.*?</style>|\x02)"),
      structure(R"((?i)<(/?(?:table|tr|td|th|caption|h[1-6]))(\s[^>]*)?>)"),
      columns(R"((?i)colspan\W+(\d\d?))"), rows(R"((?i)rowspan\W+(\d{1,4}))");
  if (!has_table(text)) return std::nullopt;
  std::string page(text), cells;
  RE2::GlobalReplace(&page, unseen, "");
  RE2::GlobalReplace(&page, structure, "\2\\1\\2>");
  std::map<int, int> covered_until;  // for each column, the row after a cell from above
  int row = 0, column = 0;
  for (const std::string_view part : split(page, '\2')) {
    const std::string tag(part.substr(0, part.find('>')));
    const std::string name = lower_case(tag.substr(0, tag.find_first_of(" \t\n")));
    if (name.empty() || name[0] == '/' || name[0] == '<' || tag.size() == part.size()) continue;
    const std::string content = on_one_line(std::string(part.substr(tag.size() + 1)));
    if (name == "tr") {
      cells += '\n';
      ++row;
      column = 0;
    } else if (name == "td" || name == "th") {
      for (; covered_until[column] > row; ++column) cells += '\t';
      cells += content;
      for (int i = span_in(tag, columns); i > 0; --i, cells += '\t') {
        covered_until[column++] = row + span_in(tag, rows);
      }
    } else {
      cells += '\n' + (name == "table" ? "" : "\n# " + content);
      covered_until.clear();
    }
    if (cells.size() > table_limit.megabytes << 20U) refuse("its tables are too large; keep one");
  }
  return cells;
}

std::optional<std::string> rewrite_latex(std::string_view text) {
  const bool has_rows = contains(text, "\\\\") || contains(text, "\\tabularnewline");
  if (!has_rows || !contains(text, "&")) return std::nullopt;
  std::string plain(text), rows;
  apply_rules(plain);
  bool is_inside = !contains(text, "\\begin{");
  std::ptrdiff_t lines_owed = 0;
  for (const std::string_view row : split(plain, '\2')) {
    is_inside = row.starts_with('\3') || (is_inside && !row.starts_with('\4'));
    lines_owed += std::ranges::count(row, '\n');
    const std::string cells = cells_of(row);
    if (!is_inside || trim(cells).empty()) continue;
    // The row is put on the line where it ends, unless another has taken that line.
    const std::ptrdiff_t breaks = std::max<std::ptrdiff_t>(lines_owed, rows.empty() ? 0 : 1);
    rows.append(breaks, '\n').append(cells);
    lines_owed -= breaks;
  }
  return contains(rows, "\t") && contains(rows, "\n") ? std::optional(rows) : std::nullopt;
}

}  // namespace convstudy::study
