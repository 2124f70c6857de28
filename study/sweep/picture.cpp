#include "study/sweep/picture.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <utility>

#include "reports/common/records.hpp"
#include "study/common/number.hpp"

namespace convstudy::study {
namespace {

constexpr int most_degrees = 3, intervals = 200;

/// A picture needs few digits, and its file should be small.
std::vector<double> rounded(std::vector<double> values, int digits) {
  for (double& value : values) {
    if (!std::isnormal(value)) continue;
    std::array<char, 32> text{};
    char* end = std::to_chars(text.data(), text.data() + text.size(), value,
                              std::chars_format::scientific, digits - 1)
                    .ptr;
    value = plain_number({text.data(), end}).value_or(value);
  }
  return values;
}

}  // namespace

bool is_pictured(const Study& study, const Series& series, const Level& level) {
  if (!reports::is_built_in(series) || !series.k || level.refined) return false;
  const auto is_first = [&](const auto& parameter) {
    return study.parameters.at(parameter.first)[0] == parameter.second;
  };
  // The coarsest mesh is often before the asymptotic range, but a heat map has room for few cells.
  const std::vector<int>& meshes = study.cells_for_k.at(*series.k);
  return series.theta == study.flux[0].theta && series.lambda == study.flux[0].lambda &&
         std::ranges::all_of(series.parameters, is_first) &&
         std::ranges::find(study.k, *series.k) - study.k.begin() < most_degrees &&
         level.cells ==
             meshes[std::min<std::size_t>(meshes.size() - 1,
                                          study.problem.y_ends.empty() || meshes[0] < 8 ? 1 : 0)];
}

bool vouches_for_picture(const Level& level, const std::string& unknown) {
  return std::ranges::any_of(level.errors, [&](const Error& error) {
    return error.variable == unknown && error.resolved && !error.exact && error.norm != "jump";
  });
}

Picture picture_of(const Run& run, const Solution& solution) {
  const ErrorSamples& samples = solution.samples;
  Picture picture{run.k,
                  run.cells,
                  run.theta,
                  run.lambda,
                  {solution.nodes.front(), solution.nodes.back()},
                  {},
                  rounded(samples.values, 4),
                  rounded(samples.edges, 10),
                  rounded(samples.radau_points, 10),
                  rounded(samples.at_radau_points, 4)};
  if (!solution.y_nodes.empty()) {
    picture.domain = std::exchange(picture.edges, {});
    const auto side = std::lround(std::sqrt(samples.values.size()));
    const auto centre = [&](std::size_t axis, long i) {
      return std::lerp(samples.edges[2 * axis], samples.edges[2 * axis + 1],
                       (static_cast<double>(i) + 0.5) / static_cast<double>(side));
    };
    for (long i = 0; i < side * side; ++i) {
      picture.solution.push_back(value_at(solution, centre(0, i / side), centre(1, i % side)));
    }
  }
  for (int i = 0; i <= intervals && solution.y_nodes.empty(); ++i) {
    picture.solution.push_back(
        value_at(solution, std::lerp(picture.domain[0], picture.domain[1], 1.0 * i / intervals)));
  }
  picture.solution = rounded(std::move(picture.solution), 6);
  return picture;
}

void add_picture(Results& results, Picture picture) {
  const auto place = std::ranges::lower_bound(results.pictures, picture.k, {}, &Picture::k);
  if (place == results.pictures.end() || place->k != picture.k) {
    results.pictures.insert(place, std::move(picture));
  }
}

}  // namespace convstudy::study
