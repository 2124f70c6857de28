// What the rows of the table of keys are written with.
#pragma once

#include <tuple>

#include "study/input/keys.hpp"
#include "study/input/values.hpp"

namespace convstudy::study {

using enum Key::Scope;
using enum Key::Effect;

inline constexpr unsigned for_problems = for_study | for_growth | for_fluxmap,
                          for_runs = for_study | for_growth, for_methods = for_runs | for_paper,
                          for_verdicts = for_study | for_orders;
inline constexpr bool repeatable = true, as_a_list = true;

/// Whether a setting is saved with the results. Without this, it is saved unless it has its
/// default.
using SavedIf = bool (*)(const Study&);
inline bool always(const Study& /*study*/) { return true; }
inline bool never(const Study& /*study*/) { return false; }

template <class Part>
Part& part_of(Request& request) {
  Study& study = request.study;
  return std::get<Part&>(std::tie(request, study, study.problem, study.method, study.method.mesh,
                                  study.style, study.criteria, study.refine, request.execution,
                                  request.sampling, request.table));
}

/// A setting that is one member of some part of a request. `parse` returns its value, or adds to
/// it.
template <class Part, class Value, class Parse>
Access member(Value Part::*field, Parse parse, SavedIf is_saved = nullptr) {
  const auto read = [=](const Json& value, Request& request) {
    if constexpr (std::invocable<Parse, Json>) {
      part_of<Part>(request).*field = parse(value);
    } else {
      parse(value, part_of<Part>(request).*field);
    }
  };
  const auto write = [=](Request& request) {
    const Json value = as_json(part_of<Part>(request).*field);
    const bool is_default = value == as_json(Part{}.*field);
    return (is_saved != nullptr ? is_saved(request.study) : !is_default) ? value : Json();
  };
  return {read, write};
}

/// The same for a member that takes one of these named values.
template <class Part, class Value, class Names>
Access choice(Value Part::*field, const Names& names, std::string_view kind,
              SavedIf is_saved = nullptr) {
  const auto read = [=, &names](const Json& value, Request& request) {
    part_of<Part>(request).*field = find_named(names, kind, scalar(value)).value;
  };
  const auto write = [=, &names](Request& request) {
    const Value& value = part_of<Part>(request).*field;
    const bool is_default = value == Part{}.*field;
    return (is_saved != nullptr ? is_saved(request.study) : !is_default)
               ? Json(name_of(names, value))
               : Json();
  };
  return {read, write, names_of(names)};
}

/// A setting with functions of its own. A null from `write` is not saved.
inline Access by(void (*read)(const Json&, Request&), Json (*write)(const Study&),
                 std::vector<std::string> choices = {}) {
  return {read, [=](Request& request) { return write(request.study); }, std::move(choices)};
}

inline Access with_choices(Access access, std::vector<std::string> choices) {
  access.choices = std::move(choices);
  return access;
}

inline std::vector<std::string> or_all(std::vector<std::string> names) {
  names.emplace_back("all");
  return names;
}

inline double number(const Json& value) { return parse_number(scalar(value)); }
inline std::vector<double> numbers(const Json& value) { return parse_numbers(list(value)); }
inline std::string lower_text(const Json& value) { return lower_case(scalar(value)); }
inline auto whole_number(int low, int high) {
  return [=](const Json& value) { return parse_integer(scalar(value), low, high); };
}

// The rows, by their topic.
std::vector<Key> problem_keys();
std::vector<Key> sweep_keys();
std::vector<Key> method_keys();
std::vector<Key> outside_keys();
std::vector<Key> against_keys();
std::vector<Key> style_keys();
std::vector<Key> execution_keys();

}  // namespace convstudy::study
