#pragma once

// Writes PCEP and BGP messages into a pcap file as the TCP packets that would have carried them in
// clear text. It needs no privilege and shows TLS sessions too, but the packets are made up: the
// real segment boundaries and retransmissions are not in them.

#include <functional>
#include <optional>

#include "agent/capture/pcap_file.h"
#include "agent/session/session.h"
#include "fib/address.h"

namespace headend::capture {

class Capture {
 public:
  struct End {
    fib::SocketAddress address;
    uint32_t sequence = 0;
  };
  struct Flow {
    End local;
    End remote;
  };

  // Throws std::runtime_error if the file cannot be created. A later failure to write is told to
  // `warn`, once, and ends the capture. While the reader of a pipe is 64 MiB behind, packets are
  // left out, and `warn` is told so.
  Capture(const std::string& path, std::function<void(const std::string&)> warn);

  // The remote port is written as `usual_port`, by which Wireshark knows the protocol.
  Flow open_flow(const fib::SocketAddress& local, const fib::Address& remote, uint16_t usual_port);
  void record(Flow& flow, session::Direction direction, ByteView message);
  void close_flow(Flow& flow);
  // Packets are queued until one of these is called. See PcapFile.
  size_t write_queued();
  void finish();
  size_t queued() const { return file_ ? file_->queued() : 0; }

 private:
  void write_segment(End& from, const End& to, uint8_t flags, ByteView payload);
  void report_left_out();
  void with_file(const std::function<void(PcapFile&)>& action);

  std::optional<PcapFile> file_;
  std::function<void(const std::string&)> warn_;
  uint32_t flows_ = 0;
  uint64_t left_out_ = 0;  // packets, since the queue was last full
};

}  // namespace headend::capture
