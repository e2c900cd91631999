#pragma once

// Framing, OPEN, KEEPALIVE and NOTIFICATION. update.h has UPDATE.

#include <optional>
#include <stdexcept>

#include "agent/base/wire/reader.h"
#include "agent/bgp/layout.h"
#include "agent/bgp/rules.h"
#include "fib/address.h"

namespace headend::bgp {

struct ErrorCode {
  uint8_t code = 0;
  uint8_t subcode = 0;

  bool operator==(const ErrorCode&) const = default;
};

// RFC 4271 section 4.5, RFC 5492 section 5 and RFC 4486 section 3.
namespace error {
inline constexpr ErrorCode kNotSynchronized{1, 1};
inline constexpr ErrorCode kBadLength{1, 2};
inline constexpr ErrorCode kBadType{1, 3};
inline constexpr ErrorCode kMalformedOpen{2, 0};
inline constexpr ErrorCode kUnsupportedVersion{2, 1};
inline constexpr ErrorCode kBadPeerAs{2, 2};
inline constexpr ErrorCode kBadIdentifier{2, 3};
inline constexpr ErrorCode kUnsupportedParameter{2, 4};
inline constexpr ErrorCode kUnacceptableHoldTime{2, 6};
inline constexpr ErrorCode kUnsupportedCapability{2, 7};
inline constexpr ErrorCode kMalformedAttributeList{3, 1};
inline constexpr ErrorCode kAttributeFlags{3, 4};
inline constexpr ErrorCode kOptionalAttribute{3, 9};
inline constexpr ErrorCode kHoldTimerExpired{4, 0};
inline constexpr ErrorCode kStateMachine{5, 0};
inline constexpr ErrorCode kTooManyRoutes{6, 1};
inline constexpr ErrorCode kShutdown{6, 2};
inline constexpr ErrorCode kDeconfigured{6, 3};
inline constexpr ErrorCode kConfigurationChange{6, 6};
}  // namespace error

// Such as "2/2 (OPEN Message Error: Bad Peer AS)".
std::string describe(ErrorCode code);

struct Notification {
  ErrorCode code;
  Bytes data;
};

// What a peer sent that ends the session, and the NOTIFICATION that it gets.
class SessionError : public std::runtime_error {
 public:
  SessionError(const Rule& broken, Notification answer, const std::string& cause)
      : runtime_error(cause), rule(&broken), notification(std::move(answer)) {}

  const Rule* rule;
  Notification notification;
};

struct Open {
  uint32_t asn = 0;
  uint16_t hold_time = 0;
  fib::Address identifier;
  bool link_state = false;
  bool four_octet_as = false;
  bool extended_messages = false;
  bool graceful_restart = false;  // which promises an End-of-RIB (RFC 4724 section 3)
};

// Whether the bytes are all ones for as far as a marker goes.
bool has_marker(ByteView bytes);
// The size of the first message, or nothing while it is incomplete. Throws SessionError.
std::optional<size_t> complete_message_size(ByteView bytes);
inline MessageType type_of(ByteView message) { return MessageType{message[kHeaderSize - 1]}; }

// Each takes one complete message. The first throws SessionError.
Open decode_open(ByteView message);
Notification decode_notification(ByteView message);

// Each appends one message.
void encode_open(const Open& open, Bytes& out);
void encode_keepalive(Bytes& out);
void encode_notification(const Notification& notification, Bytes& out);
// The capability that a peer must have, for the NOTIFICATION to one that lacks it.
Bytes link_state_capability();

// One optional parameter of an OPEN, or one capability.
struct OpenItem {
  uint8_t type;
  size_t offset;
  wire::Reader value;
};
// Throws wire::Malformed.
OpenItem take_open_item(wire::Reader& list, bool has_extended_length);

}  // namespace headend::bgp
