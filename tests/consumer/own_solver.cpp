#include <cmath>
#include <convstudy/reports.hpp>
#include <convstudy/study.hpp>
#include <iostream>

int main() {
  convstudy::Study study{.name = "midpoint rule", .cells = {8, 16, 32, 64}};
  study.expected["error"] = "2";
  study.solver = [](const convstudy::Case& run) {
    double sum = 0;
    for (int j = 0; j < run.cells; ++j) sum += run.h * std::exp((j + 0.5) * run.h);
    return convstudy::NamedErrors{{"error", std::abs(sum - std::expm1(1))}};
  };
  const convstudy::Results results = convstudy::run_study(study);
  std::cout << convstudy::render(results, "latex");
  return convstudy::passes(results) ? 0 : 1;
}
