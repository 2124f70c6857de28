#include "study/common/execution.hpp"

#include <sched.h>

#include <algorithm>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

#include "solver/plain/process.hpp"

namespace convstudy::study {
namespace {

/// A scheduler may allow fewer than the machine has.
int usable_cores() {
#if defined(__linux__) && !defined(CONVSTUDY_FALLBACKS)
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
#endif
  return static_cast<int>(std::thread::hardware_concurrency());
}

}  // namespace

void run_in_parallel(std::size_t count, const Execution& execution, double bytes_each,
                     const std::function<void(std::size_t)>& work) {
  const double wanted = execution.jobs > 0 ? execution.jobs : usable_cores();
  const auto threads = static_cast<std::size_t>(std::min(
      {wanted, static_cast<double>(count), solver::available_memory() / (bytes_each + 1)}));
  if (execution.progress != nullptr) execution.progress->total += count;
  std::atomic<std::size_t> next = 0;
  std::exception_ptr failure;
  std::mutex failure_mutex;
  const auto take_work = [&] {
    const solver::StopScope scope(execution.stop);
    try {
      for (std::size_t i = next++; i < count; i = next++) {
        work(i);
        solver::throw_if_stopped();
        if (execution.progress != nullptr) ++execution.progress->done;
      }
    } catch (...) {
      next = count;
      const std::lock_guard lock(failure_mutex);
      if (!failure) failure = std::current_exception();
    }
  };
  std::vector<std::thread> helpers;
  try {
    while (helpers.size() + 1 < threads) {
      helpers.emplace_back(take_work);
    }
  } catch (const std::system_error&) {
    // The threads that did start share the work.
  }
  take_work();
  for (std::thread& helper : helpers) helper.join();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace convstudy::study
