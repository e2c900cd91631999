#pragma once

// Care for text that may hold any Unicode character, or bytes that are none.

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

// Any text as a SID table can hold it in a name, and reads it back. It may come out empty.
std::string as_name(std::string_view text, size_t most = kLongestNodeName);

}  // namespace headend
