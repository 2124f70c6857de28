#include <algorithm>
#include <cstdlib>

#include "study/common/text.hpp"
#include "study/table/rewrite.hpp"

namespace convstudy::study {
namespace {

/// A command that prints `text`, and whose first arguments print nothing.
struct Command {
  std::string_view name;
  int hidden_arguments;
  std::string_view text{};
};

// clang-format off
constexpr Command commands[] = {
    {"multirow", 2}, {"cline", 1}, {"cmidrule", 1}, {"hhline", 1}, {"label", 1}, {"caption", 1},
    {"rowcolor", 1}, {"cellcolor", 1}, {"color", 1}, {"textcolor", 1}, {"phantom", 1},
    {"hphantom", 1}, {"hspace", 1}, {"vspace", 1}, {"noalign", 1}, {"rule", 2}, {"specialrule", 3},
    {"footnote", 1}, {"addlinespace", 0}, {"toprule", 0}, {"midrule", 0}, {"bottomrule", 0},
    {"hline", 0}, {"endhead", 0}, {"endfirsthead", 0}, {"endfoot", 0}, {"endlastfoot", 0},
    {"num", 0}, {"tablenum", 0}, {"numprint", 0}, {"pgfmathprintnumber", 0}, {"pgfutilensuremath", 0},
    {"ensuremath", 0}, {"emph", 0}, {"underline", 0}, {"mbox", 0}, {"makecell", 0}, {"bm", 0},
    {"boldsymbol", 0}, {"bf", 0}, {"bfseries", 0}, {"rm", 0}, {"it", 0}, {"small", 0}, {"left", 0},
    {"right", 0}, {"quad", 0}, {"displaystyle", 0}, {"operatorname", 0},
    {"times", 0, "x"}, {"cdot", 0, "x"}, {"infty", 0, "inf"}, {"textendash", 0, "-"},
    {"textemdash", 0, "-"}, {"Vert", 0, "||"}, {"lVert", 0, "||"}, {"rVert", 0, "||"}};
// clang-format on

class LatexReader {
 public:
  explicit LatexReader(std::string_view text) : rest_(text), inside_(!contains(text, "\\begin{")) {}

  std::string rows() && {
    while (!rest_.empty()) {
      const char c = next();
      if (c == '\\') {
        command();
      } else if (c == '%') {
        rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size()));
      } else if (c == '&') {
        end_cell();
      } else if (c == '}' && --depth_ == fraction_depth_) {
        cell_ += '/';
        fraction_depth_ = -1;
      } else if (c == '{') {
        ++depth_;
      } else if (c != '$' && c != '}') {
        cell_ += c == '~' || c == '\n' || c == '\t' ? ' ' : c;
      }
    }
    end_row();
    return std::move(out_);
  }

 private:
  char next() {
    const char c = rest_[0];
    rest_.remove_prefix(1);
    if (c == '\n') ++lines_owed_;
    return c;
  }

  /// The text between two brackets, if one opens here.
  std::string_view group(char open, char close) {
    while (rest_.starts_with(' ') && open == '{') next();
    if (!rest_.starts_with(open)) return {};
    const std::string_view start = rest_;
    int depth = 0;
    do {
      const char c = next();
      depth += c == open ? 1 : c == close ? -1 : 0;
    } while (depth > 0 && !rest_.empty());
    return trim(start.substr(0, start.size() - rest_.size()), "{}");
  }

  void skip_arguments(int count) {
    group('[', ']');
    for (int i = 0; i < count; ++i) {
      group('(', ')');
      if (rest_.starts_with('*')) next();
      group('{', '}');
    }
  }

  void environment(bool begins) {
    const std::string_view name = group('{', '}');
    if (!contains(name, "tabu") && name != "array" && name != "longtable" && name != "tblr") return;
    end_row();
    inside_ = begins;
    if (begins) skip_arguments(name == "tabularx" || name == "tabular*" ? 2 : 1);
  }

  void symbol(char c) {
    if (c == '\\') {
      group('[', ']');
      end_row();
    } else if (c == '|') {
      cell_ += "||";
    } else if (contains("&%#_$", {&c, 1})) {
      cell_ += c;
    }
  }

  void command() {
    const std::string_view name(rest_.begin(), std::ranges::find_if_not(rest_, is_letter));
    rest_.remove_prefix(name.size());
    if (name.empty()) return symbol(rest_.empty() ? ' ' : next());
    if (name == "begin" || name == "end") return environment(name == "begin");
    if (name == "tabularnewline" || name == "cr") return end_row();
    if (name.ends_with("frac")) {
      fraction_depth_ = depth_;
    } else if (name == "multicolumn") {
      span_ = std::clamp(std::strtol(std::string(group('{', '}')).c_str(), nullptr, 10), 1L, 50L);
      skip_arguments(1);
    } else if (const auto* known = std::ranges::find(commands, name, &Command::name);
               known != std::end(commands)) {
      if (known->text.empty()) skip_arguments(known->hidden_arguments);
      cell_ += known->text;
    } else if (!name.starts_with("text") && !name.starts_with("math")) {
      cell_ += name;
    }
  }

  void end_cell() {
    std::string text;
    for (const char c : trim(cell_)) {
      if (c != ' ' || !text.ends_with(' ')) text += c;
    }
    for (const std::string_view mark : {"^", "e-", "E-"}) {
      replace_all(text, std::string(mark) + ' ', mark);
    }
    row_.append(text).append(span_, '\t');
    cell_.clear();
    span_ = 1;
  }

  void end_row() {
    end_cell();
    row_.pop_back();
    // The row is put on the line where it ends, unless another has taken that line.
    if (inside_ && !trim(row_).empty()) {
      const int breaks = std::max(lines_owed_, out_.empty() ? 0 : 1);
      out_.append(breaks, '\n').append(row_);
      lines_owed_ -= breaks;
    }
    row_.clear();
  }

  std::string_view rest_;
  bool inside_;
  std::string out_, row_, cell_;
  long span_ = 1;
  int lines_owed_ = 0;
  std::ptrdiff_t depth_ = 0, fraction_depth_ = -1;
};

}  // namespace

std::optional<std::string> rewrite_latex(std::string_view text) {
  const bool has_rows = contains(text, "\\\\") || contains(text, "\\tabularnewline");
  if (!has_rows || !contains(text, "&")) return std::nullopt;
  std::string rows = LatexReader(text).rows();
  if (!contains(rows, "\t") || std::ranges::count(rows, '\n') == 0) return std::nullopt;
  return rows;
}

}  // namespace convstudy::study
