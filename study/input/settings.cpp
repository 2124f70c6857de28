#include "study/input/settings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <set>

#include "study/input/json_values.hpp"
#include "study/input/keys.hpp"

namespace convstudy::study {
namespace {

/// Those whose effect is `least` or more.
Settings settings_of(const Study& study, Key::Effect least) {
  Settings settings;
  const Key::Scope other = is_outside(study) ? Key::built_in : Key::outside;
  for (const Key& key : keys()) {
    if (key.write == nullptr || key.scope == other || key.effect > least) continue;
    const Json value = key.write(study);
    if (!value.is_null()) settings.emplace_back(key.name, reports::dump_json_line(value));
  }
  return settings;
}

void unite(Json& into, const Json& other) {
  if (into.is_object() && other.is_object()) {
    for (const auto& member : other.items()) {
      if (!into.contains(member.key())) into[member.key()] = member.value();
      unite(into[member.key()], member.value());
    }
  } else if (into.is_array() && other.is_array() && into != other) {
    std::set<Json> present(into.begin(), into.end());
    for (const Json& item : other) {
      if (present.insert(item).second) into.push_back(item);
    }
    const auto is_number = [](const Json& item) { return item.is_number(); };
    if (std::ranges::all_of(present, is_number)) into = present;
  }
}

}  // namespace

Settings run_settings(const Study& study) { return settings_of(study, Key::on_each_run); }

Settings study_settings(const Study& study) { return settings_of(study, Key::on_study); }

std::string to_json(const Settings& settings) {
  std::vector<std::string> members;
  for (const auto& [key, value] : settings) {
    members.push_back(fmt::format("{}: {}", json_string(key), value));
  }
  return fmt::format("{{{}}}", fmt::join(members, ", "));
}

Settings settings_from_json(std::string_view json) {
  const Json object = reports::parse_json(json);
  Settings settings;
  for (const auto& member : object.items()) {
    settings.emplace_back(member.key(), reports::dump_json_line(member.value()));
  }
  return settings;
}

std::string json_string(std::string_view text) { return reports::dump_json_line(text); }

std::vector<std::string> differing_keys(const Settings& a, const Settings& b) {
  std::map<std::string, std::pair<std::string, std::string>> both;
  for (const auto& [key, value] : a) both[key].first = value;
  for (const auto& [key, value] : b) both[key].second = value;
  std::vector<std::string> keys;
  for (const auto& [key, values] : both) {
    if (values.first != values.second) keys.push_back(key);
  }
  return keys;
}

std::string unite_settings(std::string_view settings, std::string_view other) {
  Json united = reports::parse_json(settings);
  unite(united, reports::parse_json(other));
  return reports::dump_json_line(united);
}

}  // namespace convstudy::study
