// `convstudy report`: several saved results as one.
#pragma once

#include <convstudy/results.hpp>
#include <vector>

namespace convstudy::study {

/// Adds the runs of `other`, which may differ in its degrees, meshes, fluxes and parameters, or in
/// its tables of the paper, and computes the orders again. All shards of a sweep give the whole.
/// @throws std::invalid_argument if they differ in anything else, or disagree on a run.
void merge_into(Results& results, const Results& other);

[[nodiscard]] std::vector<int> missing_shards(const Results& results);

/// Does what needs all the levels of a sweep, once its last shard has been merged.
void complete_merge(Results& results);

}  // namespace convstudy::study
