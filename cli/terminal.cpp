#include "cli/terminal.h"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <cstring>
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
  return std::ranges::count_if(text, [](char byte) { return (byte & 0xc0) != 0x80; });
}

std::string shortened(std::string_view text, size_t width) {
  constexpr std::string_view kEllipsis = "...";
  if (width_of(text) <= width) return std::string(text);
  std::string_view rest = text;
  for (size_t kept = kEllipsis.size(); kept < width; ++kept) take_code_point(rest);
  return fmt::format("{}{}", text.substr(0, text.size() - rest.size()), kEllipsis);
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
    std::string_view rest = text;
    for (size_t taken = 0; taken < room && !rest.empty(); ++taken) take_code_point(rest);
    if (rest.empty()) break;
    const size_t fitting = text.size() - rest.size();
    const size_t space = text.rfind(' ', fitting);
    const size_t end = std::min(space, fitting);
    lines += fmt::format("{}\n{:{}}", text.substr(0, end), "", indent);
    text.remove_prefix(end == space ? end + 1 : end);
  }
  return lines.append(text);
}

}  // namespace headend::cli
