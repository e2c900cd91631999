#include "agent/capture/capture.h"

#include <fmt/core.h>
#include <netinet/in.h>
#include <netinet/tcp.h>

#include <stdexcept>
#include <utility>

#include "agent/base/text.h"
#include "fib/octets.h"

namespace headend::capture {
namespace {

using fib::put;
using fib::sum_of_words;

// The longest message does not fit in one IP packet.
constexpr size_t kMaxSegment = 32768;
constexpr size_t kMostQueued = 64 << 20;
constexpr uint8_t kHopLimit = 64;

void set_checksum(Bytes& bytes, size_t offset, uint32_t pseudo_header_sum) {
  const uint16_t sum = fib::checksum(bytes, pseudo_header_sum);
  bytes[offset] = sum >> 8;
  bytes[offset + 1] = sum;
}

Bytes tcp_segment(const Capture::End& from, const Capture::End& to, uint8_t flags,
                  ByteView payload) {
  const bool syn = (flags & TH_SYN) != 0;
  Bytes out;
  put(out, from.address.port, 2);
  put(out, to.address.port, 2);
  put(out, from.sequence, 4);
  put(out, (flags & TH_ACK) != 0 ? to.sequence : 0, 4);
  put(out, (syn ? 6 : 5) << 4, 1);
  put(out, flags, 1);
  put(out, 0xffff, 2);
  put(out, 0, 4);
  // The largest window, or Wireshark would take a long burst for a stalled receiver.
  if (syn) put(out, Bytes{TCPOPT_NOP, TCPOPT_WINDOW, TCPOLEN_WINDOW, TCP_MAX_WINSHIFT});
  put(out, payload);
  set_checksum(out, 16,
               sum_of_words(from.address.address.bytes()) +
                   sum_of_words(to.address.address.bytes()) + IPPROTO_TCP + out.size());
  return out;
}

Bytes ip_packet(const fib::Address& from, const fib::Address& to, ByteView segment) {
  Bytes out;
  if (from.is_v6()) {
    put(out, 0x60000000, 4);
    put(out, segment.size(), 2);
    put(out, Bytes{IPPROTO_TCP, kHopLimit});
  } else {
    put(out, 0x4500, 2);
    put(out, 20 + segment.size(), 2);
    put(out, 0x4000, 4);  // No identification, don't fragment.
    put(out, Bytes{kHopLimit, IPPROTO_TCP, 0, 0});
  }
  put(out, from.bytes());
  put(out, to.bytes());
  if (!from.is_v6()) set_checksum(out, 10, 0);
  put(out, segment);
  return out;
}

}  // namespace

Capture::Capture(const std::string& path, std::function<void(const std::string&)> warn)
    : file_(std::in_place, path, PcapFile::Link::raw_ip), warn_(std::move(warn)) {}

Capture::Flow Capture::open_flow(const fib::SocketAddress& local, const fib::Address& remote,
                                 uint16_t usual_port) {
  // New sequence numbers keep a reconnection from a fixed port apart from the session before it.
  const uint32_t first = ++flows_ * 0x9e3779b1;
  Flow flow{{local, first}, {{remote, usual_port}, ~first}};
  if (local.address.family() != remote.family()) {
    flow.local.address.address = fib::Address::unspecified(remote.family());
  }
  write_segment(flow.local, flow.remote, TH_SYN, {});
  write_segment(flow.remote, flow.local, TH_SYN | TH_ACK, {});
  write_segment(flow.local, flow.remote, TH_ACK, {});
  return flow;
}

void Capture::record(Flow& flow, session::Direction direction, ByteView message) {
  const bool sent = direction == session::Direction::sent;
  End& from = sent ? flow.local : flow.remote;
  const End& to = sent ? flow.remote : flow.local;
  while (file_ && !message.empty()) {
    const ByteView part = message.first(std::min(message.size(), kMaxSegment));
    write_segment(from, to, TH_PUSH | TH_ACK, part);
    message = message.subspan(part.size());
  }
}

void Capture::close_flow(Flow& flow) {
  write_segment(flow.local, flow.remote, TH_FIN | TH_ACK, {});
}

size_t Capture::write_queued() {
  size_t written = 0;
  with_file([&](PcapFile& file) { written = file.write_queued(); });
  if (queued() <= kMostQueued / 2) report_left_out();
  return written;
}

void Capture::finish() {
  with_file(&PcapFile::finish);
  report_left_out();
}

void Capture::report_left_out() {
  if (left_out_ == 0) return;
  warn_("the capture lacks " + counted(std::exchange(left_out_, 0), "packet", "packets"));
}

void Capture::write_segment(End& from, const End& to, uint8_t flags, ByteView payload) {
  if (left_out_ > 0 || queued() >= kMostQueued) {
    if (left_out_++ == 0) {
      warn_(fmt::format(
          "the capture's reader is {} MiB behind; packets are left out until it catches up",
          kMostQueued >> 20));
    }
  } else if (file_) {
    file_->add(
        ip_packet(from.address.address, to.address.address, tcp_segment(from, to, flags, payload)));
  }
  // The number advances for a packet that is left out too, so that Wireshark shows the gap.
  from.sequence += (flags & TH_SYN) != 0 ? 1 : payload.size();
}

void Capture::with_file(const std::function<void(PcapFile&)>& action) {
  if (!file_) return;
  try {
    action(*file_);
  } catch (const std::runtime_error& error) {
    file_.reset();
    warn_(std::string(error.what()) + "; the capture ends here");
  }
}

}  // namespace headend::capture
