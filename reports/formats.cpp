#include "reports/formats.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <atomic>
#include <convstudy/reports.hpp>
#include <functional>
#include <future>
#include <stdexcept>

#include "reports/brief.hpp"
#include "reports/files.hpp"
#include "reports/folder.hpp"
#include "reports/json/json.hpp"
#include "reports/json/records.hpp"
#include "reports/layout/common.hpp"
#include "reports/layout/finish.hpp"
#include "reports/layout/layout.hpp"
#include "reports/lookup.hpp"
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

using Files = std::vector<std::pair<std::string, std::string>>;  ///< Each name, with its content.
using Job = std::function<Files()>;

void add_tables(std::vector<Job>& jobs, Document& document) {
  jobs.emplace_back([&] { return Files{{"tables.tex", write_latex(document)}}; });
  std::vector<const Table*> tables;
  std::ranges::copy_if(tables_in(document), std::back_inserter(tables),
                       [](const Table* table) { return !table->file.empty(); });
  for (const auto& together : group_by(tables, [](const Table& table) { return table.file; })) {
    jobs.emplace_back([&document, together] {
      return Files{{together[0]->file + ".tex", write_latex(document, together)}};
    });
  }
}

Files files_of(const Figure& figure) {
  const std::string svg = write_svg(figure), tex = write_pgfplots(figure);
  Files files;
  for (const std::string& stem : {figure.alias, figure.file}) {
    if (!stem.empty()) files.insert(files.end(), {{stem + ".svg", svg}, {stem + ".tex", tex}});
  }
  return files;
}

/// For all files but results.json. The last ones take longest.
std::vector<Job> jobs_for(const Results& results, Document& document) {
  const bool has_latex = wants(results.style, "latex"), has_plots = wants(results.style, "plots");
  if (has_latex || has_plots) document = lay_out(results, Medium::print);
  std::vector<Job> jobs;
  if (has_latex) add_tables(jobs, document);
  for (const Item& item : document.items) {
    const auto* figure = std::get_if<Figure>(&item);
    if (has_plots && figure != nullptr && !figure->file.empty())
      jobs.emplace_back([figure] { return files_of(*figure); });
  }
  if (has_latex && results.kind == ResultKind::paper) {
    jobs.emplace_back([&, has_plots] {
      return Files{{"paper.tex", write_latex_article(document, has_plots)}};
    });
  }
  if (results.search && wants(results.style, "json")) {
    jobs.emplace_back([&] {
      return Files{{"study.json", dump_json(parse_json(results.settings))}};
    });
  }
  for (auto format = formats().rbegin(); format->name != "latex"; ++format) {
    if (!wants(results.style, format->name)) continue;
    jobs.emplace_back([&results, format] {
      return Files{{std::string(format->file), format->render(results)}};
    });
  }
  return jobs;
}

}  // namespace

bool wants(const Style& style, std::string_view kind) {
  return style.files.empty() || std::ranges::count(style.files, kind) > 0;
}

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
  return save_files(results, folder).names;
}

SavedFiles save_files(const Results& results, const std::filesystem::path& path) {
  using namespace reports;
  OutputFolder folder(path);
  SavedFiles saved;
  // Someone else's solver may have run for days, and all other files can be made from this one.
  const bool is_precious = !results.series.empty() && !is_built_in(results.series[0]);
  auto json = std::async([&] {
    if (!wants(results.style, "json")) return;
    folder.write(saved.names.emplace_back("results.json"), write_json(results),
                 is_precious ? Worth::precious : Worth::computed);
  });
  Document document;
  const std::vector<Job> jobs = jobs_for(results, document);
  json.get();
  std::vector<std::vector<std::string>> names(jobs.size());
  std::atomic<std::ptrdiff_t> left = std::ssize(jobs);
  const auto work = [&] {
    for (std::ptrdiff_t i = 0; (i = --left) >= 0;) {
      for (const auto& [name, content] : jobs[i]())
        folder.write(names[i].emplace_back(name), content);
    }
  };
  auto helper = std::async(work);
  work();
  helper.get();
  for (const auto& of_job : names)
    saved.names.insert(saved.names.end(), of_job.begin(), of_job.end());
  saved.notices = folder.finish(results.style);
  return saved;
}

std::string_view verdict_name(Verdict verdict) { return reports::words_for(verdict).name; }

}  // namespace convstudy
