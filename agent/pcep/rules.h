#pragma once

// Every section of a specification that a refusal, a finding or a case of the grade can cite.

#include <cstdint>
#include <string>
#include <string_view>

namespace headend::pcep {

enum class Document : uint8_t {
  rfc5440,
  rfc5521,
  rfc8231,
  rfc8232,
  rfc8233,
  rfc8253,
  rfc8281,
  rfc8408,
  rfc8664,
  rfc8697,
  rfc8741,
  rfc8800,
  rfc9357,
  rfc9603,
  rfc9604,
  rfc9862,
  rfc9863,
  rfc9933,
  multipath,
  sid_verification,
  sid_list_optimization,
  state_reporting,
};

std::string_view name_of(Document document);

struct Rule {
  Document document = Document::rfc5440;
  std::string_view section;  // such as "7.2", or the letter of an appendix

  bool is_appendix() const { return section >= "A"; }
  bool operator==(const Rule&) const = default;
  // Such as "RFC 8231 section 7.2". It is for people: code asks `document`, or compares rules.
  std::string to_string() const;
};

namespace rule {

inline constexpr Rule kCommonHeader{Document::rfc5440, "6.1"};
inline constexpr Rule kOpenMessage{Document::rfc5440, "6.2"};
inline constexpr Rule kKeepaliveMessage{Document::rfc5440, "6.3"};
inline constexpr Rule kRequestMessage{Document::rfc5440, "6.4"};
inline constexpr Rule kReplyMessage{Document::rfc5440, "6.5"};
inline constexpr Rule kErrorMessage{Document::rfc5440, "6.7"};
inline constexpr Rule kCloseMessage{Document::rfc5440, "6.8"};
inline constexpr Rule kUnknownMessages{Document::rfc5440, "6.9"};
inline constexpr Rule kObjectFormats{Document::rfc5440, "7"};
inline constexpr Rule kTlvFormat{Document::rfc5440, "7.1"};
inline constexpr Rule kObjectHeader{Document::rfc5440, "7.2"};
inline constexpr Rule kOpenObject{Document::rfc5440, "7.3"};
inline constexpr Rule kRpObject{Document::rfc5440, "7.4"};
inline constexpr Rule kRequestIds{Document::rfc5440, "7.4.2"};
inline constexpr Rule kNoPathObject{Document::rfc5440, "7.5"};
inline constexpr Rule kEndPointsObject{Document::rfc5440, "7.6"};
inline constexpr Rule kBandwidthObject{Document::rfc5440, "7.7"};
inline constexpr Rule kMetricObject{Document::rfc5440, "7.8"};
inline constexpr Rule kLspaObject{Document::rfc5440, "7.11"};
inline constexpr Rule kIncludeRoute{Document::rfc5440, "7.12"};
inline constexpr Rule kErrorObject{Document::rfc5440, "7.15"};
inline constexpr Rule kStateMachine{Document::rfc5440, "A"};

inline constexpr Rule kExcludeRoute{Document::rfc5521, "2.1.1"};
inline constexpr Rule kExclusionProcessing{Document::rfc5521, "2.1.2"};

inline constexpr Rule kStatefulCapability{Document::rfc8231, "5.4"};
inline constexpr Rule kSynchronization{Document::rfc8231, "5.6"};
inline constexpr Rule kDelegation{Document::rfc8231, "5.7"};
inline constexpr Rule kDelegating{Document::rfc8231, "5.7.1"};
inline constexpr Rule kRevocation{Document::rfc8231, "5.7.2.1"};
inline constexpr Rule kLspUpdate{Document::rfc8231, "5.8.3"};
inline constexpr Rule kStatefulMessages{Document::rfc8231, "6"};
inline constexpr Rule kReportMessage{Document::rfc8231, "6.1"};
inline constexpr Rule kUpdateMessage{Document::rfc8231, "6.2"};
inline constexpr Rule kStatefulRequest{Document::rfc8231, "6.4"};
inline constexpr Rule kStatefulObjects{Document::rfc8231, "7"};
inline constexpr Rule kSrpObject{Document::rfc8231, "7.2"};
inline constexpr Rule kLspObject{Document::rfc8231, "7.3"};
inline constexpr Rule kLspIdentifiers{Document::rfc8231, "7.3.1"};
inline constexpr Rule kSymbolicName{Document::rfc8231, "7.3.2"};
inline constexpr Rule kLspErrorCode{Document::rfc8231, "7.3.3"};

inline constexpr Rule kSpeakerId{Document::rfc8232, "3.3.2"};
inline constexpr Rule kTriggeredResync{Document::rfc8232, "6.2"};

inline constexpr Rule kDelayMetric{Document::rfc8233, "3.1.1"};

inline constexpr Rule kStartTls{Document::rfc8253, "3.2"};

inline constexpr Rule kInstantiationCapability{Document::rfc8281, "4"};
inline constexpr Rule kInitiateMessage{Document::rfc8281, "5.1"};
inline constexpr Rule kInstantiation{Document::rfc8281, "5.3"};
inline constexpr Rule kDeletion{Document::rfc8281, "5.4"};
inline constexpr Rule kOrphans{Document::rfc8281, "6"};

inline constexpr Rule kSetupTypeCapability{Document::rfc8408, "3"};
inline constexpr Rule kSetupTypeTlv{Document::rfc8408, "4"};
inline constexpr Rule kSetupTypeUse{Document::rfc8408, "5"};

inline constexpr Rule kSrCapabilityTlv{Document::rfc8664, "4.1.2"};
inline constexpr Rule kSrEro{Document::rfc8664, "4.3"};
inline constexpr Rule kSrEroSubobject{Document::rfc8664, "4.3.1"};
inline constexpr Rule kSidDepthMetric{Document::rfc8664, "4.5"};
inline constexpr Rule kSrCapabilityExchange{Document::rfc8664, "5.1"};
inline constexpr Rule kSrEroValidation{Document::rfc8664, "5.2.1"};
inline constexpr Rule kSrEroInterpretation{Document::rfc8664, "5.2.2.1"};
inline constexpr Rule kSrRro{Document::rfc8664, "5.3"};

inline constexpr Rule kAssociationTypeList{Document::rfc8697, "4.1.1"};
inline constexpr Rule kAssociationProcessing{Document::rfc8697, "6.4"};

inline constexpr Rule kControlRequest{Document::rfc8741, "4"};

inline constexpr Rule kDisjointGroup{Document::rfc8800, "5.1"};
inline constexpr Rule kDisjointTlvs{Document::rfc8800, "5.2"};
inline constexpr Rule kDisjointObjective{Document::rfc8800, "5.3"};
inline constexpr Rule kDisjointFailure{Document::rfc8800, "5.6"};

inline constexpr Rule kExtendedFlags{Document::rfc9357, "3.1"};

inline constexpr Rule kSrv6CapabilityTlv{Document::rfc9603, "4.1.1"};
inline constexpr Rule kSrv6Ero{Document::rfc9603, "4.3"};
inline constexpr Rule kSidStructure{Document::rfc9603, "4.3.1.1"};
inline constexpr Rule kSrv6CapabilityExchange{Document::rfc9603, "5.1"};
inline constexpr Rule kSrv6EroValidation{Document::rfc9603, "5.2.1"};
inline constexpr Rule kSrv6Rro{Document::rfc9603, "5.3"};

inline constexpr Rule kBindingTlv{Document::rfc9604, "4"};
inline constexpr Rule kBindingStructure{Document::rfc9604, "4.1"};
inline constexpr Rule kBindingOperation{Document::rfc9604, "5"};
inline constexpr Rule kBindingAllocationByPce{Document::rfc9604, "8"};

inline constexpr Rule kPolicyAssociation{Document::rfc9862, "4"};
inline constexpr Rule kPolicyIdentifier{Document::rfc9862, "4.1"};
inline constexpr Rule kCandidatePathIdentifier{Document::rfc9862, "4.2"};
inline constexpr Rule kCandidatePathAttributes{Document::rfc9862, "4.3"};
inline constexpr Rule kAssociationParameters{Document::rfc9862, "4.4"};
inline constexpr Rule kAssociationInformation{Document::rfc9862, "4.5"};
inline constexpr Rule kPolicyNameTlv{Document::rfc9862, "4.5.1"};
inline constexpr Rule kCandidatePathIdTlv{Document::rfc9862, "4.5.2"};
inline constexpr Rule kPreferenceTlv{Document::rfc9862, "4.5.4"};
inline constexpr Rule kPolicyTlvs{Document::rfc9862, "5"};
inline constexpr Rule kPolicyCapability{Document::rfc9862, "5.1"};
inline constexpr Rule kPriorityTlv{Document::rfc9862, "5.2.1"};
inline constexpr Rule kExplicitNullTlv{Document::rfc9862, "5.2.2"};
inline constexpr Rule kInvalidationTlv{Document::rfc9862, "5.2.3"};
inline constexpr Rule kStatelessOperation{Document::rfc9862, "5.3"};

inline constexpr Rule kColorUse{Document::rfc9863, "2"};
inline constexpr Rule kColorTlv{Document::rfc9863, "3.2"};

inline constexpr Rule kAlgorithmTlv{Document::rfc9933, "4.4"};
inline constexpr Rule kAlgorithmCapability{Document::rfc9933, "5"};
inline constexpr Rule kAlgorithmInEro{Document::rfc9933, "5.1.1"};
inline constexpr Rule kAlgorithmInSrv6Ero{Document::rfc9933, "5.1.2"};
inline constexpr Rule kAlgorithmConstraint{Document::rfc9933, "5.2"};
inline constexpr Rule kPlainAlgorithms{Document::rfc9933, "5.2.1"};
inline constexpr Rule kFlexibleAlgorithms{Document::rfc9933, "5.2.2"};

inline constexpr Rule kMultipathCapability{Document::multipath, "4.1"};
inline constexpr Rule kMultipathWeight{Document::multipath, "4.3"};
inline constexpr Rule kMultipathNegotiation{Document::multipath, "5.1.1"};
inline constexpr Rule kPathIds{Document::multipath, "5.2"};
inline constexpr Rule kBackupPaths{Document::multipath, "5.4"};

inline constexpr Rule kVerificationInEro{Document::sid_verification, "2.1"};
inline constexpr Rule kVerificationInRro{Document::sid_verification, "2.2"};
inline constexpr Rule kVerificationFailure{Document::sid_verification, "2.3"};
inline constexpr Rule kVerificationFlag{Document::sid_verification, "3.1"};

inline constexpr Rule kEndpointSidTlv{Document::sid_list_optimization, "4.1"};
inline constexpr Rule kEndpointSidFlag{Document::sid_list_optimization, "4.2"};
inline constexpr Rule kEndpointSidUse{Document::sid_list_optimization, "5"};

inline constexpr Rule kExplicitFlag{Document::state_reporting, "4.1"};
inline constexpr Rule kTransitFlag{Document::state_reporting, "4.2"};

}  // namespace rule

}  // namespace headend::pcep
