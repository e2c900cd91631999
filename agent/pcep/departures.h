#pragma once

// Every way in which a peer may depart from a specification and still be understood.
// docs/interop.md lists them for users.

#include "agent/pcep/errors.h"

namespace headend::pcep::departure {

inline constexpr Departure kSecondOpen{rule::kOpenMessage,
                                       "an Open arrived on an established session", "ignored"};
inline constexpr Departure kEchoedOpen{
    rule::kOpenObject, "the PCE's Open echoes ours, so it does not say what the PCE supports",
    "accepted; no PCReq is sent"};
inline constexpr Departure kRpProcessingFlag{
    rule::kRpObject, "the RP object of a PCErr or a PCNtf has the P flag set", "ignored",
    error::kProcessingFlag};
inline constexpr Departure kBandwidthType{
    rule::kBandwidthObject, "a BANDWIDTH object has the unassigned type 5", "ignored"};
inline constexpr Departure kUpdateWithoutEro{
    rule::kUpdateMessage, "a PCUpd that changes no path has no ERO, not even an empty one",
    "accepted", error::kNoEro};
inline constexpr Departure kProcessingFlag{rule::kStatefulObjects,
                                           "an SRP or LSP object has the P flag set", "ignored"};
inline constexpr Departure kReservedSrpId{rule::kSrpObject, "a request has a reserved SRP-ID",
                                          "accepted"};
inline constexpr Departure kStateInUpdate{
    rule::kLspObject, "a PCUpd sets the LSP object's O field or R flag", "ignored"};
inline constexpr Departure kRenamed{
    rule::kSymbolicName, "an update gives an LSP another symbolic name", "the name is kept"};
inline constexpr Departure kDeleteWithPath{
    rule::kInitiateMessage, "a delete carries more than an SRP and an LSP object", "accepted"};
inline constexpr Departure kPaddingCounted{
    rule::kSetupTypeCapability, "the length of PATH-SETUP-TYPE-CAPABILITY counts its final padding",
    "accepted", error::kMalformedObject, true};
inline constexpr Departure kNoSetupType{rule::kSetupTypeUse, "an update has no PATH-SETUP-TYPE",
                                        "accepted", error::kUnsupportedSetupType, true};
inline constexpr Departure kTopLevelSr{
    rule::kSrCapabilityTlv,
    "the SR capability stands at the top of the Open, not inside PATH-SETUP-TYPE-CAPABILITY",
    "accepted"};
inline constexpr Departure kLegacySubobject{
    rule::kSrEroSubobject, "an SR-ERO subobject has the pre-standard type 5, not 36", "accepted",
    error::kSrEroMixed};
inline constexpr Departure kSrCapabilityOutside{
    rule::kSrCapabilityExchange,
    "SR-PCE-CAPABILITY stands beside PATH-SETUP-TYPE-CAPABILITY, not in it", "accepted",
    error::kNoSrCapability, true};
inline constexpr Departure kSrCapabilityFields{
    rule::kSrCapabilityExchange, "a PCE's SR capability must have N=0, X=1 and an MSD of 0",
    "ignored"};
inline constexpr Departure kTopLevelSrv6{
    rule::kSrv6CapabilityTlv,
    "the SRv6 capability stands at the top of the Open, not inside PATH-SETUP-TYPE-CAPABILITY",
    "accepted"};
inline constexpr Departure kSrv6CapabilityOutside{
    rule::kSrv6CapabilityExchange,
    "SRv6-PCE-CAPABILITY stands beside PATH-SETUP-TYPE-CAPABILITY, not in it", "accepted",
    error::kNoSrv6Capability, true};
inline constexpr Departure kSrv6CapabilityFields{
    rule::kSrv6CapabilityExchange, "a PCE's SRv6 capability must have N=0 and no MSD", "ignored"};
inline constexpr Departure kCiscoBinding{
    rule::kBindingTlv, "a binding SID is in Cisco's TLV 65505, not in TE-PATH-BINDING", "accepted"};
inline constexpr Departure kNoAssociation{
    rule::kPolicyAssociation,
    "a path is created without an SR Policy Association, though both sides list that type",
    "accepted", error::kNoAssociation};
inline constexpr Departure kJuniperAssociation{
    rule::kPolicyAssociation, "the association is of Juniper's type 65505, not type 6", "accepted"};
inline constexpr Departure kUnprintableName{
    rule::kAssociationInformation, "a policy or candidate path name is not printable ASCII",
    "accepted"};
inline constexpr Departure kEmptyName{rule::kAssociationInformation,
                                      "a policy or candidate path name is empty", "ignored"};
inline constexpr Departure kWrongOrigin{
    rule::kCandidatePathIdTlv, "a PCInitiate's Protocol-Origin is not 10", "accepted as sent"};
inline constexpr Departure kTlvNotNegotiated{
    rule::kPolicyCapability,
    "a priority, ENLP or INVALIDATION TLV is sent without its SRPOLICY-CAPABILITY flag", "ignored"};
inline constexpr Departure kNoPolicyCapability{
    rule::kPolicyCapability, "an SR Policy Association is sent without SRPOLICY-CAPABILITY",
    "accepted", error::kNoPolicyCapability, true};
inline constexpr Departure kUnlistedAssociation{
    rule::kPolicyCapability, "SRPOLICY-CAPABILITY is sent without association type 6 being listed",
    "accepted"};
inline constexpr Departure kInvalidationOperSet{
    rule::kInvalidationTlv, "a PCE sets the Oper field of INVALIDATION", "ignored"};
inline constexpr Departure kColorNotNegotiated{rule::kColorUse,
                                               "the COLOR TLV is sent without the color capability",
                                               "used if no association gives the color"};
inline constexpr Departure kColorBesideAssociation{
    rule::kColorUse, "the COLOR TLV is sent by a PCE that advertises the association too",
    "used if no association gives the color"};
inline constexpr Departure kEndpointSidNotNegotiated{
    rule::kEndpointSidUse, "the I flag is set without the endpoint SID capability", "ignored"};
inline constexpr Departure kEndpointSidChanged{rule::kEndpointSidUse,
                                               "an update changes a candidate path's I flag",
                                               "answered with LSP-ERROR-CODE 4; nothing changed"};
inline constexpr Departure kExplicitOverruled{
    rule::kExplicitFlag, "an update changes the X flag of a PCC-initiated LSP", "ignored"};
inline constexpr Departure kTransitOverruled{
    rule::kTransitFlag, "an update changes the T flag of a PCC-initiated LSP", "ignored"};

}  // namespace headend::pcep::departure
