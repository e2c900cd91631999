#pragma once

#include <sys/types.h>

#include <optional>
#include <string>
#include <vector>

#include "agent/pce/scenario/command.h"

namespace headend::runtime {

// A program that runs beside the loop, with its output kept. Its owner polls it, as a handler for
// SIGCHLD would interrupt the whole process's writes to a slow pipe.
class ChildProcess {
 public:
  // `variables` are NAME=VALUE, and come before those of our own environment.
  ChildProcess(const char* program, std::vector<std::string> words,
               std::vector<std::string> variables = {});
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  // Ends it, if it still runs.
  ~ChildProcess();

  // None while it runs. One that could not start has the status 127, and the cause as its output.
  std::optional<pce::CommandResult> poll();

 private:
  std::string take_output() const;

  pid_t child_ = 0;
  int output_ = -1;
  std::optional<pce::CommandResult> result_;
};

}  // namespace headend::runtime
