// The waves for which the Fourier symbol is asked.
#pragma once

#include <convstudy/study.hpp>
#include <optional>
#include <string>
#include <vector>

#include "solver/interface/analysis.hpp"

namespace convstudy::study {

/// Why the symbol does not describe a study, or nothing if it does.
[[nodiscard]] std::optional<std::string> obstacle_to_symbol(const solver::Description& problem,
                                                            const Method& method);

/// The wavenumber with the largest amplitude at t = 0.
[[nodiscard]] double strongest_wave(const solver::Analysis& problem);

/// The wavenumbers given, moved onto the domain's own. Without any, that of the wave whose
/// amplitude times its growth rate is largest for the upwind flux, since its error sets the slope.
/// @throws std::invalid_argument for one that does not fit the domain or the mesh.
[[nodiscard]] std::vector<double> choose_waves(const solver::Analysis& problem,
                                               std::vector<double> wavenumbers, const Study& study,
                                               int k, int cells);

/// The error of the wave with the largest growth rate; nothing if none can be resolved.
[[nodiscard]] std::optional<solver::EigenvalueError> worst_error(
    const solver::Analysis& problem, const Run& run, const std::vector<double>& wavenumbers);

}  // namespace convstudy::study
