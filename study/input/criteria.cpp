#include "study/input/criteria.hpp"

#include "solver/plain/description.hpp"
#include "study/common/text.hpp"
#include "study/input/values.hpp"

namespace convstudy::study {

void read_texts_by_name(const Json& given, std::map<std::string, std::string>& texts) {
  const Json value = unfolded(given);
  if (value.is_object()) {
    for (const auto& member : value.items()) {
      texts[std::string(trim(member.key()))] = scalar(member.value());
    }
    return;
  }
  const std::vector<std::string> all = items(value);
  if (std::ranges::count_if(all, [](const std::string& item) { return !contains(item, "="); }) >
      1) {
    refuse("{} has several values without names; write them like l2=3,h1=2", quote(list(value)));
  }
  for (const std::string& item : all) {
    const std::size_t equals = item.rfind('=');
    texts[equals == std::string::npos ? "*" : std::string(trim(item.substr(0, equals)))] =
        trim(item.substr(equals + 1));
  }
}

void read_numbers_by_name(const Json& value, std::map<std::string, double>& numbers) {
  std::map<std::string, std::string> texts;
  read_texts_by_name(value, texts);
  for (const auto& [name, text] : texts) numbers[name] = parse_number(text);
}

void read_sizes_by_name(const Json& value, std::map<std::string, double>& numbers) {
  read_numbers_by_name(value, numbers);
  for (const auto& entry : numbers) {
    if (!(entry.second > 0)) refuse("'{}' is not positive; give a number above 0", entry.second);
  }
}

double expected_order(const std::string& text, const solver::NamedNumbers& names) {
  const double order = solver::evaluate_constant(text, names);
  if (order <= 0) {
    refuse("{} gives the order {}; an expected order is positive", quote(text), order);
  }
  return order;
}

std::vector<std::string> names_judged(const std::map<std::string, std::string>& expected,
                                      const Criteria& criteria) {
  std::vector<std::string> names;
  const auto add = [&](const auto& entries) {
    for (const auto& entry : entries) {
      if (entry.first != "*" && std::ranges::count(names, entry.first) == 0) {
        names.push_back(entry.first);
      }
    }
  };
  add(expected);
  add(criteria.at_most);
  add(criteria.floor);
  return names;
}

void apply_criteria(const Criteria& criteria, const std::string& name, Assessment& column) {
  if (const double* ceiling = entry_for(criteria.at_most, name)) column.at_most = *ceiling;
  if (const double* floor = entry_for(criteria.floor, name)) column.floor = *floor;
  column.two_sided = criteria.two_sided;
}

}  // namespace convstudy::study
