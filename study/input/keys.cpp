#include "study/input/keys.hpp"

#include "study/input/key_rows.hpp"

namespace convstudy::study {

const std::vector<Key>& keys() {
  static const std::vector<Key> all = [] {
    std::vector<Key> rows;
    for (const auto& [topic, group] : {std::pair{"problem", &problem_keys},
                                       {"study", sweep_keys},
                                       {"verdicts", verdict_keys},
                                       {"method", method_keys},
                                       {"outside", outside_keys},
                                       {"conventions", against_keys},
                                       {"tables", style_keys},
                                       {"execution", execution_keys}}) {
      for (Key& key : group()) {
        if (key.topic.empty()) key.topic = topic;
        rows.push_back(std::move(key));
      }
    }
    return rows;
  }();
  return all;
}

Json settings_of(Request request, const std::vector<Key>& rows, Key::Effect least) {
  Json settings = Json::object();
  const Key::Scope other = is_outside(request.study) ? Key::built_in : Key::outside;
  for (const Key& key : rows) {
    if (!key.access.write || key.scope == other || key.effect > least) continue;
    if (Json value = key.access.write(request); !value.is_null()) {
      settings[std::string(key.name)] = std::move(value);
    }
  }
  return settings;
}

std::vector<std::string> differing_keys(const Json& a, const Json& b) {
  std::set<std::string> keys;
  for (const Json* settings : {&a, &b}) {
    for (const auto& [key, value] : settings->items()) {
      if (!a.contains(key) || !b.contains(key) || a[key] != b[key]) keys.insert(key);
    }
  }
  return {keys.begin(), keys.end()};
}

std::string option_name(std::string_view key) {
  std::string name(key);
  std::ranges::replace(name, '_', '-');
  return name;
}

std::string with_options(std::string message) {
  for (std::size_t open = message.find('`'); open != std::string::npos;
       open = message.find('`', open + 1)) {
    const std::size_t close = message.find('`', open + 1);
    if (close == std::string::npos) break;
    const std::string advice = message.substr(open + 1, close - open - 1);
    const std::size_t equals = std::min(advice.find(" = "), advice.size());
    if (!is_in(advice.substr(0, equals), keys(), &Key::name)) continue;
    const std::string value = equals < advice.size() ? advice.substr(equals + 2) : "";
    message.replace(open, close - open + 1, "--" + option_name(advice.substr(0, equals)) + value);
  }
  return message;
}

}  // namespace convstudy::study
