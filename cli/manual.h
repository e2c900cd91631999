#pragma once

// The manual page and the shell completion. Both are generated from the tree of commands, so they
// cannot go out of date.

#include "cli/command.h"

namespace headend::cli {

std::string manual_page(const Command& root);
std::string bash_completion(const Command& root);

}  // namespace headend::cli
