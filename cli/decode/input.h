#pragma once

// Finds PCEP and BGP messages in what people have: hex text, hex dumps, raw bytes and captures.

#include <optional>

#include "agent/capture/capture_reader.h"

namespace headend::cli {

struct FoundMessage {
  std::optional<int> line;                         // in hex text
  std::optional<capture::PacketInfo> packet_info;  // in a capture
  ByteView bytes;                                  // may be damaged
};

// Receives each message as it is found.
class MessageSink {
 public:
  virtual ~MessageSink() = default;
  virtual void on_message(const FoundMessage& message) = 0;
  // Says why some of a capture cannot be read.
  virtual void on_gap(const std::string& cause) = 0;
  // In a capture, the packet ends its TCP connection.
  virtual void on_close(const capture::PacketInfo& /*packet_info*/) {}
};

// Whether the bytes begin with BGP's marker.
bool is_bgp(ByteView bytes);

// The path "-" is standard input. Throws config::BadFile.
void read_messages_in_file(const std::string& path, MessageSink& sink);
// The words are a path, or hex digits. Throws config::BadFile or UsageError.
void read_messages(const std::vector<std::string>& words, MessageSink& sink);

}  // namespace headend::cli
