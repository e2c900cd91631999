// Why a path waits, and what gets it going with PCEs that have their own ways.

#include <absl/strings/str_replace.h>
#include <gmock/gmock.h>

#include "tests/conformance/dialogue.h"

namespace headend::test {
namespace {

const std::string kNoPathYet = "no path yet: ";
const Wire kNoPathObject = object(3, 1, u32(0));

std::string pce_with(const std::string& keys) {
  return "pces: [{address: 198.51.100.1, name: far, " + keys + "}]\n";
}

TEST(Waiting, WithoutASession) {
  Lab("pces: []" + kDynamicPolicy).explains("own-computed", kNoPathYet + "no PCE is configured");
  Lab(kDynamicPolicy).explains("own-computed", kNoPathYet + "no session with a PCE is up");
}

TEST(Waiting, ForAReplyOrAfterOne) {
  Lab refused(pce_with("strict: false") + kDynamicPolicy);
  Pce pce = refused.open(kStatelessPce);
  refused.explains("own-computed", kNoPathYet + "waiting for the reply of PCE far");
  pce.sends(reply(1, kNoPathObject));
  refused.explains("own-computed", kNoPathYet + "the PCE answered our request with NO-PATH");

  Lab ignored(kDynamicPolicy);
  ignored.open(kStatelessPce);
  ignored.wait(31);
  ignored.explains("own-computed", kNoPathYet + "the PCE did not answer our request in time");
}

TEST(Waiting, ForAnUpdateNamesPathRequests) {
  Lab lab(pce_with("strict: false") + kDynamicPolicy);
  Pce pce = lab.open();
  lab.explains("own-computed",
               kNoPathYet +
                   "it is delegated to PCE far, which has sent no update; if that PCE only answers "
                   "requests, set `path-requests: always`");
  pce.sends(update(1, {""}));
  lab.explains("own-computed", kNoPathYet + "the PCE has given no segments");
}

TEST(Waiting, EndsWithARequestAfterAReconnectionOrNewConstraints) {
  const std::string name = "c100-192.0.2.4-a";
  const std::string asking = pce_with("path-requests: always");
  Lab lab(pce_with("strict: false") + dynamic_path("dynamic: {metric: te, bound: 5}"));
  lab.open().hangs_up();
  lab.reload(asking + dynamic_path("dynamic: {metric: te, bound: 5}"));
  Pce pce = lab.pce().opens().gets("flags=SA;" + kEndOfSync + "; PCReq rp=1");
  pce.sends(reply(1, kNoPathObject)).gets("PCRpt flags=DA");
  lab.reload(asking + dynamic_path("dynamic: {metric: te, bound: 500}"));
  pce.gets("PCRpt flags=A; PCReq rp=2 metric=2/2/0|2/1/500")
      .sends(reply(2, kNoPathObject))
      .hangs_up();
  lab.explains(name, kNoPathYet + "the session with PCE far is down");
  lab.reload("pces: []\n" + dynamic_path("dynamic: {metric: te, bound: 500}"));
  lab.explains(name, kNoPathYet + "no PCE is configured");
}

TEST(Waiting, NewConstraintsCancelARequestUnderTheOldOnes) {
  Lab lab(dynamic_path("dynamic: {metric: te, bound: 500}"));
  Pce pce = lab.open(kStatelessPce);
  lab.reload(dynamic_path("dynamic: {metric: te, bound: 5}"));
  pce.gets("PCNtf rp=1 notification=1/1; PCRpt; PCReq rp=2 metric=2/2/0|2/1/5");
  pce.tries(reply(1, ero("16002,16004")), "");
  pce.sends(reply(2, ero("16004"))).gets("flags=DA rro=16004");
}

TEST(Waiting, EndsWithARequestHoweverLongThePceWasAway) {
  for (const int seconds : {1, 60, 600}) {
    Lab lab(kDynamicPolicy);
    lab.open(kStatelessPce).sends(reply(1, kNoPathObject)).hangs_up();
    lab.wait(seconds);
    lab.pce().opens(kStatelessPce).gets("flags=SA;" + kEndOfSync + "; PCReq");
  }
}

TEST(Waiting, EndsWithARequestToTheNextPce) {
  Lab falls_back(kTwoPces + kDynamicPolicy);
  Pce first = falls_back.open(kStatelessPce).sends(reply(1, kNoPathObject));
  Pce second = falls_back.open(kStatelessPce, 1);
  first.hangs_up();
  falls_back.wait(31);
  second.gets("PCReq");

  Lab returns(kTwoPces + kDynamicPolicy);
  Pce backup = returns.open(kStatelessPce, 1).sends(reply(1, kNoPathObject)).gets("flags=DA");
  returns.pce().opens(kStatelessPce).gets("flags=SA;" + kEndOfSync + "; PCReq");
  backup.gets("flags=A");
}

TEST(Waiting, AnEarlierTimerDoesNotFlushAReply) {
  Lab lab(dynamic_path("dynamic: {metric: te, bound: 5}"));
  Pce pce = lab.pce().opens(kRequestOnlyPce).gets("PCReq").sends(reply(1, kNoPathObject));
  lab.reload(dynamic_path("dynamic: {metric: te, bound: 500}"));
  pce.gets("PCReq rp=2").sends(reply(2, ero("16004")));
  lab.wait(600);
  pce.gets_nothing();
  lab.has("100 up a 16004");
}

TEST(Waiting, WhatAPceSetIsFlushedIfItIsLostDuringANewRequest) {
  Lab lab(kDynamicPolicy);
  Pce pce = lab.open(kStatelessPce).sends(reply(1, kNoPathObject));
  pce.sends(update(1, {.hops = "", .setup_type = 1, .tlvs = drop_upon_invalid()})).hangs_up();
  lab.open(kStatelessPce).hangs_up();
  lab.has("100 drop");
  lab.wait(121);
  lab.has("100 down");
}

// RFC 8231 section 5.8.3. The other paths' reports fill more than one turn.
TEST(Waiting, ADelegationIsRevokedBeforeTheRequest) {
  const auto config = [](const std::string& number) {
    std::string text = "policies:\n";
    for (int color = 1; color <= 1000; ++color) {
      text += "- {endpoint: 192.0.2.4, candidate-paths: {segments: 16004}, priority: " + number +
              ", color: " + std::to_string(color) + "}\n";
    }
    return text +
           "- {color: 1001, endpoint: 192.0.2.4, candidate-paths: {dynamic: {bound: " + number +
           "}}}";
  };
  Lab lab(config("5"));
  Pce pce = lab.open(kStatelessPce).sends(reply(1, kNoPathObject)).gets("flags=DA");
  lab.reload(config("50"));
  std::string order;
  for (const Heard& heard : pce.takes()) {
    if (heard["plsp"] == "1001") order += heard.type + " " + heard["flags"] + ";";
  }
  EXPECT_EQ(order, "PCRpt A;PCReq A;");
}

TEST(Waiting, ARefusalsLogLineNamesTheRequest) {
  Lab lab;
  lab.open().sends(create()).sends(update(1, {.hops = "3", .srp_id = 41}));
  EXPECT_THAT(lab.log(), testing::HasSubstr("SRP-ID 41, path \"gold\": "));
}

// Pola computes only on a report with S=0.
TEST(Pola, HearsOfADownPathAgainAfterTheSynchronization) {
  Lab lab("verify: always\n" + pce_with("dialect: pola-ted"));
  Pce pce = lab.open().sends(create());
  pce.takes();
  pce.hangs_up();
  lab.fail("node p2");
  pce.opens().gets("flags=DSAC o=down;" + kEndOfSync + "; flags=DAC o=down");
}

// Pola forgets a path only on R=1, S=0 and an SRP-ID other than 0.
TEST(Pola, HearsOfARemovalInTheFormThatItTakes) {
  for (const std::string dialect : {"dialect: pola", "dialect: pola-ted"}) {
    Lab lab(pce_with(dialect).append(kOwnPolicy));
    Pce pce = lab.open();
    lab.reload(pce_with(dialect));
    pce.gets("PCRpt flags=RA srp=4294967294");
  }
}

TEST(Pola, APathThatKeepsClosingTheSessionIsWithheld) {
  const std::string config = pce_with("dialect: pola-ted") + R"(
policies:
  - {color: 1, endpoint: 192.0.2.99, name: lost, candidate-paths: {name: a, dynamic: true}}
  - {color: 2, endpoint: 192.0.2.4, name: fine, candidate-paths: {name: a, dynamic: true}})";
  Lab lab(config);
  for (int attempt = 0; attempt < 3; ++attempt) {
    lab.pce().opens().gets(kEndOfSync + "; name=lost-a; name=fine-a").hangs_up();
  }
  EXPECT_THAT(lab.log(), testing::HasSubstr("right after our report of path \"lost-a\""));
  Pce pce = lab.pce().opens().gets(kEndOfSync + "; name=fine-a");
  pce.sends(update(2)).gets("name=fine-a o=active");
  lab.explains(
      "lost-a",
      kNoPathYet + "PCE far seems to close its session over this path, so it is not reported");
  lab.reload(config, kLabTable, lsp::ConfigChange::live);
  pce.gets_nothing();
  lab.reload(config);
  pce.gets("name=lost-a");
}

// A session in which Pola handles each report in 10 ms, and closes when it comes to the last.
void close_over_last_report(Lab& lab, uint32_t answered) {
  Pce pce = lab.pce().opens();
  lab.wait(0.01 * static_cast<double>(pce.takes().size() - answered));
  for (uint32_t plsp_id = 1; plsp_id <= answered; ++plsp_id) {
    pce.sends(update(plsp_id, {.hops = ""}));
    lab.wait(0.01);
  }
  pce.hangs_up();
}

TEST(Pola, APathIsFoundBehindManyOthers) {
  const std::string lost =
      "  - {color: 9999, endpoint: 192.0.2.99, name: lost, candidate-paths: {name: a, dynamic: "
      "true}}";
  for (const auto& [others, answered] :
       {std::pair("segments: 16004", 0), {"dynamic: true", 1100}}) {
    Lab lab(pce_with("dialect: pola-ted") +
            "\npolicies:\n  - {color: 1-1100, endpoint: 192.0.2.4, candidate-paths: {" + others +
            "}}\n" + lost);
    for (int attempt = 0; attempt < 3; ++attempt) close_over_last_report(lab, answered);
    EXPECT_THAT(lab.log(), testing::HasSubstr("right after our report of path \"lost-a\""));
  }
}

// Pola's TED lags, and a session keeps the TED that it began with.
TEST(Pola, AWithheldPathIsTriedAgainOnceThePceKnowsTheChangedNetwork) {
  Lab lab(pce_with("dialect: pola-ted") +
          "\npolicies: {color: 1, endpoint: 192.0.2.4, name: far, "
          "candidate-paths: {name: a, dynamic: true}}");
  lab.fail("node pe4");
  lab.wait(10);
  for (int attempt = 0; attempt < 3; ++attempt) close_over_last_report(lab, 0);
  Pce pce = lab.pce().opens().gets(kEndOfSync);
  lab.wait(30);
  lab.restore("node pe4");
  lab.wait(5.9);
  pce.gets_nothing();
  lab.wait(0.1);
  pce.gets("name=far-a").hangs_up();
  pce.opens().gets(kEndOfSync + "; name=far-a");
}

const std::string kPolaWithOnePath =
    "pces: [{name: far, address: 198.51.100.1, dialect: pola-ted}]\npolicies: {color: 1, endpoint: "
    "192.0.2.4, name: far, candidate-paths: {name: a, dynamic: true}}";

TEST(Pola, ASessionThatBeganBeforeThePceKnewOfAChangeDoesNotUseUpTheRetry) {
  Lab lab(kPolaWithOnePath);
  for (int attempt = 0; attempt < 2; ++attempt) close_over_last_report(lab, 0);
  lab.fail("node p5");
  lab.wait(5.5);
  Pce pce = lab.pce().opens();
  lab.wait(1);
  pce.hangs_up().takes();
  lab.wait(0.1);
  pce.opens().gets(kEndOfSync + "; name=far-a");
}

TEST(Pola, FurtherChangesDoNotPutOffARetry) {
  Lab lab(kPolaWithOnePath);
  for (int attempt = 0; attempt < 3; ++attempt) close_over_last_report(lab, 0);
  Pce pce = lab.open();
  lab.fail("node p5");
  lab.wait(4);
  lab.restore("node p5");
  lab.wait(2);
  pce.gets("name=far-a").hangs_up();
  // That was too soon for the second change, which gets a retry of its own.
  for (int attempt = 0; attempt < 2; ++attempt) close_over_last_report(lab, 0);
  pce.opens().gets(kEndOfSync);
  lab.wait(4);
  pce.gets("name=far-a");
}

TEST(Pola, ARetryHoldsUpNeitherGoodPathsNorThoseThatHaveWaitedLonger) {
  Lab lab(pce_with("dialect: pola-ted") +
          "\npolicies: {color: 1-3, endpoint: 192.0.2.4, candidate-paths: {dynamic: true}}");
  const auto close_thrice_then_change_network = [&](const std::string& node) {
    for (int attempt = 0; attempt < 3; ++attempt) close_over_last_report(lab, 0);
    lab.fail("node " + node);
    lab.wait(6);
  };
  close_thrice_then_change_network("p5");
  lab.pce().opens().gets(kEndOfSync + "; plsp=2; plsp=3; plsp=1").hangs_up();
  close_thrice_then_change_network("p3");
  lab.pce().opens().gets(kEndOfSync + "; plsp=3; plsp=1; plsp=2");
}

TEST(Pola, AWithheldPathIsTriedAgainWhenItIsChanged) {
  Lab lab(kPolaWithOnePath);
  for (int attempt = 0; attempt < 3; ++attempt) close_over_last_report(lab, 0);
  Pce pce = lab.pce().opens().gets(kEndOfSync);
  lab.reload(absl::StrReplaceAll(kPolaWithOnePath, {{"true", "{metric: te}"}}), kLabTable,
             lsp::ConfigChange::live);
  pce.gets("name=far-a");
}

TEST(Pola, AnUpdateDoesNotClearAnUnansweredRequestOfSuspicion) {
  Lab lab(pce_with("dialect: pola-ted, path-requests: always") +
          "\npolicies: {color: 1, endpoint: 192.0.2.4, candidate-paths: {dynamic: true}}");
  for (int attempt = 0; attempt < 2; ++attempt) lab.open().sends(update(1)).hangs_up().takes();
  EXPECT_THAT(lab.log(), testing::HasSubstr("right after a PCReq: `path-requests: never`"));
}

TEST(Pola, GetsNoAdviceThatWouldStopItsComputing) {
  Lab lab(pce_with("dialect: pola-ted") +
          "\nverify: always\npolicies: {color: 1, endpoint: 192.0.2.4, "
          "name: far, candidate-paths: {name: a, dynamic: true}}");
  Pce pce = lab.open();
  lab.explains("far-a", kNoPathYet + "it is delegated to PCE far, which has sent no update");
  pce.sends(update(1));
  lab.fail("node p2");
  pce.hangs_up();
  close_over_last_report(lab, 0);
  EXPECT_THAT(lab.log(), testing::HasSubstr("report: it may be unable to compute that path"));
}

// Pola crashes on a hop without a SID.
TEST(Pola, HearsOfAListThatDoesNotResolveAsEmpty) {
  const std::string policy =
      "\npolicies: {color: 1, endpoint: 192.0.2.4, candidate-paths: {segments: {node: "
      "192.0.2.77}}}";
  Lab(pce_with("dialect: pola") + policy).pce().opens().gets(kEndOfSync);
  Lab(pce_with("ero-nai: strip") + policy).pce().opens().gets("o=down ero=;" + kEndOfSync);
}

}  // namespace
}  // namespace headend::test
