#include "study/input/json_values.hpp"

#include "study/common/messages.hpp"
#include "study/common/text.hpp"
#include "study/input/values.hpp"

namespace convstudy::study {

std::string scalar(const Json& value) {
  if (value.is_string()) return std::string(trim(value.get_ref<const std::string&>()));
  if (value.is_number() || value.is_boolean()) return reports::dump_json_line(value);
  refuse("{} is not a single value; give a number or a text in quotes",
         quote(reports::dump_json_line(value)));
}

std::vector<std::string> scalars(const Json& value) {
  if (!value.is_array()) return {scalar(value)};
  std::vector<std::string> all;
  for (const Json& item : value) all.push_back(scalar(item));
  return all;
}

std::string list(const Json& value) { return fmt::format("{}", fmt::join(scalars(value), ",")); }

std::vector<std::string> items(const Json& value) {
  if (value.is_array()) return scalars(value);
  const std::string text = scalar(value);
  const std::vector<std::string_view> parts = parse_list(text);
  return {parts.begin(), parts.end()};
}

std::vector<std::string> bracketed_items(const Json& value) {
  std::vector<std::string> all = items(value);
  for (std::string& item : all) item = trim(item, " []\"");
  return all;
}

bool flag(const Json& value) {
  const std::string word = lower_case(scalar(value));
  if (word != "true" && word != "false") {
    refuse("{} is neither true nor false; give one of them", quote(word));
  }
  return word == "true";
}

const Json& object(const Json& value, std::string_view sample) {
  if (!value.is_object()) {
    refuse("{} is not an object; write it like {}", quote(reports::dump_json_line(value)), sample);
  }
  return value;
}

Json unfolded(const Json& value) {
  if (!value.is_string()) return value;
  const std::string text = scalar(value);
  return text.starts_with('{') || text.starts_with('[') ? reports::parse_json(text) : value;
}

Json to_json(const Constant& number) {
  const Json parsed = Json::parse(number.text(), nullptr, false);
  return parsed.is_number() && reports::dump_json_line(parsed) == number.text()
             ? parsed
             : Json(number.text());
}

}  // namespace convstudy::study
