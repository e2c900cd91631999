#include "tests/fib/trace_lab.h"

namespace headend::fib::trace_lab {
namespace {

Probe to_d(std::string_view service_sid = "") {
  return {.color = 1, .endpoint = ip("192.0.2.4"), .service_sid = sid(service_sid)};
}

struct Journey {
  std::string list;
  std::string service_sid;
  std::string expected;
  Overrides failures;
};

void expect_ways(const std::vector<Journey>& journeys) {
  for (const Journey& journey : journeys) {
    Lab lab;
    lab.policies.add(1, "192.0.2.4", journey.list);
    lab.policies.add(2, "192.0.2.3", "16002 16003", "15002");
    lab.policies.add(3, "192.0.2.2", "fc00:0:2::1", "fc00:0:1:b3::");
    const Trace result = lab.run(to_d(journey.service_sid));
    EXPECT_EQ(lab.way(result), journey.expected) << journey.list;
    EXPECT_EQ(result.outcome, Outcome::delivered) << result.reason;
  }
}

TEST(Trace, SwitchesLabels) {
  expect_ways({
      {"16004", "", "a 16004 | b 17004 | c | d"},
      {"16003 17004", "99", "a 16003 17004 99 | b 17004 99 | c 99 | d"},
      {"24015 24054 0", "", "a 24054 0 | e 0 | d"},
      {"16001 16005", "", "a | e | d"},
      {"15002 24034", "", "a 16003 24034 | b 24034 | c | d"},
      {"16005 16001 15002", "", "a 16001 15002 | e 15002 | a 16003 | b | c | d"},
  });
}

TEST(Trace, FollowsSrv6Segments) {
  expect_ways({
      {"fc00:0:5::1 fc00:0:4::1", "",
       "a fc00:0:5::1 (fc00:0:4::1, fc00:0:5::1; SL=1) | "
       "e fc00:0:4::1 (fc00:0:4::1, fc00:0:5::1; SL=0) | d"},
      {"fc00:0:5::", "fc00:0:4:d4::",  // uN has PSP
       "a fc00:0:5:: (fc00:0:4:d4::, fc00:0:5::; SL=1) | e fc00:0:4:d4:: | d"},
      {"fc00:0:1:e015::", "", "a | e | d"},
      {"fc00:0:1:b3::", "", "a fc00:0:2::1 | b | c | d"},
      {"fc00:0:4::1", "99", "a fc00:0:4::1 | 99 | b fc00:0:4::1 | 99 | c fc00:0:4::1 | 99 | d"},
  });
}

TEST(Trace, UnpacksCompressedSids) {
  expect_ways({
      {"fc00:0:2:3:4:d4::", "", "a fc00:0:2:3:4:d4:: | b fc00:0:3:4:d4:: | c fc00:0:4:d4:: | d"},
      {"fc00:0:e015:e054:4::", "", "a fc00:0:e054:4:: | e fc00:0:4:: | d"},
      {"fc00:0:2:a:: ::4:d4:3:a", "",
       "a fc00:0:2:a:: (::4:d4:3:a, fc00:0:2:a::; SL=1) | "
       "b fc00:0:3:a::3 (::4:d4:3:a, fc00:0:2:a::; SL=0) | "
       "c fc00:0:4:d4::2 (::4:d4:3:a, fc00:0:2:a::; SL=0) | d"},
      {"fc00:0:5:a:: fc00:0:4:a::", "",
       "a fc00:0:5:a:: (fc00:0:4:a::, fc00:0:5:a::; SL=1) | "
       "e fc00:0:4:a:: (fc00:0:4:a::, fc00:0:5:a::; SL=0) | d"},
  });
}

TEST(Trace, SaysWhereAndWhyAPacketIsLost) {
  std::string too_many;
  for (int i = 0; i < 128; ++i) too_many += "fc00:0:2::1 ";
  const std::vector<Journey> journeys = {
      {"16002 16777", "", "b: label 16777 is not known there"},
      {"16003 16004", "", "c: label 16004 is not known there"},
      {"16002", "99", "b: service label 99 is not known there"},
      {"16002 24023", "", "b: the link to c has failed", {.failed_links = {{"b", "c"}}}},
      {"16002 16003", "", "b: c has failed", {.failed_nodes = {"c"}}},
      {"16002 16003", "", "b: c cannot be reached", {.failed_links = {{"b", "c"}, {"c", "d"}}}},
      {"16002", "", "a: the node has failed", {.failed_nodes = {"a"}}},
      {"16002 16004",
       "",
       "b: label 16004, the prefix SID of d, has failed",
       {.failed_sids = {sid("16004")}}},
      {"15001", "",
       "the headend: binding SID 15001 is part of a loop, or the packet has met more than 255 of "
       "them"},
      {"16002 16001 15001", "", "a: its TTL ran out"},
      {"fc00:0:2:: fc00:9::", "", "b: there is no route to fc00:9::"},
      {"fc00:0:2:77::", "", "b: there is no route to fc00:0:77::"},
      {"2001:db8::3", "", "c: 2001:db8::3 is not one of its SIDs"},
      {"fc00:0:3::1",
       "",
       "c: fc00:0:3::1, the End SID of c, has failed",
       {.failed_sids = {sid("fc00:0:3::1")}}},
      {"fc00:0:4:d4:: fc00:0:4::", "", "d: the End.DT4 SID fc00:0:4:d4:: is not the last segment"},
      {"fc00:0:2::", "fc00:0:4:d5::", "d: there is no route to fc00:0:d5::"},
      {too_many, "", "the headend: the segments do not fit in a packet"},
  };
  for (const Journey& journey : journeys) {
    Lab lab;
    lab.network.set_overrides(journey.failures);
    lab.policies.add(1, "192.0.2.4", journey.list, "15001");
    const Trace result = lab.run(to_d(journey.service_sid));
    EXPECT_EQ(result.outcome, Outcome::lost);
    EXPECT_EQ(result.reason, "Lost at " + journey.expected + ".");
    EXPECT_FALSE(result.hops.back().next);
  }
}

TEST(Trace, CountsTheBytesThatAnExcludedEndpointSidSaves) {
  struct Case {
    const char* list;
    bool reduced;
    size_t saved;
  };
  // With one segment left the SRH goes too: 8 bytes and its entries.
  for (const Case& row : {Case{"fc00:0:2::1", false, 16},
                          {"fc00:0:2::1", true, 16},
                          {"", false, 40},
                          {"", true, 24}}) {
    Lab lab;
    lab.policies.add(1, "192.0.2.4", row.list).lists[0].endpoint_sid_excluded = true;
    Probe probe = to_d("fc00:0:4:d4::");
    probe.reduced = row.reduced;
    const Trace result = lab.run(probe);
    EXPECT_EQ(result.reason, "Delivered at d on service SID fc00:0:4:d4::.");
    EXPECT_EQ(result.bytes_saved, row.saved);
  }
}

TEST(Trace, ChecksThePayloadAtAServiceSid) {
  Lab lab;
  lab.policies.add(1, "2001:db8::4", "fc00:0:2::");
  lab.routes = {{Prefix::parse("::/0").value(), ip("2001:db8::4"), {1}, 0, sid("fc00:0:4:d4::")}};
  EXPECT_THAT(lab.run({.destination = ip("2001:db8:9::1")}).reason,
              testing::EndsWith("does not take IPv6."));
  Probe probe{.color = 1, .endpoint = ip("2001:db8::4"), .service_sid = sid("fc00:0:4:d4::")};
  EXPECT_EQ(lab.run(probe).outcome, Outcome::delivered);

  lab.policies.add(1, "2001:db8::3", "fc00:0:2::");  // c lists no service SIDs
  probe = {.color = 1, .endpoint = ip("2001:db8::3"), .service_sid = sid("fc00:0:3:99::")};
  EXPECT_EQ(lab.run(probe).reason, "Delivered at c on service SID fc00:0:3:99::.");
}

TEST(Trace, ChecksThePayloadUnderAnExplicitNull) {
  Lab lab;
  lab.policies.add(1, "192.0.2.4", "16004 2");
  lab.routes = {{Prefix::parse("10.0.0.0/8").value(), ip("192.0.2.4"), {1}}};
  EXPECT_EQ(lab.run({.destination = ip("10.0.0.1")}).reason,
            "Lost at d: label 2 is the explicit null of the other address family.");
  // RFC 9256 section 4.1: such a list is for IPv6, so that is what a probe carries.
  const Trace probe = lab.run(to_d());
  EXPECT_EQ(probe.outcome, Outcome::delivered);
  EXPECT_TRUE(probe.hops.front().packet.destination.is_v6());
}

TEST(Trace, FallsBackToTheIgpUnlessThePolicyDrops) {
  Lab lab;
  lab.routes = {{Prefix::parse("10.0.0.0/8").value(), ip("192.0.2.4"), {1}, 0, sid("99")}};
  const Probe probe{.destination = ip("10.0.0.1")};
  EXPECT_EQ(lab.run(probe).outcome, Outcome::igp);
  EXPECT_EQ(lab.way(lab.run(probe)), "a 16004 99 | b 17004 99 | c 99 | d");
  EXPECT_EQ(lab.run({.destination = ip("192.0.2.5")}).outcome, Outcome::igp);
  EXPECT_EQ(lab.run({.destination = ip("11.0.0.1")}).outcome, Outcome::lost);
  EXPECT_EQ(lab.run({.binding_sid = sid("15001")}).outcome, Outcome::dropped);

  ForwardingEntry& entry = lab.policies.add(1, "192.0.2.4", "16005 16004", "15001");
  EXPECT_EQ(lab.way(lab.run(probe)), "a 16004 99 | e 99 | d");
  EXPECT_EQ(lab.way(lab.run({.binding_sid = sid("15001")})), "a 16004 | e | d");
  entry = {.action = Action::drop};
  EXPECT_EQ(lab.run(probe).outcome, Outcome::dropped);
  EXPECT_EQ(lab.run(probe).hops.size(), 1U);
}

TEST(Trace, SaysWhatItCannotFollow) {
  Lab lab;
  lab.policies.add(1, "192.0.2.4", "16002 16004");
  lab.headend = kNoNode;
  EXPECT_THAT(lab.run(to_d()).reason, testing::HasSubstr("not a node of the SID table"));
  lab.network.load(nullptr);
  const Trace result = lab.run(to_d());
  EXPECT_EQ(result.outcome, Outcome::unknown);
  EXPECT_THAT(result.reason, testing::HasSubstr("there is no SID table"));
  EXPECT_EQ(result.hops.at(0).packet.headers_to_string(), "16002 16004");
}

TEST(Trace, GivesTheFirstHopOfAList) {
  Lab lab;
  const RouteTable routes;
  const DataPlane plane{lab.network, lab.policies, routes, 1};
  const Hop hop = first_hops(plane, {.endpoint = ip("192.0.2.4")}, list_of("16004 0")).at(0);
  EXPECT_EQ(hop.next, (NextHop{2, {1, 0}}));
  EXPECT_EQ(hop.packet.headers_to_string(), "17004 0");
}

// RFC 8986 section 5.2: (T, S1) (S3, S2; SL=2), in the layout of RFC 8754 section 2.
TEST(Packet, HasAReducedSrhUnderALabel) {
  Packet packet{.source = ip("192.0.2.1"), .destination = ip("192.0.2.4")};
  packet.encapsulate(ip("::a"), list_of("::1 ::2 ::3").sids.to_vector(), true);
  packet.push_labels(list_of("16004").sids.to_vector());
  const std::vector<uint8_t> frame = frame_of(packet, 0, 1);
  const auto at = [&](size_t offset, size_t size) {
    const auto part = std::span(frame).subspan(offset, size);
    return std::vector<int>(part.begin(), part.end());
  };
  using testing::ElementsAre;
  ASSERT_EQ(frame.size(), 14U + 4 + 40 + 40 + 48);
  EXPECT_THAT(at(12, 6), ElementsAre(0x88, 0x47, 0x03, 0xe8, 0x41, 255));
  EXPECT_THAT(at(18, 8), ElementsAre(0x60, 0, 0, 0, 0, 88, 43, 255));
  EXPECT_THAT(at(57, 9), ElementsAre(1, 4, 4, 4, 2, 1, 0, 0, 0));
  EXPECT_THAT(at(81, 1), ElementsAre(3));
  EXPECT_THAT(at(97, 2), ElementsAre(2, 0x45));
}

}  // namespace
}  // namespace headend::fib::trace_lab
