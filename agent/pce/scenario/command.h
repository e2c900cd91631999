#pragma once

// The `headend` commands of a scenario's `run` steps. The lab PCE asks for them; a driver runs
// them.

#include <optional>
#include <string>
#include <vector>

namespace headend::pce {

// What follows `headend` on a command line.
using CommandWords = std::vector<std::string>;

struct CommandResult {
  int status = 0;      // as a shell gives it: 128 + N after signal N, 127 if it did not start
  std::string output;  // standard output and standard error
};

// Why a scenario may not run this command, or nothing if it may.
std::optional<std::string> refuse_command(const CommandWords& words);

}  // namespace headend::pce
