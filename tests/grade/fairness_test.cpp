// The verdicts on PCEs that are right, slow, partial, silent or fragile.

#include <gmock/gmock.h>

#include "tests/grade/simulation.h"

namespace headend::grade {
namespace {

using namespace std::chrono_literals;
using testing::HasSubstr;
using Type = pcep::MessageType;

Report grade_of(Simulation& simulation, std::initializer_list<std::string_view> prefixes) {
  std::vector<const Case*> cases;
  for (const Case& one : all_cases()) {
    if (std::ranges::any_of(prefixes,
                            [&](std::string_view prefix) { return one.is_named_by(prefix); }))
      cases.push_back(&one);
  }
  return Grader(simulation.testbed(), {}).run(cases);
}

void expect_all(const Report& report, Verdict verdict) {
  EXPECT_FALSE(report.results.empty());
  for (const Result& result : report.results)
    EXPECT_EQ(name_of(result.verdict), name_of(verdict)) << result.of->id() << ": " << result.text;
}

TEST(Grade, TheLabPcePassesEveryCase) {
  Simulation simulation;
  const Report report = grade_of(simulation, {"rfc", "s"});
  EXPECT_EQ(report.results.size(), all_cases().size());
  expect_all(report, Verdict::pass);
  EXPECT_TRUE(report.is_good());
}

TEST(Grade, TakesTheDraftsCodePointsFromTheConfig) {
  Simulation simulation(
      R"(codepoints: {sr-verify-flag: 0x400, sr-verify-capability: 0x40, sr-verify-error: 200,
    policy-attribute-tlv: 65521, endpoint-sid-flag: 0x2, endpoint-sid-capability: 0x4000,
    transit-capability: 0x10000, explicit-capability: 0x20000, explicit-flag: 0x10,
    transit-flag: 0x20, explicit-error: 201, transit-error: 202})");
  expect_all(grade_of(simulation, {"sid-", "state-"}), Verdict::pass);
}

TEST(Grade, WhatThePceDoesNotAdvertiseIsUnsupported) {
  Simulation simulation;
  simulation.restart({[](Passage& p) {
    if (!p.is(Type::open)) return;
    using enum pcep::Capability;
    p.message.open->capabilities = {stateful, update, sr_mpls};
    p.rewrite();
  }});
  const Report report = grade_of(
      simulation, {"rfc9862", "rfc9603", "rfc9933", "rfc8800", "rfc8281", "sid-", "state-"});
  expect_all(report, Verdict::unsupported);
  EXPECT_FALSE(report.is_good());
}

TEST(Grade, APathThatThePceInitiatesUnaskedIsNotTakenForTheOrderedOne) {
  for (const bool has_color : {true, false}) {
    // Each request comes behind one of its kind for another path, which gets the PLSP-ID 1.
    Simulation simulation;
    simulation.restart({[=](Passage& p) {
      if (!p.comes(Type::initiate)) return;
      Passage other = p;
      pcep::Item& item = other.message.items.front();
      item.lsp->name = item.srp->remove ? "" : "customer-gold";
      item.lsp->plsp_id = item.srp->remove ? 1 : 0;
      for (pcep::Association& one : item.associations) one.policy->color = 7;
      if (!has_color) item.associations.clear();
      other.rewrite();
      p.to_pcc = {other.raw};
    }});
    expect_all(grade_of(simulation, {"rfc9862/4/create-has", "rfc9862/4.2/create",
                                     "rfc9862/4.4/create", "rfc8281/5.4/delete"}),
               Verdict::pass);
  }
}

// The PCE's create, turned into one for a plain LSP to another router.
Passage for_another_path(Passage create) {
  pcep::Item& item = create.message.items.front();
  item.lsp->name = "customer-gold";
  item.end_points->destination = fib::Address::parse("198.18.0.99").value();
  item.associations.clear();
  create.rewrite();
  return create;
}

bool is_create(const Passage& p) {
  return p.comes(Type::initiate) && !p.message.items.front().srp->remove;
}

TEST(Grade, APathToAnotherEndpointIsNoAnswerToAnOrder) {
  Simulation simulation;
  simulation.restart({[](Passage& p) {
    if (is_create(p)) p.raw = for_another_path(p).raw;
  }});
  expect_all(grade_of(simulation, {"rfc8281/5.3", "rfc9862/4/create"}), Verdict::inconclusive);
}

TEST(Grade, OfSeveralRequestsInOneMessageOnlyTheOrderedOneIsJudged) {
  for (const bool is_ordered_one_wrong : {true, false}) {
    Simulation simulation;
    simulation.restart({[=](Passage& p) {
      if (!is_create(p)) return;
      RawMessage other = for_another_path(p).raw;
      RawMessage& wrong = is_ordered_one_wrong ? p.raw : other;
      const Bytes priority = hex("01000001");
      wrong = wrong.with_flags(pcep::ObjectClass::srp, pcep::flag::kObjectProcessing)
                  .with_only_tlv(pcep::ObjectClass::lsp, 68, priority)
                  .with_tlv(pcep::ObjectClass::lsp, 68, priority);
      p.raw = other.and_also(p.raw);
    }});
    expect_all(
        grade_of(simulation, {"rfc8231/7/create-object-flags", "rfc9862/4.5/create-tlvs-once",
                              "rfc9862/4.5.2/create-reserved"}),
        is_ordered_one_wrong ? Verdict::fail : Verdict::pass);
  }
}

TEST(Grade, ADeletionIsNoAnswerToAnOrderToCreate) {
  Simulation simulation;
  simulation.restart({[](Passage& p) {
    if (!is_create(p)) return;
    Passage removal = p;
    removal.message.items.front().srp->remove = true;
    removal.message.items.front().lsp->plsp_id = 99;
    removal.rewrite();
    p.to_pcc = {removal.raw};
  }});
  expect_all(grade_of(simulation, {"rfc8281/5.3/create"}), Verdict::pass);
}

TEST(Grade, APathThatComesAndGoesIsNotTakenForTheDeletedOne) {
  Simulation simulation;
  simulation.restart({[create = Passage()](Passage& p) mutable {
    if (is_create(p)) create = p;
    if (!p.comes(Type::initiate) || is_create(p)) return;
    Passage removal = p;
    removal.message.items.front().lsp->plsp_id = 2;
    removal.rewrite();
    p.to_pcc = {for_another_path(create).raw, removal.raw};
  }});
  expect_all(grade_of(simulation, {"rfc8281/5.4/delete"}), Verdict::pass);
}

// RFC 8231 section 5.7: each LSP is delegated by itself.
TEST(Grade, AnUpdateOfAnotherPathBreaksNoSilence) {
  Simulation simulation;
  simulation.restart({[](Passage& p) {
    if (!p.goes(Type::report)) return;
    const pcep::Item& item = p.message.items.front();
    if (item.srp && item.srp->id != 0) return;
    using Class = pcep::ObjectClass;
    p.to_pcc = {
        {Type::update,
         {{Class::srp, hex("00000000 00000063")}, {Class::lsp, hex("00063009")}, {Class::ero}}}};
  }});
  expect_all(grade_of(simulation, {"rfc8231/5.6/aborted", "rfc8231/5.7/not-delegated",
                                   "rfc8231/5.7.2.1", "rfc8231/7.3/removal"}),
             Verdict::pass);
}

TEST(Grade, APathThatReplacesAnotherMayHaveItsIdentifier) {
  Simulation simulation;
  simulation.restart({[](Passage& p) {
    if (!is_create(p)) return;
    pcep::Association& association = p.message.items.front().associations.front();
    association.path->discriminator = 1;
    p.rewrite();
    if (association.preference != 200U) return;
    Passage removal = p;
    removal.message.items.front().srp->remove = true;
    removal.message.items.front().lsp->plsp_id = 1;
    removal.rewrite();
    p.to_pcc = {removal.raw};
  }});
  expect_all(grade_of(simulation, {"rfc9862/4.2/create-distinct"}), Verdict::inconclusive);
}

// RFC 8231 section 7.3.
TEST(Grade, OurHeadendGivesNoPlspIdToTwoPaths) {
  Simulation simulation;
  std::map<uint32_t, std::string> names;
  simulation.restart({[&](Passage& p) {
    if (p.goes(Type::open)) names.clear();
    if (is_create(p)) {
      Passage other = for_another_path(p);
      other.message.items.front().lsp->name += std::to_string(names.size());
      other.rewrite();
      p.to_pcc = {other.raw};
    }
    if (!p.goes(Type::report)) return;
    const pcep::LspObject& lsp = p.message.items.front().lsp.value();
    EXPECT_EQ(names.try_emplace(lsp.plsp_id, lsp.name).first->second, lsp.name);
  }});
  expect_all(grade_of(simulation, {"rfc9862/4.1/create-is-uniform"}), Verdict::pass);
}

TEST(Grade, AMalformedUpdateFailsOnlyTheRuleThatItBreaks) {
  Simulation simulation;
  simulation.restart({[](Passage& p) {
    if (p.comes(Type::update)) p.raw = p.raw.with_only_tlv(pcep::ObjectClass::lsp, 68, hex("01"));
  }});
  expect_all(grade_of(simulation, {"rfc9862/4.4/endpoint-as-destination"}), Verdict::inconclusive);
  expect_all(grade_of(simulation, {"rfc9862/5/update-tlv-formats"}), Verdict::fail);
}

TEST(Grade, AnInterruptionNamesThePathThatIsLeftAtThePce) {
  for (const bool is_at_create : {true, false}) {
    Simulation simulation;
    simulation.restart({[=](Passage& p) {
      if (p.comes(Type::initiate) && is_create(p) == is_at_create)
        throw Stopped{"it was interrupted"};
    }});
    EXPECT_THAT(
        grade_of(simulation, {"rfc8281/5.4/delete"}).why_stopped,
        testing::MatchesRegex("it was interrupted; delete headend-grade-[0-9]+ at the PCE"));
  }
}

TEST(Grade, SilenceIsNoPassWithoutASignOfLife) {
  Simulation simulation;
  simulation.restart({[is_opening = false](Passage& p) mutable {
                        is_opening |= p.goes(Type::open);
                        p.is_dropped = p.is_from_pce && !p.is(Type::open) &&
                                       !(p.is(Type::keepalive) && std::exchange(is_opening, false));
                      },
                      std::nullopt, true});
  expect_all(grade_of(simulation, {"rfc8231/5.6", "rfc8231/5.7", "rfc8231/7", "rfc9862/4.3",
                                   "rfc5440/7.1", "rfc5440/7.8"}),
             Verdict::inconclusive);
}

TEST(Grade, ObeyingACloseShowsThatAllWasReadAndAKeepaliveDoesNot) {
  for (const bool obeys : {true, false}) {
    Simulation simulation;
    simulation.restart({[=](Passage& p) {
      p.is_dropped =
          p.comes(Type::reply) || p.comes(Type::update) || (p.goes(Type::close) && !obeys);
    }});
    expect_all(grade_of(simulation, {"rfc8231/5.7/", "rfc9862/4.3"}),
               obeys ? Verdict::pass : Verdict::inconclusive);
  }
}

// RFC 8231 section 5.7.1.
TEST(Grade, AnEmptyAcknowledgementIsNotTheAnswer) {
  Simulation simulation;
  simulation.restart({[](Passage& p) {
    p.is_dropped = p.goes(Type::request);
    if (!p.comes(Type::update)) return;
    Passage empty = p;
    empty.message.items.front().eros.front().segments.clear();
    empty.message.items.front().srp->id += 1000;
    empty.rewrite();
    p.to_pcc = {empty.raw};
  }});
  expect_all(grade_of(simulation, {"rfc5440/7.6/destination", "rfc9862/4.4/endpoint"}),
             Verdict::pass);
}

TEST(Grade, APceWhoseOpenEchoesOursGetsNoRequest) {
  Simulation simulation;
  simulation.restart({[](Passage& p) {
    EXPECT_FALSE(p.goes(Type::request));
    if (!p.comes(Type::open)) return;
    p.message.open->speaker_id = "pe1";
    p.rewrite();
  }});
  expect_all(grade_of(simulation, {"rfc5440/6.5", "rfc9862/5.3/requests"}), Verdict::inconclusive);
}

TEST(Grade, OurDialectIsNotHeldAgainstThePce) {
  Simulation simulation("{}", "opendaylight");
  expect_all(grade_of(simulation, {"rfc8231/5.6/synchronization"}), Verdict::pass);
}

TEST(Grade, AConstraintInAReportBindsNoPce) {
  Simulation simulation;
  simulation.restart(
      {[](Passage& p) { p.is_dropped = p.goes(Type::request); }, pce::Fault::affinity});
  const Report report = grade_of(simulation, {"rfc5440/7.11"});
  expect_all(report, Verdict::inconclusive);
  EXPECT_THAT(report.results.front().text, HasSubstr("crosses pe1 to p3, which is blue"));
}

TEST(Grade, WaitsForAPceThatNeedsAMinuteToListenAndAnotherToCompute) {
  Simulation simulation;
  simulation.listens_from = simulation.now() + 60s;
  simulation.restart({[&](Passage& p) {
    p.is_dropped = simulation.now() < simulation.listens_from + 60s &&
                   (p.comes(Type::reply) || p.comes(Type::update));
  }});
  expect_all(grade_of(simulation, {"rfc5440/7.8", "rfc8231/6.2"}), Verdict::pass);
}

// It crashes on an unknown TLV in the Open.
Report grade_of_a_fragile_pce(Duration time_to_restart) {
  Simulation simulation;
  simulation.restart({[&](Passage& p) {
    p.hangs_up = p.raw.tlv(pcep::ObjectClass::open, 65533).has_value();
    if (p.hangs_up) simulation.listens_from = simulation.now() + time_to_restart;
  }});
  return grade_of(simulation, {"rfc5440/7.1"});
}

TEST(Grade, ACrashSpoilsOnlyItsCase) {
  const Report report = grade_of_a_fragile_pce(30s);
  EXPECT_EQ(report.count(Verdict::fail), 1);
  EXPECT_EQ(report.count(Verdict::pass), 2);
}

TEST(Grade, APceThatStaysAwayEndsTheRun) {
  const Report report = grade_of_a_fragile_pce(1h);
  EXPECT_EQ(report.why_stopped, "the PCE gave no session for 90 s: connection refused");
  EXPECT_EQ(report.count(Verdict::inconclusive), 2);
}

TEST(Grade, AFloodEndsOnlyItsCase) {
  Simulation simulation;
  simulation.restart(
      {[](Passage& p) { p.to_pcc.resize(p.raw.tlv(pcep::ObjectClass::open, 65533) ? 5000 : 0); }});
  const Report report = grade_of(simulation, {"rfc5440/7.1"});
  EXPECT_THAT(report.results.front().text, HasSubstr("more than 1,000 messages"));
  EXPECT_EQ(report.count(Verdict::pass), 2);
}

TEST(Grade, AFailedShouldLeavesTheGradeGood) {
  Simulation simulation;
  simulation.restart({.fault = pce::Fault::stale});
  const Report report = grade_of(simulation, {"rfc9862/5.2.1"});
  EXPECT_EQ(report.count(Verdict::fail), 1);
  EXPECT_TRUE(report.is_good());
}

}  // namespace
}  // namespace headend::grade
