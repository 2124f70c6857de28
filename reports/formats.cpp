#include "reports/formats.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <convstudy/reports.hpp>
#include <future>
#include <stdexcept>

#include "reports/brief.hpp"
#include "reports/files.hpp"
#include "reports/json/json.hpp"
#include "reports/json/records.hpp"
#include "reports/layout/layout.hpp"
#include "reports/plots/plots.hpp"
#include "reports/verdicts.hpp"
#include "reports/writers/writers.hpp"

namespace convstudy {
namespace reports {
namespace {

template <Medium medium, std::string (*write)(const Document&)>
std::string through_layout(const Results& results) {
  return write(lay_out(results, medium));
}

}  // namespace

std::string for_terminal(const Results& results, bool brief, bool has_colour) {
  if (brief) return write_text(brief_document(results), {brief_width, has_colour});
  return write_text(lay_out(results, Medium::terminal), {.has_colour = has_colour});
}

const std::vector<Format>& formats() {
  static const std::vector<Format> all{
      {"brief", "", [](const Results& results) { return for_terminal(results, true, false); }},
      {"text", "", [](const Results& results) { return for_terminal(results, false, false); }},
      {"json", "results.json", write_json},
      {"latex", "tables.tex", through_layout<Medium::print, write_latex>},
      {"csv", "results.csv", write_csv},
      {"markdown", "tables.md", through_layout<Medium::page, write_markdown>},
      {"html", "report.html", through_layout<Medium::web, write_html>},
  };
  return all;
}

}  // namespace reports

std::string render(const Results& results, std::string_view format) {
  std::vector<std::string_view> names;
  for (const reports::Format& known : reports::formats()) {
    if (known.name == format) return known.render(results);
    names.push_back(known.name);
  }
  throw std::invalid_argument(
      fmt::format("unknown format '{}'; use {}", format, fmt::join(names, ", ")));
}

std::vector<std::string> write_files(const Results& results, const std::filesystem::path& folder) {
  reports::create_folder(folder);
  std::vector<std::string> names;
  const auto write = [&](std::string name, const std::string& content) {
    // Someone else's solver may have run for days, and all other files can be made from this one.
    const bool is_precious =
        name == "results.json" && !results.series.empty() && !results.series[0].theta;
    reports::write_atomically(folder / name, content, is_precious);
    names.push_back(std::move(name));
  };
  // What does not come from the layout for print is rendered by another thread, if one can be had.
  auto others = std::async([&] {
    std::vector<std::pair<std::string, std::string>> files;
    for (const reports::Format& format : reports::formats()) {
      if (!format.file.empty() && format.name != "json" && format.name != "latex") {
        files.emplace_back(format.file, format.render(results));
      }
    }
    return files;
  });
  write("results.json", reports::write_json(results));
  const reports::Document document = lay_out(results, reports::Medium::print);
  write("tables.tex", write_latex(document));
  for (const reports::Item& item : document.items) {
    if (const auto* table = std::get_if<reports::Table>(&item);
        table != nullptr && !table->file.empty()) {
      write(table->file + ".tex", write_latex(*table));
    }
    if (const auto* figure = std::get_if<reports::Figure>(&item);
        figure != nullptr && !figure->file.empty()) {
      const std::string svg = write_svg(*figure), tex = write_pgfplots(*figure);
      for (const std::string& stem : {figure->alias, figure->file}) {
        if (stem.empty()) continue;
        write(stem + ".svg", svg);
        write(stem + ".tex", tex);
      }
    }
  }
  if (results.search) {
    write("study.json", reports::dump_json(reports::parse_json(results.settings)));
  }
  if (results.kind == ResultKind::paper) write("paper.tex", write_latex_article(document));
  for (const auto& [name, content] : others.get()) write(name, content);
  return names;
}

std::string_view verdict_name(Verdict verdict) { return reports::words_for(verdict).name; }

}  // namespace convstudy
