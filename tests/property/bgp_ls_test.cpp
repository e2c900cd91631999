// A network that is announced and learned comes back the same, and stays so through every change.

#include <fmt/format.h>

#include "agent/bgp/speaker.h"
#include "tests/property/random_network.h"
#include "tests/property/tally.h"

namespace headend::property {
namespace {

// All that works in a network, as sentences that do not depend on IDs, on order or on shorthand.
// It leaves out what BGP-LS has no place for: the names of affinities, and what binding SIDs do.
class WorkingParts {
 public:
  // `source` is the network that was announced.
  WorkingParts(const fib::Ted& ted, const fib::Ted& source) : ted_(ted), source_(source) {
    ted.for_each_node([&](fib::NodeId id) {
      if (ted.is_up(id)) add_node(id);
    });
    ted.for_each_link([&](fib::LinkId id) { add_link(id); });
    for (const uint8_t algorithm : {128, 129}) {
      const fib::FlexAlgo* one = ted.definition(algorithm);
      if (one == nullptr || sentences.empty()) continue;
      add("algorithm {}: priority {}, {}, {} {} {}, without {}", algorithm, one->priority,
          name_of(one->metric), bits_of(one->exclude_any), bits_of(one->include_any),
          bits_of(one->include_all), fmt::join(one->exclude_srlg, ","));
    }
  }

  std::multiset<std::string> sentences;

 private:
  template <typename... Values>
  void add(fmt::format_string<Values...> pattern, Values&&... values) {
    sentences.insert(fmt::format(pattern, std::forward<Values>(values)...));
  }

  static std::string bits_of(const fib::Affinity& affinity) {
    return fmt::format("{{{}}}", fmt::join(fib::Domain().names_of(affinity), ","));
  }

  static std::string text_of_sid(const fib::SidEntry& sid) {
    const auto& [block, node, function, argument] = sid.structure;
    return fmt::format(
        "{} role {} algorithm {} of {} {} behavior {} {}/{}/{}/{} local {} protected {}",
        sid.sid.to_string(), static_cast<int>(sid.role), sid.algorithm, sid.prefix.to_string(),
        name_of(sid.penultimate_hop), static_cast<int>(sid.behavior), block, node, function,
        argument, sid.is_local, sid.is_protected);
  }

  // A subnet shows among a node's prefixes while its link is incomplete, and so does a prefix whose
  // SID has failed.
  bool says_nothing_more(const fib::Node& node, const fib::Prefix& prefix) const {
    if (prefix.is_host() && std::ranges::count(node.addresses, prefix.address) > 0) return true;
    return std::ranges::any_of(
        source_.ports_of(source_.node_named(node.name)), [&](fib::Port port) {
          return std::ranges::count(source_.end(port).addresses, prefix, &fib::Prefix::subnet) > 0;
        });
  }

  void add_node(fib::NodeId id) {
    const fib::Node& node = ted_.node(id);
    add("{}: IDs {} {} {:x}, SRGB {}, SRLB {}, MSD {} {}, overload {}, algorithms {} {}", node.name,
        node.router_id(fib::Family::v4).to_string(), node.router_id(fib::Family::v6).to_string(),
        node.effective_system_id(), node.srgb.to_string(), node.srlb.to_string(),
        node.msd.mpls.value_or(0), node.msd.srv6.value_or(0), node.overload,
        ted_.takes_part(id, 128), ted_.takes_part(id, 129));
    for (const fib::Address& address : node.addresses)
      add("{} has {}", node.name, address.to_string());
    std::set<fib::Prefix> prefixes;
    for (const fib::NodePrefix& one : node.prefixes) {
      if (!says_nothing_more(node, one.prefix)) prefixes.insert(one.prefix);
    }
    for (const fib::Prefix& prefix : prefixes)
      add("{} advertises {}", node.name, prefix.to_string());
    for (const fib::Locator& one : node.locators) {
      add("{} has the locator {} in {}", node.name, one.prefix.to_string(), one.algorithm);
    }
    for (const fib::SidEntry& sid : ted_.sids().without_port(id)) {
      if (ted_.has_failed(sid) || (sid.binding && sid.sid.is_label())) continue;
      add("{} has {}", node.name, text_of_sid(sid));
    }
  }

  void add_link(fib::LinkId id) {
    std::set<std::string> ends;
    for (fib::Port port{id, 0}; port.end < ted_.end_count(id); ++port.end) {
      if (ted_.is_up(port)) ends.insert(text_of_end(port));
    }
    if (ends.size() > 1) add("link:\n  {}", fmt::join(ends, "\n  "));
  }

  std::string text_of_end(fib::Port port) const {
    constexpr uint32_t kFirstAssignedId = 1U << 30;
    const fib::LinkEnd& end = ted_.end(port);
    const fib::LinkAttributes& way = end.attributes;
    std::set<std::string> parts;
    for (const fib::Prefix& address : end.addresses) parts.insert(address.to_string());
    for (const fib::SidEntry& sid : ted_.sids().of(ted_.node_at(port), port)) {
      if (ted_.has_failed(sid) || !ted_.is_up(fib::NextHop{sid.neighbor, port})) continue;
      parts.insert(text_of_sid(sid) + " to " + ted_.name(sid.neighbor));
    }
    const fib::FlexAlgoAttributes own = way.for_flex_algo();
    parts.insert(fmt::format("for Flex-Algo: metrics {} {}, {}, SRLGs {}",
                             own.te_metric.value_or(1), own.delay.value_or(1),
                             bits_of(own.affinity), fmt::join(own.srlgs, ",")));
    parts.insert(fmt::format("only {}, IPv6 metric {}", name_of(way.only_family),
                             way.igp_metric(fib::Family::v6)));
    const uint32_t id = end.interface_id.value_or(0);
    return fmt::format("{} \"{}\" {}: metrics {} {} {}, bandwidth {}, {}, SRLGs {}, {}", end.node,
                       end.interface, id < kFirstAssignedId ? id : 0, way.metric,
                       way.te_metric.value_or(way.metric), way.delay ? int64_t{*way.delay} : -1,
                       way.bandwidth.value_or(-1), bits_of(way.affinity), fmt::join(way.srlgs, ","),
                       fmt::join(parts, "; "));
  }

  const fib::Ted& ted_;
  const fib::Ted& source_;
};

struct Side : bgp::Observer {
  explicit Side(bgp::Direction direction) : settings{{{.name = "peer", .direction = direction}}} {}

  bgp::Peer& peer() { return *speaker.peers().front(); }

  bgp::Settings settings;
  fib::Network network;
  bgp::Speaker speaker{network, *this};
};

// Returns how many bytes the announcer has sent.
size_t exchange_until_quiet(Side& announcer, Side& learner) {
  size_t sent = 0;
  while (announcer.peer().has_work() || !announcer.peer().output().empty() ||
         !learner.peer().output().empty()) {
    if (announcer.peer().has_work()) announcer.peer().take_turn();
    sent += announcer.peer().output().size();
    learner.peer().receive(std::exchange(announcer.peer().output(), {}), {});
    announcer.peer().receive(std::exchange(learner.peer().output(), {}), {});
  }
  while (learner.speaker.has_unapplied_routes()) learner.speaker.learn({});
  return sent;
}

void connect_both(Side& announcer, Side& learner) {
  announcer.peer().connect(ip("127.0.0.1"), {});
  learner.peer().connect(ip("127.0.0.2"), {});
}

void require_same_network(const Side& announcer, const Side& learner) {
  const fib::Ted& source = announcer.network.ted();
  const WorkingParts given(source, source);
  const WorkingParts learned(learner.network.ted(), source);
  std::vector<std::string> lost;
  std::vector<std::string> made_up;
  std::ranges::set_difference(given.sentences, learned.sentences, std::back_inserter(lost));
  std::ranges::set_difference(learned.sentences, given.sentences, std::back_inserter(made_up));
  require(lost.empty() && made_up.empty(),
          fmt::format("the networks are the same. Lost:\n{}\nMade up:\n{}", fmt::join(lost, "\n"),
                      fmt::join(made_up, "\n")));
  for (const bgp::Finding& finding : learner.speaker.findings().all()) {
    require(false, "nothing is found wrong: " + finding.text);
  }
}

TEST(Property, AnAnnouncedNetworkIsLearnedTheSame) {
  Tally tally;
  ASSERT_TRUE(holds_for_each_seed([&](Choices& choose) {
    Side announcer(bgp::Direction::announce);
    Side learner(bgp::Direction::learn);
    RandomNetwork plan(choose);
    fib::Topology table = plan.topology();
    fib::Overrides overrides;
    announcer.speaker.configure(announcer.settings, &table, {});
    learner.speaker.configure(learner.settings, nullptr, {});
    connect_both(announcer, learner);
    for (int left = 8; left > 0; --left) {
      exchange_until_quiet(announcer, learner);
      require_same_network(announcer, learner);
      announcer.speaker.configure(announcer.settings, &table, {});
      require(exchange_until_quiet(announcer, learner) == 0, "the same table again sends nothing");

      const bool is_cut = choose.sometimes();
      for (Side* side : {&announcer, &learner}) {
        if (is_cut) side->peer().disconnect("cut", {});
      }
      for (uint32_t changes = 1 + choose.below(3); changes > 0; --changes) {
        if (choose.maybe()) {
          plan.mutate(choose);
          announcer.speaker.configure(announcer.settings, &(table = plan.topology()), {});
        } else {
          mutate_overrides(choose, announcer.network.ted(), overrides);
          // An empty table would replace nothing.
          overrides.failed_nodes.erase(table.nodes.empty() ? "" : table.nodes.front().name);
          announcer.speaker.set_overrides(overrides);
        }
      }
      if (table.nodes.empty() || overrides.failed_nodes.contains(table.nodes.front().name)) return;
      if (is_cut) connect_both(announcer, learner);
      tally.count("a new session", is_cut);
      tally.count("a failed node", !overrides.failed_nodes.empty());
      tally.count("a failed link", !overrides.failed_links.empty());
      tally.count("a failed SID", !overrides.failed_sids.empty());
      tally.count("a LAN", std::ranges::any_of(table.links, &fib::Link::is_lan));
      tally.count("two topologies", announcer.network.ted().is_multi_topology());
    }
  }));
  tally.expect({"a new session", "a failed node", "a failed link", "a failed SID", "a LAN",
                "two topologies"});
}

}  // namespace
}  // namespace headend::property
