#include <csignal>
#include <exception>
#include <new>
#include <stdexcept>

#include "solver/plain/process.hpp"
#include "study/cli/commands.hpp"
#include "study/cli/output.hpp"
#include "study/common/files.hpp"
#include "study/outside/process.hpp"

namespace convstudy::cli {
namespace {

/// Only a study keeps a journal.
volatile std::sig_atomic_t can_resume = 0;

void on_interrupt(int signal) {
  study::stop_processes();
  print_error(
      can_resume != 0
          ? "\nconvstudy: interrupted; a study with an output folder goes on with --resume\n"
          : "\nconvstudy: interrupted\n");
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

void handle_signals() {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    // Under nohup, a signal that was ignored stays so.
    if (std::signal(signal, on_interrupt) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
  // A limit on file sizes is then an error to report, like a full disk.
  std::signal(SIGXFSZ, [](int /*signal*/) {});
}

int run(const std::vector<std::string>& words) {
  const Arguments arguments = parse_arguments(words);
  can_resume = arguments.command->bit == for_study ? 1 : 0;
  if (words.empty()) {
    print_error(help_text(*arguments.command));
    return bad_input;
  }
  if (!arguments.wants_help && !arguments.wants_version) return arguments.command->run(arguments);
  const std::string topic = arguments.files.empty() ? "" : arguments.files[0];
  print(arguments.wants_help ? topic_text(topic).value_or(help_text(*arguments.command))
                             : "convstudy " + study::program_version() + "\n");
  return done;
}

}  // namespace
}  // namespace convstudy::cli

int main(int argc, char** argv) {
  using namespace convstudy::cli;
  try {
    handle_signals();
    convstudy::solver::tune_heap();
    return run({argv + 1, argv + argc});
  } catch (const std::invalid_argument& error) {
    say("error", convstudy::study::with_options(error.what()));
    return bad_input;
  } catch (const std::bad_alloc&) {
    print_error("convstudy: error: the memory ran out; ask for less at a time\n");
  } catch (const std::exception& error) {
    say("error", error.what());
  }
  return run_failed;
}
