#include <algorithm>
#include <convstudy/reports.hpp>
#include <filesystem>

#include "study/cli/commands.hpp"
#include "study/cli/output.hpp"
#include "study/common/files.hpp"
#include "study/common/text.hpp"
#include "study/input/values.hpp"
#include "study/orders/series.hpp"
#include "study/saved/saved.hpp"
#include "study/table/table.hpp"

namespace convstudy::cli {
namespace {

using study::refuse;
using study::within;

Results load(const std::string& path) {
  std::error_code ignored;
  const std::string file =
      std::filesystem::is_directory(path, ignored) ? path + "/results.json" : path;
  std::string bytes = study::read_file(file, study::results_limit);
  return within(file, [&] { return read_results(study::decode(std::move(bytes)).text); });
}

Criteria criteria_of(const Arguments& arguments) {
  study::Request request;
  study::apply_overrides(request, arguments.overrides(), study::verdict_keys());
  return request.study.criteria;
}

study::TableOptions table_options(const Arguments& arguments) {
  const auto is_given = [&](const char* option) { return arguments.has(option); };
  if (std::ranges::count_if(std::array{"h", "cells", "ratio", "points", "degree"}, is_given) > 1) {
    refuse("--h, --cells, --points, --degree and --ratio each give the resolution; keep one");
  }
  study::Request request;
  study::apply_overrides(request, arguments.overrides(), study::table_keys());
  request.table.criteria = criteria_of(arguments);
  request.table.quantity |= !request.table.limit.empty();
  return request.table;
}

}  // namespace

int run_orders_command(const Arguments& arguments) {
  const Output output(arguments);
  const study::TableOptions options = table_options(arguments);
  const std::string& path = arguments.files[0];
  const std::string name =
      path == "-" ? "standard input" : std::filesystem::path(path).filename().string();
  std::string bytes = study::read_file(path, study::table_limit);
  Results results =
      within(name, [&] { return study::read_table(name, std::move(bytes), options).results; });
  results.command = arguments.reproduction();
  if (arguments.has("check") && options.expected.empty() && !results.columns[0].exponential &&
      options.criteria.at_most.empty() && options.criteria.floor.empty()) {
    refuse("--check needs an order to expect; give --expected P");
  }
  output.emit(results);
  return arguments.has("check") ? fail_if_any(study::check_failures(results), check_failed) : done;
}

int run_diff_command(const Arguments& arguments) {
  const Output output(arguments);
  const double tolerance = within("--tolerance", [&] {
    return study::parse_number(arguments.value("tolerance").value_or("1e-3"));
  });
  if (tolerance < 0) refuse("--tolerance is {}; give 0 or more", tolerance);
  const Results before = load(arguments.files[0]), after = load(arguments.files[1]);
  Results results =
      study::diff(before, after, {tolerance, criteria_of(arguments).floor, arguments.has("worse")});
  results.command = arguments.reproduction();
  output.emit(results);
  return passes(results) ? done : check_failed;
}

int run_report_command(const Arguments& arguments) {
  const Output output(arguments);
  Results results = load(arguments.files[0]);
  for (std::size_t i = 1; i < arguments.files.size(); ++i) {
    const Results other = load(arguments.files[i]);
    within(arguments.files[i], [&] { study::merge_into(results, other); });
  }
  const std::vector<int> missing = study::missing_shards(results);
  if (missing.empty()) {
    results.shard_count = 0;
    results.shards.clear();
    if (arguments.files.size() > 1) study::complete_merge(results);
  }
  output.emit(results);
  std::vector<std::string> failures;
  if (arguments.has("check")) failures = study::failures_of(results);
  if (!missing.empty()) {
    std::vector<std::string> names(missing.size());
    std::ranges::transform(missing, names.begin(), [&](int shard) {
      return fmt::format("{}/{}", shard, results.shard_count);
    });
    failures.insert(failures.begin(),
                    fmt::format("missing shard {}; run each with --shard, and add its file",
                                fmt::join(names, ", ")));
  }
  return fail_if_any(failures, check_failed);
}

int run_examples_command(const Arguments& arguments) {
  const auto files = study::example_files();
  if (!arguments.files.empty()) {
    print(study::find_named(files, "example", arguments.files[0]).text);
    return done;
  }
  for (const study::EmbeddedFile& file : files) {
    print(fmt::format("{:<14} {}\n", file.name, study::read_example(file.name).description));
  }
  return done;
}

int run_completion_command(const Arguments& /*arguments*/) {
  print(completion_script());
  return done;
}

int run_man_command(const Arguments& /*arguments*/) {
  print(man_page());
  return done;
}

}  // namespace convstudy::cli
