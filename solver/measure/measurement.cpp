#include "solver/measure/measurement.hpp"

#include <numeric>

#include "solver/core/table.hpp"

namespace convstudy::solver {
namespace {

double reduce(Measurement::Kind kind, const std::vector<double>& samples) {
  const double largest = largest_magnitude(samples);
  if (kind == Measurement::maximum || !(largest > 1e-300)) return largest;
  const double scale = 1 / largest;  // keeps the squares in range
  return largest * std::sqrt(std::transform_reduce(
                       samples.begin(), samples.end(), 0.0, std::plus{},
                       [=](double sample) { return (sample * scale) * (sample * scale); }));
}

}  // namespace

Measurement::Measurement(Kind reduction, std::vector<double> signed_samples)
    : kind(reduction), samples(std::move(signed_samples)), value(reduce(kind, samples)) {}

void Measurement::scale(double factor) {
  for (double& sample : samples) sample *= factor;
  value *= factor;
  gain *= factor;
}

double distance(const Measurement& a, const Measurement& b) {
  std::vector<double> difference = a.samples;
  difference.resize(std::max(a.samples.size(), b.samples.size()));
  for (std::size_t i = 0; i < b.samples.size(); ++i) difference[i] -= b.samples[i];
  return larger(reduce(a.kind, difference), std::abs(a.value - b.value));
}

}  // namespace convstudy::solver
