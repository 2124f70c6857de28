#include "reports/layout/common.hpp"

#include "reports/formula.hpp"

#include <fmt/format.h>

#include <cctype>
#include <cmath>

#include "reports/plots/geometry.hpp"

namespace convstudy::reports {
namespace {

struct Symbol {
  std::string_view norm;
  std::string_view latex;  ///< @ stands for the variable, and # for its weight.
};

constexpr Symbol symbols[] = {
    {"flux", R"(\Vert e_{@n}\Vert)"},
    {"cell_average", R"(\Vert e_{@}\Vert_c)"},
    {"radau", R"(\Vert e_{@r}\Vert)"},
    {"radau_derivative", R"(\Vert e^{\star}_{@r}\Vert)"},
    {"projection", R"(\Vert P_{#} @ - @_h\Vert)"},
    {"interpolant", R"(\Vert @_I - @_h\Vert)"},
    {"supercloseness", R"(\vert\!\Vert\bar{e}\Vert\!\vert)"},
    {"l2", R"(\Vert e_{@}\Vert)"},
    {"linf", R"(\Vert e_{@}\Vert_\infty)"},
    {"jump", R"(\vert\!\lbrack @_h\rbrack\!\vert)"},
    {"l1", R"(\Vert e_{@}\Vert_1)"},
    {"h1", R"(\Vert \nabla e_{@}\Vert)"},
    {"siac", R"(\Vert @ - K\ast @_h\Vert)"},
    {"siac_linf", R"(\Vert @ - K\ast @_h\Vert_\infty)"},
};

constexpr std::string_view weight_symbols[] = {
    R"(\theta)", R"(\tilde{\lambda})", R"(\lambda)", R"(\tilde{\theta})", "", ""};
constexpr std::string_view variable_names[] = {"u", "p", "q", "r", "u_xxxx", "u_xxxxx"},
                           variable_letters = "upqrvw";

constexpr std::size_t max_figures = 24;

}  // namespace

std::string name_part(std::string_view text) {
  constexpr std::size_t longest = 80;
  std::string part = "-";
  for (const char c : text.substr(0, longest)) {
    const bool is_plain = (c & 0x80) == 0 && (std::isalnum(c) != 0 || c == '_' || c == '.');
    if (is_plain) part += static_cast<char>(std::tolower(c));
    if (!is_plain && part.back() != '-') part += '-';
  }
  return part.substr(0, part.find_last_not_of("-.") + 1);
}

Text listed(const std::vector<Text>& texts, const char* last) {
  Text all;
  for (const Text& text : texts) {
    all = &text == texts.data() ? text : all + (&text == &texts.back() ? last : ", ") + text;
  }
  return all;
}

bool is_on_plane(const Results& results) {
  const std::size_t key = results.settings.find(R"("domain": [)");
  return key != std::string::npos && results.settings[results.settings.find_first_not_of(
                                         " \n", results.settings.find('[', key) + 1)] == '[';
}

void add_paragraph(Document& document, Text text) {
  document.items.emplace_back(Paragraph{std::move(text)});
}

void add_figure(Document& document, Figure figure, std::string_view content) {
  std::vector<const Figure*> earlier;
  for (const Item& item : document.items) {
    if (const auto* one = std::get_if<Figure>(&item)) earlier.push_back(one);
    if (earlier.size() == max_figures) return;
  }
  if (earlier.size() + 1 == max_figures) {
    figure.caption = figure.caption + " Later tables have no plots.";
  }
  thin_lines(figure);
  if (!figure.file.empty()) {
    const std::string kind = figure.file, name = kind + name_part(content);
    const auto is_taken = [&](const std::string& file) {
      return std::ranges::any_of(
          earlier, [&](const Figure* one) { return one->file == file || one->alias == file; });
    };
    if (name != kind && !is_taken(kind)) figure.alias = kind;
    figure.file = name;
    for (int n = 2; is_taken(figure.file); ++n) figure.file = fmt::format("{}-{}", name, n);
  }
  document.items.emplace_back(std::move(figure));
}

Text setting(std::string_view name, std::string_view symbol, double value) {
  std::string digits = fmt::format("{:.10g}", value);
  const std::string plain = fmt::format("{} = {}", name, digits);
  if (const std::size_t e = digits.find('e'); e != std::string::npos) {
    digits =
        fmt::format("{}\\times10^{{{}}}", digits.substr(0, e), std::stoi(digits.substr(e + 1)));
  }
  return {plain, fmt::format("${}={}$", symbol, digits)};
}

Text weights_used(const Results& results, double theta, double lambda) {
  std::vector<Text> parts;
  if (!is_unused(results, "theta")) parts.push_back(setting("theta", "\\theta", theta));
  if (!is_unused(results, "lambda")) parts.push_back(setting("lambda", "\\lambda", lambda));
  return listed(parts);
}

Text weights(double theta, double lambda) {
  return setting("theta", "\\theta", theta) + ", " + setting("lambda", "\\lambda", lambda);
}

Text degree_and_mesh(int k, int cells) {
  return setting("k", "k", k) + ", " + setting("N", "N", cells);
}

Text norm_head(std::string_view variable, std::string_view norm) {
  const auto* symbol = std::ranges::find(symbols, norm, &Symbol::norm);
  const std::size_t index =
      std::ranges::find(variable_names, variable) - std::begin(variable_names);
  if (symbol == std::end(symbols) || variable.empty()) return std::string(norm);
  const bool is_the_papers = index < std::size(variable_names);
  const std::string typeset = formula(variable).latex;
  const std::string letter = is_the_papers ? std::string(variable_letters.substr(index, 1))
                                           : '{' + typeset.substr(1, typeset.size() - 2) + '}';
  std::string latex = "$";
  for (const char& c : symbol->latex) {
    latex += c == '@'   ? letter
             : c == '#' ? (is_the_papers ? weight_symbols[index] : "")
                        : std::string_view(&c, 1);
  }
  Text head(std::string(norm), latex + '$');
  head.gloss = norm;
  std::ranges::replace(head.gloss, '_', ' ');
  return head;
}

const std::string* new_head(const Style& style, std::string_view head) {
  const auto lower = [](unsigned char c) { return std::tolower(c); };
  auto found = style.names.find(std::string(head));
  if (found == style.names.end()) {
    found = std::ranges::find_if(style.names, [&](const auto& entry) {
      return std::ranges::equal(entry.first, head, {}, lower, lower);
    });
  }
  return found == style.names.end() ? nullptr : &found->second;
}

void add_definitions(Table& table, const Results& results, const std::vector<std::string>& norms,
                     std::string_view variable) {
  Text all;
  for (const auto& [norm, words] : results.definitions) {
    if (norm != "*" && std::ranges::count(norms, norm) == 0) continue;
    const std::string* name = new_head(results.style, norm);
    const Text head = name != nullptr ? Text(*name) : norm_head(variable, norm);
    const Text sentence = norm == "*" ? Text(words) : head + (": " + words + ".");
    all = all.plain.empty() ? sentence : all + " " + sentence;
  }
  if (!all.plain.empty()) table.footnotes.insert(table.footnotes.begin(), all);
}

Text norm_label(std::string_view variable, std::string_view norm) {
  Text label = norm_head(variable, norm);
  label.plain = fmt::format("{} error of {}", norm, variable);
  return label;
}

}  // namespace convstudy::reports
