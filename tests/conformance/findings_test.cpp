// The departures that we tolerate, each with its finding and with what `strict` makes of it.

#include <gtest/gtest.h>

#include "tests/conformance/dialogue.h"

namespace headend::test {
namespace {

Open listing_setup_types(const std::string& value, const Wire& beside = "") {
  return {.sr = {}, .srv6 = {}, .tlvs = beside + tlv(34, hex(value))};
}

TEST(Findings, AnOlderOpenIsAccepted) {
  struct Case {
    Open open;
    std::string rule;
    std::string strict_error;
  };
  const Case cases[] = {
      {{.sr = {}, .srv6 = {}, .tlvs = tlv(26, u32(10))}, "RFC 8664 section 4.1.2"},
      {listing_setup_types("00000001 01", tlv(26, u32(0x100))), "RFC 8664 section 5.1", "10/12"},
      {listing_setup_types("00000002 01030000 001a0004 00000100 001b0005 00000000 00000000"),
       "RFC 8408 section 3", "10/11"},
      {{.sr = 0x300}, "RFC 8664 section 5.1"},
      {{.sr = 10}, "RFC 8664 section 5.1"},
      {listing_setup_types("00000002 01030000 001a0004 00000100 001b0006 00000000 290a"),
       "RFC 9603 section 5.1"},
      {{.srv6 = 0x2}, "RFC 9603 section 5.1"},
      {{.lists_association = false}, "RFC 9862 section 5.1"},
  };
  for (const Case& one : cases) {
    Lab lab;
    lab.open(one.open).sends(create()).gets("o=active");
    lab.found(one.rule);
    Lab(kStrict)
        .pce()
        .connects()
        .gets("Open")
        .sends(open_message(one.open))
        .gets(one.strict_error.empty() ? "Keepalive" : "error=" + one.strict_error + "; end");
  }
}

TEST(Findings, AnEchoedOpenIsAcceptedButNotBelieved) {
  Lab lab(kDynamicPolicy);
  lab.pce().opens({.sr_policy = 0x17, .tlvs = tlv(24, "pe1")}).gets("flags=DSA;" + kEndOfSync);
  lab.found("RFC 5440 section 7.3");
}

struct Departure {
  Open open;
  Wire request;
  std::string answer;
  std::string rules;
  std::string strict_error;
};

void check_departure(const Departure& one, const Wire& before = "") {
  SCOPED_TRACE(one.rules);
  for (const bool strict : {false, true}) {
    Lab lab(strict ? kStrict : "");
    Pce pce = lab.open(one.open);
    if (!before.empty()) pce.sends(before).gets("PCRpt");
    if (strict && !one.strict_error.empty()) {
      pce.is_refused(one.request, one.strict_error);
    } else {
      pce.sends(one.request).gets(one.answer);
      lab.found(one.rules);
    }
  }
}

TEST(Findings, AnOlderCreateIsAcceptedAndAnsweredInKind) {
  const Wire cisco = object(34, 1, u32(9) + tlv(1, u32(300)) + tlv(3, u32(200)));
  const Wire juniper =
      object(40, 1,
             hex("00000000 ffe10000") + ip("192.0.2.1") + tlv(65507, u32(300) + ip("192.0.2.4")) +
                 tlv(65508, Wire(28, '\0')) + tlv(65509, u32(200)));
  const Wire color = tlv(67, u32(300));
  const Departure cases[] = {
      {kOlderPce, create(), "o=active color=100", "RFC 9862 section 5.1", "10/44" + kThenClose},
      {kOlderPce, create({.associated = false}), "o=active !color", "RFC 9862 section 4", "6/22"},
      {kColorlessPce, create({.associated = false, .objects = cisco}),
       "vendor=00000009000100040000012c00030004000000c8", ""},
      {kColorlessPce, create({.associated = false, .objects = juniper}),
       "association=65505/1/192.0.2.1 tlv65507=0000012cc0000204 tlv65509=000000c8",
       "RFC 9862 section 4", "26/1"},
      {{.stateful = 0x5}, create({.tlvs = color}), "color=100", "RFC 9863 section 2"},
      {{}, create({.tlvs = color}), "color=100", "RFC 9863 section 2"},
      {{},
       create({.tlvs = tlv(65505, hex("0000 03a99000"))}),
       "tlv65505=000003a99000 !bsid",
       "RFC 9604 section 4"},
      {{},
       create({.eros = object(7, 1, hex("05080009 03e82000"))}),
       "ero=16002+t5 rro=16002+t6",
       "RFC 8664 section 4.3.1",
       "10/5"},
      {{},
       create({.objects = object(5, 5, u32(0), kMandatory)}),
       "o=active",
       "RFC 5440 section 7.7",
       "3/2"},
      {{}, create({.origin = 30}), "cpath=30/0/198.51.100.1/1", "RFC 9862 section 4.5.2"},
      {{}, create({.association_tlvs = tlv(56, "")}), "!policy-name", "RFC 9862 section 4.5"},
      {{}, create({.association_tlvs = tlv(58, "\x1b")}), "o=active", "RFC 9862 section 4.5"},
      {{}, create({.srp_id = 0}), "o=active", "RFC 8231 section 7.2"},
      {{.srv6 = 0},
       create({.hops = kSrv6Hops, .association_tlvs = tlv(65520, u32(1))}),
       "o=active",
       "draft-all-pce-srv6-policy-sid-list-optimization section 5"},
  };
  for (const Departure& one : cases) check_departure(one);
}

TEST(Findings, AnOlderUpdateOrDeleteIsAccepted) {
  const Wire removing = srp(7, 1, 1);
  const Wire mandatory_lsp = object(32, 1, u32(1 << 12 | kD | kA), kMandatory);
  const Departure cases[] = {
      {{}, message(12, removing + lsp(1, 0x99, tlv(17, "x") + tlv(67, u32(1)))), "flags=DRAC", ""},
      {{},
       message(12, removing + lsp(1, 0) + end_points("0.0.0.0", "192.0.2.4") + ero("3")),
       "flags=DRAC",
       "RFC 8281 section 5.1"},
      {{}, message(11, srp(7) + mandatory_lsp + ero("16003")), "rro=16003", "RFC 8231 section 7"},
      {{}, update(1, {.flags = kD | kA | kC}), "flags=DAC", ""},
      {{}, update(1, {.flags = 0x99}), "o=active", "RFC 8231 section 7.3"},
      {{}, update(1, {.tlvs = tlv(17, "other")}), "name=gold", "RFC 8231 section 7.3.2"},
      {{},
       update(1, {.hops = "", .setup_type = kNoSetupType}),
       "o=down pst=1",
       "RFC 8408 section 5",
       "21/1" + kThenClose},
      {{}, message(11, srp(7) + lsp(1, kS)), "o=active", "RFC 8231 section 6.2", "6/9"},
      {{}, open_message(), "", "RFC 5440 section 6.2"},
  };
  for (const Departure& one : cases) check_departure(one, create());
}

TEST(Findings, AnErrorsRpMayHaveThePFlag) {
  for (const bool strict : {false, true}) {
    Lab lab(kDynamicPolicy + (strict ? kStrict : ""));
    const Wire error = message(6, rp(1) + error_object(2, 0));
    lab.open(kStatelessPce).sends(error + error).gets(strict ? "rp=1 error=10/1; PCRpt" : "PCRpt");
    lab.found("RFC 5440 section 7.4");
  }
}

TEST(Findings, UnknownOptionalPartsAreNone) {
  const Wire odd = tlv(999, "odd");
  const Wire stray = object(200, 1, u32(0)) + object(36, 1, u32(333));
  Lab lab(kStrict);
  lab.open({.tlvs = odd + tlv(6, u16(0)) + tlv(29, u32(0) + u32(0))})
      .sends(message(12, stray + object(33, 1, u32(0) + u32(7) + odd + tlv(28, u32(1))) + stray +
                             lsp(0, kD | kA, odd + tlv(17, "gold")) + stray +
                             association({.association_tlvs = odd}) + ero("16002") + stray))
      .gets("srp=7 o=active");
  lab.found("");
}

TEST(Findings, ACorrectPceHasNone) {
  Lab lab(kDynamicPolicy + kStrict);
  Pce pce = lab.open({.keepalive = 30, .dead_timer = 120, .sr_policy = 0x17, .tlvs = tlv(24, "a")});
  pce.sends(reply(1, ero("16004")) + update(1, {"16002,16777+v"}) + keepalive());
  pce.sends(
      create({.hops = kSrv6Hops,
              .tlvs = binding(3, "") + drop_upon_invalid() + tlv(64, u32(3)) + tlv(68, u32(0)),
              .association_tlvs = tlv(56, "a") + tlv(58, "b") + tlv(65520, u32(0))}));
  pce.sends(give_back(2) + take_over(2) + remove(2) + remove(0));
  for (const Heard& heard : pce.takes()) EXPECT_EQ(heard.type, "PCRpt");
  pce.sends(message(7, object(15, 1, u32(1)))).gets("end");
  lab.found("");
}

TEST(Findings, ARefusalIsOneHoweverOftenItComes) {
  Lab lab;
  lab.open().is_refused(update(1), "19/3").is_refused(update(2), "19/3");
  lab.found("RFC 8231 section 5.8.3");
}

}  // namespace
}  // namespace headend::test
