#include "agent/pcep/names.h"

#include <fmt/core.h>

#include "agent/pcep/layout/tlvs.h"

namespace headend::pcep {
namespace {

struct Name {
  uint32_t number;
  std::string_view text;
};

// clang-format off
constexpr Name kMessages[] = {
    {1, "Open"}, {2, "Keepalive"}, {3, "PCReq"}, {4, "PCRep"}, {5, "PCNtf"}, {6, "PCErr"},
    {7, "Close"}, {8, "PCMonReq"}, {9, "PCMonRep"}, {10, "PCRpt"}, {11, "PCUpd"},
    {12, "PCInitiate"}, {13, "StartTLS"}};

constexpr Name kClasses[] = {
    {1, "OPEN"}, {2, "RP"}, {3, "NO-PATH"}, {4, "END-POINTS"}, {5, "BANDWIDTH"}, {6, "METRIC"},
    {7, "ERO"}, {8, "RRO"}, {9, "LSPA"}, {10, "IRO"}, {11, "SVEC"}, {12, "NOTIFICATION"},
    {13, "PCEP-ERROR"}, {14, "LOAD-BALANCING"}, {15, "CLOSE"}, {16, "PATH-KEY"}, {17, "XRO"},
    {19, "MONITORING"}, {20, "PCC-REQ-ID"}, {21, "OF"}, {22, "CLASSTYPE"},
    {24, "GLOBAL-CONSTRAINTS"}, {25, "PCE-ID"}, {26, "PROC-TIME"}, {27, "OVERLOAD"},
    {28, "UNREACH-DESTINATION"}, {29, "SERO"}, {30, "SRRO"}, {31, "BNC"}, {32, "LSP"}, {33, "SRP"},
    {34, "VENDOR-INFORMATION"}, {35, "BU"}, {36, "INTER-LAYER"}, {37, "SWITCH-LAYER"},
    {38, "REQ-ADAP-CAP"}, {39, "SERVER-INDICATION"}, {40, "ASSOCIATION"}, {41, "S2LS"}, {42, "WA"},
    {43, "FLOWSPEC"}, {44, "CCI"}, {45, "PATH-ATTRIB"}, {46, "BPI"}, {47, "EPR"}, {48, "PPA"}};

constexpr Name kSetupTypes[] = {{0, "RSVP-TE"}, {1, "SR-MPLS"}, {2, "PCECC"}, {3, "SRv6"}};

constexpr Name kStates[] = {
    {0, "down"}, {1, "up"}, {2, "active"}, {3, "going-down"}, {4, "going-up"}};

constexpr Name kMetrics[] = {{1, "igp"}, {2, "te"}, {3, "hops"}, {11, "sid-depth"}, {12, "delay"},
    {13, "delay-variation"}, {14, "loss"}, {22, "min-delay"}, {23, "p2mp-min-delay"},
    {24, "bandwidth"}, {25, "p2mp-bandwidth"}};

constexpr Name kLspErrors[] = {
    {1, "unknown reason"}, {2, "limit of PCE-controlled LSPs reached"},
    {3, "too many pending updates"}, {4, "unacceptable parameters"}, {5, "internal error"},
    {6, "administratively down"}, {7, "preempted"}, {8, "RSVP signaling error"},
    {10, "SID verification fails"}};

constexpr Name kCloseReasons[] = {
    {1, "no explanation"}, {2, "the dead timer expired"}, {3, "a malformed message"},
    {4, "too many unknown requests or replies"}, {5, "too many unknown messages"}};

// Notifications and errors are keyed by type * 1000 + value.
constexpr Name kNotifications[] = {
    {1001, "the PCC cancels requests"}, {1002, "the PCE cancels requests"},
    {2001, "the PCE is overloaded"}, {2002, "the PCE is no longer overloaded"},
    {4001, "the PCE's resource limit is exceeded"}};

constexpr Name kErrorTypes[] = {
    {1, "session establishment failed"}, {2, "capability not supported"}, {3, "unknown object"},
    {4, "unsupported object"}, {5, "policy violation"}, {6, "mandatory object missing"},
    {7, "synchronized request missing"}, {8, "unknown request reference"},
    {9, "attempt at a second session"}, {10, "invalid object"}, {19, "invalid operation"},
    {20, "state synchronization error"}, {21, "invalid path setup type"},
    {23, "bad parameter value"}, {24, "instantiation error"}, {25, "StartTLS failed"},
    {26, "association error"}, {29, "path computation failed"}, {32, "binding SID failure"}};

constexpr Name kErrors[] = {
    {1001, "invalid Open, or another message in its place"}, {1002, "no Open in time"},
    {1003, "unacceptable session characteristics"},
    {1004, "unacceptable but negotiable session characteristics"},
    {1005, "the second Open is still unacceptable"}, {1006, "unacceptable proposal"},
    {1007, "no Keepalive or PCErr in time"}, {1008, "PCEP version not supported"},
    {3001, "unknown object class"}, {3002, "unknown object type"},
    {4001, "object class not supported"}, {4002, "object type not supported"},
    {4004, "parameter not supported"},
    {6001, "RP object missing"}, {6003, "END-POINTS object missing"}, {6008, "LSP object missing"},
    {6009, "ERO missing"}, {6010, "SRP object missing"}, {6011, "LSP-IDENTIFIERS TLV missing"},
    {6015, "DISJOINTNESS-CONFIGURATION TLV missing"},
    {6021, "mandatory SR Policy TLV missing"}, {6022, "SR Policy Association missing"},
    {10001, "P flag not set"}, {10002, "bad label value"}, {10003, "too many SR-ERO subobjects"},
    {10004, "bad label format"}, {10005, "ERO mixes SR with other subobjects"},
    {10006, "neither SID nor NAI in an SR-ERO"}, {10007, "neither SID nor NAI in an SR-RRO"},
    {10008, "SYMBOLIC-PATH-NAME missing"}, {10009, "MSD above the session's"},
    {10010, "RRO mixes SR with other subobjects"}, {10011, "malformed object"},
    {10012, "SR-PCE-CAPABILITY missing"}, {10013, "SR NAI type not supported"},
    {10014, "unknown SID"}, {10015, "NAI does not resolve"}, {10016, "SRGB not found"},
    {10017, "index beyond the SRGB"}, {10018, "SRLB not found"}, {10019, "index beyond the SRLB"},
    {10020, "inconsistent SIDs"}, {10021, "MSD must not be zero"},
    {10032, "incompatible objective function"},
    {10034, "SRv6-PCE-CAPABILITY missing"}, {10035, "neither SID nor NAI in an SRv6-RRO"},
    {10036, "RRO mixes SRv6 with other subobjects"}, {10037, "invalid SRv6 SID structure"},
    {10038, "conflicting Path ID"}, {10040, "too many SRv6-ERO subobjects"},
    {10041, "SRv6 NAI type not supported"}, {10042, "neither SID nor NAI in an SRv6-ERO"},
    {10043, "ERO mixes SRv6 with other subobjects"}, {10044, "SRPOLICY-CAPABILITY missing"},
    {10045, "unexpected PATH-ATTRIB"},
    {19001, "the LSP is not delegated"}, {19002, "update without the stateful capability"},
    {19003, "unknown PLSP-ID"}, {19005, "report without the stateful capability"},
    {19006, "limit of PCE-initiated LSPs reached"},
    {19007, "a PCE-initiated LSP's delegation cannot be revoked"},
    {19008, "non-zero PLSP-ID in a create"}, {19009, "the LSP is not PCE-initiated"},
    {19010, "too many PCE-initiated operations"}, {19016, "PCECC without the capability"},
    {19019, "SRv6 without the capability"}, {19031, "invalid color"},
    {19032, "inconsistent color"}, {19033, "SR-Algorithm without the capability"},
    {19034, "unsupported combination of constraints"},
    {19036, "multipath capability not supported"},
    {20001, "the PCE cannot process a report"}, {20002, "LSP-DB version mismatch"},
    {20004, "triggered synchronization without the capability"},
    {20005, "the PCC cannot complete synchronization"}, {20007, "invalid speaker entity ID"},
    {21001, "path setup type not supported"}, {21002, "mismatched path setup type"},
    {23001, "SYMBOLIC-PATH-NAME in use"}, {24001, "unacceptable parameters"},
    {24002, "internal error"}, {24003, "signaling error"},
    {25001, "StartTLS after other messages"}, {25002, "another message in place of StartTLS"},
    {25003, "TLS failed, and is required"}, {25004, "TLS is not on offer"},
    {25005, "no StartTLS in time"},
    {26001, "association type not supported"}, {26002, "too many LSPs in the association"},
    {26003, "too many associations"}, {26004, "unknown association"},
    {26006, "association information mismatch"}, {26007, "cannot join the association"},
    {26020, "SR Policy identifier mismatch"}, {26021, "candidate path identifier mismatch"},
    {32001, "invalid binding SID"}, {32002, "binding SID not available"},
    {32003, "no binding SID can be allocated"}, {32004, "binding SID cannot be removed"},
    {32005, "inconsistent binding types"}};
// clang-format on

std::string_view find(std::span<const Name> names, uint32_t number) {
  for (const Name& name : names) {
    if (name.number == number) return name.text;
  }
  return {};
}

template <typename Number>
bool lists(std::span<const Name> names, Number value) {
  return !find(names, static_cast<uint32_t>(value)).empty();
}

template <typename Number>
std::string named(std::span<const Name> names, Number value, std::string_view noun) {
  const auto number = static_cast<uint32_t>(value);
  const std::string_view text = find(names, number);
  return text.empty() ? fmt::format("{} {}", noun, number) : std::string(text);
}

std::string_view meaning_of(ErrorCode code, const Codepoints& codepoints) {
  if (code == codepoints.verify_not_negotiated()) return "SID verification without the capability";
  if (code == codepoints.explicit_not_negotiated()) return "X flag without the capability";
  if (code == codepoints.transit_not_negotiated()) return "T flag without the capability";
  const std::string_view exact = find(kErrors, code.type * 1000 + code.value);
  return exact.empty() ? find(kErrorTypes, code.type) : exact;
}

}  // namespace

bool is_supported(MessageType type) {
  return (type >= MessageType::open && type <= MessageType::close) ||
         (type >= MessageType::report && type <= MessageType::start_tls);
}

bool is_assigned(ObjectClass object_class) { return lists(kClasses, object_class); }
bool has_name(MessageType type) { return lists(kMessages, type); }
bool has_name(SetupType type) { return lists(kSetupTypes, type); }
bool has_name(Operational state) { return lists(kStates, state); }
bool has_name(MetricType type) { return lists(kMetrics, type); }
bool has_name(LspError error) { return lists(kLspErrors, error); }
bool has_name(CloseReason reason) { return lists(kCloseReasons, reason); }

std::string name_of(MessageType type) { return named(kMessages, type, "message type"); }
std::string name_of(ObjectClass object_class) { return named(kClasses, object_class, "class"); }
std::string name_of(SetupType type) { return named(kSetupTypes, type, "type"); }
std::string name_of(Operational state) { return named(kStates, state, "state"); }
std::string name_of(MetricType type) { return named(kMetrics, type, "metric"); }
std::string name_of(LspError error) { return named(kLspErrors, error, "code"); }
std::string name_of(CloseReason reason) { return named(kCloseReasons, reason, "reason"); }

std::string name_of(TlvType type) {
  const std::string_view name = layout::tlv_name(type);
  return name.empty() ? fmt::format("type {}", static_cast<int>(type)) : std::string(name);
}

std::string name_of(const Notification& notification) {
  const std::string_view text = find(kNotifications, notification.type * 1000 + notification.value);
  return fmt::format("{}/{} ({})", notification.type, notification.value,
                     text.empty() ? "not known" : text);
}

std::string number_of(ErrorCode code) { return fmt::format("{}/{}", code.type, code.value); }

std::string describe(ErrorCode code, const Codepoints& codepoints) {
  const std::string_view meaning = meaning_of(code, codepoints);
  return fmt::format("{} ({})", number_of(code), meaning.empty() ? "not known" : meaning);
}

}  // namespace headend::pcep
