// Corners in which a verdict must agree with forwarding, and must follow a change of the network.

#include <gtest/gtest.h>

#include "fib/network.h"
#include "tests/conformance/dialogue.h"

namespace headend::test {
namespace {

// pe1 - p2 - pe4, where `p2` has the rest of that node's keys. pe4 is also in algorithm 128, which
// pe1 is not.
std::string chain_with(const std::string& p2, const std::string& domain = "") {
  return domain + R"(
flex-algos: [{algorithm: 128}]
nodes:
  - {name: pe1, addresses: 192.0.2.1, index: 1, srgb: 16000-16999, locator: "fcbb:bb00:1::/48"}
  - {name: p2, )" +
         p2 + R"(}
  - name: pe4
    addresses: 192.0.2.4
    index: 4
    srgb: 16000-16999
    locators: ["fcbb:bb00:4::/48", {prefix: "fcbb:bb01:4::/48", algorithm: 128}]
    sids: [{sid: "fcbb:bb00:4::", behavior: uN}, {sid: "fcbb:bb01:4::", behavior: uN}]
links:
  - ends: [pe1, p2]
  - ends: [{node: p2, sid: {sid: "fcbb:bb00:e024::", behavior: uA}}, pe4]
)";
}

const std::string kMicroP2 =
    R"(locator: "fcbb:bb00:2::/48", sids: {sid: "fcbb:bb00:2::", behavior: uN})";

// A policy to pe4 that leaves out its endpoint SID, with the binding SID fcbb:bb00:1:f001::.
std::string excluding_policy(const std::string& segments) {
  return R"(
endpoint-sid: exclude
policies:
  - {color: 1, endpoint: 192.0.2.4, binding-sid: "fcbb:bb00:1:f001::",
     candidate-paths: {name: inner, segments: [)" +
         segments + "]}}";
}

TEST(Agreement, AListThatComesBackToTheHeadendHasLeftIt) {
  Lab lab("", chain_with(R"(binding-sids: {sid: "fc00::2", endpoint: 192.0.2.1})"));
  lab.open().sends(create({.hops = "fc00::2+v"})).gets("o=active");
}

// pe1 has no route in algorithm 128, so the list works only if it reaches pe4 first.
TEST(Agreement, AnEmptiedListGetsItsSidBackBeforeAnotherAlgorithm) {
  Lab lab(excluding_policy(R"("fcbb:bb00:4::")"), chain_with(kMicroP2));
  Pce pce = lab.open();
  pce.sends(create({.hops = "fcbb:bb00:1:f001::,fcbb:bb01:4::+v"})).gets("o=active");
  pce.sends(update(2, {"fcbb:bb01:4::"})).gets("o=down code=4");
}

TEST(Agreement, AnInnerListCannotRelyOnAnEndpointSidThatIsExcluded) {
  const std::string inner = excluding_policy(R"("fcbb:bb00:2::", "fcbb:bb00:4::")");
  const Wire outer = create({.hops = "fcbb:bb00:1:f001::,fcbb:bb00:4::"});
  Lab("headend: {name: pe1, msd: 2}" + inner)
      .open()
      .sends(outer)
      .gets("o=active rro=fcbb:bb00:1:f001::");
  Lab("headend: {name: pe1, msd: 1}" + inner).open().sends(outer).gets("o=down code=4");
}

// RFC 9800 section 4.2: two CSIDs of 48 bits fit in a container, and its last 32 bits are unused.
TEST(Agreement, TheOnlyCsidOfAPackedContainerStaysWhateverThePadding) {
  Lab lab("endpoint-sid: exclude", R"(
nodes:
  - {name: pe1, addresses: 192.0.2.1}
  - {name: p2, sids: {sid: "fc00:0:0:2:1::", behavior: End.Replace, structure: [32, 32, 16, 48]}}
  - {name: pe4, addresses: 192.0.2.4,
     sids: {sid: "fc00:0:0:4:1::", behavior: End.Replace, structure: [32, 32, 16, 48]}}
)");
  lab.open().sends(create({.hops = "fc00:0:0:2:1::+v,::4:1:0:1+v"})).gets("o=active");
  lab.has("100 up gold fc00:0:0:2:1::,::4:1:0:1");
}

TEST(Agreement, ALocalSidIsShapedLikeTheLocatorOfItsBlock) {
  Lab lab("", chain_with(R"(locators: ["fc00:0:0:2::/64", "fcbb:bb00:2::/48"],
                            sids: {sid: "fcbb:bb00:2::", behavior: uN})"));
  lab.open().sends(create({.hops = "fcbb:bb00:2:e024:4::+v"})).gets("o=active");
}

TEST(Agreement, APathFollowsItsSidBesideALongerOne) {
  Lab lab("",
          chain_with(R"(locator: "fcbb:bb00:2::/48", sids: [{sid: "fcbb:bb00:2::", behavior: uN},
                            {sid: "fcbb:bb00:2:e024::", behavior: End}])"));
  Pce pce = lab.open().sends(create({.hops = "fcbb:bb00:2:e024:4::+v"})).gets("o=active");
  lab.fail("sid fcbb:bb00:2::");
  pce.gets("o=down code=10");
}

TEST(Agreement, AnIndexAtAnUnknownPlaceFollowsTheSrgbOfTheDomain) {
  // The table does not say where the binding SID leads.
  const std::string p2 =
      "index: 2, srgb: 16000-16999, binding-sids: {sid: 15000, endpoint: 203.0.113.9}";
  Lab lab("", chain_with(p2, "srgb: 17000-17999"));
  lab.open().sends(create({.hops = "#2,#0@10.0.24.2>10.0.24.4,#4"})).gets("o=active");
  lab.has("100 up gold 16002,15000,17004");
  lab.reload("", chain_with(p2, "srgb: 18000-18999"));
  lab.has("100 up gold 16002,15000,18004");
}

// RFC 8664 section 5.2.2.1 tells these two apart.
TEST(Agreement, AReasonFollowsTheSrgbOfTheNextHop) {
  Lab lab("", chain_with("srgb: none"));
  lab.open().sends(create({.hops = "#4+v"})).gets("o=down code=10");
  lab.explains("gold", "hop 1: p2 has no SRGB for index 4");
  lab.reload("", chain_with("srgb: 16000-16002"));
  lab.explains("gold", "hop 1: index 4 is beyond the SRGB of p2");
}

TEST(Agreement, AChangeThatNobodyCanSeeNamesNothing) {
  fib::Topology topology{.nodes = {{"a"}, {"b"}, {"c"}}, .links = {{{{"a"}, {"b"}}}}};
  fib::Network network(topology);
  fib::Overrides overrides{.link_settings = {{.link = {"a", "b"}, .metric = 50}}};
  EXPECT_EQ(network.set_overrides(overrides).links.size(), 1U);
  topology.links[0].ends[0].attributes.metric = 20;
  EXPECT_TRUE(network.load(&topology).empty());

  topology.nodes.pop_back();
  EXPECT_EQ(network.load(&topology).nodes.size(), 1U);
  overrides.failed_nodes = {"c"};
  EXPECT_TRUE(network.set_overrides(overrides).empty());
}

}  // namespace
}  // namespace headend::test
