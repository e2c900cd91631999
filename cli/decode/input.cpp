#include "cli/decode/input.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>

#include "agent/bgp/dissect.h"
#include "agent/bgp/messages.h"
#include "agent/config/text_file.h"
#include "agent/pcep/dissect/framing.h"
#include "cli/command.h"
#include "cli/decode/hex_dump.h"
#include "cli/progress.h"
#include "cli/terminal.h"

namespace headend::cli {
namespace {

using config::BadFile;
using File = std::unique_ptr<FILE, int (*)(FILE*)>;

std::vector<ByteView> split(ByteView bytes, std::span<const size_t> line_starts) {
  return is_bgp(bytes) ? bgp::split_messages(bytes)
                       : pcep::dissect::split_messages(bytes, line_starts);
}

// Cuts each form of input into messages, and says where each was found.
class Splitter : public capture::CaptureListener {
 public:
  explicit Splitter(MessageSink& sink) : sink_(sink) {}

  void on_message(const capture::PacketInfo& packet_info, ByteView message) override {
    if (packet_lines_.empty())
      return sink_.on_message({.packet_info = packet_info, .bytes = message});
    // A dump has no times, so the message is placed by its packet's line.
    const size_t packet = std::clamp<size_t>(packet_info.packet, 1, packet_lines_.size());
    sink_.on_message({.line = packet_lines_[packet - 1], .bytes = message});
  }

  void on_gap(const std::string& cause) override { sink_.on_gap(cause); }
  void on_close(const capture::PacketInfo& packet_info) override { sink_.on_close(packet_info); }

  void take_bytes(ByteView bytes) {
    for (const ByteView piece : split(bytes, {})) sink_.on_message({.bytes = piece});
  }

  void take_hex(const HexText& hex, const std::string& name, bool with_lines) {
    if (hex.bytes.empty()) throw BadFile(name, 0, "there is nothing to decode");
    for (const ByteView piece : split(hex.bytes, hex.line_starts)) {
      const int line = hex.line_of(piece.data() - hex.bytes.data());
      sink_.on_message({.line = with_lines ? std::optional(line) : std::nullopt, .bytes = piece});
    }
  }

  void take_dump(HexDump dump, const std::string& name) {
    if (dump.packet_lines.empty()) return take_hex(dump.payload, name, true);
    packet_lines_ = std::move(dump.packet_lines);
    capture::read_capture(dump.capture, *this);
  }

 private:
  MessageSink& sink_;
  std::vector<int> packet_lines_;  // of a hex dump of packets
};

BadFile unreadable(const std::string& name) {
  return {name, 0, fmt::format("cannot be read: {}", std::strerror(errno))};
}

std::string read_up_to(size_t size, FILE* file, const std::string& name) {
  std::string bytes;
  for (int byte = 0; bytes.size() < size && (byte = std::getc(file)) != EOF;) {
    bytes += static_cast<char>(byte);
  }
  if (std::ferror(file) != 0) throw unreadable(name);
  return bytes;
}

// A message's first byte is a space, but its header and first object always hold a control code.
bool is_raw_pcep(std::string_view bytes) {
  if (bytes.size() < 2 || bytes[0] != ' ' || bytes[1] == '\0') return false;
  return std::ranges::any_of(bytes.substr(0, 8),
                             [](uint8_t byte) { return byte < ' ' && std::isspace(byte) == 0; });
}

std::string text_in(std::string_view bytes, const std::string& name) {
  try {
    return config::decode_text(bytes, name);
  } catch (const BadFile&) {
    throw BadFile(name, 0, "is not hex text, PCEP bytes, BGP bytes, pcap or pcapng");
  }
}

void read_open_file(File file, const std::string& name, Splitter& splitter) {
  std::string bytes = read_up_to(4, file.get(), name);
  if (capture::is_capture(bytes_of(bytes))) {
    // A pipe cannot be rewound, and a capture may be too long to hold.
    for (size_t i = bytes.size(); i-- > 0;) std::ungetc(bytes_of(bytes)[i], file.get());
    try {
      capture::read_capture(file.release(), splitter);
    } catch (const capture::BadCapture& error) {
      throw BadFile(name, 0, fmt::format("cannot be read as a capture: {}", error.what()));
    }
    return;
  }
  bytes += read_up_to(config::kLargestFile, file.get(), name);
  if (bytes.size() > config::kLargestFile) {
    throw BadFile(name, 0,
                  fmt::format("is no capture, and is larger than the limit of {} MiB",
                              config::kLargestFile >> 20));
  }
  if (is_raw_pcep(bytes) || is_bgp(bytes_of(bytes))) return splitter.take_bytes(bytes_of(bytes));
  const std::string text = text_in(bytes, name);
  if (auto dump = parse_hex_dump(text, name)) return splitter.take_dump(std::move(*dump), name);
  splitter.take_hex(parse_hex_text(text, name), name, true);
}

}  // namespace

bool is_bgp(ByteView bytes) { return bytes.size() >= bgp::kMarkerSize && bgp::has_marker(bytes); }

void read_messages_in_file(const std::string& path, MessageSink& sink) {
  File file(path == "-" ? stdin : std::fopen(path.c_str(), "rb"), &std::fclose);
  if (!file) throw unreadable(path);
  // A pipe or a keyboard takes as long as its writer does.
  std::optional<Progress> progress;
  if (path != "-") progress.emplace("Reading");
  Splitter splitter(sink);
  read_open_file(std::move(file), path == "-" ? "standard input" : path, splitter);
}

void read_messages(const std::vector<std::string>& words, MessageSink& sink) {
  if (words.empty()) throw UsageError("decode needs a file, hex digits, or - for standard input");
  const std::string& first = words.front();
  if (first == "-" || access(first.c_str(), F_OK) == 0) {
    if (words.size() > 1) throw UsageError("decode reads one file at a time");
    return read_messages_in_file(first, sink);
  }
  Splitter splitter(sink);
  std::string text;
  for (const std::string& word : words) text += word + " ";
  const std::string name = shortened(first, 60);
  if (first.find('\n') != std::string::npos) {
    if (auto dump = parse_hex_dump(text, "the dump"))
      return splitter.take_dump(std::move(*dump), "the dump");
  }
  try {
    splitter.take_hex(parse_hex_text(config::decode_text(text, name), name), name, false);
  } catch (const BadFile& error) {
    throw BadFile(name, 0, "there is no such file, and " + error.mistakes().front().text);
  }
}

}  // namespace headend::cli
