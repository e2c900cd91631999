#pragma once

// Hex dumps as Wireshark, xxd, `hexdump -C` and tcpdump print them: rows of an offset, the bytes,
// and perhaps those bytes again as text. Other lines, such as packet summaries, are skipped.

#include <optional>

#include "cli/decode/hex_text.h"

namespace headend::cli {

struct HexDump {
  // If it shows IP packets: those as a pcap file, and the line on which each starts.
  Bytes capture;
  std::vector<int> packet_lines;
  // Otherwise, all of its bytes.
  HexText payload;
};

// Nothing if the text is not a dump. Throws config::BadFile if a row is broken or missing.
std::optional<HexDump> parse_hex_dump(std::string_view text, const std::string& name);

}  // namespace headend::cli
