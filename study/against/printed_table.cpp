// Reads which error each number of a table is, and sets the computed one beside it.
#include <fmt/format.h>
#include <re2/re2.h>
#include <algorithm>
#include <cmath>
#include <set>

#include "reports/common/records.hpp"
#include "study/against/against.hpp"
#include "study/common/names.hpp"
#include "study/common/text.hpp"
#include "study/orders/judge.hpp"
#include "study/sweep/prepare.hpp"
#include "study/table/table.hpp"

namespace convstudy::study {
namespace {

/// The symbols of the paper and of our own LaTeX, as words.
std::string spelled_out(std::string head) {
  constexpr std::pair<const char*, const char*> symbols[] = {
      {R"(\|\|e_([upqr])n\|\|)", "\\1 flux"},
      {R"(\|\|e_([upqr])r\|\|)", "\\1 radau"},
      {R"(\|\|e\^\w*\*?_([upqr])r\|\|)", "\\1 radau_derivative"},
      {R"(\|\|e_(\w+)\|\|_c)", "\\1 cell_average"},
      {R"(\|\|P_\w*([upqr])-\w_h\|\|)", "\\1 projection"},
      {R"(\|\|e_(\w+)\|\|)", "\\1 l2"},
      {R"(\|\|(?:e|u-u_h)\|\|)", "l2"}};
  std::string squeezed = head;
  std::erase(squeezed, ' ');
  for (const auto& [symbol, words] : symbols) {
    if (re2::RE2::Extract(squeezed, fmt::format("^{}$", symbol), words, &head)) break;
  }
  return head;
}

/// The norm that a head like "L^2 error" or "||e||_inf" names; empty if it names none, or several.
std::string norm_in(std::string_view head, const std::vector<std::string>& norms) {
  std::string word = lower_case(head);
  for (const auto& [from, to] :
       {std::pair{"∞", "inf"}, {"²", "2"}, {"||_", "l"}, {"∇", "grad"}, {"nabla", "grad"}}) {
    replace_all(word, from, to);
  }
  std::erase_if(word, [](char c) { return !is_letter(c) && !is_digit(c); });
  std::vector<std::string> found;
  for (const std::string& norm : norms) {
    std::string name = lower_case(norm);
    std::erase(name, '_');
    const bool is_other_name =
        name == "linf" && (contains(word, "inf") || contains(word, "max") || contains(word, "loo"));
    if (contains(word, name) || is_other_name) found.push_back(norm);
  }
  // "radau" is part of "radau_derivative".
  const std::vector<std::string> all = found;
  std::erase_if(found, [&](const std::string& name) {
    return std::ranges::any_of(
        all, [&](const std::string& other) { return other != name && contains(other, name); });
  });
  if (found.size() != 1) return "";
  // The L2 norm of a gradient is the H1 seminorm. Of other derived fields, the user must say.
  if (found[0] != "l1" && found[0] != "l2" && found[0] != "linf") return found[0];
  if (contains(word, "grad")) return found[0] == "l2" ? "h1" : "";
  for (const char* field :
       {"div", "curl", "deriv", "flux", "energy", "jump", "post", "avg", "average"}) {
    if (contains(word, field)) return "";
  }
  return found[0];
}

/// The variables that stand in a text as words of their own.
std::set<std::string> variables_in(std::string text, const solver::Description& problem) {
  static const re2::RE2 word(R"(([A-Za-z][A-Za-z0-9]*(?:_[xt]+\b)?)( *[=^] *\d)?)");
  replace_all(text, "ρ", "rho");
  std::set<std::string> found;
  re2::StringPiece rest(text);
  for (std::string name, label; re2::RE2::FindAndConsume(&rest, word, &name, &label);) {
    if (label.empty() && is_in(name, problem.variables)) found.insert(name);
  }
  return found;
}

class TableMatcher {
 public:
  TableMatcher(const Study& study, JudgedTable table)
      : study_(study),
        problem_(first_analysis(study).description()),
        columns_(std::move(table.results.columns)),
        printed_(std::move(table.printed)),
        norms_(names_of(solver::norms())) {
    for (const auto& measure : study.method.measures) norms_.push_back(measure.first);
    for (const TableColumn& column : columns_) {
      add_once(heads_, column.name);
      add_once(blocks_, column.block);
    }
  }

  [[nodiscard]] std::vector<PrintedError> values() const {
    std::vector<PrintedError> all;
    std::set<std::tuple<int, int, std::string, std::string>> places;
    for (std::size_t c = 0; c < columns_.size(); ++c) {
      const TableColumn& column = columns_[c];
      if (is_beside_the_errors(c)) continue;
      const std::string norm = norm_of(c), variable = variable_of(c);
      for (std::size_t i = 0; i < column.values.size(); ++i) {
        const double value = column.values[i];
        if (!(value > 0 && std::isfinite(value))) continue;
        const int k = degree_of(c, i), cells = cells_of(c, i, k);
        if (!places.emplace(k, cells, variable, norm).second) {
          refuse(
              "it has two values of {} {} for k = {} and N = {}, and a study has one; choose with "
              "`columns`, or keep one block of the table",
              variable, norm, k, cells);
        }
        // Below its floor, a table holds the round-off of its authors.
        Assessment limits;
        apply_criteria(study_.criteria, norm, limits, variable);
        all.push_back({{0, k, cells, variable, norm, value},
                       std::max(value * printed_[c].last_digits[i], limits.floor.value_or(0))});
      }
    }
    if (all.empty()) refuse("it has no positive errors; give a table of errors by mesh");
    return all;
  }

 private:
  /// What `columns` says that a column is, or else its head.
  [[nodiscard]] std::string meaning(std::size_t c) const {
    for (const auto& [name, meant] : study_.columns) {
      const bool is_this = lower_case(name) == lower_case(columns_[c].name) ||
                           name == std::to_string(printed_[c].number);
      // A degree may follow a colon.
      if (const std::size_t colon = meant.find(':'); is_this && !meant.empty()) {
        return colon == std::string::npos
                   ? meant
                   : fmt::format("{} (k = {})", meant.substr(0, colon), meant.substr(colon + 1));
      }
    }
    return spelled_out(columns_[c].name);
  }

  /// Where the rows name the norms, one column holds the errors, and others may tell more of them.
  [[nodiscard]] bool is_beside_the_errors(std::size_t c) const {
    return std::ranges::all_of(study_.columns,
                               [](const auto& column) { return column.second == "cells"; }) &&
           !norm_in(printed_[c].context, norms_).empty() && norm_in(meaning(c), norms_).empty() &&
           lower_case(columns_[c].name) != "error" && is_in("error", heads_, lower_case);
  }

  [[nodiscard]] std::string norm_of(std::size_t c) const {
    const std::string& head = columns_[c].name;
    for (const std::string& text :
         {meaning(c), solver::usual_name(meaning(c)), printed_[c].context}) {
      if (std::string norm = norm_in(text, norms_); !norm.empty()) return norm;
      if (meaning(c) != spelled_out(head) && text != meaning(c)) {
        refuse("`columns`: {}", unknown_name("norm", meaning(c), norms_));
      }
    }
    if (study_.given.contains("norms") && study_.norms.size() == 1) return study_.norms[0];
    if (study_.given.contains("norms") && study_.norms.size() == heads_.size()) {
      return study_.norms[std::ranges::find(heads_, head) - heads_.begin()];
    }
    refuse(
        "its column {} names no norm that is known here; give `columns = {}` with one of {}, or "
        "with one that you define by `measures`",
        quote(head), shell_word(head + "=NORM"), joined(norms_));
  }

  [[nodiscard]] std::string variable_of(std::size_t c) const {
    const std::string& context = printed_[c].context;
    for (const std::string& text : {meaning(c), context.substr(0, context.find('\n')), context}) {
      if (const auto found = variables_in(text, problem_); found.size() == 1) return *found.begin();
    }
    if (study_.variable_names.size() == 1) return study_.variable_names[0];
    if (study_.variables.size() == 1 && study_.variable_names.empty()) {
      return problem_.variables.at(
          std::min(problem_.variables.size() - 1,
                   problem_.unknowns * static_cast<std::size_t>(study_.variables[0])));
    }
    if (problem_.equations == 1) return problem_.variables[0];
    refuse("its column {} names none of the unknowns; say which it is, like `columns = {}`",
           quote(columns_[c].name),
           shell_word(columns_[c].name + '=' + problem_.variables[0] + ".l2"));
  }

  [[nodiscard]] int degree_of(std::size_t c, std::size_t row) const {
    for (const std::string& text :
         {meaning(c), columns_[c].name, printed_[c].rows[row], printed_[c].context}) {
      const auto labels = labels_in(text);
      if (const auto k = labels.find("k"); k != labels.end()) {
        return parse_integer(fmt::format("{}", k->second), 0, solver::max_degree);
      }
    }
    if (study_.k.size() == 1) return study_.k[0];
    if (study_.given.contains("k") && study_.k.size() == blocks_.size()) {
      return study_.k[std::ranges::find(blocks_, columns_[c].block) - blocks_.begin()];
    }
    refuse(
        "it does not name the degree of {}; give it, like `k = 2`, or for one column like `columns "
        "= {}`",
        quote(columns_[c].name), shell_word(columns_[c].name + '=' + norm_of(c) + ":2"));
  }

  [[nodiscard]] int cells_of(std::size_t c, std::size_t row, int k) const {
    // A printed h has three digits or so.
    constexpr double rounding_of_h = 4e-3;
    const TableColumn& column = columns_[c];
    const Meaning meaning = meaning_of(column.resolution);
    const Roles::Kind kind = printed_[c].kind;
    const std::vector<int>& meshes =
        study_.cells_for_k.contains(k) ? study_.cells_for_k.at(k) : study_.cells;
    if (kind == Roles::degree || kind == Roles::level || study_.refine.ratio) {
      const auto labels = labels_in(printed_[c].context + ", " + printed_[c].rows[row]);
      if (kind == Roles::degree && labels.contains("N")) {
        return parse_integer(fmt::format("{}", labels.at("N")), 1, solver::max_cells);
      }
      if (!study_.given.contains("cells") || (kind == Roles::degree && meshes.size() > 1)) {
        refuse("it does not state its meshes; give the coarsest, like `cells = 10`");
      }
      const double refinement = kind == Roles::degree ? 1 : column.h[0] / column.h[row];
      return static_cast<int>(
          std::lround(std::min<double>(meshes[0] * refinement, solver::max_cells)));
    }
    if (meaning >= Meaning::time_step && meaning <= Meaning::index) {
      refuse("it refines {}, and not the mesh; give a table with a column of N or h",
             quote(column.resolution));
    }
    double cells = (kind == Roles::spacing ? problem_.length : 1) / column.h[row];
    if (meaning == Meaning::unknowns && kind != Roles::spacing) {
      cells = std::pow(column.resolutions[row], 1.0 / problem_.axes) / (k + 1);
    }
    const double slack = kind == Roles::spacing ? std::min(rounding_of_h * cells, 0.2) : 1e-6;
    if (!(cells > 0.5 && cells < solver::max_cells + 0.5) ||
        std::abs(cells - std::round(cells)) > slack) {
      refuse(
          "it has other meshes: {} = {:g} would be {:.4g} cells on a domain of length {:g}; check "
          "`domain`",
          column.resolution, column.resolutions[row], cells, problem_.length);
    }
    return static_cast<int>(std::lround(cells));
  }

  const Study& study_;
  solver::Description problem_;
  std::vector<TableColumn> columns_;
  std::vector<AsPrinted> printed_;
  std::vector<std::string> norms_, heads_, blocks_;
};

/// The study's own degrees and meshes, where it has them, must hold the table's.
void require_place(const Study& study, const Concordance& entry) {
  if (study.given.contains("k") && !is_in(entry.k, study.k)) {
    refuse("it has the degree {}, but the study has only {}; remove `k`", entry.k,
           fmt::join(study.k, ", "));
  }
  const std::vector<int>& meshes =
      study.cells_for_k.contains(entry.k) ? study.cells_for_k.at(entry.k) : study.cells;
  if (study.given.contains("cells") && !is_in(entry.cells, meshes) &&
      (meshes.size() > 1 || !study.refine.ratio)) {
    refuse("it has other meshes than the study: N = {} is not among its cells {}; remove `cells`",
           entry.cells, fmt::join(meshes, ", "));
  }
}

void take_shape(Study& study, const std::vector<PrintedError>& values) {
  for (const PrintedError& value : values) require_place(study, value.entry);
  study.k = study.cells = {};
  study.cells_for_k.clear();
  study.norms = study.variable_names = {};
  for (const PrintedError& value : values) {
    add_once(study.cells_for_k[value.entry.k], value.entry.cells);
    add_once(study.norms, value.entry.norm);
    add_once(study.variable_names, value.entry.variable);
  }
}

/// A study's `cells` are its meshes, so a column of them is named by `columns`.
Overrides as_study_options(Overrides options) {
  for (auto& [key, value] : options) {
    if (key == "cells") std::tie(key, value) = std::pair("columns", value + "=cells");
  }
  return options;
}

void require_one_series(const Study& study) {
  const auto is_swept = [](const auto& parameter) { return parameter.second.size() > 1; };
  if (study.flux.size() > 1 || std::ranges::any_of(study.parameters, is_swept) ||
      !study.dt.empty() || study.settle) {
    refuse(
        "a table is compared with one series for each degree; give one flux, one value of each "
        "parameter and one rule for dt, without `settle`");
  }
}

}  // namespace

PrintedTable fit_to_table(Study& study, const std::filesystem::path& folder) {
  if (study.against.empty()) {
    if (study.search) {
      refuse("a search needs the table to explain; give it like `against = table.tex`");
    }
    if (!study.columns.empty() && !is_outside(study)) {
      refuse(
          "`columns` names the outputs of a command, or the columns of a table; add one like "
          "`against = table.tex`");
    }
    if (!study.table_options.empty() ||
        (!is_outside(study) && (study.refine.ratio || !study.h.empty() || study.dimension != 1))) {
      refuse("`{}` is for {}a printed table; add one like `against = table.tex`",
             !study.table_options.empty() ? study.table_options.begin()->first
             : study.refine.ratio         ? "ratio"
             : study.h.empty()            ? "dimension"
                                          : "h",
             study.table_options.empty() ? "a command, or for " : "");
    }
    return {};
  }
  require_one_series(study);
  if (!study.alternatives.empty()) refuse("a printed table is compared with one scheme; give one");
  const int axes = first_analysis(study).description().axes;  // its faults are not the table's
  Request request{.table = {.h = study.h,
                            .ratio = study.refine.ratio,
                            .takes_single_rows = true,
                            .respell = as_study_options}};
  apply_overrides(request, {study.table_options.begin(), study.table_options.end()}, table_keys());
  TableOptions& options = request.table;
  if (axes == 1 || study.given.contains("dimension")) options.dimension = study.dimension;

  for (auto& [name, meant] : study.columns) {
    if (const std::size_t equals = name.rfind('='); meant.empty() && equals != std::string::npos) {
      meant = trim(std::string_view(name).substr(equals + 1));
      name = std::string(trim(std::string_view(name).substr(0, equals)));
    }
    if (meant == "cells") {
      options.cells = name;
    } else {
      options.columns.push_back(name);
    }
  }
  std::error_code ignored;
  const bool is_beside = std::filesystem::exists(folder / study.against, ignored);
  std::string bytes =
      read_file(is_beside ? (folder / study.against).string() : study.against, table_limit);
  return within(study.against, [&] {
    JudgedTable read = read_table("", std::move(bytes), options);
    PrintedTable table{{}, read.results.warnings};
    if (std::vector<std::string> names = read.passed_over; !names.empty()) {
      sort_distinct(names);
      table.left_out = fmt::format("{} other values of the table, under {}, were not compared.",
                                   read.passed_over.size(), joined(names));
    }
    table.values = TableMatcher(study, std::move(read)).values();
    take_shape(study, table.values);
    return table;
  });
}

double units_off(const PrintedError& printed, double computed, double uncertainty) {
  return std::abs(computed - printed.entry.published) / std::max(printed.unit, uncertainty);
}

const Error* computed_for(const Results& results, const Concordance& entry) {
  for (const Series& series : results.series) {
    if (series.table.value_or(0) != entry.table || series.k != entry.k) continue;
    const auto level = std::ranges::find(series.levels, entry.cells, &Level::cells);
    if (level != series.levels.end()) {
      return reports::find_norm(level->errors, entry.variable, entry.norm);
    }
  }
  return nullptr;
}

void add_concordance(Results& results, const std::vector<PrintedError>& table) {
  for (const PrintedError& printed : table) {
    Concordance& entry = results.concordance.emplace_back(printed.entry);
    entry.agreement = "differs";
    const Error* error = computed_for(results, entry);
    if (error == nullptr || !error->resolved || !error->value) continue;
    const double value = *(entry.computed = error->value);
    if (is_a_match(units_off(printed, value, error->uncertainty.value_or(0)))) {
      entry.agreement = "matches";
    } else if (is_close(value, entry.published)) {
      entry.agreement = "close";
    }
  }
}

std::vector<std::string> mismatches(const Results& results) {
  constexpr double round_off = 1e-13;  // of a long computation in double precision
  std::vector<std::string> lines;
  for (const Concordance& entry : results.concordance) {
    if (entry.agreement == "matches") continue;
    lines.push_back(fmt::format(
        "k = {}, N = {}, {} {}: the table has {:g}, but {}", entry.k, entry.cells, entry.variable,
        entry.norm, entry.published,
        entry.computed ? fmt::format("the study gives {:.4e}{}", *entry.computed,
                                     std::abs(*entry.computed - entry.published) < round_off
                                         ? "; if that is its round-off, give --floor"
                                         : "")
                       : "the study has no resolved value"));
  }
  return lines;
}

}  // namespace convstudy::study
