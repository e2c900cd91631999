#pragma once

// Every rule that a BGP peer, or the network that it describes, can be found to break, and what we
// do about it.

#include <absl/functional/function_ref.h>

#include <string>
#include <string_view>

namespace headend::bgp {

struct Rule {
  enum class Kind : uint8_t {
    fault,      // something that the peer sent is lost
    tolerated,  // nothing is lost
    network,    // of the network, not of a message; each case is a finding of its own
  };

  std::string_view citation;
  std::string_view action;
  Kind kind = Kind::fault;
};

// Takes a rule that has been broken, and a sentence that says how.
using Report = absl::FunctionRef<void(const Rule&, std::string)>;

namespace rule {

inline constexpr std::string_view kClosed = "sent a NOTIFICATION and closed the session";
inline constexpr std::string_view kLeftOut = "left it out of the network";

inline constexpr Rule kMessageHeader{"RFC 4271 section 6.1", kClosed};
inline constexpr Rule kOpenMessage{"RFC 4271 section 6.2", kClosed};
inline constexpr Rule kStateMachine{"RFC 4271 section 6.6", kClosed};
inline constexpr Rule kFamily{"RFC 9552 section 5.2", kClosed};
inline constexpr Rule kUpdateFraming{"RFC 7606 section 3", kClosed};
inline constexpr Rule kNlriFraming{"RFC 9552 section 8.2.2", kClosed};
inline constexpr Rule kPathAttribute{"RFC 7606 section 7", "treated the routes as withdrawn"};
inline constexpr Rule kMandatoryAttribute{"RFC 7606 section 3", "treated the routes as withdrawn"};
inline constexpr Rule kAttributeLength{"RFC 7606 section 4", "treated the routes as withdrawn"};
inline constexpr Rule kUnknownAttribute{"RFC 4271 section 6.3", "treated the routes as withdrawn"};
inline constexpr Rule kAsLoop{"RFC 4271 section 9.1.2", "treated the routes as withdrawn"};
inline constexpr Rule kNlriSyntax{"RFC 9552 section 8.2.2", "discarded the NLRI"};
inline constexpr Rule kAttributeSyntax{"RFC 9552 section 8.2.2",
                                       "discarded the attribute, and kept the routes"};
inline constexpr Rule kTlvLength{"RFC 9552 section 8.2.2", "ignored the TLV, and kept the rest"};
inline constexpr Rule kTransitiveAttribute{"RFC 9552 section 5.3", "took it all the same",
                                           Rule::Kind::tolerated};
inline constexpr Rule kTlvOrder{"RFC 9552 section 5.1", "took them in ascending order",
                                Rule::Kind::tolerated};

inline constexpr Rule kSidCollision{"RFC 8660 section 2.5.1", kLeftOut, Rule::Kind::network};
inline constexpr Rule kLabelBlock{"RFC 8660 section 2.3", kLeftOut, Rule::Kind::network};
inline constexpr Rule kSidValue{"RFC 8402 section 3", kLeftOut, Rule::Kind::network};
inline constexpr Rule kSidFlags{"RFC 8667 section 2.1.1.1", kLeftOut, Rule::Kind::network};
inline constexpr Rule kOspfPrefixSid{"RFC 8665 section 5", kLeftOut, Rule::Kind::network};
inline constexpr Rule kSidAlgorithm{"RFC 8667 section 2.1", kLeftOut, Rule::Kind::network};
inline constexpr Rule kLocatorAlgorithm{"RFC 9352 section 7.2", kLeftOut, Rule::Kind::network};
inline constexpr Rule kSrv6SidOwner{"RFC 8986 section 3.1", kLeftOut, Rule::Kind::network};
inline constexpr Rule kRouterId{"RFC 9552 section 5.2.1", kLeftOut, Rule::Kind::network};
inline constexpr Rule kNodeName{"RFC 9552 section 5.3.1.3", "named the node by its ID",
                                Rule::Kind::network};
inline constexpr Rule kFlexAlgoDefinition{
    "RFC 9350 section 5.3", "took the algorithm for undefined if this definition wins",
    Rule::Kind::network};
inline constexpr Rule kMessageSize{"RFC 9552 section 5.3", "announced it without some of its TLVs",
                                   Rule::Kind::network};
inline constexpr Rule kTooManyLans{"RFC 9552 section 5.2.1.4", "did not announce it",
                                   Rule::Kind::network};
inline constexpr Rule kModelLimit{"a limit of Headend", kLeftOut, Rule::Kind::network};

}  // namespace rule
}  // namespace headend::bgp
