#include "study/outside/output.hpp"

#include <cmath>

#include "study/common/names.hpp"
#include "study/common/text.hpp"
#include "study/input/values.hpp"

namespace convstudy::study {
namespace {

bool is_expected(const Study& study, const std::string& name) {
  return is_in(lower_case(name), names_judged(study.expected, study.criteria), lower_case);
}

/// Takes the mesh size out of the outputs: the one that the study names, or one called h that is no
/// error. Returns what is wrong with it.
std::string take_spacing(const Study& study, std::vector<Printed>& outputs, Level& level) {
  const bool is_printed = !study.h.empty() && (study.h != "field" || study.field.empty());
  const std::string name = is_printed ? study.h : "h";
  const auto found = find_in_any_case(outputs, name, &Printed::name);
  if (!is_printed) {
    const bool is_error =
        is_expected(study, name) ||
        is_in(name, study.columns, [](const auto& column) { return column.first; }) ||
        (study.solver && study.refine.name.empty());
    if (found == outputs.end() || is_error || found->name != name) return "";
  } else if (found == outputs.end() || !(found->value > 0) || std::isinf(found->value)) {
    return fmt::format("gave no positive {}, which should hold its mesh size", quote(name));
  } else {
    level.h = found->value;
  }
  if (std::isfinite(found->value)) level.printed_h = found->value;
  outputs.erase(found);
  return "";
}

void add_error(const Study& study, const Printed& printed, Level& level) {
  Error& error = level.errors.emplace_back();
  error.norm = printed.name;
  error.value = std::isfinite(printed.value) ? printed.value : std::nan("");
  error.resolved = std::isfinite(printed.value) && (study.quantity || !printed.is_rounded_zero);
  error.exact = error.resolved && printed.value == 0 && !study.quantity;
  if (printed.is_rounded_zero && !error.resolved) {
    level.message = "a zero was printed with too few digits to show the error; print it like %.6e";
  }
  if (printed.is_repeated) {
    level.notices.push_back(fmt::format(
        "{} was printed more than once, and only its last value counts; if they are different "
        "errors, give each a name or a pattern in \"columns\"",
        quote(printed.name)));
  }
}

/// Takes the cost out of the outputs, and then the columns or else all the rest.
std::string record(const Study& study, std::vector<Printed> outputs, Level& level) {
  const auto find = [&](const std::string& name) {
    return find_in_any_case(outputs, name, &Printed::name);
  };
  const auto lacks = [&](const std::string& name) {
    return fmt::format("gave no {}{}{}", quote(name), outputs.empty() ? "" : ", only ",
                       fmt::join(names_of(outputs), ", "));
  };
  if (!study.cost.empty() && study.cost != "seconds") {
    const auto cost = find(study.cost);
    if (cost == outputs.end()) return lacks(study.cost);
    level.cost = cost->value;
    outputs.erase(cost);
  }
  for (const auto& column : study.columns) {
    if (column.first == study.cost) continue;
    const auto found = find(column.first);
    if (found == outputs.end()) return lacks(column.first);
    found->name = column.first;
    add_error(study, *found, level);
  }
  if (study.columns.empty()) {
    for (const Printed& printed : outputs) add_error(study, printed, level);
  }
  return level.errors.empty() && study.field.empty() ? "gave no errors" : "";
}

/// A number alone is the one error, and a row of them the columns.
std::vector<Printed> named_by_the_study(const Study& study, std::vector<Printed> bare) {
  std::vector<std::string> names;
  for (const auto& column : study.columns) {
    names.push_back(column.second.empty() ? column.first : "");
  }
  if (names.empty()) {
    const bool has_name = study.expected.size() == 1 && !study.expected.contains("*");
    names = {has_name ? study.expected.begin()->first : study.quantity ? "value" : "error"};
  }
  if (names.size() != bare.size() || is_in("", names)) return {};
  for (std::size_t i = 0; i < names.size(); ++i) bare[i].name = names[i];
  return bare;
}

}  // namespace

std::string record_outputs(const Study& study, const Placeholders& values,
                           const OutputReader& reader, Level& level) {
  std::vector<Printed> outputs = reader.named();
  if (std::string failure = take_spacing(study, outputs, level); !failure.empty()) return failure;
  if (study.columns.empty()) {
    const bool declares = std::ranges::any_of(outputs, &Printed::is_declared);
    std::vector<std::string> left_out;
    std::erase_if(outputs, [&](const Printed& printed) {
      if (is_expected(study, printed.name) || lower_case(printed.name) == lower_case(study.cost)) {
        return false;
      }
      // Solvers often print their input back.
      if (values.contains(printed.name)) return true;
      const Meaning meaning = meaning_of(printed.name);
      const bool is_error =
          meaning == Meaning::error || (meaning == Meaning::unknown && !printed.is_count);
      const bool stays = study.field.empty() && (printed.is_declared || (is_error && !declares));
      if (!stays && study.field.empty()) left_out.push_back(quote(printed.name));
      return !stays;
    });
    if (!left_out.empty()) {
      level.notices.push_back(fmt::format(
          R"(left out, as no errors: {}; to study such an output, name it in "columns")",
          fmt::join(left_out, ", ")));
    }
    for (const std::string& text : reader.passed_over()) {
      level.notices.push_back(
          fmt::format(R"(passed over {}; to read it, give a pattern in "columns")", text));
    }
  }
  const auto is_cost = [&](const Printed& printed) { return printed.name == study.cost; };
  if (study.field.empty() && std::ranges::all_of(outputs, is_cost)) {
    std::ranges::copy(named_by_the_study(study, reader.bare()), std::back_inserter(outputs));
  }
  const std::string failure = record(study, std::move(outputs), level);
  return failure == "gave no errors"
             ? "printed no errors, which must be JSON, `name = value` pairs or one number"
             : failure;
}

std::string record_outputs(const Study& study, const NamedErrors& errors, Level& level) {
  std::vector<Printed> outputs;
  for (const auto& [name, value] : errors) {
    const auto same = std::ranges::find(outputs, name, &Printed::name);
    if (same != outputs.end()) return fmt::format("gave {} twice", quote(name));
    outputs.push_back({name, value});
  }
  const std::string failure = take_spacing(study, outputs, level);
  return failure.empty() ? record(study, std::move(outputs), level) : failure;
}

}  // namespace convstudy::study
