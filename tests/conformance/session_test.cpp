// Opening, keeping and ending a session (RFC 5440), and what an Open negotiates.

#include <gtest/gtest.h>

#include "agent/session/negotiation.h"
#include "agent/session/start_tls.h"
#include "tests/conformance/dialogue.h"

namespace headend::test {
namespace {

TEST(Session, OpensWithEveryCapability) {
  Lab lab;
  lab.pce().connects().gets(
      "Open timers=30/120 session=0 tlv16=c000080d tlv35=00060002 tlv71=00000017 tlv24=706531 "
      "!tlv60 tlv34=0000000201030000"
      "001a00040000860a"
      "001b000800008006290a2c0a");
  lab.pce().sends(open_message()).gets("Keepalive").sends(keepalive()).gets(kEndOfSync);
  lab.pce().hangs_up().connects().gets("Open session=1");
  lab.found("");
}

TEST(Session, HasASwitchForEachCapability) {
  const std::string types = "tlv34=0000000201030000";
  const std::string sr = "001a00040000860a";
  const std::string srv6 = "001b000800008006290a2c0a";
  const std::string cases[][2] = {
      {"stateful: false", "!tlv16"},
      {"update: false", "tlv16=c000080c"},
      {"instantiation: false", "tlv16=c0000809"},
      {"triggered-resync: false", "tlv16=c0000805"},
      {"color: false", "tlv16=c000000d"},
      {"explicit: false", "tlv16=8000080d"},
      {"transit-eligible: false", "tlv16=4000080d"},
      {"sr-mpls: false", "tlv34=0000000103000000" + srv6},
      {"sr-mpls-nai: false", types + "001a00040000840a" + srv6},
      {"sid-verification: false", types + "001a00040000060a" + srv6},
      {"srv6: false", "tlv34=0000000101000000" + sr},
      {"srv6-nai: false", types + sr + "001b000800008004290a2c0a"},
      {"endpoint-sid: false", types + sr + "001b000800000006290a2c0a"},
      {"association: false", "!tlv35 !tlv71"},
      {"sr-policy: false", "tlv35=00060002 !tlv71"},
      {"disjoint: false", "tlv35=0006"},
      {"sr-mpls-algorithm: false", types + "001a00040000820a" + srv6},
      {"srv6-algorithm: false", types + sr + "001b000800008002290a2c0a"},
      {"priority: false", "tlv71=00000016"},
      {"enlp: false", "tlv71=00000015"},
      {"invalidation: false", "tlv71=00000013"},
      {"stateless: false", "tlv71=00000007"},
      {"multipath: true", "tlv60=00100001"},
  };
  for (const auto& one : cases) Lab("capabilities: {" + one[0] + "}").pce().connects().gets(one[1]);
}

TEST(Session, RefusesABadOpen) {
  const auto listing = [](const std::string& value) {
    return open_message({.sr = {}, .srv6 = {}, .tlvs = tlv(34, hex(value))});
  };
  const std::string cases[][2] = {
      {keepalive(), "1/1"},
      {create(), "1/1"},
      {message(1, ""), "1/1"},
      {message(1, open_object({}) + open_object({})), "1/1"},
      {message(1, hex("01100006 2000")), "1/1"},
      {open_message({.tlvs = tlv(35, u16(6))}), "1/1"},
      {hex("4001000c 01100008 401e7800"), "1/8"},
      {hex("2001000c 01100008 401e7800"), "1/8"},
      {listing("00000000"), "10/11"},
      {listing("00000005 01"), "10/11"},
      {listing("00000001 01"), "10/12"},
      {listing("00000001 03"), "10/34"},
      {listing("00000001 00"), "21/2"},
      {listing("00000001 00000000 001a0004 00000100"), "21/2"},
      {message(13, ""), "25/4"},
  };
  for (const auto& one : cases) {
    Lab lab(kOwnPolicy);
    lab.pce().connects().gets("Open").tries(one[0], "PCErr error=" + one[1] + "; end");
  }
}

TEST(Session, AsAPceRefusesAnMsdOfZero) {
  const pcep::Open open{.capabilities = {pcep::Capability::sr_mpls}};
  EXPECT_TRUE(session::find_fault(session::Role::pce, open, open).value().code ==
              (pcep::ErrorCode{10, 21}));
  EXPECT_FALSE(session::find_fault(session::Role::pcc, open, open).has_value());
}

TEST(Session, TakesOnlyTheFirstOfRepeatedCapabilities) {
  Lab lab;
  Pce pce = lab.open({.tlvs = tlv(34, hex("00000001 00")) + tlv(71, u32(0)) + tlv(16, u32(0))});
  pce.sends(create({.tlvs = drop_upon_invalid()})).gets("PCRpt o=active drop=0/1");
}

TEST(Session, WaitsAMinuteForOpenAndForKeepalive) {
  Lab lab;
  Pce pce = lab.pce().connects().gets("Open");
  lab.wait(59);
  pce.gets_nothing();
  lab.wait(1);
  pce.gets("PCErr error=1/2; end").connects().gets("Open");
  lab.wait(30);
  pce.sends(open_message()).gets("Keepalive");
  lab.wait(59);
  pce.gets_nothing();
  lab.wait(1);
  pce.gets("PCErr error=1/7; end");
}

TEST(Session, TakesOneProposalOfTimers) {
  const auto proposal = [](int keepalive, int dead_timer) {
    return message(6, error_object(1, 4) + open_object({keepalive, dead_timer}));
  };
  Lab lab;
  Pce pce = lab.pce().connects().sends(open_message()).gets("Open; Keepalive");
  pce.sends(proposal(10, 40)).gets("Open timers=10/40").sends(keepalive()).gets(kEndOfSync);
  lab.wait(35);
  EXPECT_EQ(pce.keepalives(), 3);

  pce.hangs_up().connects().sends(proposal(10, 40)).gets("Open timers=30/120; Open timers=10/40");
  pce.tries(proposal(5, 20), "PCErr error=1/6; end");
  pce.connects().gets("Open").tries(proposal(40, 10), "PCErr error=1/6; end");
  pce.connects().gets("Open").sends(message(6, error_object(1, 3))).gets("end");
}

TEST(Session, SendsKeepalivesOnSchedule) {
  for (const int interval : {0, 1, 30}) {
    Lab lab("pces: [{address: 198.51.100.1, keepalive: " + std::to_string(interval) + "}]");
    Pce pce = lab.open();
    lab.wait(29);
    pce.sends(create());
    lab.wait(61);
    EXPECT_EQ(pce.keepalives(), interval == 0 ? 0 : 90 / interval);
  }
}

TEST(Session, ClosesWhenThePcesDeadTimerEnds) {
  Lab lab;
  Pce pce = lab.open({.keepalive = 10, .dead_timer = 40});
  lab.wait(39);
  pce.sends(create()).gets("PCRpt");
  lab.wait(39);
  pce.gets_nothing();
  lab.wait(1);
  pce.gets("Close reason=2; end");
  lab.has("100 up gold 16002,16004");

  lab.open({.keepalive = 0, .dead_timer = 40});
  lab.wait(1000);
  pce.gets_nothing();
}

TEST(Session, CountsKeepalivesThatItHasNoRoomToRead) {
  Lab lab;
  Pce pce = lab.open({.keepalive = 3, .dead_timer = 4});
  for (int sent = 0; sent < 100; ++sent) {
    pce.sends_unread(keepalive());
    lab.wait(3);
  }
  EXPECT_FALSE(lab.headend().has_ended(0));
  pce.sends_unread("");
  lab.wait(1);
  pce.stalls(false);
  EXPECT_FALSE(pce.is_connected());
  EXPECT_NE(lab.log().find("nothing from the PCE for 4 s"), std::string::npos);
}

TEST(Session, WaitsLongerForAPceWhoseRequestsFillTheSocket) {
  Wire requests;
  while (requests.size() < 40'000) requests += create();
  for (const auto& [dead_timer, patience] : {std::pair<uint8_t, int>(4, 120), {200, 200}}) {
    Lab lab;
    Pce pce = lab.open({.keepalive = 1, .dead_timer = dead_timer});
    pce.sends_unread(requests);
    lab.wait(patience - 1);
    EXPECT_FALSE(lab.headend().has_ended(0));
    lab.wait(1);
    pce.stalls(false);
    EXPECT_NE(
        lab.log().find("has taken no more of our bytes for " + std::to_string(patience) + " s"),
        std::string::npos);
  }
}

TEST(Session, GoesBackToThePcesDeadTimerOnceItsRequestsAreRead) {
  Lab lab;
  Pce pce = lab.open({.keepalive = 1, .dead_timer = 4});
  Wire requests;
  while (requests.size() < 40'000) requests += create();
  pce.sends_unread(requests);
  lab.wait(100);
  pce.stalls(false).takes();
  lab.wait(4);
  pce.gets("Close reason=2; end");
}

TEST(Session, SendsNothingAfterClose) {
  Lab lab;
  lab.open().tries(message(7, object(15, 1, u32(1))) + create(), "end");
}

TEST(Session, ClosesOnAMalformedMessage) {
  for (const Wire& bad :
       {hex("200b0002"), hex("400b0004"), message(11, hex("21100000")),
        message(11, hex("21100006 00000000")), message(11, hex("21100010 00000000")),
        message(11, object(33, 1, u32(0))), create({.tlvs = hex("00440008 00000000")}),
        create({.objects = object(40, 2, u32(0) + u16(6) + u16(1) + ip("192.0.2.1"))})}) {
    Lab(kOwnPolicy).open().tries(bad, "Close reason=3; end");
  }
}

TEST(Session, AnswersUnknownMessagesAndClosesAtFiveAMinute) {
  Lab lab(kOwnPolicy);
  Pce pce = lab.open();
  for (const int type : {99, 3, 10, 8}) pce.tries(message(type, ""), "PCErr error=2/0");
  lab.wait(60);
  for (int i = 0; i < 4; ++i) pce.tries(message(99, "junk!"), "PCErr error=2/0");
  pce.tries(message(99, ""), "PCErr error=2/0; Close reason=5; end");
}

TEST(Session, RefusesALateStartTls) {
  Lab(kOwnPolicy).open().tries(message(13, ""), "PCErr error=25/1; end");
}

TEST(Session, WithTlsTakesNothingButStartTls) {
  const auto answer_to = [](const Wire& first) {
    const auto refusal = session::refuse_unless_start_tls(bytes_of(first));
    return refusal ? Wire(text_of(refusal->answer)) : "accepted";
  };
  EXPECT_EQ(answer_to(message(13, "")), "accepted");
  EXPECT_EQ(answer_to(open_message()), message(6, error_object(1, 1)));
  EXPECT_EQ(answer_to(keepalive()), message(6, error_object(25, 2)));
  EXPECT_EQ(text_of(session::start_tls_wait_expired().answer), message(6, error_object(25, 5)));
}

TEST(Session, TreatsUnknownObjectsByTheirPFlag) {
  Lab lab;
  Pce pce = lab.open();
  const auto with = [](int object_class, int type, int flags) {
    return create({.objects = object(object_class, type, u32(2636) + u32(0), flags)});
  };
  pce.is_refused(with(200, 1, kMandatory), "3/1").is_refused(with(9, 7, kMandatory), "3/2");
  pce.is_refused(with(14, 1, kMandatory), "4/1").is_refused(with(4, 3, kMandatory), "4/2");
  pce.is_refused(with(34, 1, kMandatory), "4/1");
  pce.sends(with(200, 1, 0)).gets("PCRpt srp=7 o=active");
}

TEST(Session, ReadsAStreamSplitAnywhere) {
  const Wire stream = open_message() + keepalive() + create() + remove(1, 8);
  for (size_t cut = 1; cut < stream.size(); ++cut) {
    Lab lab("", "");
    lab.pce().connects().sends(stream.substr(0, cut)).sends(stream.substr(cut));
    lab.pce().gets("Open; Keepalive; PCRpt plsp=0; PCRpt srp=7 o=active; PCRpt srp=8 flags=DRAC");
  }
}

TEST(Session, ReopensToChangeWhatItsOpenSaid) {
  Lab lab(kOwnPolicy);
  Pce pce = lab.open();
  lab.reload(kOwnPolicy + "timers: {state: 300}");
  pce.gets_nothing();
  lab.reload(kOwnPolicy + "headend: {name: pe1, msd: 5}");
  pce.gets("Close reason=1; end");
  lab.has("100 up fixed 16003,16004");
}

TEST(Session, MovesEveryProvisionalCodePoint) {
  Lab lab(R"(codepoints: {sr-verify-flag: 0x400, sr-verify-capability: 0x40, sr-verify-error: 200,
    policy-attribute-tlv: 65521, endpoint-sid-flag: 0x2, endpoint-sid-capability: 0x4000,
    transit-capability: 0x10000, explicit-capability: 0x20000, explicit-flag: 0x10,
    transit-flag: 0x20, explicit-error: 201, transit-error: 202})");
  const Wire verified = create({.eros = object(7, 1, hex("24080409 04189000"))});
  Pce pce = lab.open();
  pce.is_refused(verified, "19/200");
  pce.sends(create({.tlvs = tlv(64, u32(0x30))}))
      .gets("PCErr error=10/201; PCErr error=10/202; PCRpt !extended");
  pce.sends(remove(1)).hangs_up().connects().gets(
      "Open tlv16=0003080d tlv34=0000000201030000001a00040000460a001b000800004006290a2c0a");
  pce.hangs_up();
  lab.open({.stateful = 0x30005, .sr = 0x4100, .srv6 = 0x4000});
  pce.sends(verified).gets("PCRpt ero=16777+f400 code=10");
  pce.sends(create({.hops = kSrv6Hops,
                    .name = "six",
                    .color = 6,
                    .tlvs = tlv(64, u32(0x23)),
                    .association_tlvs = tlv(65521, u32(1))}))
      .gets("PCRpt extended=32 tlv65521=00000000 rro=fcbb:bb00:2::");
}

}  // namespace
}  // namespace headend::test
