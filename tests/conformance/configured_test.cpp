// Paths from the config: explicit, delegated, or asked for by PCReq.

#include <gtest/gtest.h>

#include "tests/conformance/dialogue.h"

namespace headend::test {
namespace {

Pce is_asked(Lab& lab, Line line = {}) {
  return lab.pce().opens(kStatelessPce).gets("PCRpt plsp=1 o=down; PCRpt plsp=0; PCReq rp=1", line);
}

TEST(Configured, ExplicitPathsNeedNoPce) {
  Lab lab(R"(
policies:
  - color: 100
    endpoint: 192.0.2.4
    name: own
    priority: 9
    candidate-paths:
      - name: split
        preference: 200
        segment-lists:
          - {weight: 2, segments: [16002, 16004]}
          - {weight: 0, segments: [16004]}
          - {segments: [{index: 3}, {index: 4}]})");
  lab.has("100 up split 16002,16004*2 16003,16004");
  lab.pce().opens().gets(
      "PCRpt flags=SA o=active name=own-split policy-name=own path-name=split priority=9 "
      "association=6/1/192.0.2.1 cpath=30/0/0.0.0.0/200 preference=200 ero=16002,16004;" +
      kEndOfSync);
}

TEST(Configured, DynamicPathsAreDelegatedWithoutAPcReq) {
  Lab lab(kDynamicPolicy);
  Pce pce = lab.pce().opens().gets("PCRpt flags=DSA o=down ero= metric=2/0/0 !code;" + kEndOfSync);
  pce.sends(update(1)).gets("PCRpt srp=7 flags=DA o=active");
  lab.has("100 up computed 16002,16004");
  pce.is_refused(remove(1), "19/9");
  pce.sends(create({.preference = 201})).gets("name=gold o=active; name=own-computed o=up");
}

TEST(Configured, AShutdownOutranksThePce) {
  Lab lab(dynamic_path("dynamic: true, shutdown: true"));
  Pce pce = is_asked(lab).sends(reply(1, ero("16004"))).gets("flags=D o=down code=6");
  pce.sends(update(1)).gets("srp=7 flags=D o=down code=6");
  lab.reload(dynamic_path("dynamic: true"));
  pce.gets("flags=DA o=active");
}

TEST(Configured, AReloadReportsOnlyTheDifference) {
  Lab lab(dynamic_path("segments: 16002"));
  Pce pce = lab.open();
  lab.reload(dynamic_path("segments: 16002"));
  pce.gets_nothing();
  lab.reload(dynamic_path("segments: 16003"));
  pce.gets("plsp=1 flags=A rro=16003");
  lab.reload(dynamic_path("segments: 16003, discriminator: 5"));
  pce.gets("plsp=1 flags=RA; plsp=2 flags=A cpath=30/0/0.0.0.0/5");
}

TEST(Configured, AReloadKeepsWhatThePceGave) {
  Lab lab(dynamic_path("dynamic: true, binding-sid: 15001"));
  Pce pce = lab.open().sends(update(1, {.tlvs = binding(0, "15009")})).gets("bsid=0:15009|0:15001");
  lab.reload(dynamic_path("dynamic: true, binding-sid: 15002"));
  pce.gets("o=active ero=16002,16004 bsid=-0:15001|0:15009|0:15002");
  pce.sends(create({.name = "own-fixed", .color = 200})).gets("PCRpt");
  lab.reload(kOwnPolicy);
  pce.gets("plsp=1 flags=DRA");
  lab.has("100 down; 200 up own-fixed 16002,16004");
}

TEST(PathRequest, IsSentOnceAndThenDelegated) {
  Lab lab(dynamic_path("dynamic: {metric: te, bound: 50, bandwidth: 1000, include-any: 4}"));
  Pce pce =
      lab.pce()
          .opens(kStatelessPce)
          .gets("PCRpt flags=SA;" + kEndOfSync +
                "; PCReq objects=RP!,END-POINTS!,LSP,LSPA!,BANDWIDTH!,METRIC!,METRIC!,ASSOCIATION "
                "rp=1 "
                "pst=1 "
                "ends=192.0.2.1>192.0.2.4 plsp=1 color=100 metric=2/2/0|2/1/50 bandwidth=1000");
  pce.sends(reply(1, ero("16002,16004") + object(6, 1, hex("00000202 41200000")) + ero("16003")))
      .gets("PCRpt srp=0 flags=DA o=active rro=16002,16004 metric=2/2/10|2/0/0|2/1/50");
  pce.tries(reply(1, ero("16003")), "");
  lab.wait(600);
  pce.gets_nothing();
  lab.found("");
}

TEST(PathRequest, AsksForASidDepthOnlyWithinTheMsd) {
  const std::string cases[][2] = {{"", "10"}, {", bound: 4", "4"}, {", bound: 40", "10"}};
  for (const auto& one : cases) {
    Lab(dynamic_path("dynamic: {metric: sid-depth" + one[0] + "}"))
        .pce()
        .opens(kStatelessPce)
        .gets("PCRpt metric=11/1/" + one[1] + "; PCRpt; PCReq metric=11/3/" + one[1]);
  }
}

TEST(PathRequest, ThatFailsIsDelegatedToo) {
  const std::string delegated = "PCRpt flags=DA o=down ero=";
  const std::string cases[][2] = {
      {reply(1, object(3, 1, u32(0))), ""},
      {message(6, rp(1, 1, 0) + error_object(2, 0)), ""},
      {message(5, rp(1, 1, 0) + object(12, 1, u32(0x102))), ""},
      {reply(1, ""), "PCErr rp=1 error=6/9;"},
      {reply(1, ero("3")), "PCErr objects=RP,ERROR rp=1 error=10/2;"},
      {message(4, rp(1, 1, 0) + ero("16004")), "PCErr rp=1 error=10/1;"},
  };
  for (const auto& one : cases) {
    Lab lab(kDynamicPolicy);
    Pce pce = is_asked(lab).sends(one[0]).gets(one[1] + delegated);
    lab.wait(600);
    pce.gets_nothing();
    lab.has("100 down");
  }
}

TEST(PathRequest, TimesOut) {
  Lab lab(kDynamicPolicy);
  Pce pce = is_asked(lab);
  lab.wait(29);
  pce.gets_nothing();
  lab.wait(1);
  pce.gets("PCNtf objects=RP,NOTIFICATION rp=1 notification=1/1; PCRpt flags=DA");
  pce.tries(reply(1, ero("16004")), "");
}

TEST(PathRequest, RefusesAStrayReply) {
  Lab lab(kDynamicPolicy);
  Pce pce = is_asked(lab).tries(message(4, ero("16004")), "PCErr error=6/1");
  for (const int id : {0, 2, 3, 4}) {
    pce.tries(reply(id, ero("16004")), "PCErr error=8/0 rp=" + std::to_string(id));
  }
  pce.tries(reply(5, ero("16004")), "PCErr error=8/0; Close reason=4; end");
  is_asked(lab).sends(message(4, rp(1, 3) + ero(kSrv6Hops))).gets("rp=1 error=21/2" + kThenClose);
  lab.has("100 down");
}

TEST(PathRequest, WaitsForAnOverloadedPce) {
  const auto overload = [](int value, const Wire& tlvs) {
    return message(5, object(12, 1, u32(0x200 | value) + tlvs));
  };
  for (const bool ends_early : {false, true}) {
    Lab lab;
    Pce pce = lab.open(kStatelessPce).sends(overload(1, tlv(2, u32(ends_early ? 99 : 20))));
    lab.reload(kDynamicPolicy);
    lab.wait(19);
    pce.gets("PCRpt");
    lab.wait(1);
    if (ends_early) pce.gets_nothing().sends(overload(2, ""));
    pce.gets("PCReq");
  }
}

TEST(PathRequest, IsRepeatedOnceAMinuteWhereNoPceTakesTheDelegation) {
  Lab lab(kDynamicPolicy);
  Pce pce = lab.pce().opens({.stateful = {}, .sr_policy = 0x10}).gets("PCReq rp=1 !plsp");
  pce.sends(reply(1, object(3, 1, u32(0))));
  lab.wait(59);
  pce.gets_nothing();
  lab.wait(1);
  pce.gets("PCReq rp=2").sends(reply(2, ero("16004")));
  lab.wait(600);
  pce.gets_nothing();
  lab.has("100 up computed 16004");
}

TEST(PathRequest, KeepsAtMost64Pending) {
  std::string config = "policies:\n";
  for (int color = 1; color <= 100; ++color) {
    config += "  - {endpoint: 192.0.2.4, candidate-paths: {dynamic: true}, color: " +
              std::to_string(color) + "}\n";
  }
  Lab lab(config);
  Pce pce = lab.pce().opens(kStatelessPce);
  EXPECT_EQ(pce.takes().back()["rp"], "64");
  pce.sends(reply(1, ero("16004"))).gets("PCRpt o=active; PCReq rp=65");
}

}  // namespace
}  // namespace headend::test
