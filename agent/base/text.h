#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace headend {

// Takes one character off the front. For invalid UTF-8 it takes one byte and returns nothing.
std::optional<char32_t> take_code_point(std::string_view& text);
void append_utf8(std::string& text, char32_t code_point);
// Control characters, and those that reorder or break a line.
bool is_control(char32_t code_point);

// A peer's text, safe for a terminal or a log: controls and invalid UTF-8 become \xNN.
std::string printable(std::string_view text);
bool is_printable_ascii(std::string_view text);
std::string lower_case(std::string_view text);

// `; did you mean "x"?`, or nothing if no candidate is close.
std::string did_you_mean(std::string_view word, std::span<const std::string_view> candidates);
// The same for a key or an option, but stricter, because a wrong hint there would be followed and
// change another setting. It suggests a key only if the word is a likely typo of it.
std::string did_you_mean_key(std::string_view word, std::span<const std::string_view> keys);
// "a, b or c".
std::string list_choices(std::span<const std::string_view> choices);
// "1 path", "2 paths".
std::string counted(uint64_t count, std::string_view one, std::string_view many);

// Decimal, or hexadecimal after 0x.
std::optional<uint64_t> parse_unsigned(std::string_view text);
std::optional<double> parse_decimal(std::string_view text);

}  // namespace headend
