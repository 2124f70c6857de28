// The results of several schemes, as those of one study.
#include "study/input/keys.hpp"
#include "study/sweep/prepare.hpp"

namespace convstudy::study {
namespace {

using Lines = std::vector<std::string>;

/// What all variants say is said once, and anything else under its variant's label. A setting has
/// an effect if it has one in any of them.
template <class LinesOf>
Lines combined_lines(const std::vector<Variant>& variants, const std::vector<Results>& parts,
                     LinesOf lines_of) {
  Lines all;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    for (const std::string& line : std::invoke(lines_of, parts[i])) {
      if (std::ranges::all_of(parts, [&](const Results& other) {
            return is_in(line, std::invoke(lines_of, other));
          })) {
        add_once(all, line);
      } else if (!contains(line, " has no effect: ")) {
        all.push_back(variants[i].label() + ": " + line);
      }
    }
  }
  return all;
}

Lines conditions_in(const Results& results) {
  const auto& all = results.definitions;
  return !all.empty() && all.back().first == "*" ? Lines{all.back().second} : Lines();
}

}  // namespace

Results combined(const Study& study, const std::vector<Variant>& variants,
                 std::vector<Results> parts) {
  if (study.alternatives.empty()) return std::move(parts[0]);
  Results all = parts[0];
  all.name = study.name;
  all.settings = dump_json_line(settings_of({study}));
  all.warnings = combined_lines(variants, parts, &Results::warnings);
  all.notes = combined_lines(variants, parts, &Results::notes);
  all.series.clear();
  all.scheme.clear();
  all.definitions.clear();
  for (std::size_t i = 0; i < parts.size(); ++i) {
    std::erase_if(all.unused, [&](const std::string& key) { return !is_in(key, parts[i].unused); });
    for (const auto& definition : parts[i].definitions) {
      if (definition.first != "*") add_once(all.definitions, definition);
    }
    for (Series& series : parts[i].series) {
      series.scheme = variants[i].label();
      series.choices = variants[i].choices;
      all.series.push_back(std::move(series));
    }
    const auto has_same_fluxes = [&](const Results& other) {
      const auto fluxes = [](const SchemeLine& line) {
        return line.flux + line.at_left + line.at_right;
      };
      return std::ranges::equal(other.scheme, parts[i].scheme, {}, fluxes, fluxes);
    };
    if (std::ranges::find_if(parts, has_same_fluxes) !=
        parts.begin() + static_cast<std::ptrdiff_t>(i)) {
      continue;
    }
    const bool is_shared = std::ranges::all_of(parts, has_same_fluxes);
    for (const SchemeLine& line : parts[i].scheme) {
      all.scheme.emplace_back(line).scheme = is_shared ? line.scheme : variants[i].label();
    }
  }
  std::ranges::stable_sort(all.series, {}, &Series::k);
  if (const Lines conditions = combined_lines(variants, parts, conditions_in);
      !conditions.empty()) {
    all.definitions.emplace_back("*", joined(conditions, " "));
  }
  return all;
}

}  // namespace convstudy::study
