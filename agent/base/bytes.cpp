#include "agent/base/bytes.h"

#include <absl/strings/ascii.h>
#include <absl/strings/escaping.h>

#include <algorithm>

namespace headend {

std::string to_hex(ByteView bytes) {
  return absl::BytesToHexString({text_of(bytes).data(), bytes.size()});
}

std::optional<Bytes> from_hex(std::string_view text) {
  std::string digits(text);
  std::erase_if(digits, absl::ascii_isspace);
  if (digits.size() % 2 != 0 || !std::ranges::all_of(digits, absl::ascii_isxdigit)) {
    return std::nullopt;
  }
  const std::string bytes = absl::HexStringToBytes(digits);
  return Bytes(bytes.begin(), bytes.end());
}

}  // namespace headend
