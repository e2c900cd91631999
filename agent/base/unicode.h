#pragma once

// Helpers for text that may hold any Unicode character, or invalid UTF-8.

#include <string>
#include <string_view>

namespace headend {

// The start of `text`, of at most `most` bytes. It never ends inside a UTF-8 character.
std::string_view truncated(std::string_view text, size_t most);

// Whether a terminal may show nothing for the character, so that two names look alike.
bool is_invisible(char32_t code_point);

// Whether the text is valid UTF-8 with no control character. Invisible ones are allowed, as some
// scripts and emoji need them.
bool is_free_of_controls(std::string_view text);

inline constexpr size_t kLongestNodeName = 255;

// Turns any text into a name that can be written to a SID table and read back unchanged. The result
// may be empty.
std::string as_name(std::string_view text, size_t most = kLongestNodeName);

}  // namespace headend
