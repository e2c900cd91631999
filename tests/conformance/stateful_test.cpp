// RFC 8231 and RFC 8281, with one PCE.

#include <gtest/gtest.h>

#include "tests/conformance/dialogue.h"

namespace headend::test {
namespace {

TEST(Stateful, CreatesUpdatesAndDeletes) {
  Lab lab;
  Pce pce = lab.pce().opens().gets("PCRpt objects=LSP,ERO plsp=0 flags= ero= !name");
  pce.sends(create()).gets(
      "PCRpt objects=SRP,LSP,ASSOCIATION,ERO,RRO srp=7 pst=1 plsp=1 flags=DAC o=active name=gold "
      "ids=192.0.2.1>192.0.2.4 ero=16002,16004 rro=16002,16004 !code");
  lab.has("100 up gold 16002,16004");
  pce.sends(update(1, {.hops = "16003,16004", .srp_id = 8}))
      .gets("PCRpt srp=8 plsp=1 flags=DAC o=active name=gold ero=16003,16004 rro=16003,16004");
  lab.has("100 up gold 16003,16004");
  pce.tries(update(1, {.hops = "16003,16004"}), "PCRpt srp=7 o=active");
  pce.sends(remove(1, 9)).gets("PCRpt srp=9 srp-flags=1 plsp=1 flags=DRAC o=down !rro");
  lab.has("");
  pce.sends(create()).gets("PCRpt plsp=2");
  lab.found("");
}

TEST(Stateful, SynchronizesEveryPath) {
  Lab lab(kOwnPolicy);
  lab.open().sends(create()).hangs_up().opens().gets(
      "PCRpt srp=0 pst=1 plsp=1 flags=SA o=up name=own-fixed ero=16003,16004 !rro;"
      "PCRpt srp=0 plsp=2 flags=DSAC o=active name=gold;"
      "PCRpt plsp=0 flags= ids=0.0.0.0>0.0.0.0 ero= !rro !name");
}

TEST(Stateful, RefusesBadRequests) {
  Lab lab(kOwnPolicy);
  Pce pce = lab.open().sends(create()).gets("PCRpt plsp=2; PCRpt plsp=1");
  const Wire named = lsp(0, kD | kA, tlv(17, "new"));
  const std::string cases[][2] = {
      {message(11, srp(7) + ero("16002")), "6/8"},
      {message(12, srp(7) + ero("16002")), "6/8"},
      {message(11, srp(7) + lsp(2, kD | kA)), "6/9"},
      {message(12, srp(7) + named + association({.color = 1})), "6/9"},
      {create({.name = "", .color = 1}), "10/8"},
      {update(1), "19/1 objects=SRP,ERROR,LSP plsp=1"},
      {update(99), "19/3"},
      {update(0), "19/3"},
      {remove(99), "19/3"},
      {take_over(99), "19/3"},
      {take_over(2), "19/8"},
      {message(12, srp(7) + lsp(5, kD, tlv(17, "new")) + ero("16002")), "19/8"},
      {remove(1), "19/9"},
      {take_over(1), "19/9"},
      {create({.color = 1}), "23/1"},
      {create({.name = "own-fixed", .color = 1}), "23/1"},
      {create({.name = std::string(1025, 'n'), .color = 1}), "24/1"},
  };
  for (const auto& one : cases) pce.is_refused(one[0], one[1]);
  for (const Wire& request : {message(11, lsp(2, kD) + ero("16002")), message(11, ""),
                              message(12, named + ero("16002"))}) {
    pce.tries(request, "PCErr !srp error=6/10");
  }
}

TEST(Stateful, NeedsTheCapabilityForEachRequest) {
  Lab lab(kDynamicPolicy);
  Pce pce = lab.pce().opens({.stateful = {}}).gets_nothing();
  pce.is_refused(create(), "2/0").is_refused(update(1), "19/2" + kThenClose);
  pce.opens({.stateful = 0}).gets("PCRpt plsp=1 flags=SA;" + kEndOfSync);
  pce.is_refused(create(), "2/0").is_refused(update(1), "19/1");
  pce.is_refused(message(11, srp(7, 1, 2) + lsp(0, 0) + ero("")), "19/1");
  Lab("capabilities: {stateful: false}").open().is_refused(update(1), "19/2" + kThenClose);
}

TEST(Stateful, AnswersEachRequestOfAMessage) {
  Lab lab;
  const Wire bad = create({.hops = "3", .name = "bad", .color = 200, .srp_id = 8});
  lab.open()
      .sends(joined(joined(create(), bad), create({.name = "red", .color = 300, .srp_id = 9})))
      .gets("PCRpt srp=7 plsp=1; PCErr srp=8 error=10/2; PCRpt srp=9 plsp=2")
      .sends(joined(update(1, {.hops = "16004"}), update(2, {.hops = "16003", .srp_id = 8})))
      .gets("PCRpt srp=7 plsp=1; PCRpt srp=8 plsp=2");
  lab.has("100 up gold 16004; 300 up red 16003");
}

TEST(Stateful, DeletesAllThatThePceCreated) {
  Lab lab(kOwnPolicy);
  Pce pce = lab.open();
  pce.sends(create() + create({.name = "red", .color = 200})).takes();
  pce.sends(remove(0)).gets(
      "PCRpt srp=7 srp-flags=1 plsp=2 flags=DRAC; PCRpt srp=7 srp-flags=1 plsp=3 flags=DRAC;"
      "PCRpt srp=0 plsp=1 o=active");
  lab.has("100 up fixed 16003,16004");
  pce.tries(remove(0), "PCRpt srp=7 srp-flags=1 plsp=0 flags=R");
}

TEST(Stateful, LimitsInitiatedPaths) {
  Lab lab("limits: {paths: 2, paths-per-policy: 1}");
  Pce pce = lab.open().sends(create()).gets("PCRpt");
  pce.is_refused(create({.name = "twin", .discriminator = 2}), "26/2");
  pce.sends(create({.name = "red", .color = 200})).gets("PCRpt");
  pce.is_refused(create({.name = "blue", .color = 300}), "19/6");
  pce.sends(remove(1) + create({.name = "blue", .color = 300})).gets("PCRpt; PCRpt o=active");
  lab.found("");
}

TEST(Stateful, HonorsTheAdministrativeFlag) {
  Lab lab;
  Pce pce = lab.open().sends(create({.flags = kD})).gets("PCRpt flags=DC o=down code=6");
  lab.explains("gold", "administratively down");
  pce.sends(update(1)).gets("PCRpt flags=DAC o=active !code");
  pce.sends(update(1, {.flags = kD, .tlvs = drop_upon_invalid()})).gets("PCRpt o=down code=6");
  lab.has("100 down");
}

TEST(Stateful, TakesAnEmptyEroAsNoPath) {
  Lab lab;
  Pce pce = lab.open().sends(create({.hops = ""})).gets("PCRpt flags=DAC o=down ero= !code");
  pce.sends(update(1)).gets("PCRpt o=active");
  pce.sends(update(1, {.hops = ""})).gets("PCRpt flags=DAC o=down ero= !code !rro");
  lab.has("100 down");
  lab.found("");
}

TEST(Stateful, ReportsConstraintsBack) {
  const Wire lspa = object(9, 1, hex("00000001 00000002 00000004 03020100"));
  const auto metric = [](const char* words) { return object(6, 1, hex(words)); };
  Lab lab;
  Pce pce = lab.open();
  pce.sends(create({.objects = metric("00000002 41200000") + metric("00000002 41a00000") +
                               metric("00000102 42c80000") + object(5, 1, hex("447a0000")) + lspa}))
      .gets(
          "PCRpt objects=SRP,LSP,ASSOCIATION,ERO,RRO,LSPA,BANDWIDTH,METRIC,METRIC "
          "lspa=00000001000000020000000403020100 bandwidth=1000 metric=2/0/10|2/1/100");
  pce.sends(update(1, {.objects = metric("00000001 40a00000")}))
      .gets("PCRpt lspa=00000001000000020000000403020100 bandwidth=1000 metric=2/1/100|1/0/5");
}

TEST(Stateful, ReportsOnlyThePathsThatChanged) {
  Lab lab;
  Pce pce = lab.open();
  pce.sends(create() + create({.hops = "16003,16004", .name = "red", .color = 200})).takes();
  lab.fail("node p2");
  pce.gets("PCRpt srp=0 plsp=1 o=down code=4");
  lab.fail("node p5");
  pce.gets_nothing();
  lab.restore("node p2");
  pce.gets("PCRpt srp=0 plsp=1 o=active !code");
}

TEST(Stateful, TellsASlowPceTheLatestState) {
  Lab lab;
  Pce pce = lab.open().sends(create()).gets("PCRpt").stalls();
  lab.fail("node p2");
  lab.restore("node p2");
  lab.fail("sid 16002");
  pce.stalls(false).gets("PCRpt plsp=1 o=down");
}

TEST(Stateful, ResynchronizesOnRequest) {
  const auto trigger = [](uint32_t plsp_id) { return update(plsp_id, {.hops = "", .flags = kS}); };
  Lab lab;
  Pce pce = lab.open().sends(create()).gets("PCRpt");
  pce.tries(trigger(1), "PCRpt srp=7 plsp=1 flags=DAC ero=16002,16004");
  pce.tries(update(1, {.hops = "16003", .flags = kS | kD}), "PCRpt srp=7 ero=16002,16004");
  pce.tries(trigger(99), "PCRpt srp=7 plsp=99 flags=R");
  pce.tries(trigger(0), "PCRpt srp=7 plsp=1 flags=DSAC; PCRpt srp=7 plsp=0 flags=");
  lab.found("");
  pce.hangs_up();
  lab.open({.stateful = 0x5}).is_refused(trigger(0), "20/4");
}

TEST(Stateful, LosesNoChangeDuringSynchronization) {
  Lab lab;
  Pce pce = lab.open();
  for (uint32_t color = 1; color <= 1000; ++color) {
    pce.sends(create({.name = std::to_string(color), .color = color}));
  }
  pce.hangs_up().stalls().opens();
  pce.sends(remove(1) + remove(1000) + create({.hops = "16003", .name = "late", .color = 2000}));
  lab.fail("node p2");
  std::map<std::string, std::string> view;
  int markers = 0;
  for (const Heard& report : pce.stalls(false).takes()) {
    markers += report["plsp"] == "0" ? 1 : 0;
    ASSERT_EQ(report["flags"].find('S') != std::string::npos, markers == 0) << report.to_string();
    view[report["name"]] = report["o"];
    if (report["flags"].find('R') != std::string::npos) view.erase(report["name"]);
  }
  std::map<std::string, std::string> wanted = {{"", "down"}, {"late", "active"}};
  for (int color = 2; color < 1000; ++color) wanted[std::to_string(color)] = "down";
  EXPECT_EQ(markers, 1);
  EXPECT_TRUE(view == wanted);
}

}  // namespace
}  // namespace headend::test
