#pragma once

// Standard output. After its pipe closes, printing does nothing, so that a command still ends
// with its true exit status.

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace headend::cli {

enum class Tone : uint8_t { plain, strong, faint, good, warning, bad };

// Whether it is a terminal that can color and erase text.
bool takes_escapes(int descriptor);
// The terminal's width, or HEADEND_COLUMNS. There is none in a pipe, where `grep` wants whole rows.
std::optional<size_t> line_width();

void print(std::string_view text);
void print_line(std::string_view text = "");
// Throws std::runtime_error if the output could not be written.
void flush_output();
bool output_is_closed();

// Colors only on a terminal, and not under NO_COLOR.
std::string paint(std::string_view text, Tone tone);
// "up" is good, "drop" a warning, and so on.
Tone tone_of_state(std::string_view state);

// Columns on a terminal. The text must have no color yet.
size_t width_of(std::string_view text);
std::string shortened(std::string_view text, size_t width);
// Shortens only where lines have a width.
std::string fitted(std::string_view text, size_t width);
// Breaks at spaces to fit line_width(), given that `indent` columns come before every line.
std::string wrapped(std::string_view text, size_t indent);

}  // namespace headend::cli
