// Several PCEs, and lost ones (RFC 8231 section 5.7, RFC 8281 section 6, RFC 8741).

#include <gtest/gtest.h>

#include "tests/conformance/dialogue.h"

namespace headend::test {
namespace {

Wire control_request(uint32_t plsp_id, uint32_t flags = 0) {
  return message(11, srp(7, 1, 0x2) + lsp(plsp_id, flags) + ero(""));
}

const std::string kGoldIsUp = "100 up gold 16002,16004";

TEST(Delegation, AllHearAndOnlyTheHolderMayChange) {
  Lab lab(kTwoPces);
  Pce first = lab.open();
  Pce second = lab.open({}, 1).sends(create()).gets("srp=7 plsp=1 flags=DAC");
  first.gets("srp=0 plsp=1 flags=AC");
  for (const Wire& request : {update(1), remove(1), take_over(1), give_back(1)}) {
    first.is_refused(request, "19/1");
  }
  first.is_refused(create(), "23/1").tries(remove(0), "PCRpt plsp=0 flags=R");
  second.sends(update(1, {"16003"})).gets("srp=7").sends(remove(1)).gets("srp=7");
  first.gets("srp=0 flags=AC ero=16003; srp=0 !srp-flags flags=RAC");
}

TEST(Delegation, OfADynamicPathGoesToThePreferredPce) {
  Lab lab(kDynamicPolicy + kTwoPces);
  Pce second = lab.pce(1).opens().gets("flags=DSA;" + kEndOfSync).sends(update(1)).gets("flags=DA");
  lab.pce().opens().gets("flags=DSA ero=16002,16004;" + kEndOfSync);
  second.gets("flags=A").is_refused(update(1), "19/1");
}

TEST(Delegation, OutlastsAShortOutage) {
  Lab lab(kTwoPces);
  Pce first = lab.open().sends(create()).hangs_up();
  Pce second = lab.open({}, 1);
  lab.wait(29);
  second.gets_nothing().is_refused(take_over(1), "19/1");
  first.opens().gets("flags=DSAC;" + kEndOfSync);
  lab.wait(1000);
  second.gets_nothing();
  lab.has(kGoldIsUp);
}

TEST(Delegation, MovesWhenTheRedelegationTimerEnds) {
  Lab lab(kTwoPces);
  Pce first = lab.open().sends(create()).hangs_up();
  Pce second = lab.open({}, 1);
  lab.wait(30);
  second.gets("srp=0 flags=DAC o=active").tries(take_over(1), "srp=7 flags=DAC");
  lab.wait(1000);
  lab.has(kGoldIsUp);
  first.opens().gets("flags=SAC;" + kEndOfSync).is_refused(update(1), "19/1");
  second.sends(remove(1)).gets("flags=DRAC");
}

TEST(Delegation, WhatAPceSetEndsWithTheStateTimer) {
  Lab lab(kDynamicPolicy);
  lab.open().sends(update(1) + create({.color = 200})).hangs_up();
  lab.wait(119);
  lab.has("100 up computed 16002,16004; 200 up gold 16002,16004");
  lab.wait(1);
  lab.has("100 down");
  lab.pce().opens().gets("plsp=1 flags=DSA ero=;" + kEndOfSync);
}

TEST(Delegation, TimersCanBeSet) {
  Lab lab(std::string(kTwoPces) + "timers: {redelegation: 0, state: never}");
  Pce second = lab.open({}, 1);
  lab.open().sends(create()).hangs_up();
  lab.wait(0);
  second.gets("flags=AC; flags=DAC").hangs_up();
  lab.wait(1e6);
  lab.has(kGoldIsUp);
}

TEST(Delegation, MovesAtOnceFromAPceThatLeavesTheConfig) {
  Lab lab(kTwoPces);
  Pce first = lab.open().sends(create()).gets("PCRpt");
  Pce second = lab.open({}, 1);
  lab.reload("pces: {name: second, address: 198.51.100.2}");
  first.gets("Close; end");
  second.gets("flags=DAC o=active");
}

TEST(Delegation, AnOrphanIsOfferedToThePceThatComes) {
  Lab lab(kTwoPces);
  lab.open().sends(create()).hangs_up();
  lab.wait(100);
  lab.pce(1).opens({.stateful = 0x1}).gets("flags=SAC;" + kEndOfSync).hangs_up();
  lab.pce(1).opens().gets("flags=DSAC;" + kEndOfSync);
  lab.wait(1000);
  lab.has(kGoldIsUp);
}

TEST(Delegation, ThatIsReturnedGoesToTheNextPce) {
  Lab lab(kTwoPces);
  Pce first = lab.open().sends(create()).gets("PCRpt");
  Pce second = lab.open({}, 1);
  first.sends(update(1, {.hops = "16003", .flags = kA})).gets("srp=7 flags=AC ero=16002,16004");
  second.gets("flags=DAC").sends(give_back(1)).gets("srp=7 flags=AC");
  lab.wait(119);
  first.gets_nothing().sends(take_over(1)).gets("srp=7 flags=DAC");
  lab.wait(1000);
  first.sends(give_back(1)).gets("flags=AC");
  lab.wait(120);
  first.gets("flags=RAC");
  second.gets("flags=RAC");
  lab.has("");
  lab.found("");
}

TEST(Delegation, ANameMayBeInitiatedAgainAfterAReconnect) {
  Lab lab;
  Pce pce = lab.open().sends(create()).hangs_up();
  lab.open().sends(create({"16003,16004"})).gets("srp=7 plsp=1 flags=DAC ero=16003,16004");
  pce.is_refused(create(), "23/1");
  lab.has("100 up gold 16003,16004");
}

TEST(Delegation, ANameInitiatedAgainWithOtherIdentifiersIsANewLsp) {
  for (const Path& again : {Path{.color = 200}, Path{.originator = "198.51.100.2"}}) {
    Lab lab(kTwoPces);
    lab.open().sends(create()).hangs_up();
    lab.open({}, 1).sends(create(again)).gets("plsp=1 flags=RAC; srp=7 plsp=2 flags=DAC o=active");
    lab.wait(1000);
    lab.has(std::to_string(again.color) + " up gold 16002,16004");
  }
}

TEST(Delegation, IsGrantedOnRequestIfFreeOrToABetterPce) {
  Lab lab(kDynamicPolicy + kTwoPces);
  Pce first = lab.open().sends(give_back(1)).gets("flags=A");
  Pce second = lab.open({}, 1).sends(create({.color = 200})).gets("plsp=2");
  first.gets("plsp=2").tries(control_request(2), "PCRpt srp=7 !srp-flags plsp=2 flags=AC");
  first.sends(control_request(0)).gets("PCRpt srp=7 plsp=1 flags=DA");
  second.gets("plsp=1 flags=A").tries(control_request(1), "PCRpt srp=7 flags=A");
  second.sends(give_back(2)).gets("flags=AC");
  first.gets("flags=DAC").sends(give_back(2)).gets("flags=AC");
  second.sends(control_request(2)).gets("srp=7 flags=DAC");
  lab.found("");
  second.is_refused(control_request(99), "19/3 !srp-flags");
  second.is_refused(control_request(1, kD), "19/1");
}

TEST(Delegation, TwoPcesCannotShareASpeakerId) {
  const Open named{.tlvs = tlv(24, "pce")};
  Lab lab(kOwnPolicy + kTwoPces);
  Pce first = lab.open(named);
  lab.pce(1).opens(named).gets("PCErr error=20/7" + kThenClose);
  first.gets_nothing().hangs_up();
  lab.pce(1).opens(named).gets("PCRpt;" + kEndOfSync);
}

}  // namespace
}  // namespace headend::test
