// Verification and forwarding agree: a list that passes is lost on no branch, and a list that is
// delivered on every branch passes.

#include <fmt/core.h>

#include "fib/forwarding/trace.h"
#include "tests/property/random_headend.h"
#include "tests/property/tally.h"

namespace headend::property {
namespace {

using verify::Cause;

// What becomes of a list over all of its branches and flows.
struct Fate {
  bool forks = false;
  bool stays_home = false;  // on some branch
  bool is_told = true;      // the table says where each branch leads
  std::string loss;
};

class Agreement {
 public:
  Agreement(const RandomHeadend& headend, Tally& tally, std::set<Cause>& causes)
      : headend_(headend),
        store_(headend.store),
        plane_{headend.network, store_, routes_, store_.self()},
        tally_(tally),
        causes_(causes) {
    // One flow for each way of choosing among the weighted lists.
    std::set<std::vector<size_t>> seen;
    for (uint32_t flow = 0; flow < 400; ++flow) {
      std::vector<size_t> lists;
      for (const OwnBinding& binding : headend.bindings) {
        if (const auto policy = store_.bound_to(binding.sid))
          lists.push_back(list_for(*policy, flow));
      }
      if (seen.insert(lists).second) flows_.push_back(flow);
    }
  }

  void check(const RandomList& list, bool excludes) {
    endpoint_ = list.endpoint;
    tally_.count("lists");
    const verify::Resolution plain = check_both_ways(list.plain, list.kinds);
    if (list.given != list.plain) check_other_forms(list, plain);
    // A service SID would go on in the IPv6 topology. This test has none, so its payload would not.
    const bool leaves_topology =
        plane_.network.ted().topology_of(endpoint_.family()) == fib::Family::v4;
    if (!plain.reason && excludes && !leaves_topology) check_exclusion(list.plain);
    check_without_verification(list.given);
  }

 private:
  verify::Resolution resolve(const fib::Segments& hops, bool verifies,
                             bool excludes = false) const {
    const policy::CandidatePath path{
        .plane = hops.front().plane, .verify_always = verifies, .include_endpoint_sid = !excludes};
    return store_.resolve(hops, path, {100, endpoint_}, policy::kNoPolicy);
  }

  void demand(bool holds, std::string_view what, const fib::Segments& hops,
              const std::string& why) const {
    if (holds) return;
    require(false, fmt::format("{}: {} to {}: {}\n{}", what, describe(hops), endpoint_.to_string(),
                               why, headend_.describe()));
  }

  std::string explain(const verify::Resolution& result, const fib::Segments& hops) const {
    return verify::explain(result.reason, plane_.network.ted(), hops);
  }

  // Takes each branch by itself, and returns how many there are and how many are lost.
  std::pair<int, int> follow(fib::Forwarder packet, bool has_left, Fate& fate) const {
    const fib::NextHops next_hops = packet.process();
    if (next_hops.empty()) {
      const fib::Outcome outcome = packet.outcome().value();
      const bool is_lost = outcome == fib::Outcome::lost || outcome == fib::Outcome::dropped;
      fate.stays_home |= !has_left;
      fate.is_told &= outcome != fib::Outcome::unknown;
      return {1, is_lost ? 1 : 0};
    }
    std::pair total(0, 0);
    for (const fib::NextHop& hop : next_hops) {
      fib::Forwarder branch = packet;
      branch.leave(hop);
      const auto [count, lost] = follow(std::move(branch), true, fate);
      total = {total.first + count, total.second + lost};
    }
    return total;
  }

  // With no egress, a packet is delivered where its list ends, and the IGP plays no part after it.
  Fate fate_of(const verify::Resolution& result, const fib::Address& egress) const {
    constexpr double kFewBranches = 200;
    Fate fate;
    for (const uint32_t flow :
         std::span(flows_).first(result.bindings.empty() ? 1 : flows_.size())) {
      std::string loss;
      // The last SID may take only one version of IP, and each branch may end in another SID.
      for (const char* payload : {"203.0.113.2", "2001:db8:ffff::2"}) {
        fib::Forwarder packet(plane_,
                              {.source = ip(payload), .destination = ip(payload), .flow = flow},
                              {.egress = egress});
        packet.impose(result.installed.sids);
        const fib::Branches branches = survey(packet);
        fate.forks |= branches.count > 1;
        if (branches.is_complete && branches.count <= kFewBranches) {
          require(follow(packet, false, fate) == std::pair<int, int>(branches.count, branches.lost),
                  "a survey counts each branch");
        } else {
          fate.is_told = false;
        }
        if (!loss.empty() && is_about_payload(branches.first_loss)) {
          loss.clear();
          tally_.count("exception: no one payload suits every branch");
          fate.is_told = false;
          break;
        }
        loss = branches.first_loss;
        if (!is_about_payload(loss)) break;
      }
      if (fate.loss.empty()) fate.loss = loss;
    }
    return fate;
  }

  static bool is_about_payload(const std::string& loss) {
    return loss.find("does not take IPv") != std::string::npos ||
           loss.find("the other address family") != std::string::npos;
  }

  void check_delivered(const verify::Resolution& result, const Fate& fate,
                       const fib::Segments& hops) const {
    demand(fate.loss.empty(), "a list that passes is lost on no branch", hops, fate.loss);
    tally_.count("valid with ECMP", fate.forks);
    tally_.count("valid with own binding SID", !result.bindings.empty());
    for (const fib::Sid& sid : result.bindings) {
      const fib::ForwardingEntry& entry = *store_.bound_to(sid).value().entry;
      const fib::InstalledList& first = entry.lists.front();
      tally_.count("valid into weighted lists", entry.lists.size() > 1);
      tally_.count("valid across planes", entry.plane != sid.plane());
      tally_.count("valid into an excluded endpoint SID", first.endpoint_sid_excluded);
      tally_.count("valid with nested binding SIDs",
                   !first.sids.empty() && store_.bound_to(first.sids[0]));
    }
  }

  verify::Resolution check_both_ways(const fib::Segments& hops,
                                     const std::set<std::string>& kinds) {
    verify::Resolution result = resolve(hops, true);
    const Fate fate = fate_of(result, {});
    const std::string verdict = result.reason ? "invalid" : "valid";
    tally_.count(fmt::format("{} in {}", verdict, name_of(hops.front().plane)));
    tally_.count(verdict + " without links", plane_.network.ted().is_mesh());
    for (const std::string& kind : kinds) tally_.count(fmt::format("{} with {}", verdict, kind));
    if (!result.reason) {
      check_delivered(result, fate, hops);
      return result;
    }
    causes_.insert(result.reason.cause);
    if (!fate.loss.empty() || !fate.is_told) return result;
    const std::string exception = why_invalid_though_delivered(result.reason, fate, hops);
    demand(!exception.empty(), "a list that is delivered passes", hops, explain(result, hops));
    tally_.count("exception: " + exception);
    return result;
  }

  bool repeats_weighted_binding(const fib::Segments& hops) const {
    return std::ranges::any_of(hops, [&](const fib::Segment& hop) {
      const auto policy = store_.bound_to(hop.sid);
      return policy && policy->entry->lists.size() > 1 &&
             std::ranges::count(hops, hop.sid, &fib::Segment::sid) > 1;
    });
  }

  std::string why_invalid_though_delivered(const verify::Reason& reason, const Fate& fate,
                                           const fib::Segments& hops) const {
    if (reason.cause == Cause::too_deep) return "the MSD";
    // A simulated flow takes the same list each time. A router's hash need not, so all must pass.
    if (repeats_weighted_binding(hops)) return "a weighted binding SID, twice";
    if (reason.cause != Cause::no_next_hop) return "";
    // RFC 9256 section 5.1: the first SID must resolve to a next hop.
    if (fate.stays_home) return "it never leaves the headend";
    return reason.sid.is_label() && reason.sid.label() < 16 ? "it starts with a special label" : "";
  }

  // Indexes and NAIs add the ways in which they can fail, and change nothing else.
  void check_other_forms(const RandomList& list, const verify::Resolution& plain) {
    const verify::Resolution given = resolve(list.given, true);
    if (list.is_exact && !plain.reason) {
      demand(!given.reason && given.installed == plain.installed,
             "an index or an NAI that is right changes nothing", list.given,
             explain(given, list.given));
      tally_.count("exact");
    }
    if (!given.reason) return check_delivered(given, fate_of(given, {}), list.given);
    const Cause cause = given.reason.cause;
    if (given.reason.is_conversion_failure() || cause == Cause::srgbs_differ ||
        cause == Cause::nai_mismatch || cause == Cause::too_deep) {
      tally_.count("an NAI that is not its SID's", cause == Cause::nai_mismatch);
      return tally_.count("unequal SRGBs after anycast", cause == Cause::srgbs_differ);
    }
    // Another node may use the value of an adjacency's SID for another adjacency.
    const fib::Segment& failed = list.given.at(given.reason.hop - 1);
    if (cause == Cause::unknown_sid && !failed.sid && failed.nai.is_adjacency()) return;
    // A headend outside the table cannot tell whose the first SID is, unless an NAI says so.
    if (store_.self() == fib::kNoNode && list.given.front().nai.is_adjacency()) return;
    fib::Segments converted;
    for (const fib::Sid& sid : given.installed.sids.to_vector())
      converted.push_back(fib::Segment::of(sid));
    demand(static_cast<bool>(resolve(converted, true).reason),
           "the SIDs of a list that fails fail too", list.given, explain(given, list.given));
  }

  // What is left of the list, and the IGP after it, take the packet to the endpoint.
  void check_exclusion(const fib::Segments& hops) {
    const verify::Resolution result = resolve(hops, true, true);
    const bool is_excluded = result.installed.endpoint_sid_excluded;
    if (result.reason) {
      demand(is_excluded && !fate_of(result, endpoint_).loss.empty(),
             "exclusion keeps a list valid unless it is lost", hops, explain(result, hops));
    }
    if (result.reason || !is_excluded) return;
    tally_.count(result.installed.endpoint_sid_was_compressed ? "exclusion from a container"
                                                              : "exclusion");
    check_delivered(result, fate_of(result, endpoint_), hops);
  }

  void check_without_verification(const fib::Segments& hops) {
    const verify::Resolution strict = resolve(hops, true);
    const verify::Resolution lax = resolve(hops, false);
    if (!strict.reason) {
      // Where the place of a packet is not known, the label for an index is a guess.
      return demand(
          !lax.reason && (lax.installed == strict.installed || !fate_of(strict, {}).is_told),
          "a list that passes is the same without V", hops, explain(lax, hops));
    }
    if (lax.reason) return;
    tally_.count("valid only without V");
    const fib::ForwardingEntry entry{{lax.installed}, fib::Action::forward, hops.front().plane};
    const fib::Trace way = trace_list(plane_, {0, 100, {}, &entry}, 0);
    demand(way.hops.size() > 1 || way.outcome == fib::Outcome::unknown,
           "a valid list leaves the headend", hops, way.reason);
  }

  const RandomHeadend& headend_;
  const policy::Store& store_;
  const fib::RouteTable routes_;
  const fib::DataPlane plane_;
  Tally& tally_;
  std::set<Cause>& causes_;
  std::vector<uint32_t> flows_;
  fib::Address endpoint_;
};

TEST(Property, VerificationAgreesWithForwarding) {
  Tally tally;
  std::set<Cause> causes;
  ASSERT_TRUE(holds_for_each_seed([&](Choices& choose) {
    RandomHeadend headend(choose);
    for (int round = 0; round < 3; ++round) {
      headend.catch_up();
      Agreement agreement(headend, tally, causes);
      for (int left = 30; left > 0; --left) {
        const RandomList list = headend.some_list(choose, some_plane(choose));
        agreement.check(list, list.plain.front().plane == fib::Plane::srv6);
      }
      for (int left = 3; left > 0; --left) headend.change_network(choose);
    }
  }));
  for (const std::string kind :
       {"in mpls", "in srv6", "without links", "with anycast", "with adjacency set", "with LAN",
        "with Flex-Algo", "with no PHP", "with binding SID of the table", "with service SID",
        "with local uA", "with short form", "with NEXT-CSID container",
        "with REPLACE-CSID container", "with index", "with NAI alone", "with SID with NAI"}) {
    tally.expect({"valid " + kind, "invalid " + kind});
  }
  tally.expect({"valid with ECMP", "valid with own binding SID", "valid with nested binding SIDs",
                "valid into weighted lists", "valid across planes",
                "valid into an excluded endpoint SID", "valid only without V", "exact", "exclusion",
                "exclusion from a container", "an NAI that is not its SID's"});
  using enum Cause;
  for (const Cause cause : {unknown_sid, service_not_last, sid_failed, link_failed, node_failed,
                            unreachable, no_definition, not_in_algorithm, no_label, binding_down}) {
    EXPECT_TRUE(causes.contains(cause)) << "no list had the cause " << static_cast<int>(cause);
  }
}

}  // namespace
}  // namespace headend::property
