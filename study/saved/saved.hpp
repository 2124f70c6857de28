// Saved results: comparing, merging and checking them.
#pragma once

#include <convstudy/results.hpp>
#include <map>
#include <vector>

namespace convstudy::study {

struct DiffOptions {
  double tolerance = 0;                   ///< Relative, beside the uncertainties.
  std::map<std::string, double> floor{};  ///< By name; errors below it have not moved.
  bool worse = false;                     ///< Whether to mark the changes for the worse.
};

/// What moved, appeared or vanished.
[[nodiscard]] Results diff(const Results& before, const Results& after, const DiffOptions& options);

/// Adds the runs of `other`, which may differ in its degrees, meshes, fluxes and parameters, or in
/// its tables of the paper, and computes the orders again. All shards of a sweep give the whole.
/// @throws std::invalid_argument if they differ in anything else, or disagree on a run.
void merge_into(Results& results, Results other);

[[nodiscard]] std::vector<int> missing_shards(const Results& results);

/// Does what needs all the levels of a sweep, once its last shard has been merged.
void complete_merge(Results& results);

/// What `--check` has against results, apart from runs that failed.
[[nodiscard]] std::vector<std::string> check_of(const Results& results);

/// What the command that made these results holds against them, with `--check` if it has that.
[[nodiscard]] std::vector<std::string> failures_of(const Results& results);

}  // namespace convstudy::study
