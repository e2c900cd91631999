#include "agent/base/unicode.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>

#include <algorithm>
#include <utility>

#include "agent/base/text.h"

namespace headend {
namespace {

// Unicode 14's Default_Ignorable_Code_Point, which includes every bidirectional control, and the
// format characters for annotations (U+FFF9 to U+FFFB) and hieroglyphs (U+13430 to U+13438).
constexpr std::pair<char32_t, char32_t> kInvisible[] = {
    {0xad, 0xad},       {0x34f, 0x34f},     {0x61c, 0x61c},    {0x115f, 0x1160}, {0x17b4, 0x17b5},
    {0x180b, 0x180f},   {0x200b, 0x200f},   {0x202a, 0x202e},  {0x2060, 0x206f}, {0x3164, 0x3164},
    {0xfe00, 0xfe0f},   {0xfeff, 0xfeff},   {0xffa0, 0xffa0},  {0xfff0, 0xfffb}, {0x13430, 0x13438},
    {0x1bca0, 0x1bca3}, {0x1d173, 0x1d17a}, {0xe0000, 0xe0fff}};

}  // namespace

std::string_view truncated(std::string_view text, size_t most) {
  if (text.size() <= most) return text;
  std::string_view rest = text;
  size_t fitting = 0;
  while (text.size() - rest.size() <= most) {
    fitting = text.size() - rest.size();
    take_code_point(rest);
  }
  return text.substr(0, fitting);
}

bool is_invisible(char32_t code_point) {
  return std::ranges::any_of(kInvisible, [&](const auto& range) {
    return code_point >= range.first && code_point <= range.second;
  });
}

bool is_free_of_controls(std::string_view text) {
  while (!text.empty()) {
    const auto code_point = take_code_point(text);
    if (!code_point || is_control(*code_point)) return false;
  }
  return true;
}

std::string as_name(std::string_view text, size_t most) {
  // A file's reader takes a no-break space for a space.
  std::string name = absl::StrReplaceAll(printable(text), {{"\xc2\xa0", " "}});
  name.resize(truncated(name, most).size());
  absl::StripAsciiWhitespace(&name);
  return name;
}

}  // namespace headend
