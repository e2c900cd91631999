// What the fuzzers and the properties are meant to find, each as one plain case.

#include <gtest/gtest.h>

#include "agent/lsp/headend.h"
#include "tests/support/lab.h"

namespace headend::test {
namespace {

// As much as a path can hold of everything that its report repeats, in the largest forms.
TEST(Robustness, TheLargestPathFitsItsReport) {
  Lab lab("headend: {name: pe1, msd: 255}\ncapabilities: {multipath: true}");
  Pce pce = lab.open({.tlvs = tlv(60, u32(255 << 16))});
  Path path{
      .name = std::string(lsp::kLongestName, 'n'), .endpoint = "2001:db8::4", .setup_type = 3};
  path.association_tlvs = tlv(56, std::string(5000, 'p')) + tlv(58, std::string(5000, 'c'));
  std::string hops;
  for (size_t i = 0; i < lsp::kMostHops / lsp::kMostLists; ++i) {
    hops += (i == 0 ? "" : ",") + std::string("fcbb:bb00:2::@fe80::1%1>fe80::2%2+s32.16.0.80");
  }
  for (uint32_t id = 1; id <= lsp::kMostLists; ++id) path.eros += weighted(id, 1, hops);
  for (uint32_t i = 0; i < 2000; ++i) path.objects += object(6, 1, u32(i) + u32(0));
  for (size_t i = 0; i < lsp::kMostBindings; ++i) {
    path.tlvs += binding(2, "fcbb:bb00:1:f00" + std::to_string(i) + "::");
  }
  pce.sends(create(path)).gets("PCRpt srp=7 o=active");
}

// A policy that prefers another's binding SID to a label of its own.
std::string policy_through(int color, int other) {
  return "\n- {color: " + std::to_string(color) +
         ", endpoint: 192.0.2.4, binding-sid: " + std::to_string(100000 + color) +
         ", candidate-paths: [{name: nested, preference: 2, " + "segments: [" +
         std::to_string(100000 + other) + "]}, {name: direct, preference: 1, " +
         "segments: [16004], transit-eligible: true}]}";
}

TEST(Robustness, OfTwoPoliciesThatPreferEachOtherOneYields) {
  const Lab lab("policies:" + policy_through(1, 2) + policy_through(2, 1));
  EXPECT_TRUE(lab.policies() == "1 up nested 100002; 2 up direct 16004" ||
              lab.policies() == "1 up direct 16004; 2 up nested 100001")
      << lab.policies();
}

// Each may be used only while it uses no other, so a ring of three has no stable state.
TEST(Robustness, PoliciesThatWouldFlapForEverComeToRest) {
  Lab lab("transit: eligible\npolicies:" + policy_through(1, 2) + policy_through(2, 3) +
          policy_through(3, 1));
  const policy::Store& store = lab.headend().database().store();
  EXPECT_EQ(store.census().count(policy::State::up), 3U);
  store.policies().for_each_id([&](policy::PolicyId id) {
    const auto target = store.bound_to(store.policy(id).installed.lists.at(0).sids[0]);
    EXPECT_TRUE(!target || target->entry->lists.at(0).sids[0].label() == 16004) << lab.policies();
  });
  const uint64_t verifications = store.verifications();
  lab.wait(600);
  EXPECT_EQ(store.verifications(), verifications);
}

TEST(Robustness, AConfiguredPathGetsItsBindingSidWhenThePceGivesItUp) {
  Lab lab;
  Pce pce = lab.open();
  pce.sends(create({.tlvs = binding(0, "100000")})).gets("PCRpt bsid=0:100000");
  lab.reload(
      "policies: [{color: 1, endpoint: 192.0.2.4, candidate-paths: "
      "[{segments: [16004], binding-sid: 100000}]}]");
  pce.gets("PCRpt plsp=2 !bsid");
  pce.sends(remove(1)).gets("PCRpt plsp=1 srp=7; PCRpt plsp=2 bsid=0:100000");
  pce.is_refused(create({.tlvs = binding(0, "100000")}), "32/2");
}

TEST(Robustness, AReloadLeavesOutAPathWhoseNameOrIdentityAPceHasTaken) {
  Lab lab;
  Pce pce = lab.open();
  pce.sends(create({.name = "own-a", .discriminator = 2, .origin = 30, .originator = "0.0.0.0"}));
  pce.gets("PCRpt srp=7");
  lab.reload(
      "policies: [{color: 100, endpoint: 192.0.2.4, name: own, candidate-paths: ["
      "{name: a, preference: 1, segments: [16003]}, {name: b, preference: 2, segments: "
      "[16003]}]}]");
  pce.gets("PCRpt plsp=1");
  EXPECT_NE(lab.log().find("path own-a is left out"), std::string::npos);
  EXPECT_NE(lab.log().find("path own-b is left out"), std::string::npos);
}

TEST(Robustness, KeepalivesLeaveInTheMiddleOfALongReload) {
  const std::string policies =
      "policies: {color: 1-5000, endpoint: 192.0.2.4, candidate-paths: {segments: 16004}}";
  Lab lab;
  Pce pce = lab.open();
  pce.stalls();
  lab.slow_down(30);
  // They are added, left as they are, verified again, and removed.
  for (const std::string& config :
       {policies, policies, policies + "\nverify: always", std::string()}) {
    const int before = pce.keepalives();
    lab.reload(config);
    EXPECT_GE(pce.keepalives(), before + 2) << config;
  }
}

TEST(Robustness, ATurnCountsThePathsBehindABindingSid) {
  constexpr uint32_t kUsers = 400;
  constexpr uint32_t kUpdates = 100;
  Lab lab;
  Pce pce = lab.open();
  Wire requests = create({.tlvs = binding(0, "100000")});
  for (uint32_t i = 0; i < kUsers; ++i) {
    requests += create({.hops = "100000", .name = std::to_string(i), .color = 1000 + i});
  }
  pce.sends(requests).takes();
  requests.clear();
  for (uint32_t i = 0; i < kUpdates; ++i)
    requests += update(1, {.hops = i % 2 ? "16002" : "16003"});
  const lsp::Statistics& statistics = lab.headend().database().peer(0).statistics;
  pce.stalls().sends(requests);
  EXPECT_LT(statistics.requests, 1 + kUsers + kUpdates);
  pce.stalls(false).takes();
  EXPECT_EQ(statistics.requests, 1 + kUsers + kUpdates);
}

}  // namespace
}  // namespace headend::test
