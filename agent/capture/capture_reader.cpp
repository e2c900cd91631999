// Takes frames apart down to their TCP segments.

#include "agent/capture/capture_reader.h"

#include <fmt/core.h>
#include <net/ethernet.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <pcap/pcap.h>

#include <algorithm>
#include <memory>

#include "agent/base/wire/reader.h"
#include "agent/capture/reassembly.h"

namespace headend::capture {
namespace {

using wire::Reader;

constexpr uint16_t kEtherTypeMpls = 0x8847;
constexpr uint16_t kVlanTypes[] = {ETHERTYPE_VLAN, 0x88a8, 0x9100};

struct LinkLayer {
  int type;
  size_t header_size;
  std::optional<size_t> ether_type_at;  // none: IP follows
};

constexpr LinkLayer kLinkLayers[] = {
    {DLT_EN10MB, 14, 12}, {DLT_LINUX_SLL, 16, 14}, {DLT_LINUX_SLL2, 20, 0}, {DLT_RAW, 0},
    {DLT_IPV4, 0},        {DLT_IPV6, 0},           {DLT_NULL, 4},           {DLT_LOOP, 4}};

// Each of these leaves the reader at the next layer, and says whether that leads to TCP.

bool skip_link_layer(Reader& frame, const LinkLayer& link) {
  Reader header = frame.part(link.header_size, "header");
  if (!link.ether_type_at) return true;
  header.skip(*link.ether_type_at);
  uint16_t type = header.u16();
  while (std::ranges::count(kVlanTypes, type) > 0) type = frame.u32() & 0xffff;
  if (type != kEtherTypeMpls) return type == ETHERTYPE_IP || type == ETHERTYPE_IPV6;
  constexpr uint32_t kBottomOfStack = 0x100;
  while ((frame.u32() & kBottomOfStack) == 0) continue;
  return true;
}

// `end` becomes the offset at which the packet ends, or 0 if offload left its length out.
bool read_ipv4(Reader& packet, PacketInfo& packet_info, size_t& end) {
  const size_t start = packet.offset();
  const size_t header_size = (packet.u16() >> 8 & 0xf) * 4;
  const size_t length = packet.u16();
  end = length == 0 ? 0 : start + length;
  const bool is_fragment = (packet.u32() & 0x3fff) != 0;
  const uint8_t protocol = packet.u32() >> 16 & 0xff;
  packet_info.source.address = packet.address(fib::Family::v4);
  packet_info.destination.address = packet.address(fib::Family::v4);
  if (header_size < 20) return false;
  packet.skip(header_size - 20);
  return protocol == IPPROTO_TCP && !is_fragment;
}

bool read_ipv6(Reader& packet, PacketInfo& packet_info, size_t& end) {
  packet.skip(4);
  const size_t length = packet.u16();
  uint8_t next = packet.u16() >> 8;
  packet_info.source.address = packet.address(fib::Family::v6);
  packet_info.destination.address = packet.address(fib::Family::v6);
  end = length == 0 ? 0 : packet.offset() + length;
  while (next == IPPROTO_HOPOPTS || next == IPPROTO_ROUTING || next == IPPROTO_DSTOPTS) {
    next = packet.u8();
    packet.skip(packet.u8() * 8 + 6);
  }
  return next == IPPROTO_TCP;
}

std::optional<TcpSegment> read_tcp(Reader& packet, PacketInfo packet_info, size_t end) {
  packet_info.source.port = packet.u16();
  packet_info.destination.port = packet.u16();
  const uint32_t sequence = packet.u32();
  packet.skip(4);
  const size_t header_size = (packet.u8() >> 4) * 4;
  const uint8_t flags = packet.u8();
  if (header_size < 20) return std::nullopt;
  if ((flags & TH_RST) != 0) return TcpSegment{.packet_info = packet_info, .rst = true};
  packet.skip(header_size - 14);
  if (end < packet.offset()) return std::nullopt;
  const size_t length = end - packet.offset();
  return TcpSegment{packet_info,
                    sequence,
                    (flags & TH_SYN) != 0,
                    packet.take(std::min(length, packet.remaining())),
                    length,
                    (flags & TH_FIN) != 0};
}

std::optional<TcpSegment> find_segment(ByteView bytes, const LinkLayer& link,
                                       PacketInfo packet_info) {
  try {
    Reader frame(bytes, "frame");
    if (!skip_link_layer(frame, link)) return std::nullopt;
    const int version = Reader(frame).u8() >> 4;
    size_t end = 0;
    const bool is_tcp = version == 4 ? read_ipv4(frame, packet_info, end)
                                     : version == 6 && read_ipv6(frame, packet_info, end);
    return is_tcp ? read_tcp(frame, packet_info, end == 0 ? bytes.size() : end) : std::nullopt;
  } catch (const wire::Malformed&) {
    return std::nullopt;
  }
}

const LinkLayer& link_layer_of(pcap_t* capture) {
  const int type = pcap_datalink(capture);
  const auto* link = std::ranges::find(kLinkLayers, type, &LinkLayer::type);
  if (link != std::end(kLinkLayers)) return *link;
  throw BadCapture(fmt::format("its link type, {}, is not supported",
                               pcap_datalink_val_to_description_or_dlt(type)));
}

}  // namespace

bool is_capture(ByteView start) {
  constexpr std::string_view kMagic[] = {"\xd4\xc3\xb2\xa1", "\xa1\xb2\xc3\xd4", "\x4d\x3c\xb2\xa1",
                                         "\xa1\xb2\x3c\x4d", "\n\r\r\n"};
  return std::ranges::count(kMagic, text_of(start).substr(0, 4)) > 0;
}

void read_capture(FILE* file, CaptureListener& listener) {
  char cause[PCAP_ERRBUF_SIZE] = "";
  const std::unique_ptr<pcap_t, void (*)(pcap_t*)> capture(pcap_fopen_offline(file, cause),
                                                           pcap_close);
  if (!capture) {
    std::fclose(file);
    throw BadCapture(cause);
  }
  const LinkLayer& link = link_layer_of(capture.get());
  Reassembly streams(listener);
  pcap_pkthdr* header = nullptr;
  const u_char* data = nullptr;
  uint64_t packets = 0;
  int status = 0;
  while ((status = pcap_next_ex(capture.get(), &header, &data)) == 1) {
    const PacketInfo packet_info{++packets, header->ts.tv_sec,
                                 static_cast<uint32_t>(header->ts.tv_usec) % 1000000};
    if (const auto segment = find_segment({data, header->caplen}, link, packet_info)) {
      streams.add(*segment);
    }
  }
  streams.finish();
  if (status == PCAP_ERROR) {
    listener.on_gap(fmt::format("the capture cannot be read after packet {}: {}", packets,
                                pcap_geterr(capture.get())));
  }
}

void read_capture(ByteView bytes, CaptureListener& listener) {
  FILE* file =
      bytes.empty() ? nullptr : fmemopen(const_cast<uint8_t*>(bytes.data()), bytes.size(), "rb");
  if (file == nullptr) throw BadCapture("the capture is empty");
  read_capture(file, listener);
}

}  // namespace headend::capture
