#include "study/input/time_keys.hpp"

#include "study/common/messages.hpp"
#include "study/common/text.hpp"

namespace convstudy::study {
namespace {

constexpr std::string_view sample_tableau = R"({"a": [[], [1]], "b": ["1/2", "1/2"]})";
constexpr Named<std::vector<Constant> Tableau::*> parts[] = {
    {"a", nullptr}, {"b", &Tableau::b}, {"c", &Tableau::c}};

const Json& list_in_tableau(const Json& value) {
  if (!value.is_array()) {
    refuse("{} in the tableau is not a list; write it like {}",
           quote(reports::dump_json_line(value)), sample_tableau);
  }
  return value;
}

std::vector<Constant> row_of(const Json& value) {
  const std::vector<std::string> entries = scalars(list_in_tableau(value));
  return {entries.begin(), entries.end()};
}

Json written(const std::vector<Constant>& row) {
  Json entries = Json::array();
  for (const Constant& entry : row) entries.push_back(to_json(entry));
  return entries;
}

}  // namespace

void read_stepper(const Json& given, Request& request) {
  const Json value = unfolded(given);
  Method& method = request.study.method;
  method.tableau = {};
  method.stepper = value.is_structured()
                       ? Stepper::tableau
                       : find_named(named_steppers, "stepper", scalar(value)).value;
  if (method.stepper != Stepper::rk3) method.cfl.reset();
  if (method.stepper == Stepper::implicit || method.stepper == Stepper::fourier) {
    method.shorten_last_step = false;
    method.dt.clear();
    request.study.dt.clear();
  }
  if (method.stepper != Stepper::tableau) return;
  for (const auto& member : object(value, sample_tableau).items()) {
    if (const auto row = find_named(parts, "part of a tableau", member.key()).value) {
      method.tableau.*row = row_of(member.value());
      continue;
    }
    for (const Json& row : list_in_tableau(member.value())) method.tableau.a.push_back(row_of(row));
  }
}

Json write_stepper(const Study& study) {
  const Method& method = study.method;
  if (study.final_time == 0) return {};
  if (method.stepper != Stepper::tableau) return name_of(stepper_names, method.stepper);
  Json tableau;
  for (const std::vector<Constant>& row : method.tableau.a) tableau["a"].push_back(written(row));
  tableau["b"] = written(method.tableau.b);
  return tableau;
}

void read_dt(const Json& value, Request& request) {
  Study& study = request.study;
  study.dt.clear();
  study.method.dt.clear();
  study.method.cfl.reset();
  const std::vector<std::string> steps = bracketed_items(value);
  if (steps.size() == 1 && !contains(steps[0], "..")) {
    study.method.dt = steps[0];
    return;
  }
  if (steps.empty()) refuse("it lists no step; give a rule like 0.1*h, or steps like 0.1..0.0125");
  study.dt = parse_geometric(fmt::format("{}", fmt::join(steps, ",")));
}

Json write_dt(const Study& study) {
  if (!study.dt.empty()) return study.dt;
  return study.method.dt.empty() ? Json() : Json(study.method.dt);
}

}  // namespace convstudy::study
