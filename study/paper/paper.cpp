#include "study/paper/paper.hpp"

#include <algorithm>
#include <cmath>

#include "reports/json/json.hpp"
#include "study/against/against.hpp"
#include "study/common/files.hpp"
#include "study/common/number.hpp"
#include "study/common/text.hpp"
#include "study/flux/flux.hpp"
#include "study/sweep/prepare.hpp"
#include "study/sweep/sweep.hpp"

namespace convstudy::study {
namespace {

struct TableDefinition {
  std::string_view example, degrees, problem, finding;
  /// The initial condition that print points to, if it is not the stated one, and what it gives.
  std::string_view printed_initial{}, printed_finding{};
};

constexpr TableDefinition definitions[] = {
    {"periodic", "1", "the periodic problem",
     "Every value for N = 64 and 128 matches, and the rest match or are close. With "
     "--as-printed all 80 match.",
     "reversed",
     "All 80 values match with the initial data 'reversed'. The paper does not state them; they "
     "are inferred from its printed values."},
    {"periodic", "2,3", "the periodic problem",
     "Only flux and cell_average differ, by up to 2.6 times. Both are sensitive to the last "
     "correction term of the initial data, and --as-printed leaves one difference.",
     "reversed_theta",
     "With the initial data 'reversed_theta' one value differs, the smallest, which took the paper "
     "2.5 million RK3 steps. The paper does not state them; they are inferred from its printed "
     "values."},
    {"mixed", "1..3", "mixed boundary conditions",
     "Nearly all differences are in flux and cell_average, by up to 2.6 times. Both are sensitive "
     "to the initial data, and --as-printed leaves six differences.",
     "reversed_matrices",
     "With the initial data 'reversed_matrices' every value for k = 1 matches, and six others "
     "differ. The paper does not state them; they are inferred from its printed values."},
    {"dirichlet", "1..3", "Dirichlet boundary conditions",
     "The paper states no initial data. Its errors are up to 220 times larger than the method's, "
     "at similar orders. The large differences, all at odd k, act like a fault of the initial data "
     "in the last cell, but that is not proved."},
    {"discontinuous", "1..3", "a discontinuous initial value",
     "Every value matches on (-1, 1), a domain that the paper does not state."},
    {"ks", "1..3", "the Kuramoto-Sivashinsky equation",
     "Every value matches with the biased convection flux, though the paper's text names "
     "Godunov's."},
};

/// The rows of "table,k,variable,cells,norm,error", with the error as `published`.
std::vector<Concordance> read_values(std::string_view csv) {
  std::vector<Concordance> values;
  const std::vector<std::string_view> lines = split(csv, '\n');
  for (std::size_t i = 1; i < lines.size(); ++i) {
    if (trim(lines[i]).empty()) continue;
    const std::vector<std::string_view> cells = split(lines[i], ',');
    const auto number = [&](std::size_t column) {
      const Number read =
          column < cells.size() ? read_number(trim(cells[column]), Decimal::point_only) : Number{};
      if (read.kind != Number::finite || std::abs(read.value) > 1e9) {
        refuse("line {} of the reference, {}, is not table,k,variable,cells,norm,error; correct it",
               i + 1, quote(lines[i]));
      }
      return read.value;
    };
    const double error = number(5);
    values.push_back({static_cast<int>(number(0)), static_cast<int>(number(1)),
                      static_cast<int>(number(3)), std::string(trim(cells[2])),
                      std::string(trim(cells[4])), error});
  }
  return values;
}

std::string_view paper_file(std::string_view name) {
  const auto files = paper_files();
  return find_named(files, "file", name).text;
}

/// The paper prints three digits. Between 1E-03 and 1E-02 it mostly rounded to four decimals, and
/// padded with a zero.
double last_digit_of(double published) {
  const double unit = std::pow(10, std::floor(std::log10(published) + 1e-9) - 2);
  const bool padded =
      published >= 1e-3 && published < 1e-2 && std::lround(published / unit) % 10 == 0;
  return padded ? 10 * unit : unit;
}

Study table_study(int table, bool as_printed, const Overrides& overrides) {
  const TableDefinition& definition = definitions[table - 1];
  Request request = read_example(definition.example);
  Study& study = request.study;
  study.k = parse_integers(definition.degrees, false);
  study.norms = {"flux", "cell_average", "radau", "radau_derivative"};
  if (table == 1) study.norms.emplace_back("projection");
  if (table == 2) study.variables = {Variable::u};
  if (as_printed) study.method.initial = definition.printed_initial;
  apply_overrides(request, overrides);
  return within(fmt::format("Table {}", table), [&] { return prepare(study); });
}

/// It is always computed exactly in time, since RK3 would take 1e8 steps.
Results figure(Overrides overrides, const Execution& execution) {
  Request request = read_example("periodic");
  std::erase_if(overrides,
                [](const auto& entry) { return entry.first == "stepper" || entry.first == "cfl"; });
  apply_overrides(request, overrides);
  complete_growth_request(request, true, {});
  request.study.norms = {"projection", "flux"};
  return growth(prepare(request.study), {}, {}, execution);
}

}  // namespace

Results paper(std::vector<int> tables, bool as_printed, const Overrides& overrides,
              const Execution& execution) {
  const bool with_figure = tables.empty();
  if (with_figure) tables = {1, 2, 3, 4, 5, 6};
  std::vector<Study> studies;
  for (const int table : tables) {
    if (table < 1 || table > 6) refuse("the paper has no Table {}; choose from 1..6", table);
    studies.push_back(table_study(table, as_printed, overrides));
  }
  Results results;
  results.kind = ResultKind::paper;
  results.name = "Superconvergence of LDG with generalized fluxes, recomputed";
  results.version = program_version();
  Json settings;
  Execution without_pictures = execution;
  without_pictures.pictures = false;
  std::vector<Results> parts = sweep(studies, without_pictures);
  for (std::size_t i = 0; i < tables.size(); ++i) {
    const TableDefinition& definition = definitions[tables[i] - 1];
    const bool inferred = as_printed && !definition.printed_initial.empty();
    results.tables.push_back(
        {tables[i], std::string(definition.problem),
         std::string(inferred ? definition.printed_finding : definition.finding)});
    settings[fmt::format("table{}", tables[i])] = parse_json(parts[i].settings);
    if (parts[i].definitions.size() > results.definitions.size()) {
      results.definitions = parts[i].definitions;
    }
    for (Series& series : parts[i].series) {
      results.series.emplace_back(std::move(series)).table = tables[i];
    }
    for (const std::string& warning : parts[i].warnings) {
      results.warnings.push_back(fmt::format("Table {}: {}", tables[i], warning));
    }
  }
  if (with_figure) {
    Results histories = figure(overrides, execution);
    results.histories = std::move(histories.histories);
    settings["figure1"] = parse_json(histories.settings);
  }
  results.settings = dump_json_line(settings);
  if (std::ranges::any_of(overrides,
                          [](const auto& entry) { return !entry.first.ends_with("digits"); })) {
    results.notes.emplace_back(
        "Options have changed the method. What is said of each table holds without them.");
  }
  std::vector<PrintedError> printed;
  for (const Concordance& entry : read_values(paper_file("published"))) {
    if (is_in(entry.table, tables)) {
      printed.push_back({entry, last_digit_of(entry.published)});
    }
  }
  add_concordance(results, printed);
  return results;
}

std::vector<std::string> reference_failures(const Results& results,
                                            const std::optional<std::string>& reference) {
  const std::vector<Concordance> stated =
                                     read_values(reference ? *reference : paper_file("reference")),
                                 as_printed =
                                     reference ? stated : read_values(paper_file("as_printed"));
  const Json settings = parse_json(results.settings);
  std::vector<std::string> failures;
  for (const Concordance& entry : results.concordance) {
    const std::string table = fmt::format("table{}", entry.table);
    const bool is_as_printed =
        entry.table >= 1 && entry.table <= std::ssize(definitions) && settings.contains(table) &&
        settings[table].value("initial", "-") == definitions[entry.table - 1].printed_initial;
    const std::vector<Concordance>& values = is_as_printed ? as_printed : stated;
    const auto known = std::ranges::find_if(values, [&](const Concordance& other) {
      return other.table == entry.table && other.k == entry.k && other.cells == entry.cells &&
             other.variable == entry.variable && other.norm == entry.norm;
    });
    const std::string where = fmt::format("Table {}, k = {}, N = {}, {} {}", entry.table, entry.k,
                                          entry.cells, entry.variable, entry.norm);
    if (known == values.end()) {
      failures.push_back(where + ": the reference has no such value");
    } else if (!entry.computed) {
      failures.push_back(where + ": no resolved value was computed");
    } else if (std::abs(*entry.computed - known->published) > 1e-4 * known->published) {
      failures.push_back(fmt::format("{}: computed {:.6e}, but the reference is {:.6e}", where,
                                     *entry.computed, known->published));
    }
  }
  return failures;
}

}  // namespace convstudy::study
