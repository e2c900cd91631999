#pragma once

#include <string>
#include <string_view>

namespace headend::config {

// The JSON in what was copied from a terminal, without the prompts above and below it. Its lines
// keep their numbers. Throws BadFile if the bytes are not text.
std::string without_prompts(std::string_view bytes, const std::string& file);

}  // namespace headend::config
