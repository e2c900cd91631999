#pragma once

#include <string>
#include <vector>

#include "agent/base/unicode.h"
#include "agent/config/import/notes.h"

namespace headend::config {

struct NameChoice {
  std::string wanted;    // a host name or a label
  std::string fallback;  // for when that is empty, or several nodes want it
};

// A different name for each node.
std::vector<std::string> choose_names(const std::vector<NameChoice>& choices, Notes& notes);

}  // namespace headend::config
