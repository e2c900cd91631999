// BGP's timers, and PCEP's wait for the topology, in simulated time. tests/e2e has the rest of BGP.

#include <gmock/gmock.h>

#include "agent/bgp/speaker.h"

namespace headend::bgp {
namespace {

using namespace std::chrono_literals;
using testing::HasSubstr;

// The bodies of messages, from the figures of RFC 4271 section 4, RFC 4760 and RFC 9552.
constexpr std::string_view kOpenWith90Seconds = "01 04 fde8 005a c0000209 08 0206 0104 40040047";
constexpr std::string_view kOpenWithNoHoldTime = "01 04 fde8 0000 c0000209 08 0206 0104 40040047";
constexpr std::string_view kOpenThatPromisesEndOfRib =
    "01 04 fde8 0000 c0000209 0c 020a 0104 40040047 4002 0000";
constexpr std::string_view kKeepalive = "04";
constexpr std::string_view kEndOfRib = "02 0000 0006 800f03 400447";

std::string node_update(char last_digit) {
  return "02 0000 002e 400101 00 400200 800e24 400447 04c0000209 00"
         "0001 0017 02 0000000000000000 0100 000a 0203 0006 00000000000" +
         std::string(1, last_digit);
}

Bytes framed(std::string_view hex) {
  const Bytes body = from_hex(hex).value();
  Bytes message(16, 0xff);
  message.push_back(0);
  message.push_back(static_cast<uint8_t>(18 + body.size()));
  message.insert(message.end(), body.begin(), body.end());
  return message;
}

class BgpTimers : public testing::Test, private Observer {
 protected:
  void configure(Direction direction) {
    const fib::Topology table{.nodes = {{.name = "pe1"}}};
    speaker.configure({{{.name = "peer", .direction = direction}}}, &table, now);
  }
  Peer& peer() { return *speaker.peers().front(); }
  void given(std::string_view hex) { peer().receive(framed(hex), now); }
  void establish(std::string_view open) {
    peer().connect(fib::Address::parse("192.0.2.1").value(), now);
    given(open);
    given(kKeepalive);
    ASSERT_TRUE(peer().is_up());
    peer().output().clear();
  }
  void pass(Duration time) {
    const Time end = now + time;
    while (std::min(peer().deadline(), speaker.learning_deadline()) <= end) {
      now = std::max(now, std::min(peer().deadline(), speaker.learning_deadline()));
      peer().tick(now);
      if (speaker.learning_deadline() <= now) speaker.learn(now);
    }
    now = end;
  }
  Bytes sent() { return std::exchange(peer().output(), {}); }
  bool holds_pcep() { return speaker.pcep_hold(now).until > now; }

  Time now = Time() + 1h;
  fib::Network network;
  Speaker speaker{network, *this};
};

TEST_F(BgpTimers, KeepalivesGoAtAThirdOfTheHoldTime) {
  configure(Direction::learn);
  establish(kOpenWith90Seconds);
  pass(29s);
  EXPECT_EQ(sent(), Bytes());
  pass(1s);
  EXPECT_EQ(sent(), framed(kKeepalive));
}

TEST_F(BgpTimers, TheHoldTimerEndsASilentSession) {
  configure(Direction::learn);
  establish(kOpenWith90Seconds);
  pass(80s);
  given(node_update('1'));
  pass(89s);
  EXPECT_TRUE(peer().is_up());
  sent();
  pass(1s);
  EXPECT_EQ(sent(), framed("03 0400"));
  EXPECT_TRUE(peer().has_ended());
}

TEST_F(BgpTimers, AHoldTimeOfZeroHasNoTimers) {
  configure(Direction::learn);
  establish(kOpenWithNoHoldTime);
  pass(24h);
  EXPECT_TRUE(peer().is_up());
  EXPECT_EQ(sent(), Bytes());
}

TEST_F(BgpTimers, APeerThatSendsNoOpenIsGivenUp) {
  configure(Direction::learn);
  peer().connect(fib::Address::parse("192.0.2.1").value(), now);
  pass(30s);
  ASSERT_TRUE(peer().has_ended());
  peer().disconnect("", now);
  EXPECT_EQ(peer().last_error(), "no OPEN came within 30 s");
}

TEST_F(BgpTimers, RetriesBackOffUntilASessionLasts) {
  configure(Direction::learn);
  for (const Duration delay : {250ms, 500ms, 1000ms, 2000ms, 4000ms, 8000ms, 8000ms}) {
    EXPECT_EQ(peer().disconnect("refused", now), delay);
  }
  establish(kOpenWithNoHoldTime);
  EXPECT_EQ(peer().disconnect("closed", now), 8s);
  establish(kOpenWithNoHoldTime);
  pass(10s);
  EXPECT_EQ(peer().disconnect("closed", now), 250ms);
}

TEST_F(BgpTimers, SilenceStandsInForEndOfRib) {
  configure(Direction::learn);
  establish(kOpenWithNoHoldTime);
  given(node_update('1'));
  pass(1900ms);
  EXPECT_EQ(network.ted().node_count(), 1);
  EXPECT_TRUE(holds_pcep());
  pass(100ms);
  EXPECT_FALSE(holds_pcep());
}

TEST_F(BgpTimers, StaleRoutesOutliveAPauseAndAnEmptyTable) {
  configure(Direction::learn);
  establish(kOpenThatPromisesEndOfRib);
  for (const char node : {'1', '2'}) given(node_update(node));
  given(kEndOfRib);
  peer().disconnect("closed", now);
  pass(24h);
  EXPECT_TRUE(speaker.is_stale());

  establish(kOpenThatPromisesEndOfRib);
  given(kEndOfRib);
  pass(59s);
  EXPECT_EQ(network.ted().node_count(), 2);
  peer().disconnect("closed", now);

  establish(kOpenThatPromisesEndOfRib);
  given(node_update('1'));
  pass(59s);
  EXPECT_EQ(network.ted().node_count(), 2);
  given(kEndOfRib);
  pass(0s);
  EXPECT_EQ(network.ted().node_count(), 1);
  EXPECT_FALSE(speaker.is_stale());
}

TEST_F(BgpTimers, APeerThatHasSentEndOfRibOnceIsExpectedToSendItAgain) {
  configure(Direction::learn);
  establish(kOpenWithNoHoldTime);
  for (const char node : {'1', '2', '3'}) given(node_update(node));
  given(kEndOfRib);
  peer().disconnect("closed", now);
  establish(kOpenWithNoHoldTime);
  for (const char node : {'1', '2'}) given(node_update(node));
  pass(59s);
  EXPECT_EQ(network.ted().node_count(), 3);
}

TEST_F(BgpTimers, PcepWaitsOnlySoLongForATopology) {
  configure(Direction::learn);
  pass(29s);
  EXPECT_THAT(speaker.pcep_hold(now).reason, HasSubstr("first topology"));
  pass(1s);
  EXPECT_FALSE(holds_pcep());
}

TEST_F(BgpTimers, PcepWaitsForEachAnnouncementToLeave) {
  configure(Direction::announce);
  for (int session = 0; session < 2; ++session) {
    pass(20s);
    EXPECT_TRUE(holds_pcep());
    establish(kOpenWithNoHoldTime);
    peer().take_turn();
    pass(5s);
    EXPECT_TRUE(holds_pcep());
    peer().output_has_left(now);
    pass(249ms);
    EXPECT_TRUE(holds_pcep());
    pass(1ms);
    EXPECT_FALSE(holds_pcep());
    peer().disconnect("closed", now);
  }
  pass(30s);
  EXPECT_FALSE(holds_pcep());
}

TEST_F(BgpTimers, APeerThatFlapsKeepsPcepWaitingOnlySoLong) {
  configure(Direction::announce);
  for (int second = 0; second < 40; ++second) {
    EXPECT_EQ(holds_pcep(), second < 30) << second;
    establish(kOpenWithNoHoldTime);
    peer().take_turn();
    peer().output_has_left(now);
    peer().disconnect("closed", now);
    pass(1s);
  }
}

TEST_F(BgpTimers, APeerThatReturnsWithLittleIsGivenTimeForTheRest) {
  configure(Direction::learn);
  establish(kOpenWithNoHoldTime);
  for (const char node : {'1', '2', '3'}) given(node_update(node));
  given(kEndOfRib);
  peer().disconnect("closed", now);
  establish(kOpenWithNoHoldTime);
  given(node_update('1'));
  pass(59s);
  EXPECT_EQ(network.ted().node_count(), 3);
  pass(1s);
  EXPECT_EQ(network.ted().node_count(), 1);
}

}  // namespace
}  // namespace headend::bgp
