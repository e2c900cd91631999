#pragma once

#include "cli/command.h"

namespace headend::cli {

// The whole tree of commands.
Command root_command();

// Each is defined in the file of its name.

}  // namespace headend::cli
