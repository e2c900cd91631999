#pragma once

// Finds the PCEP and BGP messages in a pcap or pcapng file, on any TCP port, in bounded memory.

#include <cstdio>
#include <stdexcept>
#include <string>

#include "agent/base/bytes.h"
#include "fib/address.h"

namespace headend::capture {

// A packet in a capture.
struct PacketInfo {
  uint64_t packet = 0;  // from 1, as Wireshark counts
  int64_t seconds = 0;
  uint32_t microseconds = 0;
  fib::SocketAddress source;
  fib::SocketAddress destination;
};

// Receives the messages that are found in a capture, and word of what is missing from it.
class CaptureListener {
 public:
  virtual ~CaptureListener() = default;
  // `packet_info` is the packet with the message's last byte. The message is cut short if the rest
  // is missing, and is only a header if that header is invalid.
  virtual void on_message(const PacketInfo& packet_info, ByteView message) = 0;
  // Says why some of the capture cannot be shown.
  virtual void on_gap(const std::string& cause) = 0;
  // The packet ends a TCP connection, by FIN or RST. That connection need not carry PCEP or BGP.
  virtual void on_close(const PacketInfo& /*packet_info*/) {}
};

class BadCapture : public std::runtime_error {
 public:
  using runtime_error::runtime_error;
};

// Judges by the first four bytes.
bool is_capture(ByteView start);

// Both throw BadCapture if the header or the link type cannot be read. The first closes the file.
void read_capture(FILE* file, CaptureListener& listener);
void read_capture(ByteView bytes, CaptureListener& listener);

}  // namespace headend::capture
