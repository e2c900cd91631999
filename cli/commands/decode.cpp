#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>

#include "agent/base/text.h"
#include "agent/config/shared_fields.h"
#include "agent/pcep/dissect/framing.h"
#include "cli/commands/commands.h"
#include "cli/decode/hex_dump.h"
#include "cli/decode/hex_text.h"
#include "cli/decode/printers.h"
#include "cli/terminal.h"

namespace headend::cli {
namespace {

using config::BadFile;
using File = std::unique_ptr<FILE, int (*)(FILE*)>;

class Decoder : public capture::CaptureListener {
 public:
  Decoder(const pcep::Codepoints& codepoints, std::unique_ptr<MessagePrinter> printer)
      : codepoints_(codepoints), printer_(std::move(printer)) {}

  void on_message(const capture::Sighting& sighting, ByteView message) override {
    if (packet_lines_.empty()) return show({.sighting = sighting, .bytes = message});
    // A dump has no times, so the message is placed by its packet's line.
    const size_t packet = std::clamp<size_t>(sighting.packet, 1, packet_lines_.size());
    show({.line = packet_lines_[packet - 1], .bytes = message});
  }

  void on_gap(const std::string& cause) override {
    flush_output();
    fmt::print(stderr, "headend: {}\n", printable(cause));
    all_valid_ = false;
  }

  void show_bytes(ByteView bytes) {
    for (const ByteView piece : pcep::dissect::split_messages(bytes)) show({.bytes = piece});
  }

  void show_hex(const HexText& hex, const std::string& name, bool with_lines) {
    if (hex.bytes.empty()) throw BadFile(name, 0, "there is nothing to decode");
    for (const ByteView piece : pcep::dissect::split_messages(hex.bytes, hex.line_starts)) {
      const int line = hex.line_of(piece.data() - hex.bytes.data());
      show({.line = with_lines ? std::optional(line) : std::nullopt, .bytes = piece});
    }
  }

  void show_dump(HexDump dump, const std::string& name) {
    if (dump.packet_lines.empty()) return show_hex(dump.payload, name, true);
    packet_lines_ = std::move(dump.packet_lines);
    capture::read_capture(dump.capture, *this);
  }

  int finish() {
    printer_->finish();
    if (count_ == 0) on_gap("the capture holds no PCEP message");
    return all_valid_ ? kDone : kFailed;
  }

 private:
  void show(DecodedMessage message) {
    message.number = ++count_;
    message.dissection = pcep::dissect::dissect(message.bytes, codepoints_);
    all_valid_ = all_valid_ && message.dissection.is_valid();
    printer_->print_message(message);
  }

  pcep::Codepoints codepoints_;
  std::unique_ptr<MessagePrinter> printer_;
  std::vector<int> packet_lines_;  // of a hex dump of packets
  uint64_t count_ = 0;
  bool all_valid_ = true;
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
    throw BadFile(name, 0, "is not hex text, PCEP bytes, pcap or pcapng");
  }
}

void decode_file(File file, const std::string& name, Decoder& decoder) {
  std::string bytes = read_up_to(4, file.get(), name);
  if (capture::is_capture(bytes_of(bytes))) {
    // A pipe cannot be rewound, and a capture may be too long to hold.
    for (size_t i = bytes.size(); i-- > 0;) std::ungetc(bytes_of(bytes)[i], file.get());
    try {
      capture::read_capture(file.release(), decoder);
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
  if (is_raw_pcep(bytes)) return decoder.show_bytes(bytes_of(bytes));
  const std::string text = text_in(bytes, name);
  if (auto dump = parse_hex_dump(text, name)) return decoder.show_dump(std::move(*dump), name);
  decoder.show_hex(parse_hex_text(text, name), name, true);
}

void decode_operands(const std::vector<std::string>& words, Decoder& decoder) {
  if (words.empty()) throw UsageError("decode needs a file, hex digits, or - for standard input");
  const std::string& first = words.front();
  if (first == "-" || access(first.c_str(), F_OK) == 0) {
    if (words.size() > 1) throw UsageError("decode reads one file at a time");
    File file(first == "-" ? stdin : std::fopen(first.c_str(), "rb"), &std::fclose);
    if (!file) throw unreadable(first);
    return decode_file(std::move(file), first == "-" ? "standard input" : first, decoder);
  }
  std::string text;
  for (const std::string& word : words) text += word + " ";
  const std::string name = shortened(first, 60);
  if (first.find('\n') != std::string::npos) {
    if (auto dump = parse_hex_dump(text, "the dump"))
      return decoder.show_dump(std::move(*dump), "the dump");
  }
  try {
    decoder.show_hex(parse_hex_text(config::decode_text(text, name), name), name, false);
  } catch (const BadFile& error) {
    throw BadFile(name, 0, "there is no such file, and " + error.mistakes().front().text);
  }
}

pcep::Codepoints codepoints_from(const std::optional<std::string>& path) {
  if (!path) return {};
  auto document = config::Document::load(*path);
  const pcep::Codepoints codepoints = config::read_codepoints(document.root()["codepoints"]);
  document.finish();
  return codepoints;
}

int run_decode(const Arguments& arguments) {
  Decoder decoder(codepoints_from(arguments.text("--config")),
                  arguments.has("--json") ? json_printer() : tree_printer());
  decode_operands(arguments.all("INPUT"), decoder);
  return decoder.finish();
}

}  // namespace

Command decode_command() {
  return {
      .name = "decode",
      .summary = "Print PCEP messages field by field, and say what is wrong with them",
      .operands = {{"INPUT", "Hex digits, or a file (hex, hex dump, raw bytes, pcap, pcapng), or -",
                    Operand::Count::any}},
      .options = {kJsonOption, {"--config", "FILE", "Take `codepoints:` from this config", "-c"}},
      .examples = {"headend decode 2006000c0d10000800000609", "headend decode session.pcap --json",
                   "tcpdump -U -w - port 4189 | headend decode -"},
      .run = run_decode,
  };
}

}  // namespace headend::cli
