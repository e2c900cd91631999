#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "agent/pcep/rules.h"

namespace headend::pcep {

struct ErrorCode {
  uint8_t type = 0;
  uint8_t value = 0;

  bool operator==(const ErrorCode&) const = default;
};

// Why a message or a request is refused with a PCErr.
struct Fault {
  ErrorCode code;
  Rule rule;
  std::string text;     // a sentence, with any peer text already made printable
  bool closes = false;  // the rule also ends the session
  size_t offset = 0;    // in the message, where the decoder found it
};

// A way in which a peer can depart from a specification and still be understood.
// Each is a constant of departures.h, so that its address is its identity.
struct Departure {
  Rule rule;
  std::string_view text;
  std::string_view action;
  // Where the specification names an error, a PCE that is set to `strict` gets that instead.
  std::optional<ErrorCode> error;
  bool closes = false;

  Fault as_fault() const { return {*error, rule, std::string(text), closes}; }
};

namespace error {
inline constexpr ErrorCode kInvalidOpen{1, 1};
inline constexpr ErrorCode kOpenWaitExpired{1, 2};
inline constexpr ErrorCode kNegotiable{1, 4};
inline constexpr ErrorCode kUnacceptableProposal{1, 6};
inline constexpr ErrorCode kKeepWaitExpired{1, 7};
inline constexpr ErrorCode kBadVersion{1, 8};
inline constexpr ErrorCode kNotSupported{2, 0};
inline constexpr ErrorCode kUnknownClass{3, 1};
inline constexpr ErrorCode kUnknownType{3, 2};
inline constexpr ErrorCode kUnsupportedClass{4, 1};
inline constexpr ErrorCode kUnsupportedType{4, 2};
inline constexpr ErrorCode kUnsupportedParameter{4, 4};
inline constexpr ErrorCode kNoRp{6, 1};
inline constexpr ErrorCode kNoEndPoints{6, 3};
inline constexpr ErrorCode kNoLsp{6, 8};
inline constexpr ErrorCode kNoEro{6, 9};
inline constexpr ErrorCode kNoSrp{6, 10};
inline constexpr ErrorCode kNoDisjointness{6, 15};
inline constexpr ErrorCode kNoPolicyTlv{6, 21};
inline constexpr ErrorCode kNoAssociation{6, 22};
inline constexpr ErrorCode kUnknownRequest{8, 0};
inline constexpr ErrorCode kSecondSession{9, 1};
inline constexpr ErrorCode kProcessingFlag{10, 1};
inline constexpr ErrorCode kBadLabel{10, 2};
inline constexpr ErrorCode kSrTooDeep{10, 3};
inline constexpr ErrorCode kSrEroMixed{10, 5};
inline constexpr ErrorCode kSrEroEmptyHop{10, 6};
inline constexpr ErrorCode kSrRroEmptyHop{10, 7};
inline constexpr ErrorCode kNoName{10, 8};
inline constexpr ErrorCode kDepthBeyondMsd{10, 9};
inline constexpr ErrorCode kSrRroMixed{10, 10};
inline constexpr ErrorCode kMalformedObject{10, 11};
inline constexpr ErrorCode kNoSrCapability{10, 12};
inline constexpr ErrorCode kSrNaiType{10, 13};
inline constexpr ErrorCode kUnknownSid{10, 14};
inline constexpr ErrorCode kUnresolvedNai{10, 15};
inline constexpr ErrorCode kNoSrgb{10, 16};
inline constexpr ErrorCode kBeyondSrgb{10, 17};
inline constexpr ErrorCode kNoSrlb{10, 18};
inline constexpr ErrorCode kBeyondSrlb{10, 19};
inline constexpr ErrorCode kInconsistentSids{10, 20};
inline constexpr ErrorCode kZeroMsd{10, 21};
inline constexpr ErrorCode kIncompatibleObjective{10, 32};
inline constexpr ErrorCode kNoSrv6Capability{10, 34};
inline constexpr ErrorCode kSrv6RroEmptyHop{10, 35};
inline constexpr ErrorCode kSrv6RroMixed{10, 36};
inline constexpr ErrorCode kBadSidStructure{10, 37};
inline constexpr ErrorCode kConflictingPathId{10, 38};
inline constexpr ErrorCode kSrv6TooDeep{10, 40};
inline constexpr ErrorCode kSrv6NaiType{10, 41};
inline constexpr ErrorCode kSrv6EroEmptyHop{10, 42};
inline constexpr ErrorCode kSrv6EroMixed{10, 43};
inline constexpr ErrorCode kNoPolicyCapability{10, 44};
inline constexpr ErrorCode kUnexpectedPathAttrib{10, 45};
inline constexpr ErrorCode kNotDelegated{19, 1};
inline constexpr ErrorCode kNotStateful{19, 2};
inline constexpr ErrorCode kUnknownPlspId{19, 3};
inline constexpr ErrorCode kLimitReached{19, 6};
inline constexpr ErrorCode kIrrevocable{19, 7};
inline constexpr ErrorCode kNonZeroPlspId{19, 8};
inline constexpr ErrorCode kNotPceInitiated{19, 9};
inline constexpr ErrorCode kNoPcecc{19, 16};
inline constexpr ErrorCode kSrv6NotNegotiated{19, 19};
inline constexpr ErrorCode kNoBackupPaths{19, 20};
inline constexpr ErrorCode kInvalidColor{19, 31};
inline constexpr ErrorCode kAlgorithmNotNegotiated{19, 33};
inline constexpr ErrorCode kUnsupportedConstraints{19, 34};
inline constexpr ErrorCode kUnsupportedMultipath{19, 36};
inline constexpr ErrorCode kResyncNotNegotiated{20, 4};
inline constexpr ErrorCode kInvalidSpeakerId{20, 7};
inline constexpr ErrorCode kUnsupportedSetupType{21, 1};
inline constexpr ErrorCode kMismatchedSetupType{21, 2};
inline constexpr ErrorCode kNameInUse{23, 1};
inline constexpr ErrorCode kUnacceptableParameters{24, 1};
inline constexpr ErrorCode kLateStartTls{25, 1};
inline constexpr ErrorCode kExpectedStartTls{25, 2};
inline constexpr ErrorCode kOnlyClearText{25, 4};
inline constexpr ErrorCode kStartTlsWaitExpired{25, 5};
inline constexpr ErrorCode kAssociationType{26, 1};
inline constexpr ErrorCode kAssociationFull{26, 2};
inline constexpr ErrorCode kUnknownAssociation{26, 4};
inline constexpr ErrorCode kAssociationMismatch{26, 6};
inline constexpr ErrorCode kCannotJoin{26, 7};
inline constexpr ErrorCode kPolicyIdMismatch{26, 20};
inline constexpr ErrorCode kPathIdMismatch{26, 21};
inline constexpr ErrorCode kInvalidBinding{32, 1};
inline constexpr ErrorCode kBindingUnavailable{32, 2};
inline constexpr ErrorCode kNoBindingLeft{32, 3};
inline constexpr ErrorCode kCannotRemoveBinding{32, 4};
inline constexpr ErrorCode kInconsistentBindings{32, 5};
}  // namespace error

}  // namespace headend::pcep
