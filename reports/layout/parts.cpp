#include "reports/layout/parts.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <cctype>
#include <cmath>

#include "reports/plots/plots.hpp"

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

// Errors, orders and verdicts as cells, with a mark wherever a digit that is shown may be wrong.

/// A resolved error is known to 1e-4, so this many digits of it and of its order are certain.
constexpr int resolved_digits = 3, resolved_decimals = 2;
/// What rounding to double leaves of any value, with a margin.
constexpr double least_uncertainty = 1e-15;
/// The uncertainty of a printed value, in units of its last digit. With 0.5, the ends would round
/// to the neighbours.
constexpr double rounding_of_print = 0.49;
constexpr std::string_view times_ten = " × 10";

std::string raised(int power) {
  constexpr std::string_view digits[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
  std::string text;
  for (const char c : std::to_string(power)) text += c == '-' ? "⁻" : digits[c - '0'];
  return text;
}

/// The fewest significant digits that give the value back.
int digits_of(double value) {
  std::string text = fmt::format("{}", std::abs(value));
  text.resize(std::min(text.find('e'), text.size()));
  std::erase(text, '.');
  return static_cast<int>(text.find_last_not_of('0') - text.find_first_not_of('0')) + 1;
}

Text marked(const Text& number) {
  Text cell(fmt::format("({})*", number.plain),
            fmt::format("({})$^*$", number.latex.empty() ? number.plain : number.latex), Text::bad);
  if (!number.joined.empty()) cell.joined = cell.plain;
  return cell;
}

Text expected_cell(const Assessment& assessment) {
  return assessment.expected ? Text(fmt::format("{:.4g}", *assessment.expected)) : missing();
}

/// Beside an order, "measured" would read as the observed one.
std::string basis_of(const Assessment* column) {
  return column->basis == "measured" ? "usually" : column->basis;
}

constexpr std::pair<std::string_view, std::string_view> bases[] = {
    {"theorem", "a theorem of Li, Meng and Wu covers this case"},
    {"paper", "no theorem covers this case; it is the order that Li, Meng and Wu observe"},
    {"reduced",
     "lower than on uniform periodic meshes, as measured for such meshes and boundaries"},
    {"standard", "the usual order of a DG method"},
    {"usually", "no theorem is cited; it is the order that convstudy measures for such schemes"},
    {"time", "that of the stepper with this step rule"},
    {"user", "you gave it"},
};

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
    // Comparisons have a limit of their own, so that they displace no other figure.
    const auto* one = std::get_if<Figure>(&item);
    if (one != nullptr && one->file.starts_with("comparison") == (figure.file == "comparison")) {
      earlier.push_back(one);
    }
    if (earlier.size() == max_figures) return;
  }
  if (earlier.size() + 1 == max_figures) {
    figure.caption = figure.caption + " Later tables have no plots.";
  }
  const auto is_empty = [](const Panel& panel) {
    return !panel.heat && std::ranges::all_of(panel.lines, [](const Line& line) {
      return line.unresolved.empty() &&
             std::ranges::count(line.points, 0.0, &Point::y) == std::ssize(line.points);
    });
  };
  if (!std::ranges::all_of(figure.panels, is_empty)) std::erase_if(figure.panels, is_empty);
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
    // A typed measure is defined by its formula.
    const Text sentence = norm == "*"               ? Text(words)
                          : words.starts_with("= ") ? head + " = " + formula(words.substr(2)) + "."
                                                    : head + (": " + words + ".");
    all = all.plain.empty() ? sentence : all + " " + sentence;
  }
  if (!all.plain.empty()) table.footnotes.insert(table.footnotes.begin(), all);
}

Text norm_label(std::string_view variable, std::string_view norm) {
  Text label = norm_head(variable, norm);
  if (std::ranges::count(symbols, norm, &Symbol::norm) > 0) {
    label.plain = fmt::format("{} error of {}", norm, variable);
  }
  return label;
}

Text missing() { return {"--", "--"}; }

Text scientific(std::optional<double> value, Notation notation, int digits) {
  if (!value) return missing();
  if (!std::isfinite(*value)) return {"NaN", "", Text::bad};
  std::string text = fmt::format("{:.{}e}", *value, std::max(digits, 1) - 1);
  const std::size_t e = text.find('e');
  if (notation == Notation::upper_e) text[e] = 'E';
  if (notation == Notation::upper_e || notation == Notation::lower_e) return text;
  const std::string mantissa = text.substr(0, e);
  const int power = std::stoi(text.substr(e + 1));
  Text cell(fmt::format("{}{}{}", mantissa, times_ten, raised(power)),
            notation == Notation::siunitx ? fmt::format("\\num{{{}e{}}}", mantissa, power)
                                          : fmt::format("${}\\times 10^{{{}}}$", mantissa, power));
  cell.joined = cell.plain;
  return cell;
}

bool has_raised_power(const Text& cell) {
  return cell.joined == cell.plain && cell.plain.find(times_ten) != std::string::npos;
}

// The releases of fmt disagree on its own form for this, "{:#g}".
Text significant(double value, int digits) {
  const std::string rounded = fmt::format("{:.{}e}", value, digits - 1);
  const int power =
      std::isfinite(value) ? std::stoi(rounded.substr(rounded.find('e') + 1)) : digits;
  return power < -4 || power >= digits ? rounded
                                       : fmt::format("{:.{}f}", value, digits - 1 - power);
}

Text fixed(std::optional<double> value, int decimals) {
  if (!value) return missing();
  std::string digits = fmt::format("{:.{}f}", *value, std::max(decimals, 0));
  if (digits[0] == '-' && digits.find_first_not_of("-0.") == std::string::npos) digits.erase(0, 1);
  return {digits, digits.starts_with('-') ? fmt::format("${}$", digits) : ""};
}

void add_footnote(Table& table, const Text& footnote) {
  if (std::ranges::find(table.footnotes, footnote.plain, &Text::plain) == table.footnotes.end()) {
    table.footnotes.push_back(footnote);
  }
}

ErrorCells::ErrorCells(const Style& style, Table& table, const std::vector<double>& values)
    : style_(style), table_(table) {
  if (style.digits <= resolved_digits && style.order_digits <= resolved_decimals) return;
  for (const double value : values) {
    if (std::isnormal(value)) given_digits_ = std::max(given_digits_, digits_of(value));
  }
}

double ErrorCells::uncertainty_of(const Error& error) const {
  const double size = std::abs(error.value.value_or(0));
  const double last_digit = std::pow(10, std::floor(std::log10(size)) + 1 - given_digits_);
  return error.uncertainty.value_or(rounding_of_print * last_digit) + least_uncertainty * size;
}

Text ErrorCells::marked_uncertain(const Text& number, const Error& error) const {
  add_footnote(
      table_, Text("*", "$^*$") +
                  (error.uncertainty
                       ? " Not resolved to the digits shown: its uncertainty can change the "
                         "last of them. Run the study with these digits, or if you did, show fewer."
                       : " The errors were given with too few digits for all of these. Show "
                         "fewer."));
  return marked(number);
}

Text ErrorCells::error(const Error& error) const {
  if (error.exact) return "exact";
  if (error.no_reference) {
    add_footnote(table_,
                 "? Unresolved, and without a value: there is no converged reference solution.");
    return {"(?)", "", Text::bad};
  }
  const auto shown = [&](std::optional<double> value) {
    return scientific(value, style_.notation, style_.digits);
  };
  Text number = shown(error.value);
  if (!error.value || !std::isfinite(*error.value)) return number;
  if (!error.resolved) {
    add_footnote(table_, Text("*", "$^*$") +
                             " Unresolved: round-off, time or quadrature error may exceed 1e-4 of "
                             "this value, so its digits cannot be trusted and it yields no order.");
    return marked(number);
  }
  if (style_.digits <= resolved_digits) return number;
  const double uncertainty = uncertainty_of(error);
  const bool is_sure =
      shown(*error.value - uncertainty).plain == shown(*error.value + uncertainty).plain;
  return is_sure ? number : marked_uncertain(number, error);
}

Text ErrorCells::order(const Error& error, const Error* coarser) const {
  const auto shown = [&](std::optional<double> value) { return fixed(value, style_.order_digits); };
  if (style_.order_digits <= resolved_decimals || !error.order || !error.value ||
      coarser == nullptr || !coarser->value) {
    return shown(error.order);
  }
  // p = ln(e1 / e2) / ln(h1 / h2), so dp / p = (de1 / e1 + de2 / e2) / ln(e1 / e2).
  const double uncertainty =
      *error.order / std::log(*coarser->value / *error.value) *
      (uncertainty_of(*coarser) / *coarser->value + uncertainty_of(error) / *error.value);
  const bool is_sure = std::isfinite(uncertainty) && shown(*error.order - uncertainty).plain ==
                                                         shown(*error.order + uncertainty).plain;
  return is_sure ? shown(error.order) : marked_uncertain(shown(error.order), error);
}

Text verdict_cell(Verdict verdict) {
  const bool good = verdict == Verdict::pass || verdict == Verdict::exact;
  const bool neutral = verdict == Verdict::undefined || verdict == Verdict::converging;
  return {std::string(words_for(verdict).label), "",
          good      ? Text::good
          : neutral ? Text::neutral
                    : Text::bad};
}

std::vector<Row> verdict_rows(const std::vector<const Assessment*>& columns, int leading) {
  std::vector<Row> rows;
  for (const char* label : {"expected", "observed", "fitted", "verdict"}) {
    rows.emplace_back(leading - 1).emplace_back(label);
  }
  bool any_expected = false;
  for (const Assessment* column : columns) {
    for (Row& row : rows) row.resize(row.size() + 2);
    if (column == nullptr) continue;
    const std::size_t error = rows[0].size() - 2, order = error + 1;
    any_expected |= column->expected.has_value();
    rows[0][error] = basis_of(column);
    rows[0][order] = expected_cell(*column);
    rows[1][order] = fixed(column->observed);
    rows[2][order] = fixed(column->exponential ? column->rate : column->fitted);
    rows[3][error] = verdict_cell(column->verdict);
  }
  if (!any_expected) rows.erase(rows.begin());
  return rows;
}

void add_cause(Table& table, const Text& name, const Assessment& column) {
  // Levels that failed or are unresolved say why themselves.
  if (column.cause.empty() || column.verdict == Verdict::failed ||
      column.verdict == Verdict::unresolved) {
    return;
  }
  add_footnote(table, name + (": " + column.cause));
}

Row verdict_head(Row start) {
  start.insert(start.end(), {"Expected", "Basis", "Observed", "Fitted", "Verdict"});
  return start;
}

Row verdict_row(Row start, const Assessment& assessment) {
  start.push_back(expected_cell(assessment));
  start.emplace_back(assessment.basis);
  start.push_back(fixed(assessment.observed));
  start.push_back(fixed(assessment.exponential ? assessment.rate : assessment.fitted));
  start.push_back(verdict_cell(assessment.verdict));
  return start;
}

void add_verdict_summary(Document& document, const std::vector<const Assessment*>& columns) {
  if (columns.empty()) return;
  std::vector<std::string> counts, sources;
  for (std::size_t i = 0; i < verdict_words.size(); ++i) {
    const auto count = std::ranges::count(columns, static_cast<Verdict>(i), &Assessment::verdict);
    const VerdictWords& words = verdict_words[i];
    if (count > 0) counts.push_back(fmt::format("{} {} ({})", count, words.label, words.meaning));
  }
  for (const auto& [basis, meaning] : bases) {
    if (std::ranges::count(columns, basis, basis_of) == 0) continue;
    sources.push_back(fmt::format("{} ({})", basis, meaning));
  }
  std::string summary = fmt::format("Verdicts: {}.", fmt::join(counts, ", "));
  if (!sources.empty()) summary += fmt::format(" Expected orders: {}.", fmt::join(sources, ", "));
  if (std::ranges::any_of(columns, &Assessment::exponential)) {
    summary +=
        " A rate is the digits gained for each degree. It is too low if the error falls only like "
        "a power.";
  }
  add_paragraph(document, summary);
}

void add_extrapolations(Document& document,
                        const std::vector<std::pair<Text, Richardson>>& quantities) {
  Block block{{"Quantity", "Order", "Extrapolated", "GCI", "Convergence"}};
  for (const auto& [name, richardson] : quantities) {
    const auto& [order, extrapolated, gci, oscillatory] = richardson;
    block.rows.push_back({name, order ? Text(fmt::format("{:.5f}", *order)) : missing(),
                          extrapolated ? significant(*extrapolated, 7) : missing(),
                          gci ? Text(fmt::format("{:.3g} %", 100 * *gci)) : missing(),
                          oscillatory    ? "oscillatory"
                          : extrapolated ? "monotonic"
                                         : "none"});
  }
  if (block.rows.empty()) return;
  document.items.emplace_back(
      Table{"extrapolation",
            "Richardson extrapolation from the three finest levels (Celik et al. 2008).",
            "lrrrl",
            {std::move(block)}});
}

void add_convergence_line(Panel& panel, Line line, const Assessment& assessment) {
  panel.log_x = !assessment.exponential;
  panel.log_y = true;
  panel.x_label = {"h", "$h$"};
  std::erase_if(line.points, [](const Point& point) { return !(point.y > 0); });
  const std::optional<double> order = assessment.expected ? assessment.expected : assessment.fitted;
  if (order && !assessment.exponential && line.points.size() >= 2) {
    // Beside the finer half of the line, and shifted to lie below it.
    const Point finest = line.points.back(), middle = line.points[(line.points.size() - 1) / 2];
    const double span = middle.x / finest.x,
                 shift = std::pow(line.points.front().x / finest.x, 0.06);
    const Point from{finest.x * shift, 0.75 * finest.y};
    panel.slopes.push_back({from, {from.x * span, from.y * std::pow(span, *order)}, *order});
  }
  panel.lines.push_back(std::move(line));
}

}  // namespace convstudy::reports
