#include "agent/pce/compute/checks.h"

#include <fmt/core.h>

#include "agent/pce/compute/answers.h"
#include "agent/pcep/departures.h"
#include "agent/pcep/names.h"

namespace headend::pce {
namespace {

namespace error = pcep::error;
namespace rule = pcep::rule;
using pcep::Capability;

std::optional<pcep::Fault> find_fault_in_request(const pcep::Item& item,
                                                 const session::Session& session) {
  if (!item.rp) return pcep::Fault{error::kNoRp, rule::kRequestIds, "a PCReq has no RP object"};
  if (!item.end_points) {
    return pcep::Fault{error::kNoEndPoints, rule::kRequestMessage,
                       "a PCReq has no END-POINTS object"};
  }
  if (!item.rp->processing || !item.end_points->processing) {
    return pcep::Fault{error::kProcessingFlag,
                       item.rp->processing ? rule::kEndPointsObject : rule::kRpObject,
                       "the RP or END-POINTS object of a PCReq lacks the P flag"};
  }
  if (item.rp->id == 0)
    return pcep::Fault{error::kUnknownRequest, rule::kRequestIds, "a PCReq has the ID 0"};
  if (!is_segment_routed(item)) {
    return pcep::Fault{error::kUnsupportedSetupType, rule::kSetupTypeUse,
                       fmt::format("a PCReq is for {}", name_of(setup_type_in(item))), true};
  }
  if (!item.associations.empty() && session.negotiated().has(Capability::sr_policy) &&
      !session.negotiated().has(Capability::stateless)) {
    return pcep::Fault{error::kNotSupported, rule::kStatelessOperation,
                       "a PCC without the L flag may not be sent a PCRep for an SR Policy"};
  }
  const auto msd = static_cast<float>(msd_of(session.peer().value(), plane_of(item)));
  const auto is_too_deep = [&](const pcep::Metric& metric) {
    return metric.type == pcep::MetricType::sid_depth && metric.bound && metric.value > msd;
  };
  if (msd < UINT8_MAX && std::ranges::any_of(item.constraints.metrics, is_too_deep)) {
    return pcep::Fault{error::kDepthBeyondMsd, rule::kSidDepthMetric,
                       "a PCReq allows more SIDs than the MSD"};
  }
  return std::nullopt;
}

std::optional<pcep::Fault> find_fault_in_report(const pcep::Item& item,
                                                const session::Session& session) {
  if (!item.lsp)
    return pcep::Fault{error::kNoLsp, rule::kReportMessage, "a PCRpt has no LSP object"};
  if (item.eros.empty())
    return pcep::Fault{error::kNoEro, rule::kReportMessage, "a PCRpt has no ERO"};
  if (item.lsp->delegate && !session.negotiated().has(Capability::update)) {
    return pcep::Fault{error::kNotDelegated, rule::kStatefulCapability,
                       "a path is delegated, but updates were not negotiated"};
  }
  const auto is_to_verify = [](const fib::Segment& hop) {
    return hop.verify && hop.plane == fib::Plane::mpls;
  };
  if (!session.negotiated().has(Capability::sid_verification) &&
      std::ranges::any_of(item.eros.front().segments, is_to_verify)) {
    return pcep::Fault{session.codepoints().verify_not_negotiated(), rule::kVerificationFlag,
                       "a hop has the V flag, which was not negotiated"};
  }
  return std::nullopt;
}

std::optional<pcep::Fault> find_fault_in_association(const pcep::Item& item,
                                                     const session::Session& session) {
  if (item.associations.empty()) return std::nullopt;
  const auto is_of_policy = [](const pcep::Association& one) {
    return one.type == pcep::AssociationType::sr_policy;
  };
  if (!std::ranges::all_of(item.associations, is_of_policy) ||
      !session.negotiated().has(Capability::association)) {
    return pcep::Fault{error::kAssociationType, rule::kAssociationProcessing,
                       "an association has a type that was not negotiated"};
  }
  if (!session.negotiated().has(Capability::sr_policy))
    return pcep::departure::kNoPolicyCapability.as_fault();
  if (item.associations.size() > 1) {
    return pcep::Fault{error::kCannotJoin, rule::kPolicyAssociation,
                       "a path is in several SR Policies"};
  }
  const pcep::Association& association = item.associations.front();
  if (association.id != 1 || !association.policy || association.policy->color == 0) {
    return pcep::Fault{
        error::kPolicyIdMismatch, rule::kAssociationParameters,
        "an SR Policy Association needs the ID 1, an endpoint, and a color other than 0"};
  }
  if (!association.path) {
    return pcep::Fault{error::kNoPolicyTlv, rule::kAssociationInformation,
                       "an SR Policy Association has no SRPOLICY-CPATH-ID TLV"};
  }
  return std::nullopt;
}

std::optional<pcep::Fault> find_fault_in_constraints(const pcep::Item& item,
                                                     const session::Session& session) {
  const pcep::Capabilities negotiated = session.negotiated();
  if (const auto algorithm = item.constraints.algorithm()) {
    if (!negotiated.has(pcep::algorithm_capability_of(plane_of(item)))) {
      return pcep::Fault{error::kAlgorithmNotNegotiated, rule::kAlgorithmCapability,
                         "an SR-Algorithm TLV was not negotiated"};
    }
    if (!fib::is_sr_algorithm(algorithm->number)) {
      return pcep::Fault{error::kUnsupportedConstraints, rule::kPlainAlgorithms,
                         fmt::format("algorithm {} is not known", algorithm->number)};
    }
  }
  const auto& groups = item.constraints.groups;
  if (groups.empty()) return std::nullopt;
  if (!negotiated.has(pcep::Capability::disjoint)) {
    return pcep::Fault{error::kAssociationType, rule::kDisjointGroup,
                       "the Disjoint Association was not negotiated"};
  }
  if (std::ranges::any_of(groups, [](const pcep::DisjointGroup& group) { return !group.wanted; })) {
    return pcep::Fault{error::kNoDisjointness, rule::kDisjointTlvs,
                       "a Disjoint Association has no DISJOINTNESS-CONFIGURATION TLV"};
  }
  if (std::ranges::count(groups, false, &pcep::DisjointGroup::remove) > 1) {
    return pcep::Fault{error::kCannotJoin, rule::kDisjointGroup,
                       "a path is in several disjoint groups"};
  }
  return std::nullopt;
}

}  // namespace

std::optional<pcep::Fault> find_fault(const pcep::Open& pcc) {
  using enum pcep::Srv6MsdType;
  static constexpr std::array kSrv6Types{segments_left, end_pop, encapsulation, end_decapsulation};
  for (const auto& [type, depth] : pcc.srv6_msds) {
    if (std::ranges::count(kSrv6Types, type) > 0) continue;
    return pcep::Fault{error::kInvalidOpen, rule::kSrv6CapabilityExchange,
                       fmt::format("MSD type {} is not one of SRv6", static_cast<int>(type))};
  }
  return std::nullopt;
}

std::optional<pcep::Fault> find_fault(const pcep::Item& item, pcep::MessageType type,
                                      const session::Session& session) {
  if (item.fault) return item.fault;
  auto fault = type == pcep::MessageType::request ? find_fault_in_request(item, session)
                                                  : find_fault_in_report(item, session);
  if (!fault) fault = find_fault_in_association(item, session);
  return fault ? fault : find_fault_in_constraints(item, session);
}

std::vector<pcep::Fault> find_stray_flags(const pcep::LspObject& lsp,
                                          const session::Session& session) {
  const pcep::ExtendedFlags flags = lsp.extended_flags.value_or(pcep::ExtendedFlags());
  std::vector<pcep::Fault> faults;
  if (flags.explicit_path && !session.negotiated().has(Capability::explicit_path)) {
    faults.push_back({session.codepoints().explicit_not_negotiated(), rule::kExplicitFlag,
                      "a path has the X flag, which was not negotiated"});
  }
  if (flags.transit_eligible && !session.negotiated().has(Capability::transit_eligible)) {
    faults.push_back({session.codepoints().transit_not_negotiated(), rule::kTransitFlag,
                      "a path has the T flag, which was not negotiated"});
  }
  return faults;
}

}  // namespace headend::pce
