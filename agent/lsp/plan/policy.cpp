// Which policy a path belongs to, and its identifier there (RFC 9862 section 4).

#include <fmt/core.h>

#include <algorithm>

#include "agent/base/text.h"
#include "agent/base/unicode.h"
#include "agent/lsp/plan.h"
#include "agent/pcep/departures.h"

namespace headend::lsp {
namespace {

using pcep::AssociationType;
using pcep::Capability;
namespace error = pcep::error;

policy::PathIdentity identity_of(const pcep::PathIdentifier& identifier) {
  return {{identifier.asn, identifier.originator}, identifier.discriminator, identifier.origin};
}

// Juniper's association may come with an identifier of all zeros.
bool identifies_path(const pcep::Association& association) {
  return association.path &&
         (association.type == AssociationType::sr_policy || association.path->origin != 0);
}

}  // namespace

bool Planner::take_policy() {
  if (creating() && existing_ != kNoPath) {
    plan_.path.identity = store_.path(existing_).identity;
  } else if (creating()) {
    // Where no association says otherwise (RFC 9256 sections 2.4 and 2.5).
    plan_.path.identity.originator.address = peer_.connection->pce_address.wide();
    plan_.path.identity.discriminator = database_.next_plsp_id();
  }
  if (object_.color && !peer_.has(Capability::color)) {
    note(pcep::departure::kColorNotNegotiated);
  } else if (object_.color && peer_.session().peer()->capabilities.has(Capability::association)) {
    note(pcep::departure::kColorBesideAssociation);
  }
  const pcep::Association* association = nullptr;
  if (!find_association(association)) return false;
  if (!(association != nullptr ? take_association(*association) : take_loose_color())) return false;
  return !creating() || (take_end_points() && check_room());
}

bool Planner::find_association(const pcep::Association*& found) {
  const bool supported = peer_.session().local().capabilities.has(Capability::association);
  const bool takes_juniper =
      !peer_.settings.strict || peer_.settings.dialect.association() == AssociationForm::juniper;
  for (const pcep::Association& association : item_.associations) {
    const bool standard = association.type == AssociationType::sr_policy;
    if (standard ? !supported : association.type != AssociationType::juniper || !takes_juniper) {
      return refuse(
          error::kAssociationType, pcep::rule::kAssociationProcessing,
          fmt::format("association type {} is not supported", static_cast<int>(association.type)));
    }
    if (found != nullptr && found->type == association.type) {
      return refuse(error::kCannotJoin, pcep::rule::kPolicyAssociation,
                    "a request joins two SR Policy Associations");
    }
    if (found == nullptr || standard) found = &association;
  }
  return true;
}

bool Planner::is_our_address(const fib::Address& address) const {
  const auto& ours = database_.identity().addresses;
  return ours.empty() || address == peer_.connection->local_address ||
         std::ranges::count(ours, address) > 0;
}

bool Planner::check_association(const pcep::Association& association) {
  const bool standard = association.type == AssociationType::sr_policy;
  if (!standard) {
    note(pcep::departure::kJuniperAssociation);
  } else if (!peer_.has(Capability::sr_policy) && !tolerate(pcep::departure::kNoPolicyCapability)) {
    return false;
  }
  if (!association.policy || (standard && !association.path)) {
    return refuse(error::kNoPolicyTlv, pcep::rule::kAssociationInformation,
                  association.policy ? "the association has no SRPOLICY-CPATH-ID TLV"
                                     : "the association has no Extended Association ID TLV");
  }
  const auto mismatch = [&](std::string text) {
    return refuse(error::kPolicyIdMismatch, pcep::rule::kAssociationParameters, std::move(text));
  };
  if (standard && association.id != 1) {
    return mismatch(fmt::format("the association's ID is {}, not 1", association.id));
  }
  if (association.policy->color == 0) return mismatch("the association's color is 0");
  if (!is_our_address(association.source)) {
    return mismatch(fmt::format("the association's source {} is not an address of this headend",
                                association.source.to_string()));
  }
  return true;
}

bool Planner::take_association(const pcep::Association& association) {
  if (!check_association(association)) return false;
  const policy::PolicyKey key{association.policy->color, association.policy->endpoint};
  policy::CandidatePath& path = plan_.path;
  if (association.remove && operation_ == Operation::update) {
    return key == plan_.key ? refuse(error::kNoAssociation, pcep::rule::kPolicyAssociation,
                                     "an update takes a candidate path out of its policy")
                            : refuse(error::kUnknownAssociation, pcep::rule::kAssociationProcessing,
                                     "an update leaves an association that the path is not in");
  }
  if (creating()) {
    plan_.key = key;
    plan_.end_points.source = association.source;
    identity_is_given_ = identifies_path(association);
    if (identity_is_given_) path.identity = identity_of(*association.path);
    if (path.identity.origin != policy::kOriginPcep) note(pcep::departure::kWrongOrigin);
  } else if (key != plan_.key ||
             (database_.identity().addresses.empty() && plan_.end_points.source &&
              plan_.end_points.source != association.source)) {
    return refuse(error::kPolicyIdMismatch, pcep::rule::kPolicyIdentifier,
                  fmt::format("a path of policy {} is moved to {} at {}", plan_.key.to_string(),
                              key.to_string(), association.source.to_string()));
  } else if (identifies_path(association) && identity_of(*association.path) != path.identity) {
    return refuse(error::kPathIdMismatch, pcep::rule::kCandidatePathIdentifier,
                  "an update changes the candidate path's identifier");
  }
  plan_.association = association.type;
  // RFC 9862 section 4.5.4: without the TLV, the preference is the default.
  const bool states_preference =
      association.type == AssociationType::sr_policy && operation_ != Operation::reply;
  path.preference = association.preference.value_or(states_preference ? policy::kDefaultPreference
                                                                      : path.preference);
  const auto take_title = [&](const std::string& given, std::string& kept) {
    if (!is_printable_ascii(given)) note(pcep::departure::kUnprintableName);
    if (!given.empty()) kept = truncated(given, kLongestTitle);
  };
  if (!association.policy_name.empty() || !association.path_name.empty()) {
    path.titles.change([&](policy::Titles& titles) {
      take_title(association.policy_name, titles.policy);
      take_title(association.path_name, titles.path);
    });
  }
  take_endpoint_sid(association);
  return true;
}

void Planner::take_endpoint_sid(const pcep::Association& association) {
  policy::CandidatePath& path = plan_.path;
  const auto& include = association.include_endpoint_sid;
  if (!include || path.plane != fib::Plane::srv6) return;
  if (!peer_.has(Capability::endpoint_sid)) {
    if (*include) note(pcep::departure::kEndpointSidNotNegotiated);
    return;
  }
  const auto reported = creating() ? std::nullopt : database_.lsp(existing_).reported_endpoint_sid;
  // A PCE may repeat its own flag or ours, which differ where local policy overrides it.
  if (reported && reported != include && path.include_endpoint_sid != include) {
    plan_.changes_endpoint_sid = true;
    return note(pcep::departure::kEndpointSidChanged);
  }
  if (!reported || !path.include_endpoint_sid) path.include_endpoint_sid = include;
}

// With no association: the COLOR TLV, else Cisco's vendor object, else no color.
bool Planner::take_loose_color() {
  if (creating() && peer_.has(Capability::association)) {
    // Listing Cisco's association type asks for the vendor object in its place.
    if (peer_.settings.dialect.association() == AssociationForm::cisco) {
      note(pcep::departure::kNoAssociation);
    } else if (!tolerate(pcep::departure::kNoAssociation)) {
      return false;
    }
  }
  const pcep::VendorPolicy vendor = item_.vendor.value_or(pcep::VendorPolicy{});
  plan_.has_vendor_color = vendor.color.has_value();
  plan_.path.preference = vendor.preference.value_or(plan_.path.preference);
  const auto color = object_.color ? object_.color : vendor.color;
  if (!color) return true;
  if (creating() && object_.color == 0U) {
    return refuse(error::kInvalidColor, pcep::rule::kColorUse, "an SR Policy cannot have color 0");
  }
  if (!creating() && *color != plan_.key.color) {
    return refuse(error::kInvalidColor, pcep::rule::kColorUse,
                  fmt::format("an update gives color {} to a path of policy {}", *color,
                              plan_.key.to_string()));
  }
  plan_.key.color = *color;
  return true;
}

// RFC 9862 section 4.4: the LSP's destination may differ from the policy's endpoint.
bool Planner::take_end_points() {
  pcep::EndPoints ends{{}, plan_.key.endpoint};
  if (object_.identifiers && !object_.identifiers->endpoint.is_unspecified()) {
    ends = {object_.identifiers->sender, object_.identifiers->endpoint};
  }
  ends = item_.end_points.value_or(ends);
  if (!ends.destination) {
    return refuse(error::kNoEndPoints, pcep::rule::kAssociationParameters,
                  "a path is created with neither an association nor END-POINTS");
  }
  plan_.end_points.destination = ends.destination;
  if (!plan_.key.endpoint) plan_.key.endpoint = ends.destination;
  if (!plan_.end_points.source && !ends.source.is_unspecified() && is_our_address(ends.source)) {
    plan_.end_points.source = ends.source;
  }
  return true;
}

bool Planner::check_room() {
  const Limits& limits = database_.settings().limits;
  if (existing_ == kNoPath &&
      (database_.initiated_count() >= limits.paths || database_.next_plsp_id() == 0)) {
    return refuse(error::kLimitReached, pcep::rule::kInstantiation,
                  fmt::format("the limit of {} PCE-initiated paths is reached", limits.paths));
  }
  if (plan_.key.color != 0) policy_ = store_.find(plan_.key);
  if (existing_ != kNoPath && store_.policy(store_.path(existing_).policy).key == plan_.key) {
    policy_ = store_.path(existing_).policy;
  } else if (policy_ != policy::kNoPolicy &&
             store_.policy(policy_).path_count >= limits.paths_per_policy) {
    return refuse(error::kAssociationFull, pcep::rule::kAssociationProcessing,
                  fmt::format("policy {} has reached the limit of {} candidate paths",
                              plan_.key.to_string(), limits.paths_per_policy));
  }
  return policy_ == policy::kNoPolicy || check_identity();
}

bool Planner::check_identity() {
  const PathId twin = store_.find_path(policy_, plan_.path.identity);
  if (twin == kNoPath || twin == existing_) return true;
  if (!identity_is_given_) {
    // We chose the discriminator that collides, so we take the first free one instead.
    HashSet<uint32_t> taken;
    for (PathId id = store_.policy(policy_).first; id != kNoPath; id = store_.path(id).next) {
      taken.insert(store_.path(id).identity.discriminator);
    }
    while (taken.contains(plan_.path.identity.discriminator)) ++plan_.path.identity.discriminator;
    return true;
  }
  return refuse(error::kPathIdMismatch, pcep::rule::kCandidatePathIdentifier,
                fmt::format("path \"{}\" of policy {} already has this candidate path identifier",
                            printable(store_.path(twin).name), plan_.key.to_string()));
}

}  // namespace headend::lsp
