#include "study/outside/placeholders.hpp"

#include "solver/plain/description.hpp"
#include "study/common/messages.hpp"
#include "study/common/text.hpp"
#include "study/outside/manufactured.hpp"

namespace convstudy::study {
namespace {

bool is_word_character(char c) { return is_letter(c) || is_digit(c) || c == '_'; }

/// Replaces each innermost {text} by value_of(text), where that gives one.
template <class ValueOf>
std::string substitute(std::string_view text, ValueOf value_of) {
  std::string result;
  for (std::size_t close = text.find('}'); close != std::string_view::npos;
       close = text.find('}')) {
    const std::size_t open = text.rfind('{', close);
    const std::optional<std::string> value =
        open == std::string_view::npos
            ? std::nullopt
            : value_of(std::string(text.substr(open + 1, close - open - 1)));
    result.append(text.substr(0, value ? open : close + 1)).append(value.value_or(""));
    text.remove_prefix(close + 1);
  }
  return result.append(text);
}

std::string computed(const std::string& expression, const Placeholders& values) {
  solver::NamedNumbers numbers;
  if (values.derived) {
    numbers["final_time"] = solver::evaluate_constant(values.derived("final_time").value_or(""));
  }
  for (const auto& [name, text] : values) {
    try {
      numbers[name] = solver::evaluate_constant(text);
    } catch (const std::invalid_argument&) {
      // A parameter need not be a number.
    }
  }
  // Fifteen digits, so that 1/h is whole where it should be.
  return within("{" + expression + "}", [&] {
    return fmt::format("{:.15g}", solver::evaluate_constant(expression.substr(1), numbers));
  });
}

}  // namespace

bool is_identifier(std::string_view name) {
  return !name.empty() && !is_digit(name[0]) && std::ranges::all_of(name, is_word_character);
}

Placeholders placeholders_of(const Study& study, const Series& series, const Level& level) {
  Placeholders values;
  values.insert(series.parameters.begin(), series.parameters.end());
  if (has_exact(study)) {
    values.derived = [&](std::string_view name) { return manufactured_text(study, series, name); };
  }
  if (!level.refined) values["cells"] = std::to_string(level.cells);
  values.emplace("h", fmt::format("{}", level.h));
  if (series.k) values["k"] = std::to_string(*series.k);
  if (level.refined) {
    values[study.refine.name] =
        level.label.empty() ? fmt::format("{}", *level.refined) : level.label;
  }
  return values;
}

std::string filled(std::string_view text, const Placeholders& values) {
  return substitute(text, [&](const std::string& name) -> std::optional<std::string> {
    if (name.starts_with('=')) return computed(name, values);
    const auto found = values.find(name);
    if (found != values.end()) return found->second;
    return values.derived ? values.derived(name) : std::nullopt;
  });
}

NamesInText names_in(std::string_view text) {
  NamesInText names;
  substitute(text, [&](std::string name) {
    if (is_identifier(name)) names.plain.insert(name);
    if (name.starts_with('=')) {
      std::ranges::replace_if(name, std::not_fn(is_word_character), ' ');
      for (const std::string_view word : split(name, ' ')) names.computed.emplace(word);
    }
    return std::optional<std::string>();
  });
  return names;
}

}  // namespace convstudy::study
