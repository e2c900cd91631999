#include "agent/capture/reassembly.h"

#include <fmt/core.h>

#include <algorithm>

#include "agent/base/text.h"
#include "agent/bgp/messages.h"
#include "agent/pcep/codec.h"
#include "agent/pcep/dissect/framing.h"

namespace headend::capture {
namespace {

using pcep::dissect::Guess;

constexpr size_t kMostMemory = size_t{128} << 20;
constexpr size_t kMostBehindOneGap = size_t{16} << 20;
constexpr size_t kOverhead = 256;  // of a stream, or of a segment that waits
constexpr uint8_t kTlsHandshake = 22;

Guess begins_bgp_message(ByteView bytes) {
  if (!bgp::has_marker(bytes)) return Guess::no;
  if (bytes.size() < bgp::kHeaderSize) return Guess::too_early;
  const bgp::MessageType type = bgp::type_of(bytes);
  const bool is_known = type >= bgp::MessageType::open && type <= bgp::MessageType::route_refresh;
  return is_known && bytes[bgp::kMarkerSize] != 0xff ? Guess::yes : Guess::no;
}

}  // namespace

// Cuts one direction's bytes, which come in order, into messages.
class Framer {
 public:
  Framer(CaptureListener& listener, const PacketInfo& first, bool from_start)
      : listener_(listener), last_(first) {
    const auto uses = [&](uint16_t port) {
      return first.source.port == port || first.destination.port == port;
    };
    is_bgp_ = !uses(pcep::kPort) && uses(bgp::kPort);
    if (uses(pcep::kPort) || is_bgp_) {
      state_ = from_start ? State::in_step : State::searching;
    }
  }

  void take(const PacketInfo& packet_info, ByteView bytes) {
    last_ = packet_info;
    if (state_ == State::encrypted) return;
    buffer_.insert(buffer_.end(), bytes.begin(), bytes.end());
    ByteView rest = buffer_;
    // On other ports, only a segment's start counts: any long stream has PCEP's bytes somewhere.
    if (state_ == State::unknown) {
      if (begins_message(rest) == Guess::no) rest = rest.last(bytes.size());
      const Guess guess = begins_message(rest);
      if (guess == Guess::no) rest = {};
      if (guess == Guess::yes) state_ = State::in_step;
    }
    while (!rest.empty() && step(rest)) continue;
    if (rest.size() != buffer_.size()) buffer_ = Bytes(rest.begin(), rest.end());
  }

  void lose(uint64_t count) {
    end();
    if (state_ == State::unknown || state_ == State::encrypted) return;
    report(fmt::format("the capture lacks the next {}", counted(count, "byte", "bytes")));
    state_ = State::searching;
  }

  void end() {
    if (state_ == State::in_step && !buffer_.empty()) listener_.on_message(last_, buffer_);
    if (state_ == State::searching) skipped_ += buffer_.size();
    report_skipped();
    buffer_ = Bytes();
  }

  size_t memory() const { return buffer_.capacity(); }

 private:
  enum class State : uint8_t { unknown, searching, in_step, encrypted };

  Guess begins_message(ByteView bytes) {
    if (state_ == State::unknown) is_bgp_ = bgp::has_marker(bytes);
    return is_bgp_ ? begins_bgp_message(bytes) : pcep::dissect::begins_message(bytes);
  }

  // Returns false when it needs more bytes.
  bool step(ByteView& rest) {
    if (state_ == State::in_step) return take_message(rest);
    const Guess guess = state_ == State::searching ? begins_message(rest) : Guess::too_early;
    if (guess == Guess::no) {
      rest = rest.subspan(1);
      ++skipped_;
    } else if (guess == Guess::yes) {
      report_skipped();
      state_ = State::in_step;
    }
    return guess != Guess::too_early;
  }

  bool take_message(ByteView& rest) {
    if (after_start_tls_ && rest[0] == kTlsHandshake) {
      report("the rest is encrypted; `headend run --pcap` records it in clear text");
      state_ = State::encrypted;
      rest = {};
      return false;
    }
    std::optional<size_t> size =
        std::min(rest.size(), is_bgp_ ? bgp::kHeaderSize : pcep::kHeaderSize);
    try {
      size = is_bgp_ ? bgp::complete_message_size(rest) : pcep::complete_message_size(rest);
    } catch (const std::runtime_error&) {
      state_ = State::searching;
    }
    if (!size) return false;
    after_start_tls_ = !is_bgp_ && pcep::MessageType{rest[1]} == pcep::MessageType::start_tls;
    listener_.on_message(last_, rest.first(*size));
    rest = rest.subspan(*size);
    return true;
  }

  void report_skipped() {
    if (skipped_ == 0) return;
    report("no message begins in " + counted(std::exchange(skipped_, 0), "byte", "bytes"));
  }

  void report(std::string_view text) {
    listener_.on_gap(fmt::format("packet {}, {} > {}: {}", last_.packet, last_.source.to_string(),
                                 last_.destination.to_string(), text));
  }

  CaptureListener& listener_;
  PacketInfo last_;
  State state_ = State::unknown;
  bool is_bgp_ = false;
  bool after_start_tls_ = false;
  uint64_t skipped_ = 0;
  Bytes buffer_;
};

// Positions count from the first byte seen, in 64 bits, so that sequence numbers may wrap.
// Where segments overlap, the bytes that were delivered first stand.
class Reassembly::Stream {
 public:
  Stream(CaptureListener& listener, const TcpSegment& first)
      : listener_(listener),
        framer_(listener, first.packet_info, first.syn),
        origin_(sequence_of_data(first)) {}

  bool is_replaced_by(const TcpSegment& segment) const {
    return segment.syn && sequence_of_data(segment) != origin_;
  }

  void add(const TcpSegment& segment) {
    last_packet_ = segment.packet_info.packet;
    if (segment.length == 0 && !segment.fin) return;
    const auto ahead =
        static_cast<int32_t>(sequence_of_data(segment) - origin_ - static_cast<uint32_t>(next_));
    if (ahead <= 0) {
      deliver(next_ + ahead, segment.packet_info, segment.payload, segment.length);
      if (segment.fin) listener_.on_close(segment.packet_info);
    } else {
      waiting_.emplace(next_ + ahead, Waiting{segment.packet_info,
                                              Bytes(segment.payload.begin(), segment.payload.end()),
                                              segment.length, segment.fin});
      waiting_memory_ += segment.payload.size() + kOverhead;
    }
    deliver_waiting(kMostBehindOneGap);
  }

  void finish() {
    deliver_waiting(0);
    framer_.end();
  }

  size_t memory() const { return kOverhead + waiting_memory_ + framer_.memory(); }
  uint64_t last_packet() const { return last_packet_; }

 private:
  struct Waiting {
    PacketInfo packet_info;
    Bytes payload;
    size_t length;
    bool fin;
  };

  static uint32_t sequence_of_data(const TcpSegment& segment) {
    return segment.sequence + (segment.syn ? 1 : 0);
  }

  void skip_to(int64_t position) {
    if (position <= next_) return;
    framer_.lose(position - next_);
    next_ = position;
  }

  void deliver(int64_t position, const PacketInfo& packet_info, ByteView payload, size_t length) {
    skip_to(position);
    if (const auto seen = static_cast<size_t>(next_ - position); seen < payload.size()) {
      framer_.take(packet_info, payload.subspan(seen));
      next_ = position + std::ssize(payload);
    }
    skip_to(position + static_cast<int64_t>(length));
  }

  void deliver_waiting(size_t memory_to_keep) {
    while (!waiting_.empty() &&
           (waiting_.begin()->first <= next_ || waiting_memory_ > memory_to_keep)) {
      const auto entry = waiting_.extract(waiting_.begin());
      const Waiting& segment = entry.mapped();
      waiting_memory_ -= segment.payload.size() + kOverhead;
      deliver(entry.key(), segment.packet_info, segment.payload, segment.length);
      if (segment.fin) listener_.on_close(segment.packet_info);
    }
  }

  CaptureListener& listener_;
  Framer framer_;
  uint32_t origin_;
  int64_t next_ = 0;
  uint64_t last_packet_ = 0;
  std::multimap<int64_t, Waiting> waiting_;
  size_t waiting_memory_ = 0;
};

Reassembly::Reassembly(CaptureListener& listener) : listener_(listener) {}
Reassembly::~Reassembly() = default;

void Reassembly::add(const TcpSegment& segment) {
  if (segment.rst) return listener_.on_close(segment.packet_info);
  // A keep-alive probe's number is one too low to begin a stream with.
  if (!segment.syn && !segment.fin && segment.length == 0) return;
  const PacketInfo& seen = segment.packet_info;
  auto& stream = streams_[{seen.source.address, seen.source.port, seen.destination.address,
                           seen.destination.port}];
  if (stream) memory_ -= stream->memory();
  if (stream && stream->is_replaced_by(segment)) std::exchange(stream, nullptr)->finish();
  if (!stream) stream = std::make_unique<Stream>(listener_, segment);
  stream->add(segment);
  memory_ += stream->memory();

  if (memory_ <= kMostMemory) return;
  for (uint64_t age = seen.packet / 2; memory_ > kMostMemory / 2; age /= 2) {
    forget_streams_idle_since(seen.packet - age);
  }
}

void Reassembly::finish() { forget_streams_idle_since(UINT64_MAX); }

void Reassembly::forget_streams_idle_since(uint64_t packet) {
  std::erase_if(streams_, [&](const auto& entry) {
    Stream& stream = *entry.second;
    if (stream.last_packet() > packet) return false;
    memory_ -= stream.memory();
    stream.finish();
    return true;
  });
}

}  // namespace headend::capture
