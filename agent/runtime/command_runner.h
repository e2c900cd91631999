#pragma once

// Runs `headend WORDS...` as a child of this program, without a shell and without blocking the
// loop. Commands run one at a time, in the order given.

#include <deque>
#include <optional>
#include <string>

#include "agent/runtime/child_process.h"
#include "agent/runtime/event_loop.h"

namespace headend::runtime {

using CommandDone = std::function<void(const pce::CommandResult&)>;

class CommandRunner {
 public:
  // With no `socket`, the child finds the agent as usual, by HEADEND_SOCKET or the default.
  // `columns` is the width of the terminal on which their output will be shown.
  CommandRunner(EventLoop& loop, std::optional<std::string> socket,
                std::optional<size_t> columns = std::nullopt);

  // `done` is called from the loop.
  void run(pce::CommandWords words, CommandDone done);

 private:
  struct Job {
    pce::CommandWords words;
    CommandDone done;
  };

  void poll();
  void complete(const pce::CommandResult& result);

  std::optional<std::string> socket_;
  std::optional<size_t> columns_;
  std::deque<Job> jobs_;
  std::optional<ChildProcess> child_;
  Timer timer_;
};

}  // namespace headend::runtime
