#include "agent/base/bytes.h"

#include <cctype>

namespace headend {
namespace {

constexpr std::string_view kDigits = "0123456789abcdef";

}  // namespace

std::string to_hex(ByteView bytes) {
  std::string text;
  text.reserve(bytes.size() * 2);
  for (const uint8_t byte : bytes) {
    text += kDigits[byte >> 4];
    text += kDigits[byte & 0xf];
  }
  return text;
}

std::optional<Bytes> from_hex(std::string_view text) {
  Bytes bytes;
  bool half = false;
  for (const unsigned char character : text) {
    if (std::isspace(character) != 0) continue;
    const size_t digit = kDigits.find(static_cast<char>(std::tolower(character)));
    if (digit == std::string_view::npos) return std::nullopt;
    if (!half) bytes.push_back(0);
    bytes.back() = static_cast<uint8_t>(bytes.back() << 4 | digit);
    half = !half;
  }
  return half ? std::nullopt : std::optional(bytes);
}

}  // namespace headend
