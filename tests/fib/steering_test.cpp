#include "fib/forwarding/steering.h"

#include "fib/forwarding/picture.h"
#include "tests/fib/trace_lab.h"

namespace headend::fib::trace_lab {
namespace {

TEST(ShortestPaths, FollowMetricsAndGoAroundFailures) {
  Lab lab;
  const auto toward_d = [&] { return lab.network.paths().forward(0, {{3}}).next_hops; };
  EXPECT_EQ(toward_d(), (NextHops{{1, {0, 0}}}));
  lab.network.set_overrides({.failed_links = {{"c", "d"}}});
  EXPECT_EQ(toward_d(), (NextHops{{4, {3, 0}}}));
  lab.network.set_overrides({.failed_nodes = {"e"}, .failed_links = {{"c", "d"}}});
  EXPECT_EQ(toward_d(), NextHops());
}

TEST(ShortestPaths, ListEqualCostsByHopsAndThenByTheOrderOfLinks) {
  Topology parts = topology();
  parts.links[4].ends[0].attributes.metric = 10;
  parts.links.push_back(parts.links[3]);
  const Lab lab(parts);
  const NextHops expected{{4, {3, 0}}, {4, {5, 0}}, {1, {0, 0}}};
  EXPECT_EQ(lab.network.paths().forward(0, {{3}}).next_hops, expected);
  parts.links.clear();
  EXPECT_EQ(Lab(parts).network.paths().forward(0, {{3}}).next_hops, NextHops{{3}});
}

TEST(Steering, TakesTheLongestPrefix) {
  const RouteTable table({{Prefix::parse("10.0.0.0/8").value()},
                          {Prefix::parse("10.1.0.0/16").value()},
                          {Prefix::parse("0.0.0.0/0").value()}});
  const std::vector<Route>& routes = table.all();
  EXPECT_EQ(table.longest_match(ip("10.1.2.3")), &routes[1]);
  EXPECT_EQ(table.longest_match(ip("10.2.2.3")), &routes[0]);
  EXPECT_EQ(table.longest_match(ip("11.2.2.3")), &routes[2]);
  EXPECT_EQ(table.longest_match(ip("2001:db8::1")), nullptr);
}

// RFC 9256 sections 8.8.1 and 8.8.2.
TEST(Steering, TriesEachColorWithEachEndpointThatItsTypeAllows) {
  const std::vector<std::string> endpoints = {"192.0.2.4", "0.0.0.0", "::", "192.0.2.3",
                                              "2001:db8::3"};
  for (const auto& [type, allowed] : {std::pair<uint8_t, size_t>{0, 1}, {1, 3}, {2, 5}}) {
    Policies policies;
    std::vector<std::string> expected;
    for (const uint32_t color : {20U, 10U}) {
      for (size_t i = 0; i < endpoints.size(); ++i) {
        policies.add(color, endpoints[i], "16004");
        if (i < allowed) expected.push_back(std::to_string(color) + " " + endpoints[i]);
      }
    }
    const Route route{.next_hop = ip("192.0.2.4"), .colors = {20, 10}, .color_only = type};
    std::vector<std::string> taken;
    while (const auto policy = policy_for(route, policies)) {
      taken.push_back(std::to_string(policy->color) + " " + policy->endpoint.to_string());
      policies.remove(*policy);
    }
    EXPECT_EQ(taken, expected);
  }
}

TEST(Steering, SpreadsFlowsByWeight) {
  ForwardingEntry entry{{{.weight = 1}, {.weight = 0}, {.weight = 3}}, Action::forward};
  std::array<int, 3> flows{};
  for (uint32_t flow = 0; flow < 4000; ++flow) ++flows.at(list_for({.entry = &entry}, flow));
  EXPECT_NEAR(flows[0], 1000, 100);
  EXPECT_EQ(flows[1], 0);
}

TEST(Steering, AddsTheExplicitNullThatThePayloadNeeds) {
  struct Case {
    ExplicitNull policy;
    const char* for_ipv4;
    const char* for_ipv6;
  };
  for (const Case& row : {Case{ExplicitNull::unset, "16004", "16004 2"},
                          {ExplicitNull::ipv4, "16004 0", "16004"},
                          {ExplicitNull::ipv6, "16004", "16004 2"},
                          {ExplicitNull::both, "16004 0", "16004 2"},
                          {ExplicitNull::neither, "16004", "16004"}}) {
    const ForwardingEntry entry{.explicit_null = row.policy};
    const InstalledPolicy policy{.endpoint = ip("192.0.2.4"), .entry = &entry};
    InstalledList list = list_of("16004 0");
    list.ends_with_added_null = true;
    EXPECT_EQ(sids_for(policy, list, Family::v4), list_of(row.for_ipv4).sids);
    EXPECT_EQ(sids_for(policy, list, Family::v6), list_of(row.for_ipv6).sids);
    EXPECT_EQ(sids_for(policy, list, Family::none), list_of("16004").sids);
    EXPECT_EQ(sids_for(policy, list_of("16004 2"), Family::v6), list_of("16004 2").sids);
  }
}

TEST(Picture, MarksThePathAndWhatHasFailed) {
  Topology parts = topology();
  parts.links[0].ends[1].node = parts.links[1].ends[0].node = parts.nodes[1].name = R"(b" \N &lt;)";
  Lab lab(parts);
  lab.network.set_overrides(
      {.failed_nodes = {"c"}, .failed_links = {{"c", "d"}}, .failed_sids = {sid("24021")}});
  lab.policies.add(1, "192.0.2.4", "16004");
  const Trace path = lab.run({.color = 1, .endpoint = ip("192.0.2.4")});
  const std::string dot = draw(lab.network, 0, {&path, 1}, "gold");
  for (const char* part :
       {R"(n0 -- n4 [label="20", color="#0969da", penwidth=2.5, dir=forward];)",
        R"(n0 -- n1 [label="10"];)", R"(n2 -- n3 [label="10 failed", style=dashed)",
        R"(/48\nfailed", style="rounded,filled,dashed")", R"(\n24021 failed")", R"(label="gold")",
        R"(label="b\" \\N &amp;lt;\n16002)"}) {
    EXPECT_THAT(dot, testing::HasSubstr(part));
  }
}

}  // namespace
}  // namespace headend::fib::trace_lab
