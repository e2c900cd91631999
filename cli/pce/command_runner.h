#pragma once

// Runs `headend WORDS...` as a child of this program, without a shell and without blocking the
// loop. Commands run one at a time, in the order given.

#include <sys/types.h>

#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "agent/runtime/event_loop.h"

namespace headend::cli::pce {

struct CommandResult {
  int status = 0;      // as a shell gives it: 128 + N after signal N, 127 if it did not start
  std::string output;  // standard output and standard error
};

using CommandDone = std::function<void(const CommandResult&)>;

// Why a scenario may not run this command, if it may not.
std::optional<std::string> refuse_command(const std::vector<std::string>& words);

class CommandRunner {
 public:
  // With no `socket`, the child finds the agent as usual, by HEADEND_SOCKET or the default.
  CommandRunner(runtime::EventLoop& loop, std::optional<std::string> socket);
  // Ends a command that still runs.
  ~CommandRunner();

  // `done` is called from the loop.
  void run(std::vector<std::string> words, CommandDone done);

 private:
  struct Job {
    std::vector<std::string> words;
    CommandDone done;
  };

  void poll();
  std::optional<std::string> spawn(std::vector<std::string> words);
  std::string take_output();
  void complete(const CommandResult& result);

  std::optional<std::string> socket_;
  std::deque<Job> jobs_;
  pid_t child_ = 0;
  int output_ = -1;
  runtime::Timer timer_;
};

}  // namespace headend::cli::pce
