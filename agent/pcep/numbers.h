#pragma once

// IANA's numbers, and the few that vendors used before there were any.

#include <cstddef>
#include <cstdint>

namespace headend::pcep {

inline constexpr uint16_t kPort = 4189;
inline constexpr uint8_t kVersion = 1;
inline constexpr size_t kHeaderSize = 4;
inline constexpr uint32_t kMaxPlspId = 0xffffe;  // RFC 8231 section 7.3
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
  lsp = 32,
  srp = 33,
  vendor = 34,
  association = 40,
  path_attrib = 45,
};

enum class TlvType : uint16_t {
  overloaded_duration = 2,
  stateful_capability = 16,
  symbolic_name = 17,
  ipv4_lsp_identifiers = 18,
  ipv6_lsp_identifiers = 19,
  lsp_error_code = 20,
  speaker_entity_id = 24,
  sr_capability = 26,
  srv6_capability = 27,
  setup_type = 28,
  extended_association_id = 31,
  setup_type_capability = 34,
  association_types = 35,
  binding = 55,
  policy_name = 56,
  candidate_path_id = 57,
  candidate_path_name = 58,
  preference = 59,
  multipath_capability = 60,
  multipath_weight = 61,
  multipath_backup = 62,
  extended_flags = 64,
  color = 67,
  priority = 68,
  explicit_null = 69,
  invalidation = 70,
  sr_policy_capability = 71,
  cisco_binding = 65505,
  juniper_policy_id = 65507,
  juniper_candidate_path_id = 65508,
  juniper_preference = 65509,
};

enum class CiscoTlv : uint16_t { color = 1, preference = 3 };
enum class SetupType : uint8_t { rsvp = 0, sr_mpls = 1, srv6 = 3 };
enum class AssociationType : uint16_t { sr_policy = 6, cisco = 20, juniper = 0xffe1 };
enum class Operational : uint8_t { down = 0, up = 1, active = 2 };
enum class MetricType : uint8_t { igp = 1, te = 2, hops = 3, sid_depth = 11, delay = 12 };
enum class Srv6MsdType : uint8_t { segments_left = 41, encapsulation = 44 };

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

namespace subobject {
inline constexpr uint8_t kLoose = 0x80;
inline constexpr uint8_t kLegacySrEro = 5;
inline constexpr uint8_t kLegacySrRro = 6;
inline constexpr uint8_t kSr = 36;
inline constexpr uint8_t kSrv6 = 40;
}  // namespace subobject

namespace flag {
inline constexpr uint8_t kObjectProcessing = 0x02;
inline constexpr uint32_t kSrpRemove = 0x1;
inline constexpr uint32_t kSrpControl = 0x2;
inline constexpr uint32_t kRpLoose = 0x20;
inline constexpr uint32_t kLspDelegate = 0x1;
inline constexpr uint32_t kLspSync = 0x2;
inline constexpr uint32_t kLspRemove = 0x4;
inline constexpr uint32_t kLspAdministrative = 0x8;
inline constexpr uint32_t kLspCreate = 0x80;
inline constexpr uint32_t kLspPceAllocation = 0x800;
inline constexpr uint16_t kSrLabel = 0x1;
inline constexpr uint16_t kSrEntryBits = 0x2;
inline constexpr uint16_t kSrNoSid = 0x4;
inline constexpr uint16_t kSrNoNai = 0x8;
inline constexpr uint16_t kSrv6NoSid = 0x1;
inline constexpr uint16_t kSrv6NoNai = 0x2;
inline constexpr uint16_t kSrv6Structure = 0x4;
inline constexpr uint16_t kSrv6Verify = 0x8;
inline constexpr uint8_t kSrUnlimitedMsd = 0x1;
inline constexpr uint16_t kMultipathWeights = 0x1;
inline constexpr uint8_t kBindingRemove = 0x80;
inline constexpr uint8_t kMetricBound = 0x1;
inline constexpr uint8_t kMetricComputed = 0x2;
inline constexpr uint32_t kPathReverse = 0x8;
}  // namespace flag

}  // namespace headend::pcep
