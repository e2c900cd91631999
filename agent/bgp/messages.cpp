#include "agent/bgp/messages.h"

#include <fmt/core.h>

#include <algorithm>

#include "agent/bgp/writer.h"

namespace headend::bgp {
namespace {

using layout::Capability;
using wire::FieldReader;

struct ErrorName {
  ErrorCode code;
  std::string_view name;
};

// Subcode 0 names the code itself.
constexpr ErrorName kErrorNames[] = {
    {{1, 0}, "Message Header Error"},
    {error::kNotSynchronized, "Connection Not Synchronized"},
    {error::kBadLength, "Bad Message Length"},
    {error::kBadType, "Bad Message Type"},
    {{2, 0}, "OPEN Message Error"},
    {error::kUnsupportedVersion, "Unsupported Version Number"},
    {error::kBadPeerAs, "Bad Peer AS"},
    {error::kBadIdentifier, "Bad BGP Identifier"},
    {error::kUnsupportedParameter, "Unsupported Optional Parameter"},
    {error::kUnacceptableHoldTime, "Unacceptable Hold Time"},
    {error::kUnsupportedCapability, "Unsupported Capability"},
    {{3, 0}, "UPDATE Message Error"},
    {error::kMalformedAttributeList, "Malformed Attribute List"},
    {{3, 2}, "Unrecognized Well-known Attribute"},
    {{3, 3}, "Missing Well-known Attribute"},
    {error::kAttributeFlags, "Attribute Flags Error"},
    {{3, 5}, "Attribute Length Error"},
    {{3, 6}, "Invalid ORIGIN Attribute"},
    {{3, 8}, "Invalid NEXT_HOP Attribute"},
    {error::kOptionalAttribute, "Optional Attribute Error"},
    {{3, 10}, "Invalid Network Field"},
    {{3, 11}, "Malformed AS_PATH"},
    {error::kHoldTimerExpired, "Hold Timer Expired"},
    {error::kStateMachine, "Finite State Machine Error"},
    {{6, 0}, "Cease"},
    {error::kTooManyRoutes, "Maximum Number of Prefixes Reached"},
    {error::kShutdown, "Administrative Shutdown"},
    {error::kDeconfigured, "Peer De-configured"},
    {{6, 4}, "Administrative Reset"},
    {{6, 5}, "Connection Rejected"},
    {error::kConfigurationChange, "Other Configuration Change"},
    {{6, 7}, "Connection Collision Resolution"},
    {{6, 8}, "Out of Resources"},
};

std::string_view error_name(ErrorCode code) {
  const auto* found = std::ranges::find(kErrorNames, code, &ErrorName::code);
  return found == std::end(kErrorNames) ? "" : found->name;
}

// RFC 4271 section 6.1. We always advertise extended messages, which do not cover an OPEN
// (RFC 8654 section 4).
bool is_valid_length(MessageType type, size_t length) {
  switch (type) {
    case MessageType::open:
      return length >= kHeaderSize + layout::kOpen.size && length <= kLargestMessage;
    case MessageType::update:
      return length >= kHeaderSize + layout::kWithdrawnLength.size + layout::kAttributesLength.size;
    case MessageType::notification: return length >= kHeaderSize + layout::kNotification.size;
    case MessageType::keepalive: return length == kHeaderSize;
    default: return length >= kHeaderSize;
  }
}

// RFC 5492 section 3: a capability that we do not know is ignored.
void read_capability(OpenItem capability, Open& open) {
  switch (Capability{capability.type}) {
    case Capability::multiprotocol: {
      const auto family = FieldReader<layout::kMultiprotocol>::take(capability.value);
      open.link_state |=
          family.number("AFI") == kLinkStateAfi && family.number("SAFI") == kLinkStateSafi;
      break;
    }
    case Capability::four_octet_as:
      open.four_octet_as = true;
      open.asn = FieldReader<layout::kFourOctetAs>::take(capability.value).number("AS");
      break;
    case Capability::extended_message: open.extended_messages = true; break;
    case Capability::graceful_restart: open.graceful_restart = true; break;
  }
}

void read_parameters(wire::Reader parameters, size_t length, Open& open) {
  // RFC 9072 section 2.
  const bool is_extended = length != 0 && wire::Reader(parameters).u8() == layout::kExtendedFormat;
  if (is_extended) {
    length = FieldReader<layout::kExtendedParameters>::take(parameters)
                 .number("extended parameters length");
  }
  if (length != parameters.remaining()) {
    throw wire::Malformed(parameters.offset(),
                          fmt::format("the optional parameters claim {} bytes, but there are {}",
                                      length, parameters.remaining()));
  }
  while (!parameters.done()) {
    OpenItem parameter = take_open_item(parameters, is_extended);
    if (parameter.type != layout::kCapabilitiesParameter) {
      throw SessionError(rule::kOpenMessage, {error::kUnsupportedParameter},
                         fmt::format("the OPEN has the unknown parameter {}", parameter.type));
    }
    while (!parameter.value.done()) read_capability(take_open_item(parameter.value, false), open);
  }
}

template <typename Body>
void write_capability(Writer& out, Capability code, Body body) {
  out.u8(static_cast<uint8_t>(code));
  out.counted<1>(body);
}

void write_link_state_capability(Writer& out) {
  write_capability(out, Capability::multiprotocol, [&] {
    out.add<layout::kMultiprotocol>().set("AFI", kLinkStateAfi).set("SAFI", kLinkStateSafi);
  });
}

}  // namespace

std::string describe(ErrorCode code) {
  const std::string_view kind = error_name({code.code, 0});
  const std::string_view detail = code.subcode == 0 ? "" : error_name(code);
  if (kind.empty()) return fmt::format("{}/{}", code.code, code.subcode);
  return fmt::format("{}/{} ({}{}{})", code.code, code.subcode, kind, detail.empty() ? "" : ": ",
                     detail);
}

bool has_marker(ByteView bytes) {
  return std::ranges::all_of(bytes.first(std::min(bytes.size(), kMarkerSize)),
                             [](uint8_t byte) { return byte == 0xff; });
}

std::optional<size_t> complete_message_size(ByteView bytes) {
  if (!has_marker(bytes)) {
    throw SessionError(rule::kMessageHeader, {error::kNotSynchronized},
                       "a message does not begin with BGP's marker");
  }
  if (bytes.size() < kHeaderSize) return std::nullopt;
  const size_t length = FieldReader<layout::kHeader>(bytes).number("length");
  const MessageType type = type_of(bytes);
  if (!is_valid_length(type, length)) {
    throw SessionError(rule::kMessageHeader,
                       {error::kBadLength, {bytes[kMarkerSize], bytes[kMarkerSize + 1]}},
                       fmt::format("the length of the {} cannot be {}", name_of(type), length));
  }
  if (type < MessageType::open || type > MessageType::route_refresh) {
    throw SessionError(rule::kMessageHeader, {error::kBadType, {static_cast<uint8_t>(type)}},
                       fmt::format("message type {} is not known", static_cast<int>(type)));
  }
  return bytes.size() < length ? std::nullopt : std::optional(length);
}

OpenItem take_open_item(wire::Reader& list, bool has_extended_length) {
  const size_t offset = list.offset();
  const uint8_t type = list.u8();
  const size_t length = has_extended_length ? list.u16() : list.u8();
  return {type, offset, list.part(length, "parameter")};
}

// RFC 4271 section 6.2.
Open decode_open(ByteView message) {
  wire::Reader body(message.subspan(kHeaderSize), "OPEN", kHeaderSize);
  const auto fields = FieldReader<layout::kOpen>::take(body);
  if (fields.number("version") != kVersion) {
    throw SessionError(rule::kOpenMessage, {error::kUnsupportedVersion, {0, kVersion}},
                       fmt::format("the OPEN is of BGP version {}", fields.number("version")));
  }
  Open open{fields.number("AS"), fields.number<uint16_t>("hold time"),
            fib::Address::from_bytes(fields.octets("BGP identifier"))};
  if (open.hold_time == 1 || open.hold_time == 2) {
    throw SessionError(rule::kOpenMessage, {error::kUnacceptableHoldTime},
                       fmt::format("a hold time of {} s is too short", open.hold_time));
  }
  if (open.identifier.is_unspecified()) {
    throw SessionError(rule::kOpenMessage, {error::kBadIdentifier},
                       "the BGP identifier is 0.0.0.0");
  }
  try {
    read_parameters(body, fields.number("parameters length"), open);
  } catch (const wire::Malformed& malformed) {
    throw SessionError(rule::kOpenMessage, {error::kMalformedOpen}, malformed.what());
  }
  return open;
}

Notification decode_notification(ByteView message) {
  const FieldReader<layout::kNotification> fields(message.subspan(kHeaderSize));
  const ByteView data = message.subspan(kHeaderSize + layout::kNotification.size);
  return {{fields.number<uint8_t>("error code"), fields.number<uint8_t>("error subcode")},
          Bytes(data.begin(), data.end())};
}

void encode_open(const Open& open, Bytes& out) {
  Bytes capabilities;
  {
    Writer list(capabilities);
    if (open.link_state) write_link_state_capability(list);
    if (open.extended_messages) write_capability(list, Capability::extended_message, [] {});
    // With no family in it, this only says that we send End-of-RIB, and asks for the peer's.
    if (open.graceful_restart) {
      write_capability(list, Capability::graceful_restart,
                       [&] { list.add<layout::kGracefulRestart>(); });
    }
    if (open.four_octet_as) {
      write_capability(list, Capability::four_octet_as,
                       [&] { list.add<layout::kFourOctetAs>().set("AS", open.asn); });
    }
  }
  Writer writer(out);
  writer.message(MessageType::open, [&] {
    constexpr size_t kParameterHeader = 2;
    writer.add<layout::kOpen>()
        .set("version", kVersion)
        .set("AS", open.asn > UINT16_MAX ? kAsTrans : open.asn)
        .set("hold time", open.hold_time)
        .set_octets("BGP identifier", open.identifier.bytes())
        .set("parameters length", kParameterHeader + capabilities.size());
    writer.u8(layout::kCapabilitiesParameter);
    writer.counted<1>([&] { writer.bytes(capabilities); });
  });
}

void encode_keepalive(Bytes& out) {
  Writer(out).message(MessageType::keepalive, [] {});
}

void encode_notification(const Notification& notification, Bytes& out) {
  constexpr size_t kMostData = kLargestMessage - kHeaderSize - layout::kNotification.size;
  Writer writer(out);
  writer.message(MessageType::notification, [&] {
    writer.add<layout::kNotification>()
        .set("error code", notification.code.code)
        .set("error subcode", notification.code.subcode);
    writer.bytes(ByteView(notification.data).first(std::min(notification.data.size(), kMostData)));
  });
}

Bytes link_state_capability() {
  Bytes bytes;
  {
    Writer out(bytes);
    write_link_state_capability(out);
  }
  return bytes;
}

}  // namespace headend::bgp
