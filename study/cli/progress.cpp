#include "study/cli/progress.hpp"

#include <fmt/format.h>
#include <unistd.h>
#include <chrono>

#include "study/cli/output.hpp"

namespace convstudy::cli {

void ProgressLine::show(std::future<void> finished) const {
  // A terminal gets one line that is rewritten. A log gets a new one at growing intervals.
  constexpr double tick = 0.25, first_wait = 5, longest_wait = 60;
  const bool is_terminal = isatty(STDERR_FILENO) != 0;
  double seconds = 0;
  for (;;) {
    const double wait = is_terminal ? tick : std::clamp(seconds, first_wait, longest_wait);
    if (finished.wait_for(std::chrono::duration<double>(wait)) == std::future_status::ready) break;
    const std::string line = fmt::format("{} of {} done, {} s", counts.done.load(),
                                         counts.total.load(), std::floor(seconds += wait));
    print_error(is_terminal ? '\r' + line + "\x1B[K" : "convstudy: " + line + '\n');
  }
  if (is_terminal && seconds > 0) print_error("\r\x1B[K");
}

}  // namespace convstudy::cli
