#include "cli/decode/hex_text.h"

#include <fmt/core.h>

#include <algorithm>

#include "agent/base/text.h"
#include "agent/config/text_file.h"
#include "cli/terminal.h"

namespace headend::cli {
namespace {

// Takes the text up to a separator off the front, and the separator too.
std::string_view take_until(std::string_view& text, std::string_view separators) {
  const std::string_view taken = text.substr(0, text.find_first_of(separators));
  text.remove_prefix(std::min(taken.size() + 1, text.size()));
  return taken;
}

void append_digits(std::string_view line, std::string& digits, const std::string& name,
                   int number) {
  while (!line.empty()) {
    const std::string_view word = take_until(line, " \t:,");
    const bool prefixed = word.size() > 2 && (word.starts_with("0x") || word.starts_with("0X"));
    const std::string_view bare = word.substr(prefixed ? 2 : 0);
    if (const size_t bad = bare.find_first_not_of("0123456789abcdefABCDEF");
        bad != std::string_view::npos) {
      const std::string_view shown = word.size() > 20 ? bare.substr(bad) : word;
      throw config::BadFile(name, number, fmt::format("\"{}\" is not hex", shortened(shown, 20)));
    }
    if (prefixed && bare.size() == 1) digits += '0';
    digits += bare;
  }
}

}  // namespace

int HexText::line_of(size_t offset) const {
  return line_numbers[std::ranges::upper_bound(line_starts, offset) - line_starts.begin() - 1];
}

HexText parse_hex_text(std::string_view text, const std::string& name) {
  HexText result;
  std::string digits;
  int odd_since = 0;
  for (int number = 1; !text.empty(); ++number) {
    std::string_view line = take_until(text, "\n");
    const size_t before = digits.size();
    append_digits(take_until(line, "#"), digits, name, number);
    if (digits.size() == before || before % 2 != 0) continue;
    odd_since = number;
    result.line_starts.push_back(before / 2);
    result.line_numbers.push_back(number);
  }
  auto bytes = from_hex(digits);
  if (!bytes) throw config::BadFile(name, odd_since, "the number of hex digits is odd");
  result.bytes = std::move(*bytes);
  return result;
}

}  // namespace headend::cli
