#pragma once

// Puts the TCP segments of a capture in order, and cuts the streams that carry PCEP or BGP into
// messages.

#include <map>
#include <memory>
#include <tuple>

#include "agent/capture/capture_reader.h"

namespace headend::capture {

struct TcpSegment {
  PacketInfo packet_info;
  uint32_t sequence = 0;
  bool syn = false;
  ByteView payload;
  size_t length = 0;  // on the wire: more than the payload if the capture cut the packet
  bool fin = false;
  bool rst = false;
};

class Reassembly {
 public:
  explicit Reassembly(CaptureListener& listener);
  ~Reassembly();

  void add(const TcpSegment& segment);
  // Gives up on what is missing, and delivers what waited for it.
  void finish();

 private:
  class Stream;
  using Key = std::tuple<fib::Address, uint16_t, fib::Address, uint16_t>;

  void forget_streams_idle_since(uint64_t packet);

  CaptureListener& listener_;
  std::map<Key, std::unique_ptr<Stream>> streams_;  // one for each direction
  size_t memory_ = 0;
};

}  // namespace headend::capture
