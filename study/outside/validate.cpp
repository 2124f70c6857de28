// What is wrong or suspicious in a study of someone else's solver.
#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <numeric>

#include "reports/common/records.hpp"
#include "study/common/text.hpp"
#include "study/field/field.hpp"
#include "study/input/request.hpp"
#include "study/outside/invocation.hpp"
#include "study/outside/output.hpp"
#include "study/outside/outside.hpp"

namespace convstudy::study {
namespace {

using Kind = Refinement::Kind;

/// So many halvings pass the digits of any solver.
constexpr double highest_level = 200;

std::vector<std::string> placeholder_names(const Study& study) {
  const std::string& refined = study.refine.name;
  std::vector<std::string> known{refined.empty() ? "cells" : refined, "h", "k"};
  if (refined == "k" && !study.k.empty()) refuse(R"(k is both refined and listed; remove "k")");
  for (const auto& entry : study.parameters) {
    if (!is_identifier(entry.first) || is_in(entry.first, known)) {
      refuse("{} cannot name a parameter; use letters, digits and _, and not {}, h or k",
             quote(entry.first), known[0]);
    }
    known.push_back(entry.first);
  }
  if (has_exact(study)) {
    known.insert(known.end(), {"source", "exact", "initial", "final_time", "exact_x", "exact_y",
                               "exact_z", "exact_t"});
  }
  return known;
}

void validate_field(const Study& study) {
  for (const char* key : {"norms", "field_as", "arrays", "up_to_constant"}) {
    if (study.field.empty() && study.given.contains(key) && study.given.contains("command")) {
      refuse(
          R"("{}" applies to the built-in solver or to a "field", and this command writes none; remove it)",
          key);
    }
  }
  if (study.field.empty()) return;
  if (!study.field_as.empty() && study.field_as != "points" && study.field_as != "elements") {
    refuse("`field_as` is {}; give points or elements", quote(study.field_as));
  }
  for (const std::string& norm :
       study.given.contains("norms") ? study.norms : std::vector<std::string>()) {
    if (norm != "all" && !is_in(norm, field_norms)) {
      refuse("a field has no norm {}; choose among l1, l2, linf and h1", quote(norm));
    }
  }
  const bool has_h1 = is_in("h1", study.norms) || is_in("all", study.norms);
  if (has_h1 && study.field_as == "points") {
    refuse("h1 needs the slopes of finite elements; give `field_as = elements`, or other `norms`");
  }
  if (!has_exact(study)) {
    if (study.field_as == "elements" || has_h1) {
      refuse(
          "without `exact`, levels are compared at their points; give it, or remove `field_as` and "
          "h1");
    }
    return;
  }
  const std::vector<std::string> unknowns = solver::Manufactured(first_problem(study)).unknowns();
  std::vector<std::string> named = study.problem.up_to_constant;
  for (const auto& entry : study.arrays) named.push_back(entry.first);
  for (const std::string& name : named) {
    if (!is_in(name, unknowns)) {
      refuse("`arrays` or `up_to_constant`: {}", unknown_name("unknown", name, unknowns));
    }
  }
}

/// Values that are text are levels in the order given.
void number_labels(Study& study) {
  auto& [name, values, kind, labels, ratio] = study.refine;
  if (!ratio && study.h.empty()) {
    refuse(
        R"({} is no number, so the mesh size is unknown; add "ratio": 2 if each {} halves h, or name the output that holds it, like "h": "hmax")",
        quote(labels[0]), name);
  }
  if (std::set(labels.begin(), labels.end()).size() != labels.size()) {
    refuse("a value of {} is given twice; list each once, from coarse to fine", name);
  }
  if (study.settle) refuse("`settle` cannot make further values of {}; list more of them", name);
  kind = Kind::level;
  values.resize(labels.size());
  std::iota(values.begin(), values.end(), 0);
}

/// The differences between levels fall like the errors only if each refines the last alike.
void require_one_ratio(const Series& series) {
  constexpr double leeway = 0.02;
  const std::vector<Level>& levels = series.levels;
  for (std::size_t i = 2; i < levels.size() && series.refine_as != "degree"; ++i) {
    const double first = levels[0].h / levels[1].h, ratio = levels[i - 1].h / levels[i].h;
    // Points that count both ends approach their ratio only slowly.
    const auto without_end = [&](std::size_t j) {
      return (levels[j].cells - 1.0) / (levels[j - 1].cells - 1.0);
    };
    if (std::abs(ratio / first - 1) < leeway || without_end(i) == without_end(1)) continue;
    refuse(
        "fields cannot be compared for an order where the levels are refined by {:.3g} and then by "
        "{:.3g}; keep one whole factor, as in 8, 16, 32",
        first, ratio);
  }
}

/// An h that is printed with two digits, or is 1/(N + 1), changes an order by less than this share.
constexpr double same_rate = 0.1;

bool prints_a_falling_h(const Series& series) {
  const auto& levels = series.levels;
  return levels.size() > 1 && series.refine_as != "degree" && levels.back().printed_h > 0.0 &&
         std::ranges::adjacent_find(levels, [](const Level& coarse, const Level& fine) {
           return !(coarse.printed_h > fine.printed_h) || !fine.printed_h;
         }) == levels.end();
}

bool prints_another_h(const Series& series) {
  const auto disagree = [](const Level& coarse, const Level& fine) {
    const double printed = std::log(coarse.printed_h.value_or(1) / fine.printed_h.value_or(1));
    return std::abs(printed / std::log(coarse.h / fine.h) - 1) > same_rate;
  };
  return prints_a_falling_h(series) &&
         std::ranges::adjacent_find(series.levels, disagree) != series.levels.end();
}

/// Why the h of the orders may not be the meshes' own, if there is a reason.
std::optional<std::string> doubt_about_spacing(const Study& study, const Series& series) {
  if (series.levels.empty()) return std::nullopt;
  if (prints_another_h(series)) {
    return R"(the solver prints an h that falls at another rate than its cells give; if that is its mesh size, add "h": "h")";
  }
  const Level& finest = series.levels.back();
  if (!study.refine.labels.empty()) {
    if (study.h.empty() || prints_a_falling_h(series) ||
        !std::ranges::all_of(series.levels,
                             [](const Level& level) { return level.printed_h.has_value(); })) {
      return std::nullopt;
    }
    return fmt::format(
        "the printed {} does not fall from each {} to the next; list them from coarse to fine",
        study.h, study.refine.name);
  }
  if (study.h.empty() && study.refine.kind != Refinement::Kind::spacing &&
      !series.refines.empty() && prints_a_falling_h(series) && finest.printed_h == finest.h &&
      finest.h != (series.refine_as == "level" ? std::exp2(-finest.refined.value_or(0))
                                               : 1 / finest.refined.value_or(1))) {
    return fmt::format(
        "the orders are against the h that the solver prints, which {} does not give",
        series.refines);
  }
  const std::vector<double>& values = study.refine.values;
  const bool rises_by_ones =
      values.size() > 2 && values.back() - values.front() + 1 == static_cast<double>(values.size());
  if (study.refine.kind != Refinement::Kind::count || !rises_by_ones ||
      prints_a_falling_h(series)) {
    return std::nullopt;
  }
  return fmt::format(
      R"(h is taken as 1/{0}; if each unit of {0} halves h, add "refine_as": "level")",
      study.refine.name);
}

}  // namespace

void complete_refinement(Study& study) {
  auto& [name, values, kind, labels, ratio] = study.refine;
  if (ratio && (name.empty() || !(*ratio > 1) || !study.h.empty())) {
    refuse(R"("ratio" is {}; it must be above 1, and goes with "refine" and without "h")", *ratio);
  }
  if (labels.empty() && ratio) {
    for (const double value : values) labels.push_back(fmt::format("{}", value));
  }
  if (!labels.empty()) number_labels(study);
  if (name.empty() && values.empty()) {
    if (kind != Kind::automatic) {
      refuse(R"("refine_as" needs "refine"; add one like {{"N": [8, 16, 32]}})");
    }
    return;
  }
  if (!study.cells.empty() || !study.cells_for_k.empty()) {
    refuse(R"("refine" takes the place of "cells"; keep one)");
  }
  if (!is_identifier(name) || values.empty()) {
    refuse(
        R"({} cannot be refined; give a name of letters, digits and _ with its values, like {{"N": [8, 16, 32]}})",
        quote(name));
  }
  const bool falls = values.front() > values.back() || (values.size() == 1 && values[0] < 1);
  const auto turn = falls ? std::ranges::adjacent_find(values, std::less_equal{})
                          : std::ranges::adjacent_find(values, std::greater_equal{});
  if (turn != values.end()) {
    refuse(
        "the values of {} neither rise nor fall throughout, at {} and {}; list each once, from "
        "coarse to fine",
        name, turn[0], turn[1]);
  }
  // A count would grow by factors, and not by ones.
  const bool rises_by_ones = std::ranges::adjacent_find(values, [](double a, double b) {
                               return b != a + 1;
                             }) == values.end();
  if (is_level(study.refine) && rises_by_ones) kind = Kind::level;
  if (kind == Kind::automatic) kind = falls ? Kind::spacing : Kind::count;
  if (falls != (kind == Kind::spacing)) std::ranges::reverse(values);
  for (const double value : values) {
    if (!(value > 0 || (value == 0 && kind >= Kind::degree)) || !std::isfinite(value)) {
      refuse("{} is {}; give values above 0", name, value);
    }
    if (kind == Kind::level && value > highest_level) {
      refuse(R"({} is {}, and each level halves h; if it counts cells, give "refine_as": "count")",
             name, value);
    }
  }
}

void validate_outside(const Study& study) {
  validate_manufactured(study);
  validate_field(study);
  const std::vector<std::string> known = placeholder_names(study);
  for (const std::string& word : study.command) {
    for (const std::string& name : names_in(word).plain) {
      if (name == "k" && study.k.empty() && study.refine.name != "k") {
        refuse(R"(the command uses {{k}}, but the study has no degrees; add "k")");
      }
      if (!has_exact(study) && (name == "source" || name == "exact") && word == '{' + name + '}' &&
          !study.parameters.contains(name)) {
        refuse(R"(the command uses {}, but the study has no solution; add "equation" and "exact")",
               word);
      }
      // A word with spaces is a script, and its braces may be its own.
      if (!is_in(name, known) && !contains(word, " ")) {
        refuse("\"command\": {}", unknown_name("placeholder", name, known));
      }
    }
  }
  for (const auto& entry : study.env) {
    if (!is_identifier(entry.first)) {
      refuse("\"env\": {} cannot name a variable; use letters, digits and _", quote(entry.first));
    }
  }
  within("\"columns\"", [&] { return OutputReader(study.columns); });
  if (study.quantity && (!study.field.empty() || study.refine.kind == Kind::degree)) {
    refuse(
        R"("quantity" extrapolates outputs in h, and goes with neither "field" nor a degree; remove one)");
  }
  if (study.solver && !study.field.empty()) {
    refuse("a function writes no field; return its errors, or give a command");
  }
  if (!study.field.empty() && !isolates(study) && names_in(study.field).plain.empty()) {
    refuse(
        R"(every run would write the field {}; remove "isolate": false, or put a placeholder in its name)",
        quote(study.field));
  }
}

void validate_files(const Study& study, const std::vector<Series>& all,
                    const Execution& execution) {
  std::set<std::string> seen;
  for (const Series& series : all) {
    if (study.quantity && series.levels.size() < 3 && !study.settle) {
      refuse(R"("quantity" needs three levels, and there are {}; add a finer one)",
             series.levels.size());
    }
    if (compares_levels(study)) require_one_ratio(series);
    for (std::size_t i = 0; i < series.levels.size() && !study.command.empty(); ++i) {
      const Invocation run = invocation_of(study, series, series.levels[i], execution);
      for (const auto& [name, model] : run.templates) {
        if (!run.isolated && std::filesystem::path(model).lexically_normal() == name) {
          refuse("\"templates\": {} would replace its own template; rename that", quote(name));
        }
        if (!seen.insert("template " + model).second) continue;
        within("\"templates\"", [&, file = run.home / model] {
          return filled(read_file(file.string(), template_limit), run.values);
        });
      }
      for (const std::string& given : study.inputs) {
        const std::string pattern = filled(given, run.values);
        if (seen.insert(pattern).second && files_matching(run.home, pattern).empty()) {
          refuse("\"inputs\": {} names no file in {}; correct it, or remove it", quote(pattern),
                 quote(run.home.string()));
        }
      }
    }
  }
}

std::vector<std::string> outside_warnings(const Study& study, const std::vector<Series>& all,
                                          const Execution& execution) {
  std::set<std::string> warnings, used;
  std::vector<std::string> texts = study.command;
  for (const auto& entry : study.env) texts.push_back(entry.second);
  for (const auto& [file, model] : study.templates) {
    texts.insert(texts.end(), {file, model});
    if (!contains(model, "{")) {
      texts.push_back(read_file((execution.command_folder / model).string(), template_limit));
    }
  }
  for (const std::string& text : texts) {
    NamesInText names = names_in(text);
    used.merge(names.plain);
    used.merge(names.computed);
  }
  const auto require_used = [&](const std::string& name) {
    if (study.command.empty() || used.contains(name)) return;
    warnings.insert(fmt::format(
        "the command has no {{{}}}, so runs that differ only in it are the same; add it", name));
  };
  if (!used.contains("h")) require_used(study.refine.name.empty() ? "cells" : study.refine.name);
  if (study.k.size() > 1) require_used("k");
  for (const auto& [name, values] : study.parameters) {
    if (values.size() > 1 && !has_exact(study)) require_used(name);
  }
  if (!study.refine.name.empty() && study.dimension > 1) {
    warnings.insert(fmt::format(
        R"("dimension" does not apply to "refine"; if {} counts all cells, give it as "cells")",
        study.refine.name));
  }
  for (std::string& warning :
       manufactured_warnings(study, all, contains(joined(texts), "{source"))) {
    warnings.insert(std::move(warning));
  }
  for (const Series& series : all) {
    if (auto doubt = doubt_about_spacing(study, series)) warnings.insert(std::move(*doubt));
    for (const Level& level : series.levels) {
      warnings.insert(level.notices.begin(), level.notices.end());
    }
  }
  return {warnings.begin(), warnings.end()};
}

void adopt_printed_h(Series& series) {
  if (series.refines.empty() || !prints_another_h(series)) return;
  for (Level& level : series.levels) level.h = level.printed_h.value_or(level.h);
}

}  // namespace convstudy::study
