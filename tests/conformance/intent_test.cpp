// What the config asks for and what a PCE has set both last.

#include <gtest/gtest.h>

#include "tests/conformance/dialogue.h"

namespace headend::test {
namespace {

// RFC 5440 section 7.8. The values are IEEE 754 singles.
const Wire kTeObjective = object(6, 1, hex("00000002 00000000"));
const Wire kTeCostOf10 = object(6, 1, hex("00000202 41200000"));
const Wire kTeBoundOf100 = object(6, 1, hex("00000102 42c80000"));

Wire include_flag(uint32_t flags) { return tlv(65520, u32(flags)); }

// A config whose policy and whose one dynamic path have these keys.
std::string dynamic_policy(const std::string& policy, const std::string& path) {
  return "policies: {color: 100, endpoint: 192.0.2.4, candidate-paths: {dynamic: true, " + path +
         "}, " + policy + "}\n";
}

TEST(Intent, ABoundOutlastsThePcesMetrics) {
  Lab lab(dynamic_path("dynamic: {metric: te, bound: 15}"));
  Pce pce = lab.open();
  pce.sends(update(1, {.objects = kTeCostOf10})).gets("o=active metric=2/2/10|2/0/0|2/1/15");
  pce.sends(update(1, {.hops = "16004", .objects = kTeBoundOf100})).gets("metric=2/0/0|2/1/15");
}

TEST(Intent, APcesOwnBoundOutlastsItsComputedMetric) {
  Lab lab;
  Pce pce = lab.open().sends(create({.objects = kTeBoundOf100})).gets("metric=2/1/100");
  pce.sends(update(1, {.objects = kTeCostOf10})).gets("metric=2/2/10|2/1/100");
}

TEST(Intent, AReloadChangesOnlyTheAttributeThatItEdits) {
  Lab lab(dynamic_path("dynamic: true, priority: 1"));
  Pce pce = lab.open();
  const Wire explicit_null = tlv(69, u32(1 << 24));
  pce.sends(update(1, {.tlvs = drop_upon_invalid() + explicit_null})).gets("drop=0/1 enlp=1");
  lab.reload(dynamic_path("dynamic: true, priority: 2"));
  pce.gets("priority=2 drop=0/1 enlp=1 rro=16002,16004,0");
  lab.fail("node p2");
  lab.has("100 drop");
}

TEST(Intent, AReloadKeepsThePcesPriorityAndItsShutdown) {
  Lab lab(dynamic_path("dynamic: true"));
  Pce pce = lab.open();
  pce.sends(update(1, {.flags = kD, .tlvs = tlv(68, u32(7 << 24))})).gets("o=down priority=7");
  lab.reload(dynamic_path("dynamic: true, verify: always"));
  lab.has("100 down");
  pce.takes();
  pce.sends(update(1)).gets("o=active priority=7");
}

TEST(Intent, WhatAPceOnlyEchoedGoesWithTheConfigsSetting) {
  const std::string policy = "policies: {color: 100, endpoint: 192.0.2.4, ";
  Lab lab(policy +
          "drop-upon-invalid: true, candidate-paths: {dynamic: {metric: te, bound: 100, bandwidth: "
          "1000}}}");
  const Wire bandwidth = object(5, 1, hex("447a0000"));
  Pce pce = lab.open().sends(update(
      1, {.tlvs = drop_upon_invalid(), .objects = bandwidth + kTeObjective + kTeBoundOf100}));
  pce.gets("drop=0/1 bandwidth=1000 metric=2/0/0|2/1/100");
  lab.reload(policy + "candidate-paths: {dynamic: true}}");
  pce.gets("o=active drop=0/0 !bandwidth !metric");
}

TEST(Intent, AnUpdateThatCrossesAReloadDoesNotBringItsConstraintsBack) {
  for (const auto& [remaining, reported] :
       {std::pair("{metric: te}", "metric=2/0/0"), {"true", "!metric"}}) {
    Lab lab(dynamic_path("dynamic: {metric: te, bound: 100}"));
    Pce pce = lab.open();
    lab.reload(dynamic_path(std::string("dynamic: ") + remaining));
    pce.takes();
    pce.sends(update(1, {.objects = kTeBoundOf100})).gets(reported);
  }
}

TEST(Intent, AnUpdateMayCrossSeveralReloads) {
  Lab lab(dynamic_path("dynamic: {metric: te, bound: 100}"));
  Pce pce = lab.open();
  lab.reload(dynamic_path("dynamic: {metric: te}"));
  lab.reload(dynamic_path("dynamic: {metric: te, bandwidth: 1000}"));
  pce.takes();
  pce.sends(update(1, {.objects = kTeObjective + kTeBoundOf100})).gets("metric=2/0/0");
}

TEST(Intent, APceMayLaterSetWhatTheConfigUsedToHave) {
  for (const bool reconnects : {false, true}) {
    Lab lab(dynamic_path("dynamic: {metric: te, bound: 100}"));
    Pce pce = lab.open();
    lab.reload(dynamic_path("dynamic: {metric: te}"));
    lab.wait(reconnects ? 1 : 6);
    if (reconnects) pce.hangs_up().opens();
    pce.takes();
    pce.sends(update(1, {.objects = kTeObjective + kTeBoundOf100})).gets("metric=2/0/0|2/1/100");
  }
}

TEST(Intent, AReloadKeepsThePcesConstraintsAndPreference) {
  const std::string lspa = "00000001000000020000000403020100";
  const Wire bandwidth = object(5, 1, hex("447a0000"));
  const std::string kept = "preference=150 lspa=" + lspa + " bandwidth=1000 metric=2/1/100";
  Lab lab(dynamic_path("dynamic: true, priority: 1"));
  Pce pce =
      lab.open().sends(update(1, {.preference = 150,
                                  .discriminator = 100,
                                  .origin = 30,
                                  .originator = "0.0.0.0",
                                  .associated = true,
                                  .objects = object(9, 1, hex(lspa)) + bandwidth + kTeBoundOf100}));
  pce.gets(kept);
  lab.reload(dynamic_path("dynamic: true, priority: 2"));
  pce.gets("priority=2 " + kept);
}

TEST(Intent, ThePcesFirstIFlagIsTheFirstThatWeReport) {
  Lab lab("endpoint-sid: include\n" + dynamic_path("dynamic: true, data-plane: srv6"));
  Pce pce = lab.pce().opens().gets("o=down !include;" + kEndOfSync);
  pce.sends(update(1, {.hops = kSrv6Hops,
                       .discriminator = 100,
                       .origin = 30,
                       .originator = "0.0.0.0",
                       .associated = true,
                       .association_tlvs = tlv(65520, u32(0))}));
  pce.gets("o=active include=0");
}

TEST(Intent, ANewIdentifierStartsFromWhatThePceSet) {
  Lab lab(dynamic_path("dynamic: true, preference: 100"));
  Pce pce = lab.open().sends(update(1, {.tlvs = drop_upon_invalid()})).gets("o=active");
  lab.reload(dynamic_path("dynamic: true, preference: 200"));
  pce.gets("plsp=1 flags=DRA; plsp=2 flags=DA preference=200 drop=0/1 rro=16002,16004");
  lab.wait(600);
  lab.has("100 up a 16002,16004");
}

TEST(Intent, AnEchoedExplicitNullGoesWithTheConfigsSetting) {
  const auto of_headend = [](const std::string& value) {
    return "explicit-null: " + value + "\n" + dynamic_path("dynamic: true");
  };
  const auto of_policy = [](const std::string& value) {
    return dynamic_policy("explicit-null: " + value, "");
  };
  for (const auto config : {+of_headend, +of_policy}) {
    Lab lab(config("ipv4"));
    Pce pce = lab.open().sends(update(1, {.tlvs = tlv(69, u32(1 << 24))})).gets("enlp=1");
    lab.reload(config("ipv6"));
    pce.gets("enlp=2 rro=16002,16004,2");
  }
}

TEST(Intent, AnEchoedBindingSidGoesWithThePolicys) {
  Lab lab(dynamic_policy("binding-sid: 15001", ""));
  Pce pce = lab.open().sends(update(1, {.tlvs = binding(0, "15001") + binding(0, "15009")}));
  pce.gets("bsid=0:15001|0:15009");
  lab.reload(dynamic_policy("binding-sid: 15002", ""));
  pce.gets("bsid=-0:15001|0:15009|0:15002");
}

TEST(Intent, AnEchoedSidDepthGoesWithTheObjective) {
  Lab lab(dynamic_path("dynamic: {metric: sid-depth}"));
  const Wire depth_of_10 = object(6, 1, hex("0000010b 41200000"));
  Pce pce = lab.open().sends(update(1, {.objects = depth_of_10})).gets("metric=11/1/10");
  lab.reload(dynamic_path("dynamic: true"));
  pce.gets("o=active !metric");
}

TEST(Intent, ANewNameStartsFromWhatThePceSet) {
  const std::string cases[][3] = {
      {"name: new", "name: a", "name=new-a policy-name=new"},
      {"name: old", "name: b", "name=old-b path-name=b"},
      {"name: new", "name: a, preference: 200", "name=new-a preference=200"}};
  for (const auto& one : cases) {
    Lab lab(dynamic_policy("name: old", "name: a"));
    Pce pce = lab.open().sends(update(1, {.discriminator = 100,
                                          .origin = 30,
                                          .originator = "0.0.0.0",
                                          .tlvs = drop_upon_invalid(),
                                          .associated = true,
                                          .association_tlvs = tlv(56, "old")}));
    pce.gets("o=active");
    lab.reload(dynamic_policy(one[0], one[1]));
    pce.gets("plsp=1 flags=DRA; plsp=2 flags=DA drop=0/1 rro=16002,16004 " + one[2]);
  }
}

TEST(Intent, APathWithoutANameKeepsItsSegmentsUnderANewPreference) {
  Lab lab(dynamic_policy("name: own", "preference: 100"));
  Pce pce = lab.open().sends(update(1)).gets("o=active");
  lab.reload(dynamic_policy("name: own", "preference: 200"));
  pce.gets("plsp=1 flags=DRA; name=own-200 preference=200 rro=16002,16004");
}

TEST(Intent, AnotherPathInheritsNothing) {
  Lab lab(dynamic_path("dynamic: {metric: te}"));
  Pce pce = lab.open().sends(update(1)).gets("o=active");
  lab.reload(dynamic_policy("", "name: b"));
  pce.gets("plsp=1 flags=DRA; plsp=2 o=down ero=");
}

TEST(Intent, ANewIdentifierKeepsTheStateTimerAsItWas) {
  Lab lost(dynamic_path("dynamic: true"));
  lost.open().sends(update(1)).hangs_up();
  lost.wait(100);
  lost.reload(dynamic_path("dynamic: true, preference: 200"));
  lost.has("100 up a 16002,16004");
  lost.wait(21);
  lost.has("100 down");

  Lab stateless(dynamic_path("dynamic: true"));
  Pce pce = stateless.pce().opens(kRequestOnlyPce).gets("PCReq").sends(reply(1, ero("16004")));
  stateless.reload(dynamic_path("dynamic: true, preference: 200"));
  stateless.wait(600);
  pce.gets_nothing();
  stateless.has("100 up a 16004");
}

TEST(Intent, APcesObjectiveStaysAndItsCostGoesWithTheSegments) {
  Lab lab;
  Pce pce = lab.open().sends(create({.objects = kTeObjective})).gets("metric=2/0/0");
  pce.sends(update(1, {.objects = kTeCostOf10}))
      .gets("objects=SRP,LSP,ASSOCIATION,ERO,METRIC,RRO,METRIC metric=2/2/10|2/0/0");
  pce.sends(update(1, {"16004"})).gets("metric=2/0/0");
}

TEST(Intent, ACostWithoutTheCFlagGoesWithTheSegmentsToo) {
  const Wire cost_of_7 = object(6, 1, hex("00000002 40e00000"));
  Lab lab;
  Pce pce = lab.open().sends(create({.objects = cost_of_7})).gets("metric=2/0/7");
  pce.sends(update(1)).gets("metric=2/0/7");
  pce.sends(update(1, {"16004"})).gets("!metric");
  pce.sends(update(1, {.objects = cost_of_7})).gets("metric=2/0/7");
  pce.sends(update(1, {.objects = kTeCostOf10})).gets("metric=2/2/10");
  pce.sends(update(1, {.hops = "16004", .objects = kTeObjective})).gets("metric=2/0/0");
  pce.sends(update(1, {.objects = cost_of_7})).gets("metric=2/2/7|2/0/0");
}

TEST(Intent, APcesOwnBoundOutlastsAComputedMetricOfZero) {
  Lab lab;
  Pce pce = lab.open().sends(create({.objects = kTeObjective + kTeBoundOf100})).gets("PCRpt");
  pce.sends(update(1, {.objects = object(6, 1, hex("00000202 00000000"))}))
      .gets("metric=2/0/0|2/1/100");
}

TEST(Intent, TheReportedIFlagNeverFlips) {
  const std::string path = dynamic_path("dynamic: true, data-plane: srv6");
  Lab lab("endpoint-sid: include\n" + path);
  Pce pce = lab.pce().opens().gets("o=down !include;" + kEndOfSync);
  pce.sends(update(1, {kSrv6Hops})).gets("o=active include=1");
  lab.reload("endpoint-sid: exclude\n" + path);
  pce.gets("rro=fcbb:bb00:2:: include=1");
}

TEST(Intent, TheIFlagOfAPceOutlastsAnOverride) {
  Lab lab("endpoint-sid: include");
  Pce pce = lab.open();
  pce.sends(create({.hops = kSrv6Hops, .association_tlvs = include_flag(0)})).gets("include=0");
  lab.reload("endpoint-sid: always-include");
  pce.gets("include=0 rro=" + kSrv6Hops);
}

TEST(Intent, AnAssociationWithoutAPreferenceMeans100) {
  Lab lab;
  Pce pce = lab.open().sends(create({.preference = 200})).gets("preference=200");
  pce.sends(update(1)).gets("preference=200");
  pce.sends(update(1, {.associated = true})).gets("preference=100");
}

TEST(Intent, TheXFlagGoesWhenAnotherPceComputesThePath) {
  Lab lab(kTwoPces);
  Pce first = lab.open().sends(create({.tlvs = tlv(64, u32(1))})).gets("extended=1");
  Pce second = lab.open({}, 1);
  first.hangs_up();
  lab.wait(40);
  second.takes();
  second.sends(update(1)).gets("srp=7 extended=1");
  second.sends(update(1, {"16003,16004"})).gets("srp=7 extended=0");
}

TEST(Intent, APathKeepsItsConfiguredDataPlane) {
  Lab srv6(dynamic_path("dynamic: true, data-plane: srv6"));
  srv6.open()
      .is_refused(update(1), "21/2")
      .is_refused(update(1, {.hops = "", .setup_type = 1}), "21/2");
  Lab mpls(dynamic_path("dynamic: true, data-plane: mpls"));
  mpls.open().is_refused(update(1, {kSrv6Hops}), "21/2");
}

TEST(Intent, APolicysSettingsReachAPcesPaths) {
  const std::string policy = "policies: {color: 100, endpoint: 192.0.2.4, transit-eligible: true, ";
  Lab lab(policy + "priority: 9}");
  Pce pce = lab.open().sends(create()).gets("priority=9 extended=2");
  lab.reload(policy + "priority: 8}");
  pce.gets("priority=8");
  pce.sends(update(1, {.tlvs = tlv(68, u32(5 << 24))})).gets("priority=5");
}

// RFC 9256 section 6.2.
TEST(Intent, AFallbackKeepsTheBindingSidThatWasInUse) {
  Lab lab(R"(
verify: always
policies:
  - color: 100
    endpoint: 192.0.2.4
    candidate-paths:
      - {name: never, preference: 300, segments: 16099, binding-sid: 15003}
      - {name: first, preference: 200, segments: [16002, 16004], binding-sid: 15002}
      - {name: backup, preference: 100, segments: [16003, 16004]}
      - {name: nor-this, preference: 50, segments: 16099, binding-sid: 15004})");
  Pce pce = lab.open();
  lab.fail("node p2");
  pce.takes();
  pce.sends(create({.hops = "15002", .name = "user", .color = 200})).gets("o=active");
  pce.sends(update(5, {"15003"})).gets("o=down");
  pce.sends(update(5, {"15004"})).gets("o=down");
}

TEST(Intent, OurOwnExplicitNullIsNoFaultOfThePce) {
  Lab lab("headend: {name: pe1, msd: 2}\nexplicit-null: ipv4");
  lab.open().sends(create()).gets("PCRpt srp=7 o=down code=4");
  lab.explains("gold", "its SIDs fill the MSD of 2, and leave no room for our explicit null");
  lab.found("");
}

// The tunnel ID has 16 bits (RFC 8231 section 7.3.1), and a PLSP-ID has 20.
TEST(Intent, NoTwoPathsShareTheirLspIdentifiers) {
  Lab lab;
  Pce pce = lab.open();
  const std::string first = pce.sends(create()).takes().at(0)["lsp-id"];
  Wire churn;
  for (uint32_t plsp_id = 2; plsp_id <= 65536; ++plsp_id) {
    churn += create({.name = "brief", .color = 200}) + remove(plsp_id);
  }
  const Heard last = pce.sends(churn + create({.name = "last", .color = 200})).takes().back();
  EXPECT_EQ(last["plsp"], "65537");
  EXPECT_NE(last["lsp-id"], first);
}

TEST(Intent, ALongNameIsCutBetweenCharacters) {
  const std::string start(254, 'a');
  Lab()
      .open()
      .sends(create({.association_tlvs = tlv(56, start + "\xc3\xa9")}))
      .gets("policy-name=" + start);
}

}  // namespace
}  // namespace headend::test
