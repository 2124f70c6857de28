#include "reports/json/json.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <set>
#include <stdexcept>
#include <vector>

namespace convstudy::reports {
namespace {

constexpr std::size_t max_depth = 200;
/// An ordered object is searched key by key.
constexpr std::size_t max_keys = 10'000;

/// Reads through a document before any tree is built.
class Inspector final : public Json::json_sax_t {
 public:
  explicit Inspector(std::string_view text) : text_(text) {}

  bool null() override { return true; }
  bool boolean(bool /*value*/) override { return true; }
  bool number_integer(number_integer_t /*value*/) override { return true; }
  bool number_unsigned(number_unsigned_t /*value*/) override { return true; }
  bool number_float(number_float_t /*value*/, const string_t& /*text*/) override { return true; }
  bool string(string_t& /*value*/) override { return true; }
  bool binary(binary_t& /*value*/) override { return true; }
  bool start_object(std::size_t size) override { return start_array(size); }
  bool end_object() override { return end_array(); }

  bool start_array(std::size_t /*size*/) override {
    keys_.emplace_back();
    if (keys_.size() <= max_depth) return true;
    throw std::invalid_argument("the JSON is nested past the limit of 200 levels; flatten it");
  }

  bool end_array() override {
    keys_.pop_back();
    return true;
  }

  bool key(string_t& name) override {
    if (!keys_.back().insert(name).second) {
      throw std::invalid_argument(
          fmt::format("the key {} is given twice; keep one", dump_json_line(name.substr(0, 80))));
    }
    if (keys_.back().size() <= max_keys) return true;
    throw std::invalid_argument("a JSON object has more than the limit of 10,000 keys");
  }

  bool parse_error(std::size_t position, const std::string& /*token*/,
                   const Json::exception& error) override {
    const std::string_view before = text_.substr(0, position);
    const auto line = 1 + std::count(before.begin(), before.end() - (before.empty() ? 0 : 1), '\n');
    if (position > text_.size()) {
      throw std::invalid_argument(
          fmt::format("the JSON ends unfinished at line {}: it is empty or truncated, or lacks a "
                      "closing bracket",
                      line));
    }
    std::string_view cause = error.what();
    const std::size_t dash = cause.find(" - ");
    cause.remove_prefix(dash == std::string_view::npos ? cause.find("] ") + 2 : dash + 3);
    throw std::invalid_argument(
        fmt::format("invalid JSON at line {}, column {}: {}. Check the commas and the straight "
                    "double quotes there",
                    line, position - (before.rfind('\n', position - 2) + 1), cause.substr(0, 200)));
  }

 private:
  std::string_view text_;
  std::vector<std::set<std::string>> keys_;
};

void append_string(std::string& out, const std::string& text) {
  const auto is_plain = [](char c) { return c >= ' ' && c <= '~' && c != '"' && c != '\\'; };
  if (std::ranges::all_of(text, is_plain)) {
    out.append(1, '"').append(text) += '"';
  } else {
    out += Json(text).dump(-1, ' ', false, Json::error_handler_t::replace);
  }
}

void append_scalar(std::string& out, const Json& json) {
  if (json.is_string()) {
    append_string(out, json.get_ref<const std::string&>());
  } else if (json.is_boolean()) {
    out += json.get<bool>() ? "true" : "false";
  } else if (json.is_number_integer()) {
    out += json.dump();
  } else if (json.is_number_float() && std::isfinite(json.get<double>())) {
    // -0 would be read back as 0.
    fmt::format_to(std::back_inserter(out), "{}", json.get<double>() + 0.0);
  } else {
    out += "null";
  }
}

/// `indent` is negative for a single line.
void append(std::string& out, const Json& json, int indent) {
  if (!json.is_structured()) return append_scalar(out, json);
  const auto needs_a_line = [](const Json& member) {
    if (member.is_string()) return member.get_ref<const std::string&>().size() > 60;
    return member.is_object() || (member.is_array() && !member.empty());
  };
  const bool broken = indent >= 0 && std::any_of(json.begin(), json.end(), needs_a_line);
  out += json.is_object() ? '{' : '[';
  for (auto member = json.begin(); member != json.end(); ++member) {
    if (member != json.begin()) out += broken ? "," : ", ";
    if (broken) out.append(1, '\n').append(indent + 2, ' ');
    if (json.is_object()) {
      append_string(out, member.key());
      out += ": ";
    }
    append(out, *member, broken ? indent + 2 : -1);
  }
  if (broken) out.append(1, '\n').append(indent, ' ');
  out += json.is_object() ? '}' : ']';
}

}  // namespace

Json parse_json(std::string_view text) {
  if (text.find('\0') != std::string_view::npos) {
    throw std::invalid_argument("the JSON holds a zero byte, so it is damaged or is not text");
  }
  Inspector inspector(text);
  Json::sax_parse(text.begin(), text.end(), &inspector, Json::input_format_t::json, true, true);
  return Json::parse(text.begin(), text.end(), nullptr, true, true);
}

std::string dump_json(const Json& json) {
  std::string out;
  append(out, json, 0);
  return out += '\n';
}

std::string dump_json_line(const Json& json) {
  std::string out;
  append(out, json, -1);
  return out;
}

}  // namespace convstudy::reports
