#pragma once

#include "cli/command.h"

namespace headend::cli {

// The whole tree of commands.
Command root_command();

// Each is defined in the file of its name.
Command decode_command();
Command import_command();
Command pce_command();

}  // namespace headend::cli
