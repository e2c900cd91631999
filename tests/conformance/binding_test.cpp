// Binding SIDs (RFC 9604, RFC 9256 section 6), and the X and T flags.

#include <gtest/gtest.h>

#include "tests/conformance/dialogue.h"

namespace headend::test {
namespace {

Wire create_bound(uint32_t color, const std::string& hops, const Wire& tlvs) {
  return create({.hops = hops, .name = "c" + std::to_string(color), .color = color, .tlvs = tlvs});
}

Wire extended_flags(uint32_t flags) { return tlv(64, u32(flags)); }

TEST(Binding, TakesOrChoosesEachType) {
  const std::string cases[][2] = {
      {binding(0, "15001"), "0:15001"},
      {binding(1, "15001"), "1:15001"},
      {binding(2, "fcbb:bb00:1:b::"), "2:fcbb:bb00:1:b::"},
      {binding(3, "fcbb:bb00:1:b::"), "3:fcbb:bb00:1:b::+b14+s32.16.16.0"},
      {binding(0, "15001", true), "0:15001"},
      {binding(0, "15001") + binding(2, "fcbb:bb00:1:b::"), "0:15001|2:fcbb:bb00:1:b::"},
      {binding(0, "") + binding(0, ""), "0:100000"},
      {binding(1, ""), "1:100000"},
      {binding(2, ""), "2:fcbb:bb00:1:f000::"},
      {binding(3, ""), "3:fcbb:bb00:1:f000::+b14+s32.16.16.0"},
  };
  for (const auto& one : cases) {
    Lab lab;
    lab.open().sends(create({.tlvs = one[0]})).gets("o=active bsid=" + one[1]);
    lab.found("");
  }
}

TEST(Binding, StaysUntilItIsWithdrawn) {
  Lab lab(kTwoPces);
  Pce pce = lab.open().sends(create({.tlvs = binding(0, "15001")})).gets("bsid=0:15001");
  Pce other = lab.open({}, 1);
  pce.sends(update(1)).gets("bsid=0:15001");
  pce.sends(update(1, {.tlvs = binding(0, "15002") + binding(0, "15001", true)}))
      .gets("bsid=-0:15001|0:15002");
  pce.sends(update(1, {.tlvs = binding(0, "15002", true)})).gets("bsid=-0:15002");
  other.gets("bsid=-0:15001|0:15002; bsid=-0:15002");
  pce.sends(update(1)).gets("!bsid");
  pce.sends(create_bound(200, "16004", binding(0, "15001"))).gets("bsid=0:15001");
}

TEST(Binding, IsSharedWithinAPolicy) {
  Lab lab;
  Pce pce = lab.open().sends(create({.tlvs = binding(0, "15001")})).gets("PCRpt");
  pce.sends(create({.name = "same", .discriminator = 0, .tlvs = binding(0, "15001")}))
      .gets("bsid=0:15001");
  pce.sends(create({.name = "any", .asn = 1, .tlvs = binding(0, "")})).gets("bsid=0:15001");
}

TEST(Binding, RefusesWhatCannotBeBound) {
  const Wire sid = hex("03000000") + ip("fcbb:bb00:1:b::");
  const std::string cases[][2] = {
      {tlv(55, hex("00000000 03a99000")), "10/11"},
      {tlv(55, sid + hex("0000000e 40401000")), "10/37"},
      {tlv(55, sid + hex("00000000 20101000")), "10/37"},
      {tlv(55, u16(0)), "10/11"},
      {binding(0, "15"), "32/1"},
      {binding(2, "::"), "32/1"},
      {tlv(55, hex("09000000")), "32/1"},
      {binding(0, "15002") + binding(0, "15001"), "32/2"},
      {binding(0, "16500"), "32/2"},
      {binding(0, "24012"), "32/2"},
      {binding(2, "fcbb:bb00:2:b::"), "32/2"},
      {binding(2, "fcbb:bb00:1:e012::"), "32/2"},
      {binding(0, "15002") + binding(1, "15002"), "32/5"},
  };
  Lab lab;
  Pce pce = lab.open();
  pce.sends(create_bound(1, "16004", binding(0, "15001")) + create_bound(2, "16004", "")).takes();
  for (const auto& one : cases) {
    pce.is_refused(create({.tlvs = one[0]}), one[1])
        .is_refused(update(2, {.tlvs = one[0]}), one[1]);
  }
  pce.is_refused(update(1, {.tlvs = binding(0, "15002", true)}), "32/4");
  pce.is_refused(update(1, {.tlvs = binding(0, "", true)}), "32/4");
  Lab("", "").open().is_refused(create({.tlvs = binding(2, "")}), "32/3");
}

TEST(Binding, ThatIsBadRejectsItsWholeMessage) {
  const std::string both = "PCErr srp=7 error=32/2; PCErr srp=8 error=32/2";
  const auto second = [](const char* label) {
    return create({.name = "red", .color = 200, .srp_id = 8, .tlvs = binding(0, label)});
  };
  const Wire first = create({.tlvs = binding(0, "15001")});
  Lab lab;
  Pce pce = lab.open().tries(joined(first, second("16002")), both);
  pce.tries(joined(first, second("15001")), both);
  pce.sends(first + joined(remove(1), second("15001")))
      .gets("PCRpt; PCRpt flags=DRAC; PCRpt srp=8 bsid=0:15001");
}

TEST(Binding, CanMoveToAnotherPolicyInOneUpdate) {
  Lab lab;
  Pce pce = lab.open();
  pce.sends(create_bound(1, "16004", binding(0, "15001")) + create_bound(2, "16004", "")).takes();
  pce.sends(joined(update(1, {.tlvs = binding(0, "15001", true)}),
                   update(2, {.tlvs = binding(0, "15001")})))
      .gets("plsp=1 bsid=-0:15001; plsp=2 bsid=0:15001");
}

TEST(Binding, IsLimitedToEightForAPath) {
  Lab lab;
  Pce pce = lab.open();
  Wire tlvs;
  for (int count = 1; count <= 17; ++count) {
    tlvs += binding(0, std::to_string(15000 + count));
    if (count == 8) pce.sends(create({.tlvs = tlvs})).gets("o=active");
    if (count > 8) pce.is_refused(update(1, {.tlvs = tlvs}), "32/3");
  }
  lab.found("");
}

TEST(Binding, ClosesOnPceAllocationOrInAnotherMessage) {
  Lab lab;
  Pce pce = lab.open().sends(create({.flags = kD | kA | 0x800})).gets("flags=DAC");
  pce.is_refused(update(1, {.flags = kD | 0x800, .tlvs = binding(0, "15001")}),
                 "19/16" + kThenClose);
  lab.open().tries(reply(1, lsp(1, 0, binding(0, "15001")) + ero("16002")), "Close reason=3; end");
}

TEST(Binding, AsASegmentFollowsItsPolicy) {
  for (const bool srv6 : {false, true}) {
    const std::string sid = srv6 ? "fcbb:bb00:1:b::" : "15001";
    Lab lab;
    Pce pce = lab.open().sends(create_bound(200, sid + "+v", "")).gets("o=down code=10");
    pce.sends(create_bound(100, srv6 ? kSrv6Hops : "16002,16004", binding(srv6 ? 2 : 0, sid)))
        .gets("color=100 o=active; color=200 o=active");
    lab.fail("node p2");
    pce.gets("color=100 o=down; color=200 o=down code=10");
    lab.explains("c200", "hop 1: binding SID " + sid + " belongs to a policy that is not up");
    lab.restore("node p2");
    pce.gets("color=100 o=active; color=200 o=active");
    pce.sends(remove(2)).gets("color=100; color=200 o=down");
  }
}

TEST(Binding, OfAnInactivePathServesUntilThatPathGivesItUp) {
  Lab lab;
  Pce pce = lab.open().sends(create({.preference = 200})).gets("o=active");
  pce.sends(create({.name = "spare", .discriminator = 0, .tlvs = binding(0, "15001")}))
      .gets("o=up");
  pce.sends(create_bound(200, "15001+v", "")).gets("color=200 o=active");
  pce.sends(create_bound(300, "15002+v", "")).gets("color=300 o=down");
  pce.sends(
         update(2, {.discriminator = 0, .tlvs = binding(0, "15002") + binding(0, "15001", true)}))
      .gets("color=100 o=up; color=300 o=active; color=200 o=down");
  pce.sends(remove(2)).gets("color=100; color=300 o=down");
}

TEST(Binding, InALoopIsInvalid) {
  Lab lab;
  Pce pce = lab.open().sends(create_bound(100, "15001", binding(0, "15001"))).gets("o=down code=4");
  lab.explains("c100", "hop 1: binding SID 15001 leads back to this policy, in a loop");
  pce.sends(update(1) + create_bound(200, "15001", binding(0, "15002")) +
            create_bound(300, "15002", binding(0, "15003")));
  lab.has("100 up c100 16002,16004; 200 up c200 15001; 300 up c300 15002");
  pce.sends(update(1, {"15003"}));
  lab.has("100 down; 200 down; 300 down");
  pce.sends(update(1));
  lab.has("100 up c100 16002,16004; 200 up c200 15001; 300 up c300 15002");
}

TEST(Binding, OfTheConfigIsReportedAndAlertsOnAConflict) {
  const std::string config =
      "policies: {color: 200, endpoint: 192.0.2.4, binding-sid: 15001,"
      " candidate-paths: {name: a, segments: 16004}}";
  Lab(config)
      .pce()
      .opens()
      .gets("bsid=0:15001;" + kEndOfSync)
      .is_refused(create({.tlvs = binding(0, "15001")}), "32/2");
  Lab lab;
  Pce pce = lab.open().sends(create({.tlvs = binding(0, "15001")})).gets("PCRpt");
  lab.reload(config);
  pce.gets("color=200 o=active !bsid");
  EXPECT_NE(lab.log().find("goes without binding SID 15001"), std::string::npos) << lab.log();
}

TEST(ExtendedFlags, OfAnInitiatedPathAreThePces) {
  Lab lab(kTwoPces);
  Pce pce = lab.open().sends(create({.tlvs = extended_flags(3)})).gets("extended=3");
  lab.pce(1).opens({.stateful = 0x40000005}).gets("extended=1;" + kEndOfSync);
  pce.sends(update(1)).gets("extended=3");
  pce.sends(update(1, {.tlvs = tlv(64, hex("07fffffe ffffffff"))})).gets("extended=2");
  pce.sends(update(1, {.tlvs = extended_flags(0)})).gets("extended=0");
  lab.found("");
  pce.is_refused(update(1, {.tlvs = tlv(64, "")}), "10/11");
  pce.is_refused(update(1, {.tlvs = tlv(64, u16(0))}), "10/11");
}

TEST(ExtendedFlags, OfAConfiguredPathAreOurs) {
  Lab lab(R"(
policies:
  - color: 100
    endpoint: 192.0.2.4
    candidate-paths:
      - {preference: 1, segments: 16004}
      - {preference: 2, dynamic: true, transit-eligible: true})");
  Pce pce = lab.pce().opens().gets("plsp=2 extended=2; plsp=1 extended=1;" + kEndOfSync);
  pce.sends(update(2, {.hops = "", .tlvs = extended_flags(2)})).gets("extended=2");
  lab.found("");
  pce.sends(update(2, {.hops = "", .tlvs = extended_flags(1)})).gets("extended=2");
  lab.found(
      "draft-sidor-pce-lsp-state-reporting-extensions section 4.1; "
      "draft-sidor-pce-lsp-state-reporting-extensions section 4.2");
}

TEST(ExtendedFlags, WithoutTheirCapabilityGetAnErrorAndAreIgnored) {
  const Wire request = create({.tlvs = extended_flags(3)});
  Lab()
      .open({.stateful = 0x80000005})
      .sends(request)
      .gets("PCErr srp=7 error=10/254; PCRpt srp=7 o=active extended=2");
  Lab("capabilities: {transit-eligible: false}")
      .open()
      .sends(request)
      .gets("PCErr srp=7 error=10/255; PCRpt srp=7 o=active extended=1");
  Lab().open(kOlderPce).sends(create({.tlvs = extended_flags(0)})).gets("PCRpt !extended");
}

TEST(ExtendedFlags, LocalPolicyRestrictsTransit) {
  const std::string cases[][3] = {
      {"any", "active", "active"}, {"eligible", "down", "active"}, {"none", "down", "down"}};
  for (const auto& one : cases) {
    Lab lab("transit: " + one[0]);
    Pce pce = lab.open().sends(create({.tlvs = binding(0, "15001")})).gets("PCRpt");
    pce.sends(create_bound(200, "15001", "")).gets("o=" + one[1]);
    lab.explains("c200",
                 one[1] == "down" ? "hop 1: binding SID 15001 may not be used for transit" : "");
    pce.sends(update(1, {.tlvs = extended_flags(2)}))
        .gets(one[1] == one[2] ? "plsp=1" : "plsp=1; plsp=2 o=" + one[2]);
  }
}

}  // namespace
}  // namespace headend::test
