#pragma once

// The tree of commands in other forms, so that none of them can fall behind it.

#include "cli/command.h"

namespace headend::cli {

std::string manual_page(const Command& root);
std::string bash_completion(const Command& root);

}  // namespace headend::cli
