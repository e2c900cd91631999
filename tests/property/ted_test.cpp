// A network is the same however it came about: step by step, loaded at once, or read from its text.

#include <fmt/format.h>

#include "agent/config/sid_table/file.h"
#include "agent/config/sid_table/text.h"
#include "fib/forwarding/step.h"
#include "tests/property/random_network.h"
#include "tests/property/tally.h"

namespace headend::property {
namespace {

// What a network says, by names, as IDs depend on its history.
class Answers {
 public:
  Answers(const fib::Network& network, std::span<const fib::Sid> sids,
          const std::set<fib::Address>& addresses)
      : network_(network), ted_(network.ted()) {
    add("{} nodes, {} links, {} SIDs", ted_.node_count(), ted_.link_count(), ted_.sids().size());
    for (const auto& [srgb, users] : ted_.srgbs()) add("{} use {}", users, srgb.to_string());
    for (const fib::Address& address : addresses) {
      add("{} is at {}, and in a locator of {}", address.to_string(),
          names_of(ted_.nodes_with(address)), names_of(ted_.longest_locator(address).owners));
    }
    ted_.for_each_node([&](fib::NodeId node) {
      add("{}: up {}, in 128 {}, in 129 {}", ted_.name(node), ted_.is_up(node),
          ted_.takes_part(node, 128), ted_.takes_part(node, 129));
      for (const fib::Port port : ted_.ports_of(node)) add("{}", describe_port(port));
      for (const fib::SidEntry& entry : ted_.sids().of(node)) {
        add("{} is the {}", entry.sid.to_string(), ted_.describe(entry));
      }
      for (const fib::Sid& sid : sids) add_step(node, sid);
    });
  }

  std::multiset<std::string> sentences;

 private:
  template <typename... Values>
  void add(fmt::format_string<Values...> pattern, Values&&... values) {
    sentences.insert(fmt::format(pattern, std::forward<Values>(values)...));
  }

  std::string names_of(const fib::NodeSet& nodes) const {
    std::set<std::string> names;
    for (const fib::NodeId node : nodes) names.insert(ted_.name(node));
    return fmt::format("{{{}}}", fmt::join(names, " "));
  }

  std::string describe_port(fib::Port port) const {
    if (!port) return "no port";
    const fib::LinkEnd& end = ted_.end(port);
    return fmt::format("{} \"{}\": up {}, metrics {} {} {}", ted_.name(ted_.node_at(port)),
                       end.identifier(), ted_.is_up(port), end.attributes.metric,
                       end.attributes.te_metric.value_or(1), end.attributes.delay.value_or(1));
  }

  void add_step(fib::NodeId node, const fib::Sid& sid) {
    const fib::Step step = fib::step(network_, node, sid);
    const std::string what = sid.to_string() + " at " + ted_.name(node);
    add("{} is of kind {}, blocked {}, for {}", what, static_cast<int>(step.kind),
        static_cast<bool>(step.obstacle), names_of(step.destination.owners));
    const bool is_routed = step.kind == fib::Step::Kind::route;
    for (const fib::NextHop& hop :
         is_routed ? network_.paths().forward(node, step.destination).next_hops : step.next_hops) {
      add("{} goes to {} by {}", what, ted_.name(hop.node), describe_port(hop.port));
    }
  }

  const fib::Network& network_;
  const fib::Ted& ted_;
};

// All that a Changes can name, by ID.
struct Snapshot {
  explicit Snapshot(const fib::Ted& ted)
      : domain(ted.has_table(), ted.domain()), failed_sids(ted.overrides().failed_sids) {
    ted.for_each_node([&](fib::NodeId id) { nodes[id] = {ted.node(id), ted.is_up(id)}; });
    ted.for_each_link([&](fib::LinkId id) {
      links[id].first = ted.link(id);
      for (uint32_t end = 0; end < ted.end_count(id); ++end)
        links[id].second.push_back(ted.has_failed({id, end}));
    });
  }

  std::pair<bool, fib::Domain> domain;
  absl::flat_hash_set<fib::Sid> failed_sids;
  std::map<uint32_t, std::pair<fib::Node, bool>> nodes;
  std::map<uint32_t, std::pair<fib::Link, std::vector<bool>>> links;
};

template <typename Parts>
std::vector<uint32_t> ids_that_differ(const Parts& before, const Parts& after) {
  std::set<uint32_t> ids;
  for (const auto& [id, part] : before) {
    if (!after.contains(id) || after.at(id) != part) ids.insert(id);
  }
  for (const auto& [id, part] : after) {
    if (!before.contains(id)) ids.insert(id);
  }
  return {ids.begin(), ids.end()};
}

void check_changes(const fib::Changes& changes, const Snapshot& before, const Snapshot& after) {
  require(changes.domain == (before.domain != after.domain), "a change of the domain is named");
  require(changes.nodes == ids_that_differ(before.nodes, after.nodes),
          "the nodes that differ are named");
  require(changes.links == ids_that_differ(before.links, after.links),
          "the links that differ are named");
  absl::flat_hash_set<fib::Sid> failed = before.failed_sids;
  for (const fib::Sid& sid : changes.sids) {
    if (failed.erase(sid) == 0) failed.insert(sid);
  }
  require(failed == after.failed_sids, "the SIDs that differ are named");
}

// Values that the network has had at any time, so that what is left of a removed part shows.
struct Questions {
  void learn(Choices& choose, const fib::Ted& ted) {
    ted.for_each_node([&](fib::NodeId node) {
      for (const fib::SidEntry& entry : ted.sids().of(node)) {
        if (choose.rarely()) sids.push_back(entry.sid);
        if (entry.prefix.address) addresses.insert(entry.prefix.address);
        if (!entry.port) continue;
        for (const fib::Prefix& own : ted.end(entry.port).addresses) addresses.insert(own.address);
      }
    });
  }

  std::vector<fib::Sid> sids;
  std::set<fib::Address> addresses;
};

void check_like_fresh(const fib::Network& network, const fib::Topology* table,
                      const Questions& questions) {
  fib::Network fresh;
  fresh.load(table);
  fresh.set_overrides(network.ted().overrides());
  std::vector<std::string> differences;
  std::ranges::set_symmetric_difference(
      Answers(network, questions.sids, questions.addresses).sentences,
      Answers(fresh, questions.sids, questions.addresses).sentences,
      std::back_inserter(differences));
  if (differences.empty()) return;
  require(false, fmt::format("both say the same:\n{}\n{}", fmt::join(differences, "\n"),
                             describe(fresh.ted())));
}

TEST(Property, ANetworkChangedInStepsEqualsOneLoadedAtOnce) {
  Tally tally;
  ASSERT_TRUE(holds_for_each_seed([&](Choices& choose) {
    RandomNetwork plan(choose);
    std::optional<fib::Topology> table = plan.topology();
    fib::Network network(*table);
    Questions questions;
    for (int step = 1; step <= 16; ++step) {
      if (step % 4 == 1) questions.learn(choose, network.ted());
      const Snapshot before(network.ted());
      fib::Changes changes;
      if (choose.maybe()) {
        fib::Overrides overrides = network.ted().overrides();
        mutate_overrides(choose, network.ted(), overrides);
        changes = network.set_overrides(std::move(overrides));
      } else {
        for (uint32_t left = choose.below(4); left > 0; --left) plan.mutate(choose);
        table = choose.rarely() ? std::nullopt : std::optional(plan.topology());
        changes = network.load(table ? &*table : nullptr);
      }
      check_changes(changes, before, Snapshot(network.ted()));
      if (step % 8 == 0) check_like_fresh(network, table ? &*table : nullptr, questions);
      tally.count("changes");
      tally.count("nothing", changes.empty());
      tally.count("nodes", !changes.nodes.empty());
      tally.count("links", !changes.links.empty());
      tally.count("SIDs", !changes.sids.empty());
      tally.count("domain", changes.domain);
    }
  }));
  tally.expect({"nothing", "nodes", "links", "SIDs", "domain"});
}

TEST(Property, ASidTableReadsBackAsTheSameNetwork) {
  Tally tally;
  ASSERT_TRUE(holds_for_each_seed([&](Choices& choose) {
    RandomNetwork plan(choose);
    for (uint32_t left = choose.below(8); left > 0; --left) plan.mutate(choose);
    const fib::Topology written = plan.topology();
    const std::string text = config::sid_table_text(written);
    RC_LOG() << text;
    config::Document document(text, "table");
    const fib::Topology read = config::read_topology(document.root());
    document.finish();
    require(read == written, "it reads back, and not as\n" + config::sid_table_text(read));
    for (const char* key : {"binding-sids", "segments", "neighbor", "protected", "flex-algos",
                            "explicit-null", "php", "structure", "overload", "affinity", "srlg"}) {
      tally.count(key, text.find(key + std::string(":")) != std::string::npos);
    }
  }));
  tally.expect({"binding-sids", "segments", "neighbor", "protected", "flex-algos", "explicit-null",
                "php", "structure", "overload", "affinity", "srlg"});
}

}  // namespace
}  // namespace headend::property
