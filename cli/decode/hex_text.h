#pragma once

#include "agent/base/bytes.h"

namespace headend::cli {

struct HexText {
  Bytes bytes;
  // For each line on which a byte begins: that byte's offset, and the line's number.
  std::vector<size_t> line_starts;
  std::vector<int> line_numbers;

  int line_of(size_t offset) const;
};

// Hex digits, with any white space, colons, commas, 0x and # comments. Throws config::BadFile.
HexText parse_hex_text(std::string_view text, const std::string& name);

}  // namespace headend::cli
