#pragma once

// The habits of a router's command line: `sh pol`, `show policies`, `help show` and `?`.

#include <span>

#include "cli/command.h"

namespace headend::cli {

// The names that a word may stand for: itself, or else each that it begins, or whose plural it
// begins.
std::vector<std::string_view> meanings_of(std::string_view word,
                                          std::span<const std::string_view> names);

// The command line with each command and option in full. A word that stands for nothing stays, for
// the parser to complain of. Throws UsageError for one that stands for several.
std::vector<std::string> spelled_out(const Command& root, std::vector<std::string> words);

}  // namespace headend::cli
