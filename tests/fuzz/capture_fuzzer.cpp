// The capture reader: link layers, IP, TCP reassembly, and finding messages.

#include "agent/capture/capture_reader.h"
#include "agent/pcep/codec.h"
#include "agent/pcep/writer.h"
#include "tests/fuzz/messages.h"
#include "tests/fuzz/target.h"

namespace headend::fuzz {
namespace {

class Listener : public capture::CaptureListener {
 public:
  void on_message(const capture::PacketInfo& packet_info, ByteView message) override {
    require(packet_info.packet > 0 && packet_info.source.address, "a message has a packet");
    require(!message.empty() && message.size() <= UINT16_MAX, "a message has a possible size");
    last_.assign(message.begin(), message.end());  // so that a sanitizer sees each byte
  }
  void on_gap(const std::string& cause) override { require(!cause.empty(), "a gap has a cause"); }

 private:
  Bytes last_;
};

struct Link {
  uint32_t type;
  bool v6;
  std::string_view header;  // in hex
};

constexpr Link kLinks[] = {{101, false, ""},
                           {101, true, ""},
                           {0, false, "00000002"},
                           {1, false, "020000000001 020000000002 0800"},
                           {1, true, "020000000001 020000000002 8100 0001 86dd"},
                           {1, false, "020000000001 020000000002 8847 03e821ff"},
                           {113, false, "0000 0001 0006 0200000000010000 0800"},
                           {276, true, "86dd 0000 00000001 0001 00 06 0200000000010000"}};

Bytes frame_of(const Link& link, uint32_t sequence, ByteView payload, bool syn) {
  Bytes frame = from_hex(link.header).value();
  {
    pcep::Writer out(frame);
    if (link.v6) {
      out.u32(6U << 28).u16(20 + payload.size()).u8(6).u8(64);
      out.address(ip("2001:db8::9")).address(ip("2001:db8::1"));
    } else {
      out.u16(0x4500).u16(40 + payload.size()).u32(0).u8(64).u8(6).u16(0);
      out.address(ip("192.0.2.9")).address(ip("192.0.2.1"));
    }
    out.u16(pcep::kPort).u16(50000).u32(sequence).u32(0).u16(syn ? 0x5002 : 0x5010);
    out.u16(UINT16_MAX).u32(0).bytes(payload);
  }
  return frame;
}

// Some are lost, and some are out of order.
std::vector<Bytes> some_frames(Choices& choose, const Link& link) {
  Bytes stream;
  for (int i = 0; i < 3; ++i) encode(some_message(choose), {}, stream);
  auto sequence = choose.one_of<uint32_t>({1000, UINT32_MAX - 50});
  std::vector<Bytes> frames{frame_of(link, sequence++, {}, true)};
  for (Choices rest(stream); !rest.done();) {
    const ByteView payload = rest.take(250 - choose.below(248));
    if (choose.below(8) != 7) frames.push_back(frame_of(link, sequence, payload, false));
    if (choose.sometimes()) std::swap(frames.back(), frames[choose.below(frames.size())]);
    sequence += payload.size();
  }
  return frames;
}

void write_pcap(pcep::Writer out, const Link& link, const std::vector<Bytes>& frames) {
  out.u32(0xa1b2c3d4).u16(2).u16(4).u32(0).u32(0).u32(UINT16_MAX).u32(link.type);
  for (const Bytes& frame : frames) {
    out.u32(1).u32(0).u32(frame.size()).u32(frame.size()).bytes(frame);
  }
}

void write_pcapng(pcep::Writer out, const Link& link, const std::vector<Bytes>& frames) {
  out.u32(0x0a0d0d0a).u32(28).u32(0x1a2b3c4d).u16(1).u16(0).u32(~0U).u32(~0U).u32(28);
  out.u32(1).u32(20).u16(link.type).u16(0).u32(UINT16_MAX).u32(20);
  for (const Bytes& frame : frames) {
    const uint32_t length = 32 + (frame.size() + 3) / 4 * 4;
    out.u32(6).u32(length).u32(0).u32(0).u32(1).u32(frame.size()).u32(frame.size());
    out.bytes(frame);
    out.pad();
    out.u32(length);
  }
}

}  // namespace

void run(ByteView input) {
  Listener listener;
  try {
    capture::read_capture(input, listener);
  } catch (const capture::BadCapture& bad) {
    require(*bad.what() != '\0', "a refusal has a cause");
  }
}

std::vector<Bytes> seeds() {
  std::vector<Bytes> files(8 * std::size(kLinks));
  for (size_t i = 0; i < files.size(); ++i) {
    const Bytes random = random_bytes(i, 600);
    Choices choose(random);
    const Link& link = kLinks[i % std::size(kLinks)];
    const auto write = choose.maybe() ? write_pcap : write_pcapng;
    write(pcep::Writer(files[i]), link, some_frames(choose, link));
  }
  return files;
}

}  // namespace headend::fuzz
