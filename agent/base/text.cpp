#include "agent/base/text.h"

#include "agent/base/unicode.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>
#include <fmt/core.h>
#include <utf8.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <iterator>
#include <vector>

namespace headend {
namespace {

// Insertions, deletions, substitutions and swaps of neighbors.
size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::vector<size_t>> cost(a.size() + 1, std::vector<size_t>(b.size() + 1));
  for (size_t i = 0; i <= a.size(); ++i) {
    for (size_t j = 0; j <= b.size(); ++j) {
      if (i == 0 || j == 0) {
        cost[i][j] = i + j;
        continue;
      }
      const size_t substitution = cost[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
      cost[i][j] = std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1, substitution});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
      }
    }
  }
  return cost[a.size()][b.size()];
}

// Each part between hyphens may be off by a letter, or a long one by two. So `include-any` is no
// slip for `exclude-any`, nor `exclude-all`, nor `endpoint` for `endpoint-sid`.
bool is_slip_for(const std::string& word, std::string_view key) {
  constexpr size_t kLongestKey = 64;
  constexpr size_t kLongPart = 8;
  // Keys that are one letter from another valid key, and so are never taken for typos.
  constexpr std::string_view kFalseFriends[] = {"metric", "metrics", "headend", "headends", "srgb",
                                                "srlb",   "srlg",    "ipv4",    "ipv6"};
  if (word.size() > kLongestKey || key.size() > kLongestKey) return false;
  if (std::ranges::count(kFalseFriends, word) > 0 && std::ranges::count(kFalseFriends, key) > 0)
    return false;
  if (word.ends_with('y') && word.substr(0, word.size() - 1) + "ies" == key) return true;
  const auto parts_of = [](std::string_view text) -> std::vector<std::string> {
    return absl::StrSplit(std::string(text), absl::ByAnyChar("-_ "), absl::SkipEmpty());
  };
  const std::vector<std::string> typed = parts_of(word);
  const std::vector<std::string> meant = parts_of(key);
  if (typed.size() != meant.size()) return absl::StrJoin(typed, "") == absl::StrJoin(meant, "");
  return std::ranges::equal(typed, meant, [](const std::string& one, const std::string& other) {
    return edit_distance(one, other) <= (other.size() < kLongPart ? 1U : 2U);
  });
}

}  // namespace

std::optional<char32_t> take_code_point(std::string_view& text) {
  constexpr size_t kLongestCharacter = 4;
  const char* next = text.data();
  const bool is_ascii = absl::ascii_isascii(*next);
  if (!is_ascii &&
      utf8::find_invalid(next, next + std::min(text.size(), kLongestCharacter)) == next) {
    text.remove_prefix(1);
    return std::nullopt;
  }
  const char32_t code_point = utf8::unchecked::next(next);
  text.remove_prefix(next - text.data());
  return code_point;
}

void append_utf8(std::string& text, char32_t code_point) {
  utf8::unchecked::append(code_point, std::back_inserter(text));
}

bool is_control(char32_t code_point) {
  const auto within = [&](char32_t first, char32_t last) {
    return code_point >= first && code_point <= last;
  };
  return code_point < 0x20 || within(0x7f, 0x9f) || within(0x200e, 0x200f) ||
         within(0x2028, 0x202e) || within(0x2066, 0x2069) || within(0xfffe, 0xffff);
}

std::string printable(std::string_view text) {
  if (is_printable_ascii(text)) return std::string(text);
  std::string safe;
  while (!text.empty()) {
    const std::string_view before = text;
    const auto code_point = take_code_point(text);
    const std::string_view taken = before.substr(0, before.size() - text.size());
    if (code_point && !is_control(*code_point) && !is_invisible(*code_point)) {
      safe += taken;
      continue;
    }
    for (const uint8_t byte : taken) safe += fmt::format("\\x{:02x}", byte);
  }
  return safe;
}

bool is_printable_ascii(std::string_view text) {
  return std::ranges::all_of(text, [](char c) { return absl::ascii_isprint(c); });
}

std::string lower_case(std::string_view text) {
  return absl::AsciiStrToLower({text.data(), text.size()});
}

std::string did_you_mean(std::string_view word, std::span<const std::string_view> candidates) {
  constexpr size_t kLongestWord = 64;
  if (word.empty() || word.size() > kLongestWord) return "";
  const std::string lowered = lower_case(word);
  size_t best_distance = std::clamp<size_t>((word.size() + 1) / 3, 1, 3) + 1;
  std::string_view best;
  for (const std::string_view candidate : candidates) {
    if (candidate.size() > kLongestWord) continue;
    const bool begun = word.size() >= 3 && candidate.starts_with(lowered);
    const size_t distance = begun ? 1 : edit_distance(lowered, lower_case(candidate));
    if (distance < best_distance) {
      best_distance = distance;
      best = candidate;
    }
  }
  return best.empty() ? "" : fmt::format("; did you mean \"{}\"?", printable(best));
}

std::string did_you_mean_key(std::string_view word, std::span<const std::string_view> keys) {
  const std::string lowered = lower_case(word);
  std::vector<std::string_view> near;
  std::ranges::copy_if(keys, std::back_inserter(near),
                       [&](std::string_view key) { return is_slip_for(lowered, key); });
  return near.size() == 1 ? fmt::format("; did you mean \"{}\"?", near.front())
                          : did_you_mean(word, near);
}

std::string list_choices(std::span<const std::string_view> choices) {
  std::string text;
  for (size_t i = 0; i < choices.size(); ++i) {
    if (i > 0) text += i + 1 == choices.size() ? " or " : ", ";
    text += choices[i];
  }
  return text;
}

std::string counted(uint64_t count, std::string_view one, std::string_view many) {
  return fmt::format("{} {}", count, count == 1 ? one : many);
}

std::optional<uint64_t> parse_unsigned(std::string_view text) {
  const bool hex = text.starts_with("0x") || text.starts_with("0X");
  if (hex) text.remove_prefix(2);
  uint64_t value = 0;
  const char* end = text.data() + text.size();
  const auto result = std::from_chars(text.data(), end, value, hex ? 16 : 10);
  return result.ec == std::errc() && result.ptr == end ? std::optional(value) : std::nullopt;
}

std::optional<double> parse_decimal(std::string_view text) {
  double value = 0;
  const char* end = text.data() + text.size();
  const auto result = std::from_chars(text.data(), end, value);
  if (result.ec != std::errc() || result.ptr != end || !std::isfinite(value)) return std::nullopt;
  return value;
}

}  // namespace headend
