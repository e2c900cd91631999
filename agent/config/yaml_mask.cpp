#include "agent/config/yaml_mask.h"

#include <absl/strings/ascii.h>
#include <fmt/core.h>

#include <charconv>
#include <optional>

#include "agent/base/text.h"

namespace headend::config {
namespace {

constexpr size_t kDigits = 6;      // of the code point in a word
constexpr size_t kEscapeSize = 6;  // \uXXXX
constexpr char32_t kHighSurrogates = 0xd800;
constexpr char32_t kLowSurrogates = 0xdc00;

bool is_among(char c, std::string_view set) { return set.find(c) != std::string_view::npos; }
bool is_surrogate(char32_t code_point) { return (code_point & ~0x7ffU) == kHighSurrogates; }

std::optional<char32_t> hex_number(std::string_view digits, size_t count) {
  uint32_t value = 0;
  if (digits.size() < count) return std::nullopt;
  const char* end = digits.data() + count;
  if (std::from_chars(digits.data(), end, value, 16).ptr != end) return std::nullopt;
  return value;
}

// Whether the text starts with the escape of one of the 1024 surrogates from `first`.
bool starts_with_surrogate(std::string_view text, char32_t first) {
  return text.starts_with("\\u") && (hex_number(text.substr(2), 4).value_or(0) & ~0x3ffU) == first;
}

// libyaml refuses these, or takes them for line breaks.
bool is_special(char32_t code_point) {
  return (code_point >= 0x7f && code_point < 0xa0) || code_point == 0x2028 ||
         code_point == 0x2029 || code_point == 0xfffe || code_point == 0xffff;
}

// `last_visible` is the last character that is not white space.
bool is_misread_colon(char last_visible, char previous, char next) {
  if (is_among(next, " \n[{")) return false;
  // After a JSON key, a colon needs no space (YAML 1.2 section 7.4.2).
  if (is_among(last_visible, "\"']}") && (previous == last_visible || next != ':')) return false;
  return is_among(previous, " \n[{,") || is_among(next, ",]}?");
}

}  // namespace

YamlMask::YamlMask(std::string& text) {
  for (size_t seed = std::hash<std::string>()(text); marker_.empty(); ++seed) {
    marker_ = fmt::format("Z{:06x}", seed & 0xffffff);
    if (text.find(marker_) != std::string::npos) marker_.clear();
  }
  std::string masked;
  size_t copied = 0;
  const auto mask = [&](size_t at, size_t size, const std::string& words) {
    masked.append(text, copied, at - copied).append(words);
    copied = at + size;
  };

  char last_visible = '\n';
  bool in_anchor = false;
  for (size_t at = 0, size = 1; at < text.size(); at += size) {
    const char c = text[at];
    size = 1;
    if (absl::ascii_isalnum(c)) {
      last_visible = c;
      continue;
    }
    std::string_view rest = std::string_view(text).substr(at);
    const char previous = at == 0 ? '\n' : text[at - 1];
    const char next = rest.size() == 1 ? '\n' : rest[1];
    in_anchor = in_anchor && !is_among(c, " \n[]{},\"'\\");
    if (c == '\\' && next == '\\') {
      size = 2;
    } else if (c == '\\' && starts_with_surrogate(rest, kHighSurrogates) &&
               starts_with_surrogate(rest.substr(kEscapeSize), kLowSurrogates)) {
      // The escapes stay as they are written, for they mean something only in double quotes.
      size = 2 * kEscapeSize;
      mask(at, size,
           fmt::format("{}{}{}", word_for(kHighSurrogates), rest.substr(2, 4), rest.substr(8, 4)));
    } else if (c == ':') {
      if (is_misread_colon(last_visible, previous, next) || (in_anchor && !is_among(next, " \n"))) {
        mask(at, size, word_for(':'));
      }
    } else if (static_cast<uint8_t>(c) >= 0x7f) {
      const char32_t code_point = take_code_point(rest).value_or(0);
      size = text.size() - at - rest.size();
      if (in_anchor || is_special(code_point)) mask(at, size, word_for(code_point));
    } else if (in_anchor) {
      if (std::ispunct(c) != 0 && c != '-' && c != '_') mask(at, size, word_for(c));
    } else if (c == '&' || c == '*') {
      in_anchor = is_among(previous, " \n[{,");
    }
    if (c != ' ' && c != '\n') last_visible = c;
  }
  is_empty_ = copied == 0;
  if (!is_empty_) text = std::move(masked.append(text, copied));
}

std::string YamlMask::word_for(char32_t code_point) const {
  return fmt::format("{}{:0{}x}", marker_, static_cast<uint32_t>(code_point), kDigits);
}

std::string YamlMask::unmask(std::string_view scalar, bool is_double_quoted) const {
  std::string text;
  for (size_t at = 0; (at = scalar.find(marker_)) != std::string_view::npos;) {
    text += scalar.substr(0, at);
    scalar.remove_prefix(at + marker_.size());
    const auto code_point = hex_number(scalar, kDigits);
    if (!code_point) continue;
    scalar.remove_prefix(kDigits);
    if (!is_surrogate(*code_point)) {
      append_utf8(text, *code_point);
    } else if (const auto pair = hex_number(scalar, 8)) {
      if (is_double_quoted) {
        append_utf8(text, 0x10000 + ((*pair >> 16 & 0x3ff) << 10) + (*pair & 0x3ff));
      } else {
        text += fmt::format("\\u{}\\u{}", scalar.substr(0, 4), scalar.substr(4, 4));
      }
      scalar.remove_prefix(8);
    }
  }
  return text.append(scalar);
}

bool YamlMask::take_final_colon(std::string_view& scalar) const {
  const size_t size = marker_.size() + kDigits;
  if (scalar.size() < size || !scalar.substr(scalar.size() - size).starts_with(marker_) ||
      !scalar.ends_with(word_for(':'))) {
    return false;
  }
  scalar.remove_suffix(size);
  return true;
}

}  // namespace headend::config
