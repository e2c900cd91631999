// The LSP object's name, flags and TLVs. What an update leaves out stays as it is.

#include <fmt/core.h>

#include "agent/lsp/plan.h"

namespace headend::lsp {
namespace {

using pcep::Capability;
using pcep::Departure;
namespace error = pcep::error;

constexpr std::string_view kExplicitRule =
    "draft-sidor-pce-lsp-state-reporting-extensions section 4.1";
constexpr std::string_view kTransitRule =
    "draft-sidor-pce-lsp-state-reporting-extensions section 4.2";
constexpr Departure kRenamed{"RFC 8231 section 7.3.2",
                             "an update gives an LSP another symbolic name", "the name is kept"};
constexpr Departure kTlvNotNegotiated{
    "RFC 9862 section 5.1",
    "a priority, ENLP or INVALIDATION TLV is sent without its SRPOLICY-CAPABILITY flag", "ignored"};
constexpr Departure kOperSet{"RFC 9862 section 5.2.3", "a PCE sets the Oper field of INVALIDATION",
                             "ignored"};
constexpr Departure kStateInUpdate{"RFC 8231 section 7.3",
                                   "a PCUpd sets the LSP object's O field or R flag", "ignored"};
constexpr Departure kExplicitOverruled{
    kExplicitRule, "an update changes the X flag of a PCC-initiated LSP", "ignored"};
constexpr Departure kTransitOverruled{
    kTransitRule, "an update changes the T flag of a PCC-initiated LSP", "ignored"};

}  // namespace

bool Planner::take_name() {
  if (!creating()) {
    if (!object_.name.empty() && object_.name != plan_.path.name) note(kRenamed);
    return true;
  }
  if (object_.name.empty()) {
    return refuse(error::kNoName, "RFC 8281 section 5.3",
                  "a path is created without a SYMBOLIC-PATH-NAME");
  }
  if (object_.name.size() > kLongestName) {
    return refuse(
        error::kUnacceptableParameters, "RFC 8281 section 5.3",
        fmt::format("a symbolic name is longer than our limit of {} bytes", kLongestName));
  }
  plan_.path.name = object_.name;
  return true;
}

bool Planner::negotiated_for_tlv(Capability capability) {
  if (!peer_.has(capability)) note(kTlvNotNegotiated);
  return peer_.has(capability);
}

void Planner::take_attributes() {
  policy::CandidatePath& path = plan_.path;
  if (operation_ == Operation::update &&
      (object_.operational != pcep::Operational::down || object_.remove)) {
    note(kStateInUpdate);
  }
  // RFC 8231 section 7.3: the A flag counts only as far as the operator allows.
  path.administratively_up =
      (object_.administrative || peer_.settings.dialect.ignores_admin_flag()) &&
      (creating() || !database_.lsp(existing_).shut_down);
  if (object_.priority && negotiated_for_tlv(Capability::priority))
    path.priority = object_.priority;
  // RFC 9862 section 5.2.2: ignored for SRv6, and for a value that we do not know.
  if (object_.explicit_null && negotiated_for_tlv(Capability::enlp)) {
    const fib::ExplicitNull wanted{*object_.explicit_null};
    if (path.plane == fib::Plane::mpls && wanted != fib::ExplicitNull::unset &&
        wanted <= fib::ExplicitNull::neither) {
      path.explicit_null = wanted;
    }
  }
  if (object_.invalidation && negotiated_for_tlv(Capability::invalidation)) {
    if (object_.invalidation->dropping) note(kOperSet);
    path.drop_upon_invalid = object_.invalidation->enabled;
  }
  if (object_.extended_flags) take_extended_flags(*object_.extended_flags);

  // A reply's metrics are results, and must not replace what we ask for.
  if (operation_ == Operation::reply) return;
  const pcep::Constraints& given = item_.constraints;
  pcep::Constraints& kept = plan_.extras.constraints;
  if (given.lspa) kept.lspa = given.lspa;
  if (given.bandwidth) kept.bandwidth = given.bandwidth;
  if (!given.metrics.empty()) kept.metrics = given.metrics;
}

void Planner::take_extended_flags(const pcep::ExtendedFlags& flags) {
  const bool pce_decides = creating() || database_.lsp(existing_).initiated;
  const auto take = [&](Capability capability, bool given, bool& kept, pcep::ErrorCode code,
                        const Departure& overruled, std::string_view letter) {
    if (!peer_.has(capability)) {
      if (!given) return;
      plan_.ignored_flags.push_back(
          {code, overruled.rule,
           fmt::format("the {} flag is set without its capability, and is ignored", letter)});
    } else if (pce_decides) {
      kept = given;
    } else if (given != kept) {
      note(overruled);
    }
  };
  const pcep::Codepoints& codepoints = peer_.session().codepoints();
  take(Capability::explicit_path, flags.explicit_path, plan_.path.explicit_path,
       codepoints.explicit_not_negotiated(), kExplicitOverruled, "X");
  take(Capability::transit_eligible, flags.transit_eligible, plan_.path.transit_eligible,
       codepoints.transit_not_negotiated(), kTransitOverruled, "T");
}

}  // namespace headend::lsp
