// Verification on networks with more than a SID for each node, and as they change.

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "agent/config/sid_table/file.h"
#include "agent/lsp/headend.h"
#include "tests/conformance/dialogue.h"

namespace headend::test {
namespace {

std::string eight_routers() {
  return config::read_file(HEADEND_SOURCE_DIR "/examples/lab8/sids.yaml");
}

std::string edited(std::string text, const std::string& from, const std::string& to) {
  return text.replace(text.find(from), from.size(), to);
}

// What a PCE hears of these hops, and why they are not active; no reason means that they are.
void expect_verdict(Lab& lab, const std::string& hops, int code, const std::string& why = "") {
  SCOPED_TRACE(hops);
  Pce pce = lab.open();
  pce.sends(create({.hops = hops, .name = "tried", .color = 999}))
      .gets(code == 0 ? "PCRpt o=active !code" : "PCRpt o=down code=" + std::to_string(code));
  lab.explains("tried", why);
}

void expect_on(const std::string& table, const std::string& hops, int code,
               const std::string& why = "", const std::string& failure = "") {
  Lab lab("", table);
  if (!failure.empty()) lab.fail(failure);
  expect_verdict(lab, hops, code, why);
}

TEST(Network, KnowsEveryKindOfSid) {
  for (const char* hops : {"16107@2001:db8::7+v", "16807@192.0.2.7+v", "16056+v,16007+v",
                           "16006+v,30307+v", "24913+v,24032+v", "24114+v",
                           "16005+v,15058+v,24087+v", "16008+v,16007+v", "fcbb:bb00:56:7::+v",
                           "fcbb:bb01:4:e046:7::+v", "fcbb:bb00:5:b007::+v,fcbb:bb00:e078::+v"}) {
    expect_on(eight_routers(), hops, 0);
  }
}

// RFC 8664 section 5.2.2: an NAI stands for the SID of that very prefix.
TEST(Network, ResolvesAnNaiToItsOwnPrefix) {
  Lab lab("", eight_routers());
  lab.open()
      .sends(create({.hops = "mpls@192.0.2.56,mpls@2001:db8::7,mpls@10.0.78.7>10.0.78.8"}))
      .gets("o=active rro=16056@192.0.2.56,16107@2001:db8::7,24078@10.0.78.7>10.0.78.8");
  expect_on(eight_routers(), "16107@192.0.2.7+v", 10,
            "hop 1: label 16107 of pe7 is not the SID of node 192.0.2.7");
}

TEST(Network, ChecksTheSidAfterAnycastAtEachOwnerThatIsReached) {
  expect_on(eight_routers(), "16056+v,24057+v", 10, "hop 2: label 24057 is not known at p6");
  expect_on(eight_routers(), "16056+v,24057+v", 0, "", "node p6");
  expect_on(eight_routers(), "24013+v,16056+v,24057+v", 0);
  expect_on(eight_routers(), "#56,#807", 4,
            "hop 2: the hop before may end at p5 or at p6, whose labels for it differ");
}

// RFC 9350 sections 5.3, 13 and 14.1.
TEST(Network, FollowsTheWinningFlexAlgoDefinition) {
  const std::string cut_off =
      "hop 1: label 16907 belongs to pe7, which is unreachable in algorithm 129";
  expect_on(eight_routers(), "16907", 4, cut_off, "link p5 p6");
  expect_on(edited(eight_routers(), "priority: 200", "priority: 99"), "16907", 0, "", "link p5 p6");
  // At equal priorities, p4 has the greater system ID.
  expect_on(edited(eight_routers(), "priority: 200", "priority: 100"), "16907", 0, "",
            "link p5 p6");
  expect_on(eight_routers(), "16002,16807+v", 10,
            "hop 2: label 16807 is of algorithm 128, in which pe2 takes no part");
  expect_on(edited(eight_routers(), "algorithm: 128, metric", "algorithm: 130, metric"), "16807", 4,
            "hop 1: label 16807 is of algorithm 128, which has no definition");
  expect_on(edited(eight_routers(), "    delay: 4000\n", ""), "16807", 4,
            "hop 1: label 16807 belongs to pe7, which is unreachable in algorithm 128");
}

TEST(Network, SendsNoShortestPathThroughAnOverloadedNode) {
  Lab lab("", eight_routers());
  lab.fail("link p5 pe7");
  lab.fail("link p6 pe7");
  expect_verdict(lab, "16007", 4, "hop 1: label 16007 belongs to pe7, which is unreachable");
  lab.pce().sends(update(1, {.hops = "16008+v,16007+v"})).gets("o=active");
}

TEST(Network, FailsParallelLinksOneAtATime) {
  Lab lab("verify: always", eight_routers());
  Pce pce = lab.open();
  pce.sends(create({.hops = "24013", .name = "one", .color = 1}) +
            create({.hops = "24113", .name = "other", .color = 2}) +
            create({.hops = "24913", .name = "set", .color = 3}))
      .takes();
  lab.fail("link pe1 p3 eth1");
  pce.gets("color=1 o=down code=10");
  lab.fail("link pe1 p3 eth2");
  lab.has("1 down; 2 down; 3 down");
}

// RFC 9800 section 5.2.
TEST(Network, ReadsALocalFunctionAtTheStartOfAContainer) {
  expect_on(kLabTable, "fcbb:bb00:2::+v,fcbb:bb00:e024::+v", 0);
  expect_on(kLabTable, "fcbb:bb00:e012:4::+v", 0);
  expect_on(kLabTable, "fcbb:bb00:3::+v,fcbb:bb00:e024::+v", 10,
            "hop 2: SID fcbb:bb00:e024:: is not known at p3");
}

std::string line_with(const std::string& srgb_of_b, const std::string& srgb_of_c = "16000-23999") {
  return "nodes: [{name: pe1}, {name: b, srgb: " + srgb_of_b + "}, {name: c, srgb: " + srgb_of_c +
         "}, {name: d, index: 4}]\nlinks: [{ends: [pe1, b]}, {ends: [b, c]}, {ends: [c, d]}]";
}

// RFC 8660 section 2.10.1 and RFC 8664 section 5.2.2.1.
TEST(Network, NeedsALabelAtEachNextHop) {
  const std::string why = "hop 1: label 16004 cannot go on from pe1: its next hop b has no SRGB";
  expect_on(line_with("none"), "16004+v", 10, why);
  expect_on(line_with("none"), "16004", 4, why);
  expect_on(line_with("none"), "#4+v", 10, "hop 1: b has no SRGB for index 4");
  Lab("", line_with("none")).open().is_refused(create({.hops = "#4"}), "10/16");
  Lab("", line_with("16000-16003")).open().is_refused(create({.hops = "#4"}), "10/17");
  // Further on, it is found only where verification is asked for.
  expect_on(line_with("16000-23999", "none"), "16004", 0);
  expect_on(line_with("16000-23999", "20000-20001"), "16004+v", 10,
            "hop 1: label 16004 cannot go on from b: its next hop c has too small an SRGB");
}

TEST(Network, EndsABindingSidWhereItsListEnds) {
  const std::string config =
      "policies: {color: 1, endpoint: 192.0.2.4, binding-sid: 15001, candidate-paths: {segments: ";
  Lab short_of_endpoint(config + "[16002]}}");
  expect_verdict(short_of_endpoint, "15001+v,24043+v", 10, "hop 2: label 24043 is not known at p2");
  short_of_endpoint.pce().sends(update(2, {.hops = "15001+v,24024+v"})).gets("o=active");
  Lab unverified(config + "[16002, 16777]}}");
  expect_verdict(unverified, "15001+v", 10,
                 "hop 1: behind its binding SID, label 16777 is not known at p2");
}

TEST(Network, GivesAnExcludedEndpointSidBackOrRefusesTheOuterPath) {
  const std::string policy = R"(
policies: {color: 1, endpoint: "2001:db8::4", binding-sid: "fcbb:bb00:1:b::", endpoint-sid: exclude,
           candidate-paths: {segments: ["fcbb:bb00:3::", "fcbb:bb00:2::", "fcbb:bb00:4::"]}})";
  const std::string local_next = "fcbb:bb00:1:b::+v,fcbb:bb00:e043::+v";
  Lab roomy(policy);
  expect_verdict(roomy, local_next, 0);
  Lab tight("headend: {name: pe1, msd: 2}" + policy);
  expect_verdict(tight, local_next, 10,
                 "hop 1: binding SID fcbb:bb00:1:b:: belongs to a policy that leaves out its "
                 "endpoint SID, which is needed here but would exceed the MSD");
  tight.pce().sends(update(2, {.hops = "fcbb:bb00:1:b::+v,fcbb:bb00:4:e043::+v"})).gets("o=active");
}

// Each binding SID of b stands for `width` of the next, `depth` deep.
std::string nested_bindings(int width, int depth) {
  std::string table = "nodes:\n- {name: pe1}\n- name: b\n  index: 2\n  binding-sids:\n";
  for (int level = 0; level < depth; ++level) {
    std::string inner;
    for (int i = 0; i < width; ++i) {
      inner += (i == 0 ? "" : ", ") +
               std::to_string(level + 1 < depth ? 100000 + (level + 1) * width + i : 16002);
    }
    for (int i = 0; i < width; ++i) {
      table += "  - {sid: " + std::to_string(100000 + level * width + i) + ", segments: [" + inner +
               "]}\n";
    }
  }
  return table;
}

TEST(Network, LetsAWayMeet255BindingSids) {
  expect_on(nested_bindings(1, 255), "16002,100000+v", 0);
  expect_on(nested_bindings(2, 8), "16002,100000+v", 0);
  for (const auto& [width, depth] : {std::pair(1, 256), {2, 9}, {30, 12}}) {
    Lab lab("", nested_bindings(width, depth));
    lab.open().sends(create({.hops = "16002,100000+v"})).gets("o=down code=10");
  }
}

TEST(Network, FollowsACompressedBindingSid) {
  const std::string table = edited(eight_routers(), R"(endpoint: "2001:db8::7"})",
                                   R"(endpoint: "2001:db8::7", behavior: uB6})");
  expect_on(table, "fcbb:bb00:5:b007:e078::+v", 0);
}

TEST(Network, ExcludesNoMoreThanTheLastCsid) {
  const auto report = [](const std::string& hops, const std::string& table) {
    return Lab("endpoint-sid: exclude", table)
        .open()
        .sends(create({.hops = hops, .endpoint = "2001:db8::4"}))
        .takes()
        .at(0);
  };
  const std::string container = "fcbb:bb00:2:3:4::@2001:db8::4+b48";
  EXPECT_TRUE(report(container, "").matches("o=active rro=" + container));
  EXPECT_TRUE(report(container, kLabTable).matches("o=active rro=fcbb:bb00:2:3::+b48"));
  EXPECT_TRUE(
      report("fcbb:bb00:2::,fcbb:bb00:4::@2001:db8::4+b48", "").matches("rro=fcbb:bb00:2::"));
}

TEST(Network, PassesASidThatWouldPassAtSomeNodeWhereThePlaceIsUnknown) {
  const std::string table = R"(
nodes: [{name: pe1}, {name: a, index: 1}, {name: b}, {name: c}, {name: d}]
links:
  - ends: [pe1, {node: a, label: 24000}]
  - ends: [{node: b, label: 24000}, {node: c, label: 24001}]
  - ends: [pe1, b]
  - ends: [c, d])";
  expect_on(table, "16001,99999,24000+v,24001+v", 0);
  expect_on(table, "16001,99999,24000+v", 0, "", "link b c");
  expect_on(edited(table, "  - ends: [pe1, b]", "  - ends: [pe1, b]\n  - ends: [a, b]"),
            "16001,99999,24000+v", 0, "", "link pe1 a");
  expect_on(table, "16001,99999,24000+v,24002+v", 10, "hop 4: label 24002 is not known at pe1");
}

TEST(Network, TakesTheLinkWhoseInterfaceIdsMatchExactly) {
  const std::string table = R"(
nodes: [{name: pe1, addresses: 192.0.2.1}, {name: p2, addresses: 192.0.2.2}]
links:
  - ends: [{node: pe1, label: 24001}, p2]
  - ends: [{node: pe1, interface-id: 7, label: 24002}, {node: p2, interface-id: 8}])";
  const std::string nai = "@192.0.2.1%7>192.0.2.2%8";
  Lab("", table).open().sends(create({.hops = "mpls" + nai})).gets("rro=24002" + nai);
  expect_on(table, "24001" + nai + "+v", 10,
            "hop 1: label 24001 of pe1 is not the SID of adjacency 192.0.2.1%7 to 192.0.2.2%8");
  expect_on(table, "24001@192.0.2.1%5>192.0.2.2%6+v", 0);
}

TEST(Network, TakesAReachableLocatorForAFirstSrv6Sid) {
  expect_on(kLabTable, "fcbb:bb00:2:f00::1", 0);
  expect_on(kLabTable, "fcbb:bb00:2:e024::", 0, "", "link p2 pe4");
  expect_on(eight_routers(), "fcbb:bb00:5:77::", 4,
            "hop 1: SID fcbb:bb00:5:: belongs to p5, which has failed", "node p5");
  const std::string bare = "nodes: [{name: pe1}, {name: p2, locator: 'fc00:0:2::/48'}]";
  expect_on(bare, "fc00:0:2:9::", 0);
  expect_on(bare, "fc00:0:2:9::+v", 10, "hop 1: SID fc00:0:2:9:: is not known at p2");
}

TEST(Network, ReportsEveryFailedVerificationWithCode10) {
  expect_on(kLabTable, "fcbb:bb00:2::,srv6@2001:db8::9,fcbb:bb00:9::+v", 10,
            "hop 3: SID fcbb:bb00:9:: is not known");
  Lab lab("capabilities: {multipath: true}");
  Pce pce = lab.open({.tlvs = tlv(60, u32(2 << 16))});
  pce.sends(create({.eros = weighted(1, 1, "16002+v") + weighted(2, 1, "16003+v")})).gets("!code");
  lab.fail("node p3");
  pce.gets("srp=0 o=active code=10");
  lab.restore("node p3");
  pce.gets("srp=0 o=active !code");
}

TEST(Network, RefusesAServiceSidThatIsNotLast) {
  expect_on(kLabTable, "fcbb:bb00:4:e004::+v,fcbb:bb00:2::+v", 10,
            "hop 1: SID fcbb:bb00:4:e004:: of pe4 is a service SID, but not the last segment");
  Lab lab(R"(
explicit-null: both
policies: {color: 1, endpoint: "2001:db8::4", binding-sid: 15001,
           candidate-paths: {segments: ["fcbb:bb00:4:e004::"]}})");
  expect_verdict(
      lab, "15001+v", 10,
      "hop 1: behind its binding SID, SID fcbb:bb00:4:e004:: of pe4 is a service SID, but "
      "not the last segment");
}

TEST(Network, TakesALabelThatVeryManyNodesUseToLeadAnywhere) {
  std::string table = "nodes:\n- {name: pe1}\n";
  std::string links = "links:\n";
  for (int node = 1; node <= 20; ++node) {
    table += fmt::format("- {{name: a{0}, index: {0}}}\n- {{name: b{0}}}\n", node);
    links += fmt::format(
        "- ends: [pe1, a{0}]\n- ends: [{{node: a{0}, label: 24000}}, {{node: b{0}, label: {1}}}]\n",
        node, 25000 + node);
  }
  expect_on(table + links, "16001,99999,24000+v,25020+v", 0);
  expect_on(table + links, "16001,99999,24000+v,25021+v", 10, "hop 4: label 25021 is not known");
}

class Paths {
 public:
  explicit Paths(const std::vector<std::string>& lists)
      : lab("", eight_routers()), pce(lab.open()) {
    uint32_t color = 0;
    for (const std::string& hops : lists) {
      ++color;
      pce.sends(create({.hops = hops, .name = std::to_string(color), .color = color})).takes();
    }
    verified();
  }

  // Since the last call.
  uint64_t verified() {
    const uint64_t all = lab.headend().database().store().verifications();
    return all - std::exchange(counted_, all);
  }

  Lab lab;
  Pce pce;

 private:
  uint64_t counted_ = 0;
};

TEST(Network, VerifiesNothingForAnUnrelatedChange) {
  Paths paths({"16003+v,16007+v", "16056+v,16007+v", "16807+v", "24014+v,24046+v", "#5,#7",
               "mpls@192.0.2.5,mpls@10.0.57.5>10.0.57.7", "16003,16777+v", "16005+v,15058+v",
               "fcbb:bb00:3:5:e057::+v", "fcbb:bb00:e014:56:7::+v",
               "fcbb:bb00:3::+v,fcbb:bb00:aa::+v"});
  const std::string with_node = edited(eight_routers(), "links:\n", R"(
  - {name: new, addresses: 192.0.2.9, index: 9, locator: "fcbb:bb00:9::/48",
     sids: {sid: "fcbb:bb00:9::", behavior: uN}}
links:
  - ends: [{node: p3, label: 24039, sid: "fcbb:bb00:3:e039::"}, {node: new, label: 24093}]
)");
  paths.lab.reload("", with_node);
  EXPECT_EQ(paths.verified(), 0U);
  for (const char* failure : {"node new", "link pe7 pe8", "sid 16002", "link pe1 p3 eth2"}) {
    paths.lab.fail(failure);
    EXPECT_EQ(paths.verified(), 0U) << failure;
  }
  paths.lab.reload("", edited(with_node, "delay: 1200", "delay: 1300"));
  EXPECT_EQ(paths.verified(), 0U);
  paths.pce.gets_nothing();
}

TEST(Network, WakesAPathForWhatItDidNotFind) {
  Paths paths({"16003,16009+v", "16003,24039+v", "fcbb:bb00:3:9::+v", "16003+v"});
  paths.lab.has("1 down; 2 down; 3 down; 4 up 4 16003");
  paths.lab.reload("", edited(eight_routers(), "links:\n", R"(
  - {name: new, index: 9, locator: "fcbb:bb00:9::/48", sids: {sid: "fcbb:bb00:9::", behavior: uN}}
links:
  - ends: [{node: p3, label: 24039}, new]
)"));
  EXPECT_EQ(paths.verified(), 3U);
  paths.pce.gets("o=active; o=active; o=active");
}

TEST(Network, CallsTheBusyHookForEachNodeAndLinkOfALoad) {
  const fib::Topology topology = config::parse_topology(kLabTable, "table");
  fib::Network network;
  size_t calls = 0;
  network.set_on_busy([&] { ++calls; });
  network.load(&topology);
  EXPECT_GE(calls, 2 * (topology.nodes.size() + topology.links.size()));
}

class QuietStoreListener : public policy::StoreListener {
 public:
  void on_path_state(policy::PathId /*path*/) override {}
  void on_event(const policy::Event& event) override {
    if (event.kind == policy::Event::Kind::policy_state && event.state != policy::State::up)
      ++downs;
  }
  int downs = 0;
};

// Each policy has one path that the change breaks, and one that it mends.
TEST(Network, FollowsAChangeInBoundedTurnsWithNoStateInBetween) {
  constexpr uint32_t kPolicies = 1000;
  constexpr size_t kTurn = 50;
  config::Document document(kLabTable, "sids.yaml");
  fib::Network network(config::read_topology(document.root()));
  network.set_overrides({.failed_nodes = {"p3"}});
  QuietStoreListener listener;
  policy::Store store(network, listener);
  store.set_surroundings({}, network.ted().node_named("pe1"));
  for (const uint32_t label : {16002U, 16003U}) {
    for (uint32_t color = 1; color <= kPolicies; ++color) {
      const fib::Segments hops{fib::Segment::of(fib::Sid::mpls(label))};
      store.add({color, fib::Address::parse("192.0.2.4").value()},
                {.name = std::to_string(color * 100000 + label),
                 .lists = {{fib::PackedSegments(hops)}},
                 .identity = {.discriminator = label}});
    }
  }
  store.settle({});

  network.set_overrides({.failed_nodes = {"p2"}});
  const uint64_t at_start = store.verifications();
  while (store.is_behind()) {
    const uint64_t before = store.verifications();
    store.catch_up({}, kTurn);
    EXPECT_LE(store.verifications() - before, kTurn + 1);
  }
  EXPECT_EQ(store.verifications() - at_start, 2 * kPolicies);
  EXPECT_EQ(store.census().count(policy::State::up), kPolicies);
  EXPECT_EQ(listener.downs, 0);
}

}  // namespace
}  // namespace headend::test
