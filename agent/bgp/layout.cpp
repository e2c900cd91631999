#include "agent/bgp/layout.h"

#include "fib/address.h"

namespace headend::bgp {

std::string_view name_of(MessageType type) {
  switch (type) {
    case MessageType::open: return "OPEN";
    case MessageType::update: return "UPDATE";
    case MessageType::notification: return "NOTIFICATION";
    case MessageType::keepalive: return "KEEPALIVE";
    case MessageType::route_refresh: return "ROUTE-REFRESH";
  }
  return "unknown message";
}

namespace layout {

std::string format_address(ByteView bytes) { return fib::Address::from_bytes(bytes).to_string(); }

std::string name_message_type(uint32_t type) {
  return std::string(name_of(static_cast<MessageType>(type)));
}

std::string name_afi(uint32_t afi) {
  if (afi == kLinkStateAfi) return "link-state";
  return afi == 1 ? "IPv4" : afi == 2 ? "IPv6" : "";
}

std::string name_safi(uint32_t safi) {
  return safi == kLinkStateSafi ? "link-state" : safi == 1 ? "unicast" : "";
}

std::string name_origin(uint32_t origin) {
  constexpr const char* kNames[] = {"IGP", "EGP", "incomplete"};
  return origin < std::size(kNames) ? kNames[origin] : "";
}

std::string name_segment_type(uint32_t type) {
  constexpr const char* kNames[] = {"", "AS_SET", "AS_SEQUENCE", "AS_CONFED_SEQUENCE",
                                    "AS_CONFED_SET"};
  return type < std::size(kNames) ? kNames[type] : "";
}

}  // namespace layout
}  // namespace headend::bgp
