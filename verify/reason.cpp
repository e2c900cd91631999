#include "verify/reason.h"

#include <fmt/core.h>

#include "fib/forwarding/loss.h"

namespace headend::verify {
namespace {

std::string explain_hop(const Reason& reason, const fib::Ted& ted, const std::string& nai) {
  const auto name = [&](fib::NodeId node) {
    return node == fib::kNoNode ? "the network" : ted.name(node);
  };
  const std::string node = name(reason.node);
  const std::string sid = (reason.sid.is_label() ? "label " : "SID ") + reason.sid.to_string();
  const std::string binding = "binding SID " + reason.sid.to_string();
  switch (reason.cause) {
    case Cause::no_table: return fmt::format("{} cannot be verified: there is no SID table", sid);
    case Cause::unknown_sid:
      return fmt::format("{} is not known{}", sid,
                         reason.node == fib::kNoNode ? "" : " at " + node);
    case Cause::no_next_hop: return sid + " gives no next hop: it does not lead away from us";
    case Cause::nai_mismatch: return fmt::format("{} of {} is not the SID of {}", sid, node, nai);
    case Cause::sid_failed: return fmt::format("{} of {} has failed", sid, node);
    case Cause::link_failed:
      return fmt::format("{} needs the link from {} to {}, which is down", sid, node,
                         name(reason.detail));
    case Cause::node_failed: return fmt::format("{} belongs to {}, which has failed", sid, node);
    case Cause::unreachable:
      return fmt::format("{} belongs to {}, which is unreachable{}{}", sid, node,
                         fib::over_family(reason.topology),
                         reason.detail == 0 ? "" : fmt::format(" in algorithm {}", reason.detail));
    case Cause::no_definition:
      return fmt::format("{} is of algorithm {}, which has no definition", sid, reason.detail);
    case Cause::not_in_algorithm:
      return fmt::format("{} is of algorithm {}, in which {} takes no part", sid, reason.detail,
                         node);
    case Cause::no_label:
      return fmt::format("{} cannot go on from {}: its next hop {} has {}", sid, node,
                         name(reason.detail),
                         ted.srgb(reason.detail).size() == 0 ? "no SRGB" : "too small an SRGB");
    case Cause::service_not_last:
      return fmt::format("{} of {} is a service SID, but not the last segment", sid, node);
    case Cause::srgbs_differ:
      return fmt::format("the hop before may end at {} or at {}, whose labels for it differ", node,
                         name(reason.detail));
    case Cause::binding_down: return binding + " belongs to a policy that is not up";
    case Cause::binding_loop:
      return reason.node == fib::kNoNode
                 ? binding + " leads back to this policy, in a loop"
                 : fmt::format("{} of {} leads back to itself, in a loop", binding, node);
    case Cause::binding_lacks_endpoint_sid:
      return binding +
             " belongs to a policy that leaves out its endpoint SID, which is needed "
             "here but would exceed the MSD";
    case Cause::binding_too_deep: return binding + " leads through too many other policies";
    case Cause::binding_restricted: return binding + " may not be used for transit";
    case Cause::unknown_index: return fmt::format("SID index {} is not known", reason.detail);
    case Cause::no_sid_in_algorithm:
      return fmt::format("{} has no SID in algorithm {}", nai, reason.detail);
    case Cause::unknown_nai:
      return fmt::format("{} does not resolve to a SID{}", nai,
                         ted.has_table() ? "" : ": there is no SID table");
    case Cause::no_srgb: return fmt::format("{} has no SRGB for index {}", node, reason.detail);
    case Cause::no_srlb: return fmt::format("{} has no SRLB for index {}", node, reason.detail);
    default:
      return fmt::format("index {} is beyond the {} of {}", reason.detail,
                         reason.cause == Cause::beyond_srgb ? "SRGB" : "SRLB", node);
  }
}

}  // namespace

std::string explain(const Reason& reason, const fib::Ted& ted,
                    std::span<const fib::Segment> segments) {
  switch (reason.cause) {
    case Cause::none: return "";
    case Cause::no_path: return "no path yet";
    case Cause::administratively_down: return "administratively down";
    case Cause::zero_weight: return "the segment list has weight 0";
    case Cause::too_deep:
      return fmt::format("{} SIDs are more than the MSD of {}", reason.detail, reason.hop);
    case Cause::no_room_for_null:
      return fmt::format("its SIDs fill the MSD of {}, and leave no room for our explicit null",
                         reason.hop);
    default: break;
  }
  const bool has_nai = reason.hop <= segments.size() && segments[reason.hop - 1].nai;
  const std::string nai = has_nai ? segments[reason.hop - 1].nai.to_string() : "its NAI";
  return fmt::format("hop {}: {}{}", reason.hop,
                     reason.behind_binding ? "behind its binding SID, " : "",
                     explain_hop(reason, ted, nai));
}

}  // namespace headend::verify
