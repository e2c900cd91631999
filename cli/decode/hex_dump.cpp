#include "cli/decode/hex_dump.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <utility>

#include "agent/base/text.h"
#include "agent/config/text_file.h"
#include "cli/decode/input.h"
#include "cli/terminal.h"

namespace headend::cli {
namespace {

using config::BadFile;

constexpr std::string_view kHexDigits = "0123456789abcdefABCDEF";

struct Row {
  size_t indentation = 0;
  size_t offset = 0;
  bool has_leading_zeros = false;
  Bytes bytes;
  bool is_broken = false;
};

// Returns how many it took.
size_t take_blanks(std::string_view& text) {
  const size_t count = std::min(text.find_first_not_of(" \t"), text.size());
  text.remove_prefix(count);
  return count;
}

std::string_view take_word(std::string_view& text) {
  const std::string_view word = text.substr(0, text.find_first_of(" \t"));
  text.remove_prefix(word.size());
  return word;
}

bool is_hex(std::string_view word) {
  return !word.empty() && word.find_first_not_of(kHexDigits) == std::string_view::npos;
}

// The text column can look like hex too, so the bytes end at the first wide gap. Some tools also
// put two blanks after the eighth byte.
void read_bytes(std::string_view line, Row& row) {
  take_blanks(line);
  for (bool is_after_gap = false; !line.empty();) {
    const std::string_view word = take_word(line);
    const auto bytes = is_hex(word) ? from_hex(word) : std::nullopt;
    if (is_after_gap && (!bytes || bytes->size() != 1)) return;
    if (!bytes) {
      row.is_broken = true;
      return;
    }
    row.bytes.insert(row.bytes.end(), bytes->begin(), bytes->end());
    const size_t gap = take_blanks(line);
    is_after_gap = gap > 1;
    if (is_after_gap && (gap != 2 || row.bytes.size() != 8 || word.size() != 2)) return;
  }
}

std::optional<Row> read_row(std::string_view line) {
  Row row{.indentation = take_blanks(line)};
  std::string_view offset = take_word(line);
  if (offset.starts_with("0x")) offset.remove_prefix(2);
  if (offset.ends_with(':')) offset.remove_suffix(1);
  if (offset.size() < 4 || offset.size() > 8 || !is_hex(offset)) return std::nullopt;
  row.offset = parse_unsigned("0x" + std::string(offset)).value_or(0);
  row.has_leading_zeros = offset.starts_with("00");
  read_bytes(line, row);
  return row;
}

// Gathers rows into blocks. A block is a packet, or a run of bytes in one direction.
class BlockReader {
 public:
  explicit BlockReader(const std::string& name) : name_(name) {}

  std::vector<HexText> blocks;

  // A line of "*" stands for copies of the row above it.
  void repeat() { repeats_ = true; }

  void add(Row row, int line) {
    if (row.is_broken)
      throw BadFile(name_, line, "this row of the dump has a word that is not hex");
    // Wireshark's "Follow TCP Stream" indents one direction, and counts each by itself.
    size_t& expected = ends_.try_emplace(row.indentation, row.offset).first->second;
    if (std::exchange(repeats_, false) && !last_.bytes.empty()) {
      for (; expected < row.offset; expected += last_.bytes.size()) append(last_.bytes, line - 1);
    }
    if (row.offset != 0 && row.offset != expected) {
      throw BadFile(
          name_, line,
          fmt::format("the dump goes on at offset 0x{:x}, but the rows above end at 0x{:x}",
                      row.offset, expected));
    }
    if (row.bytes.empty()) return;
    if (blocks.empty() || row.offset == 0 || row.indentation != last_.indentation) {
      blocks.emplace_back();
    }
    append(row.bytes, line);
    expected = row.offset + row.bytes.size();
    last_ = std::move(row);
  }

 private:
  void append(const Bytes& bytes, int line) {
    size_ += bytes.size();
    if (size_ > config::kLargestFile) {
      throw BadFile(name_, line,
                    fmt::format("the dump holds more than {} MiB", config::kLargestFile >> 20));
    }
    HexText& block = blocks.back();
    block.line_starts.push_back(block.bytes.size());
    block.line_numbers.push_back(line);
    block.bytes.insert(block.bytes.end(), bytes.begin(), bytes.end());
  }

  const std::string& name_;
  std::map<size_t, size_t> ends_;  // by indentation
  Row last_;
  size_t size_ = 0;
  bool repeats_ = false;
};

// A dump does not name its link type, so each is tried. Empty if the frame has no IP packet.
ByteView ip_packet_in(ByteView frame) {
  constexpr size_t kIpv4Header = 20;
  constexpr size_t kNone = SIZE_MAX;
  struct Link {
    size_t header;
    size_t ether_type_at;
  };
  // Ethernet with 0 to 2 VLAN tags, Linux's two cooked headers, none, and BSD's loopback.
  constexpr Link kLinks[] = {{14, 12}, {18, 16},   {22, 20},  {16, 14},
                             {20, 0},  {0, kNone}, {4, kNone}};
  for (const auto& [header, type_at] : kLinks) {
    if (frame.size() < header + kIpv4Header) continue;
    const int version = frame[header] >> 4;
    if (version != 4 && version != 6) continue;
    const bool fits = type_at == kNone ? header == 0 || (frame[1] == 0 && frame[2] == 0)
                                       : (frame[type_at] << 8 | frame[type_at + 1]) ==
                                             (version == 4 ? 0x0800 : 0x86dd);
    if (fits) return frame.subspan(header);
  }
  return {};
}

// A PCEP message of type 1 to 13 starts so (RFC 5440 section 6.1, RFC 8253 section 3.3).
bool starts_as_pcep(ByteView bytes) {
  return bytes.size() >= 4 && bytes[0] == 0x20 && bytes[1] >= 1 && bytes[1] <= 13 &&
         bytes[3] % 4 == 0;
}

void append_words(Bytes& file, std::initializer_list<uint32_t> words) {
  for (const uint32_t word : words) {
    for (int shift = 24; shift >= 0; shift -= 8)
      file.push_back(static_cast<uint8_t>(word >> shift));
  }
}

HexDump dump_of(const std::vector<HexText>& blocks) {
  constexpr uint32_t kPcapMagic = 0xa1b2c3d4;
  constexpr uint32_t kPcapVersion = 0x0002'0004;
  constexpr uint32_t kSnapshotLength = 262144;
  constexpr uint32_t kRawIp = 101;
  HexDump dump;
  append_words(dump.capture, {kPcapMagic, kPcapVersion, 0, 0, kSnapshotLength, kRawIp});
  // A stream's later blocks may start anywhere in a message, and so look like anything.
  const bool is_stream = starts_as_pcep(blocks.front().bytes) || is_bgp(blocks.front().bytes);
  for (const HexText& block : blocks) {
    if (const ByteView packet = ip_packet_in(block.bytes); !is_stream && !packet.empty()) {
      const auto size = static_cast<uint32_t>(packet.size());
      append_words(dump.capture, {0, 0, size, size});
      dump.capture.insert(dump.capture.end(), packet.begin(), packet.end());
      dump.packet_lines.push_back(block.line_numbers.front());
      continue;
    }
    HexText& all = dump.payload;
    for (const size_t start : block.line_starts)
      all.line_starts.push_back(all.bytes.size() + start);
    all.line_numbers.insert(all.line_numbers.end(), block.line_numbers.begin(),
                            block.line_numbers.end());
    all.bytes.insert(all.bytes.end(), block.bytes.begin(), block.bytes.end());
  }
  return dump;
}

}  // namespace

std::optional<HexDump> parse_hex_dump(std::string_view text, const std::string& name) {
  BlockReader reader(name);
  for (int number = 1; !text.empty(); ++number) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    auto row = read_row(line);
    if (reader.blocks.empty()) {
      // No message starts with a zero byte, which tells a first offset from plain hex.
      if (row && (!row->has_leading_zeros || row->bytes.empty())) return std::nullopt;
      const std::string_view words = line.substr(0, line.find('#'));
      if (!row && words.find_first_of(kHexDigits) != std::string_view::npos &&
          words.find_first_not_of(std::string(kHexDigits) + "xX \t:,") == std::string_view::npos) {
        return std::nullopt;
      }
    }
    if (row) reader.add(std::move(*row), number);
    if (line == "*") reader.repeat();
  }
  if (reader.blocks.empty()) return std::nullopt;
  return dump_of(reader.blocks);
}

}  // namespace headend::cli
