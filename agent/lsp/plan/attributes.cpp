// The LSP object's name, flags and TLVs. What an update leaves out stays as it is.

#include <fmt/core.h>

#include <algorithm>

#include "agent/lsp/plan.h"
#include "agent/pcep/departures.h"

namespace headend::lsp {
namespace {

using pcep::Capability;
using pcep::Departure;
namespace error = pcep::error;

}  // namespace

bool Planner::take_name() {
  if (!creating()) {
    if (!object_.name.empty() && object_.name != plan_.path.name) note(pcep::departure::kRenamed);
    return true;
  }
  if (object_.name.empty()) {
    return refuse(error::kNoName, pcep::rule::kInstantiation,
                  "a path is created without a SYMBOLIC-PATH-NAME");
  }
  if (object_.name.size() > kLongestName) {
    return refuse(
        error::kUnacceptableParameters, pcep::rule::kInstantiation,
        fmt::format("a symbolic name is longer than our limit of {} bytes", kLongestName));
  }
  plan_.path.name = object_.name;
  return true;
}

bool Planner::negotiated_for_tlv(Capability capability) {
  if (!peer_.has(capability)) note(pcep::departure::kTlvNotNegotiated);
  return peer_.has(capability);
}

void Planner::take_attributes() {
  policy::CandidatePath& path = plan_.path;
  if (operation_ == Operation::update &&
      (object_.operational != pcep::Operational::down || object_.remove)) {
    note(pcep::departure::kStateInUpdate);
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
    if (object_.invalidation->dropping) note(pcep::departure::kInvalidationOperSet);
    path.drop_upon_invalid = object_.invalidation->enabled;
  }
  if (object_.extended_flags) take_extended_flags(*object_.extended_flags);
  drop_stale_explicit_flag();
}

// The X flag describes the segments that it came with. When a PCE that did not set it sends other
// segments, they count as computed.
void Planner::drop_stale_explicit_flag() {
  if (creating() || plan_.gives_explicit_flag) return;
  const Lsp& lsp = database_.lsp(existing_);
  const bool vouches = lsp.explicit_by == peer_.id && peer_.has(Capability::explicit_path);
  if (lsp.is_initiated() && !vouches && plan_.path.lists != store_.path(existing_).lists) {
    plan_.path.explicit_path = false;
  }
}

void Planner::take_extended_flags(const pcep::ExtendedFlags& flags) {
  const bool pce_decides = creating() || database_.lsp(existing_).is_initiated();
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
  plan_.gives_explicit_flag = peer_.has(Capability::explicit_path);
  const pcep::Codepoints& codepoints = peer_.session().codepoints();
  take(Capability::explicit_path, flags.explicit_path, plan_.path.explicit_path,
       codepoints.explicit_not_negotiated(), pcep::departure::kExplicitOverruled, "X");
  take(Capability::transit_eligible, flags.transit_eligible, plan_.path.transit_eligible,
       codepoints.transit_not_negotiated(), pcep::departure::kTransitOverruled, "T");
}

}  // namespace headend::lsp
