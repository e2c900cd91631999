#pragma once

#include "cli/command.h"

namespace headend::cli {

struct Invocation {
  const Command* command = nullptr;  // null if help was asked for, and has been printed
  Arguments arguments;
};

// The root's options may stand before or after a subcommand. Throws UsageError.
Invocation parse_command_line(const Command& root, int argc, const char* const* argv);

}  // namespace headend::cli
