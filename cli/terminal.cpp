#include "cli/terminal.h"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <clocale>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <cwchar>
#include <stdexcept>

#include "agent/base/text.h"
#include "cli/progress.h"

namespace headend::cli {
namespace {

bool wants_color() {
  const char* no_color = std::getenv("NO_COLOR");
  return takes_escapes(STDOUT_FILENO) && (no_color == nullptr || *no_color == '\0');
}

std::optional<size_t> measure_width() {
  constexpr size_t kNarrowest = 40;
  constexpr size_t kUsual = 100;  // for a terminal that does not tell
  const char* given = std::getenv("HEADEND_COLUMNS");
  if (const auto columns = parse_unsigned(given != nullptr ? given : ""))
    return std::max<size_t>(*columns, kNarrowest);
  winsize size{};
  if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) != 0) return std::nullopt;
  return size.ws_col == 0 ? kUsual : std::max<size_t>(size.ws_col, kNarrowest);
}

void check_output() {
  if (!output_is_closed() || errno == EPIPE) return;
  throw std::runtime_error(fmt::format("cannot write the output: {}", std::strerror(errno)));
}

// Takes one character off the front, and returns its columns: none for a combining accent, and two
// for a Chinese character. Our output is UTF-8 whatever the user's locale is.
size_t take_character(std::string_view& text) {
  static auto* const utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  const std::optional<char32_t> code_point = take_code_point(text);
  if (!code_point || *code_point < 0x80 || utf8 == nullptr) return 1;
  auto* const former = uselocale(utf8);
  const int columns = wcwidth(static_cast<wchar_t>(*code_point));
  uselocale(former);
  return columns < 0 ? 1 : columns;
}

// The longest start of the text that fits in so many columns.
std::string_view start_within(std::string_view text, size_t width) {
  std::string_view rest = text;
  for (size_t used = 0; !rest.empty();) {
    const size_t fitting = text.size() - rest.size();
    used += take_character(rest);
    if (used > width) return text.substr(0, fitting);
  }
  return text;
}

}  // namespace

bool takes_escapes(int descriptor) {
  const char* term = std::getenv("TERM");
  return isatty(descriptor) == 1 && (term == nullptr || std::string_view(term) != "dumb");
}

std::optional<size_t> line_width() {
  static const std::optional<size_t> width = measure_width();
  return width;
}

bool output_is_closed() { return std::ferror(stdout) != 0; }

void print(std::string_view text) {
  if (output_is_closed()) return;
  Progress::before_output(text.size());
  std::fwrite(text.data(), 1, text.size(), stdout);
  check_output();
}

void print_line(std::string_view text) {
  print(text);
  print("\n");
}

void flush_output() {
  if (output_is_closed()) return;
  std::fflush(stdout);
  check_output();
}

std::string paint(std::string_view text, Tone tone) {
  static const bool colored = wants_color();
  constexpr std::string_view kCodes[] = {"", "1", "2", "32", "33", "31"};
  if (!colored || tone == Tone::plain) return std::string(text);
  return fmt::format("\x1b[{}m{}\x1b[0m", kCodes[static_cast<int>(tone)], text);
}

Tone tone_of_state(std::string_view state) {
  for (const std::string_view good : {"up", "active", "usable", "delivered", "forward", "pass"}) {
    if (state == good) return Tone::good;
  }
  for (const std::string_view middling :
       {"drop", "dropped", "igp", "standby", "opening", "warn", "unknown"}) {
    if (state == middling) return Tone::warning;
  }
  return Tone::bad;
}

size_t width_of(std::string_view text) {
  if (std::ranges::none_of(text, [](char byte) { return (byte & 0x80) != 0; })) return text.size();
  size_t width = 0;
  while (!text.empty()) width += take_character(text);
  return width;
}

std::string shortened(std::string_view text, size_t width) {
  constexpr std::string_view kEllipsis = "...";
  if (width_of(text) <= width) return std::string(text);
  return fmt::format("{}{}", start_within(text, width - std::min(width, kEllipsis.size())),
                     kEllipsis);
}

std::string fitted(std::string_view text, size_t width) {
  return line_width() ? shortened(text, width) : std::string(text);
}

std::string wrapped(std::string_view text, size_t indent) {
  constexpr size_t kLeastRoom = 20;
  const std::optional<size_t> width = line_width();
  if (!width) return std::string(text);
  const size_t room = *width - std::min(indent, *width - kLeastRoom);
  std::string lines;
  while (text.size() > room) {
    const size_t fitting = start_within(text, room).size();
    if (fitting == text.size()) break;
    const size_t space = text.rfind(' ', fitting);
    const size_t end = std::min(space, fitting);
    lines += fmt::format("{}\n{:{}}", text.substr(0, end), "", indent);
    text.remove_prefix(end == space ? end + 1 : end);
  }
  return lines.append(text);
}

}  // namespace headend::cli
