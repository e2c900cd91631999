#pragma once

// IANA's numbers, and the few that vendors used before there were any.

#include <cstddef>
#include <cstdint>

namespace headend::pcep {

inline constexpr uint16_t kPort = 4189;
inline constexpr uint8_t kVersion = 1;
inline constexpr size_t kHeaderSize = 4;
inline constexpr uint32_t kMaxPlspId = 0xffffe;  // RFC 8231 section 7.3
// The last that is not reserved (RFC 8231 section 7.2), so a PCE is unlikely to be waiting for it.
inline constexpr uint32_t kLastSrpId = 0xfffffffe;
inline constexpr uint32_t kCiscoEnterprise = 9;

enum class MessageType : uint8_t {
  open = 1,
  keepalive = 2,
  request = 3,
  reply = 4,
  notification = 5,
  error = 6,
  close = 7,
  report = 10,
  update = 11,
  initiate = 12,
  start_tls = 13,
};

enum class ObjectClass : uint8_t {
  open = 1,
  rp = 2,
  no_path = 3,
  end_points = 4,
  bandwidth = 5,
  metric = 6,
  ero = 7,
  rro = 8,
  lspa = 9,
  iro = 10,
  notification = 12,
  error = 13,
  close = 15,
  xro = 17,
  lsp = 32,
  srp = 33,
  vendor = 34,
  association = 40,
  path_attrib = 45,
};

// The numbers of TLVs are in their rows, in layout/tlvs.h.
enum class TlvType : uint16_t {};

enum class SetupType : uint8_t { rsvp = 0, sr_mpls = 1, srv6 = 3 };
enum class AssociationType : uint16_t { disjoint = 2, sr_policy = 6, cisco = 20, juniper = 0xffe1 };
enum class Operational : uint8_t { down = 0, up = 1, active = 2 };
enum class MetricType : uint8_t {
  igp = 1,
  te = 2,
  hops = 3,
  sid_depth = 11,
  delay = 12,
  delay_variation = 13,
  loss = 14,
  min_delay = 22,
  bandwidth = 24
};
inline constexpr uint8_t kFirstUserMetric = 128;  // RFC 9933 section 4.5.3
enum class Srv6MsdType : uint8_t {
  segments_left = 41,
  end_pop = 42,
  encapsulation = 44,
  end_decapsulation = 45
};

enum class LspError : uint32_t {
  unacceptable_parameters = 4,
  administratively_down = 6,
  verification_failed = 10,
};

enum class CloseReason : uint8_t {
  unexplained = 1,
  dead_timer = 2,
  malformed = 3,
  unknown_replies = 4,
  unknown_messages = 5,
};

// The flags that are used by their mask. The others are found by name in the rows of layout/.
namespace flag {
inline constexpr uint8_t kObjectProcessing = 0x02;
inline constexpr uint8_t kObjectIgnored = 0x1;
inline constexpr uint32_t kRpLoose = 0x20;
inline constexpr uint8_t kLspaProtection = 0x01;
}  // namespace flag

}  // namespace headend::pcep
