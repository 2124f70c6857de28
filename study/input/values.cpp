#include "study/input/values.hpp"

#include <re2/re2.h>
#include <cmath>
#include <set>

namespace convstudy::study {
namespace {

constexpr int max_values = 1'000'000;

void require_few(double count, std::string_view text) {
  if (count <= max_values) return;
  refuse(
      "{} has too many values; the limit is 100,000 runs in a study and 1,000,000 points in a flux "
      "map",
      quote(text));
}

/// Evenly spaced, and rounded so that 0.51..1.5:100 holds 0.6 itself.
void append_range(std::vector<double>& numbers, std::string_view item, std::size_t dots) {
  const std::size_t colon = item.find(':', dots);
  if (colon == std::string_view::npos) {
    refuse("the range {} has no count; write FROM..TO:COUNT, such as 0.6..1.5:10", quote(item));
  }
  const double from = parse_number(item.substr(0, dots)),
               to = parse_number(item.substr(dots + 2, colon - dots - 2));
  require_few(static_cast<double>(numbers.size()) + parse_number(item.substr(colon + 1)), item);
  const int count = parse_integer(item.substr(colon + 1), from == to ? 1 : 2, max_values);
  for (int i = 0; i < count; ++i) {
    const double value = std::lerp(from, to, i / std::max(count - 1.0, 1.0));
    numbers.push_back(std::abs(value) < 1000 ? std::round(value * 1e12) / 1e12 + 0.0 : value);
  }
}

double parse_weight(std::string_view text) {
  const std::string name = solver::usual_name(trim(text));
  if (name == "upwind" || name == "alternating") return upwind_weight;
  if (name == "lax_friedrichs" || name == "global_lax_friedrichs" || name == "godunov") {
    refuse("{} is a flux of convection; write `convection_flux = {}`", quote(text), name);
  }
  return name == "central" ? 0.5 : parse_number(text);
}

}  // namespace

double parse_number(std::string_view text) { return solver::evaluate_constant(trim(text)); }

int parse_integer(std::string_view text, int low, int high) {
  double value = std::numeric_limits<double>::quiet_NaN();
  try {
    value = parse_number(text);
  } catch (const std::invalid_argument&) {
    // The message below says more than the parser's.
  }
  if (value != std::floor(value)) {
    refuse("{} is not a whole number; give one such as {}", quote(text), std::max(low, 2));
  }
  if (value < low || value > high) {
    refuse("{} is out of range; the limit is {} to {}", quote(text), low, high);
  }
  return static_cast<int>(value);
}

std::vector<std::string_view> parse_list(std::string_view text) {
  std::vector<std::string_view> items = split(text, ',');
  for (std::string_view& item : items) {
    item = trim(item);
    if (item.empty()) refuse("{} has an empty item; give values between commas", quote(text));
  }
  return items;
}

std::vector<int> parse_integers(std::string_view text, bool doubling) {
  const auto number = [&](std::string_view part) {
    if (!part.empty() && std::ranges::all_of(part, is_digit) && parse_number(part) > 1e9) {
      refuse("{} is past the limit, which is 12 for k and 100,000 for cells", quote(part));
    }
    return parse_integer(part, -1'000'000'000, 1'000'000'000);
  };
  std::set<int> values;
  for (const std::string_view item : parse_list(text)) {
    const std::size_t dots = item.find("..");
    const int from = number(item.substr(0, dots));
    const int to = dots == std::string_view::npos ? from : number(item.substr(dots + 2));
    if (to < from) refuse("the range {} runs backwards; write {}..{}", quote(item), to, from);
    if (doubling && from < 1) {
      refuse("a mesh cannot have {} cells; use 1 to the limit of 100,000", from);
    }
    if (!doubling && to - from > 1000) {
      refuse("the range {} is too long; the limit for k is 0 to 12", quote(item));
    }
    for (int value = from; value <= to; value = doubling ? 2 * value : value + 1) {
      values.insert(value);
    }
    if (doubling && to > 100'000) values.insert(to);  // so that the limit is not stepped over
    require_few(static_cast<double>(values.size()), text);
  }
  return {values.begin(), values.end()};
}

std::vector<double> parse_numbers(std::string_view text) {
  std::vector<double> numbers;
  for (const std::string_view item : parse_list(text)) {
    const std::size_t dots = item.find("..");
    if (dots == std::string_view::npos) {
      numbers.push_back(parse_number(item));
    } else {
      append_range(numbers, item, dots);
    }
  }
  if (std::ranges::adjacent_find(numbers, std::greater_equal{}) == numbers.end()) return numbers;
  std::set<double> seen;
  std::erase_if(numbers, [&](double number) { return !seen.insert(number).second; });
  return numbers;
}

std::vector<double> parse_geometric(std::string_view text) {
  constexpr double most_doublings = 60, rounding = 1e-9;
  std::vector<double> numbers;
  for (const std::string_view item : parse_list(text)) {
    const std::size_t dots = item.find("..");
    const double from = parse_number(item.substr(0, dots));
    const double to = dots == std::string_view::npos ? from : parse_number(item.substr(dots + 2));
    if (!(from > 0 && to > 0)) refuse("{} is not positive; give values above 0", quote(item));
    const double doublings = std::abs(std::log2(to / from));
    if (!(doublings <= most_doublings)) {
      refuse("the range {} is past the limit of 60 halvings; shorten it", quote(item));
    }
    for (int i = 0; i <= doublings + rounding; ++i) {
      numbers.push_back(std::ldexp(from, to < from ? -i : i));
    }
    require_few(static_cast<double>(numbers.size()), text);
  }
  return numbers;
}

std::vector<Flux> parse_fluxes(std::string_view text) {
  std::vector<Flux> fluxes;
  std::set<std::pair<double, double>> seen;
  for (const std::string_view item : parse_list(text)) {
    const std::vector<std::string_view> parts = split(item, ':');
    if (parts.size() > 2 || contains(item, "..") || trim(parts.front()).empty() ||
        trim(parts.back()).empty()) {
      refuse("{} is not a flux; write THETA:LAMBDA, such as 0.8:1.2, or one number for both",
             quote(item));
    }
    const Flux flux{parse_weight(parts.front()), parse_weight(parts.back())};
    if ((flux.theta == upwind_weight) != (flux.lambda == upwind_weight)) {
      refuse("{} names one weight of two; write the name alone, or two numbers", quote(item));
    }
    if (seen.emplace(flux.theta, flux.lambda).second) fluxes.push_back(flux);
  }
  return fluxes;
}

std::optional<int> derivative_order(std::string_view name) {
  const std::string word = lower_case(trim(name));
  if (word == "u") return 0;
  const bool is_derivative = word.size() > 2 && word.starts_with("u_") &&
                             word.find_first_not_of('x', 2) == std::string::npos;
  return is_derivative ? std::optional(static_cast<int>(word.size()) - 2) : std::nullopt;
}

std::string scalar(const Json& value) {
  if (value.is_string()) return std::string(trim(value.get_ref<const std::string&>()));
  if (value.is_number() || value.is_boolean()) return dump_json_line(value);
  refuse("{} is not a single value; give a number or a text in quotes",
         quote(dump_json_line(value)));
}

std::vector<std::string> scalars(const Json& value) {
  if (!value.is_array()) return {scalar(value)};
  std::vector<std::string> all;
  for (const Json& item : value) all.push_back(scalar(item));
  return all;
}

std::string list(const Json& value) { return joined(scalars(value), ","); }

std::vector<std::string> items(const Json& value) {
  if (value.is_array()) return scalars(value);
  const std::string text = scalar(value);
  const std::vector<std::string_view> parts = parse_list(text);
  return {parts.begin(), parts.end()};
}

std::vector<Json> formulas_in(const Json& given) {
  const Json value = parse_if_json_of_texts(given);
  if (value.is_structured()) {
    return value.is_array() ? std::vector<Json>(value.begin(), value.end())
                            : std::vector<Json>(1, value);
  }
  std::vector<Json> all;
  std::string item;
  int depth = 0;
  for (const char c : scalar(value) + ',') {
    depth += int{c == '(' || c == '[' || c == '{'} - int{c == ')' || c == ']' || c == '}'};
    if (c == ',' && depth <= 0 && !item.ends_with('\\')) {
      all.emplace_back(trim(std::exchange(item, {})));
    } else {
      item += c;
    }
  }
  // A bracket that is never closed is left for the parser to show.
  if (!item.empty()) all.emplace_back(item.substr(0, item.size() - 1));
  return all;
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
    refuse("{} is not an object; write it like {}", quote(dump_json_line(value)), sample);
  }
  return value;
}

Json parse_if_json(const Json& value) {
  if (!value.is_string()) return value;
  const std::string text = scalar(value);
  return text.starts_with('{') || text.starts_with('[') ? parse_json(text) : value;
}

Json parse_if_json_of_texts(const Json& given) {
  static const re2::RE2 opening(R"(^\s*[\[{]\s*")");
  return given.is_string() && re2::RE2::PartialMatch(scalar(given), opening) ? parse_if_json(given)
                                                                             : given;
}

void read_named_texts(const Json& value, std::map<std::string, std::string>& texts) {
  std::map<std::string, std::string> given;
  for (const auto& [name, text] :
       members(parse_if_json_of_texts(value), "NAME=TEXT, or give it only once")) {
    if (!given.emplace(name, scalar(text)).second) {
      refuse("{} is given twice; keep one", quote(name));
    }
  }
  given.merge(texts);
  texts = std::move(given);
}

std::vector<std::pair<std::string, Json>> members(const Json& value, std::string_view sample) {
  std::vector<std::pair<std::string, Json>> all;
  if (value.is_object()) {
    for (const auto& member : value.items()) all.emplace_back(trim(member.key()), member.value());
    return all;
  }
  for (const std::string& text : scalars(value)) {
    const std::size_t equals = text.find('=');
    if (equals == std::string::npos) refuse("{} has no name; write {}", quote(text), sample);
    all.emplace_back(trim(text.substr(0, equals)), text.substr(equals + 1));
  }
  return all;
}

Json as_json(const Constant& number) {
  const Json parsed = Json::parse(number.text(), nullptr, false);
  return parsed.is_number() && dump_json_line(parsed) == number.text() ? parsed
                                                                       : Json(number.text());
}

Shard parse_shard(std::string_view text) {
  const std::vector<std::string_view> parts = split(text, '/');
  if (parts.size() != 2) refuse("{} is not a shard; write I/N, such as 1/4", quote(text));
  const int count = parse_integer(parts[1], 1, 100'000);
  return {parse_integer(parts[0], 1, count), count};
}

void read_texts_by_name(const Json& given, std::map<std::string, std::string>& texts) {
  const Json value = parse_if_json(given);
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

solver::NamedNumbers numbers_among(const std::vector<std::pair<std::string, std::string>>& values) {
  solver::NamedNumbers numbers;
  for (const auto& [name, text] : values) {
    try {
      numbers[name] = solver::evaluate_constant(text);
    } catch (const std::invalid_argument&) {
      // It is text, and a formula that names it is refused.
    }
  }
  return numbers;
}

double expected_order(const std::string& text, const solver::NamedNumbers& names) {
  const double order = solver::evaluate_constant(text, names);
  if (order <= 0) {
    refuse("{} gives the order {}; an expected order is positive", quote(text), order);
  }
  return order;
}

std::vector<double> spacings_by(const std::string& formula, const std::vector<double>& cells,
                                solver::NamedNumbers names) {
  std::vector<double> spacings;
  for (const double count : cells) {
    names["N"] = count;
    const double spacing =
        within("`order_in`", [&] { return solver::evaluate_constant(formula, names); });
    if (!(spacing > 0 && (spacings.empty() || spacing < spacings.back()))) {
      refuse(
          "`order_in` is {:g} for N = {:g}; give a formula in N that is positive and falls, such "
          "as log(N)/N, or finer meshes",
          spacing, count);
    }
    spacings.push_back(spacing);
  }
  return spacings;
}

std::vector<std::string> names_judged(const std::map<std::string, std::string>& expected,
                                      const Criteria& criteria) {
  std::vector<std::string> names;
  const auto add = [&](const auto& entries) {
    for (const auto& entry : entries) {
      if (entry.first != "*") add_once(names, entry.first);
    }
  };
  add(expected);
  add(criteria.at_most);
  add(criteria.floor);
  return names;
}

int exactness_of(std::string_view name, const std::string& norm, const std::string& variable) {
  const bool has_both = !variable.empty() && name.starts_with(variable + '.');
  if (has_both) name.remove_prefix(variable.size() + 1);
  return lower_case(name) == lower_case(norm) ? 1 + int{has_both}
                                              : int{!has_both && name == variable};
}

void apply_criteria(const Criteria& criteria, const std::string& norm, Assessment& column,
                    const std::string& variable) {
  column.at_most = entry_for(criteria.at_most, norm, variable);
  if (const auto floor = entry_for(criteria.floor, norm, variable)) column.floor = floor;
  column.two_sided = criteria.two_sided;
}

}  // namespace convstudy::study
