#include "agent/base/json_writer.h"

#include <fmt/core.h>
#include <utf8.h>

#include <cmath>

#include "agent/base/text.h"
#include "agent/base/unicode.h"

namespace headend {
namespace {

// JSON escapes UTF-16 code units, so a character above U+FFFF takes two.
std::string escaped(char32_t code_point) {
  std::string character;
  append_utf8(character, code_point);
  std::string text;
  for (const uint16_t unit : utf8::utf8to16(character)) text += fmt::format("\\u{:04x}", unit);
  return text;
}

}  // namespace

JsonWriter& JsonWriter::key(std::string_view name) {
  value(name);
  out_ += ':';
  after_value_ = false;
  return *this;
}

JsonWriter& JsonWriter::value(std::string_view text) {
  constexpr char32_t kReplacement = 0xfffd;
  literal("\"");
  if (is_printable_ascii(text) && text.find('"') == std::string_view::npos &&
      text.find('\\') == std::string_view::npos) {
    out_ += text;
    text = {};
  }
  while (!text.empty()) {
    const char32_t code_point = take_code_point(text).value_or(kReplacement);
    if (is_control(code_point) || is_invisible(code_point)) {
      out_ += escaped(code_point);
      continue;
    }
    if (code_point == '"' || code_point == '\\') out_ += '\\';
    append_utf8(out_, code_point);
  }
  out_ += '"';
  return *this;
}

JsonWriter& JsonWriter::value(double number) {
  return std::isfinite(number) ? literal(fmt::format("{}", number)) : null();
}

JsonWriter& JsonWriter::literal(std::string_view text) {
  if (after_value_) out_ += ',';
  out_ += text;
  after_value_ = true;
  return *this;
}

JsonWriter& JsonWriter::open(char bracket) {
  literal({&bracket, 1});
  after_value_ = false;
  return *this;
}

JsonWriter& JsonWriter::close(char bracket) {
  out_ += bracket;
  after_value_ = true;
  return *this;
}

}  // namespace headend
