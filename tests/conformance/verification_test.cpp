// SID verification (RFC 9256 section 5.1, RFC 9800, draft-chen-pce-sr-mpls-sid-verification).

#include <gtest/gtest.h>

#include "tests/conformance/dialogue.h"

namespace headend::test {
namespace {

struct Verdict {
  std::string hops;
  std::string failure;  // made before the request
  int code;             // 0: the path is valid
  std::string why;
};

void check_verdict(const Verdict& one, const std::string& config = "",
                   const std::string& table = kLabTable) {
  SCOPED_TRACE(one.hops);
  Lab lab(config, table);
  if (!one.failure.empty()) lab.fail(one.failure);
  lab.open()
      .sends(create({.hops = one.hops}))
      .gets(one.code == 0 ? "PCRpt o=active !code"
                          : "PCRpt o=down code=" + std::to_string(one.code));
  lab.explains("gold", one.why);
  if (one.code != 0) lab.has("100 down");
  lab.found("");
}

TEST(Verification, AlwaysNeedsANextHop) {
  const Verdict cases[] = {
      {"16777,16004", "", 4, "hop 1: label 16777 is not known at pe1"},
      {"24024", "", 4, "hop 1: label 24024 is not known at pe1"},
      {"0,16004", "", 4, "hop 1: label 0 gives no next hop: it does not lead away from us"},
      {"24012", "link pe1 p2", 4,
       "hop 1: label 24012 needs the link from pe1 to p2, which is down"},
      {"16002", "link pe1 p2", 0, ""},
      {"16005", "node p2", 4, "hop 1: label 16005 belongs to p5, which is unreachable"},
      {"16001,16004", "", 0, ""},
      {"16001,16777", "", 4, "hop 2: label 16777 is not known at pe1"},
      {"16001+v", "", 4, "hop 1: label 16001 gives no next hop: it does not lead away from us"},
      {"fcbb:bb00:9::", "", 4, "hop 1: SID fcbb:bb00:9:: is not known"},
      {"fcbb:bb00:1::,fcbb:bb00:9::", "", 4, "hop 2: SID fcbb:bb00:9:: is not known"},
  };
  for (const Verdict& one : cases) check_verdict(one);
}

TEST(Verification, ChecksLaterSidsOnlyWhereAsked) {
  const Verdict cases[] = {
      {"16002+v,16777", "", 0, ""},
      {"16002,16004", "node pe4", 0, ""},
      {"16002,16777,16004+v", "", 0, ""},
      {"16002,16777+v", "", 10, "hop 2: label 16777 is not known at p2"},
      {"16777,16888+v", "", 10, "hop 2: label 16888 is not known"},
      {"16002,16004+v", "node pe4", 10, "hop 2: label 16004 belongs to pe4, which has failed"},
      {"16002,16004+v", "sid 16004", 10, "hop 2: label 16004 of pe4 has failed"},
      {"#2,#4", "node pe4", 4, "hop 2: label 16004 belongs to pe4, which has failed"},
      {"mpls@192.0.2.3,mpls@10.0.24.2>10.0.24.4", "", 4, "hop 2: label 24024 is not known at p3"},
      {"#2,#77+v", "", 10, "hop 2: SID index 77 is not known"},
      {"mpls@192.0.2.77+v", "", 10, "hop 1: node 192.0.2.77 does not resolve to a SID"},
      {"fcbb:bb00:2::,fcbb:bb00:9::", "", 0, ""},
      {"fcbb:bb00:2::,fcbb:bb00:9::+v", "", 10, "hop 2: SID fcbb:bb00:9:: is not known"},
      {"fcbb:bb00:2::,srv6@2001:db8::9", "", 4,
       "hop 2: node 2001:db8::9 does not resolve to a SID"},
  };
  for (const Verdict& one : cases) check_verdict(one);
}

TEST(Verification, ReadsEachSidWhereTheLastOneEnds) {
  const Verdict cases[] = {
      {"24012,24024", "", 0, ""},
      {"16002,24034", "", 10, "hop 2: label 24034 is not known at p2"},
      {"16005,30004", "", 0, ""},
      {"16005,16004", "", 10, "hop 2: label 16004 is not known at p5"},
      {"16002@192.0.2.2,24024@10.0.24.2>10.0.24.4,0", "", 0, ""},
      {"16002@192.0.2.3", "", 10, "hop 1: label 16002 of p2 is not the SID of node 192.0.2.3"},
      {"fcbb:bb00:2:e024::@2001:db8::2", "", 0, ""},
      {"fcbb:bb00:2::@2001:db8::3", "", 10,
       "hop 1: SID fcbb:bb00:2:: of p2 is not the SID of node 2001:db8::3"},
  };
  for (const Verdict& one : cases) check_verdict(one, "verify: always");
}

TEST(Verification, ChecksEachNextCsid) {
  const Verdict cases[] = {
      {"fcbb:bb00:2:4::+v", "", 0, ""},
      {"fcbb:bb00:2:e024:e004::+v", "", 0, ""},
      {"fcbb:bb00:2:9::", "", 0, ""},
      {"fcbb:bb00:1:9::", "", 4, "hop 1: SID fcbb:bb00:9:: is not known at pe1"},
      {"fcbb:bb00:2:9:4::+v", "", 10, "hop 1: SID fcbb:bb00:9:4:: is not known at p2"},
      {"fcbb:bb00:2:3:4::+v", "node p3", 10,
       "hop 1: SID fcbb:bb00:3:: belongs to p3, which has failed"},
      {"fcbb:bb00:3:4:e042::+v", "link p2 pe4", 10,
       "hop 1: SID fcbb:bb00:4:e042:: needs the link from pe4 to p2, which is down"},
  };
  for (const Verdict& one : cases) check_verdict(one);
}

// A block of 48 bits and CSIDs of 32, as in RFC 9800 section 4.2.
const char* const kReplaceCsidTable = R"(
nodes:
  - {name: pe1, addresses: 192.0.2.1}
  - {name: p2, locator: "fc00:0:0:2::/64", sids: {sid: "fc00:0:0:2:1::", behavior: End.Replace}}
  - {name: p3, locator: "fc00:0:0:3::/64", sids: {sid: "fc00:0:0:3:1::", behavior: End.Replace}}
  - {name: pe4, addresses: 192.0.2.4, locator: "fc00:0:0:4::/64",
     sids: {sid: "fc00:0:0:4:1::", behavior: End.Replace}}
)";

TEST(Verification, ChecksEachReplaceCsid) {
  const Verdict cases[] = {
      {"fc00:0:0:2:1::,::4:1:3:1", "", 0, ""},
      {"fc00:0:0:2:1::,::9:1:3:1", "", 10, "hop 2: SID fc00:0:0:9:1:: is not known at p3"},
      {"fc00:0:0:2:1::,::4:1:3:1", "node pe4", 10,
       "hop 2: SID fc00:0:0:4:1:: belongs to pe4, which has failed"},
  };
  for (const Verdict& one : cases) check_verdict(one, "verify: always", kReplaceCsidTable);
}

TEST(Verification, FailsWithoutATable) {
  check_verdict({"16777,16888", "", 0, ""}, "", "");
  check_verdict({"16002+v", "", 10, "hop 1: label 16002 cannot be verified: there is no SID table"},
                "", "");
}

TEST(Verification, FollowsTheTable) {
  Lab lab;
  Pce pce = lab.open().sends(create({.hops = "16002,16004+v"})).gets("o=active ero=16002,16004+v");
  pce.sends(update(1, {.hops = "16002,16009+v"})).gets("srp=7 o=down code=10 ero=16002,16009+v");
  lab.has("100 down");
  lab.reload("", "nodes: [{name: pe1}, {name: p2, index: 2}, {name: p9, index: 9}]");
  pce.gets("srp=0 o=active !code rro=16002,16009");
  lab.fail("node p9");
  pce.gets("srp=0 o=down code=10");
}

TEST(Verification, NeedsTheCapabilityForSrMpls) {
  Lab lab;
  Pce pce = lab.open({.sr = 0x100}).is_refused(create({.hops = "16002+v"}), "19/255");
  pce.sends(create()).gets("PCRpt").is_refused(update(1, {.hops = "16003+v"}), "19/255");
  pce.sends(update(1, {.hops = "fcbb:bb00:9::+v"})).gets("code=10");
  lab.found("draft-chen-pce-sr-mpls-sid-verification section 3.1");
}

TEST(Verification, ByLocalPolicyShowsInReports) {
  Lab lab(std::string(kTwoPces) + R"(
verify: always
policies:
  - {color: 200, endpoint: 192.0.2.4, verify: requested}
  - {color: 300, endpoint: 192.0.2.4, verify: requested,
     candidate-paths: {segments: [16002, 16777], verify: always}})");
  Pce pce = lab.pce().opens().gets("color=300 code=10 ero=16002+v,16777+v;" + kEndOfSync);
  Pce older = lab.pce(1).opens(kOlderPce).gets("code=10 ero=16002,16777;" + kEndOfSync);
  pce.sends(create()).gets("o=active ero=16002+v,16004+v rro=16002,16004");
  pce.sends(create({.hops = "16002+v,16777", .name = "red", .color = 200}))
      .gets("o=active ero=16002+v,16777");
  older.gets("ero=16002,16004; ero=16002,16777");
}

Wire endpoint_sid(uint32_t flags) { return tlv(65520, u32(flags)); }

TEST(EndpointSid, GoesOnlyIfItIsTheEndpointsNodeSid) {
  const auto check = [](const Path& given, const std::string& installed,
                        const std::string& table = kLabTable) {
    Path path = given;
    path.association_tlvs = endpoint_sid(0xfffffffe);
    Lab lab("", table);
    lab.open().sends(create(path)).gets("o=active include=0 ero=" + path.hops);
    lab.has("100 up gold" + (installed.empty() ? "" : " " + installed));
  };
  check({kSrv6Hops}, "fcbb:bb00:2::");
  check({"fcbb:bb00:4::"}, "");
  check({"fcbb:bb00:2:3:4::"}, "fcbb:bb00:2:3::");
  check({"fcbb:bb00:2:e025:4::"}, "fcbb:bb00:2:e025::");
  check({"fc00:0:0:2:1::,::4:1:3:1"}, "fc00:0:0:2:1::,::0.3.0.1", kReplaceCsidTable);
  check({"fc00:0:0:2:1::,::0.4.0.1"}, "fc00:0:0:2:1::,::0.4.0.1", kReplaceCsidTable);
  for (const char* kept : {"fcbb:bb00:3::", "fcbb:bb00:2:e024::", "fcbb:bb00:2:4:e004::",
                           "fcbb:bb00:4:2::", "fcbb:bb00:4:9::", "fcbb:bb00:4::,fcbb:bb00:2::"}) {
    check({kept}, kept);
  }
  check({.hops = kSrv6Hops, .endpoint = "::"}, kSrv6Hops);
  check({.hops = "fc::2,fc::4@2001:db8::4+b1", .endpoint = "2001:db8::4"}, "fc::2", "");
  check({.hops = "fc:0:2:4::@2001:db8::4+b48+s32.16.0.80", .endpoint = "2001:db8::4"},
        "fc:0:2:4::", "");
  check({.hops = "fc::2,fc::4@2001:db8::4+b5", .endpoint = "2001:db8::4"}, "fc::2,fc::4", "");
}

TEST(EndpointSid, IsUpToThePceOrToLocalPolicy) {
  const std::string excluded = "rro=fcbb:bb00:2::";
  const std::string included = "rro=" + kSrv6Hops;
  const std::string cases[][3] = {
      {"include", "", included + " include=1"},
      {"exclude", "", excluded + " include=0"},
      {"include", endpoint_sid(0) + endpoint_sid(1), excluded + " include=0"},
      {"exclude", endpoint_sid(1), included + " include=1"},
      {"always-include", endpoint_sid(0), included + " include=1"},
      {"always-exclude", endpoint_sid(1), excluded + " include=0"},
  };
  for (const auto& one : cases) {
    const Wire request = create({.hops = kSrv6Hops, .association_tlvs = one[1]});
    Lab("endpoint-sid: " + one[0]).open().sends(request).gets(one[2]);
    Lab("endpoint-sid: " + one[0])
        .open({.srv6 = 0})
        .sends(request)
        .gets((one[0].ends_with("exclude") ? excluded : included) + " !include");
  }
}

TEST(EndpointSid, IsIgnoredForSrMplsAndNeverAdded) {
  Lab lab;
  Pce pce = lab.open();
  pce.sends(create({.association_tlvs = endpoint_sid(0)})).gets("rro=16002,16004 !include");
  pce.sends(create({.hops = "fcbb:bb00:2::",
                    .name = "six",
                    .color = 6,
                    .association_tlvs = endpoint_sid(1)}))
      .gets("rro=fcbb:bb00:2:: include=1");
}

TEST(EndpointSid, IsVerifiedButNotCountedInTheMsd) {
  Lab lab("headend: {name: pe1, msd: 1}\nendpoint-sid: exclude");
  Pce pce = lab.open().sends(create({.hops = kSrv6Hops + "+v"})).gets("o=active");
  lab.fail("node pe4");
  pce.gets("o=down code=10");
}

TEST(EndpointSid, NeverChanges) {
  const auto with = [](const std::string& hops, uint32_t flags) {
    return Path{.hops = hops, .associated = true, .association_tlvs = endpoint_sid(flags)};
  };
  Lab lab;
  Pce pce = lab.open().sends(create(with(kSrv6Hops, 0))).gets("include=0");
  pce.tries(update(1, with("fcbb:bb00:3::", 1)),
            "srp=7 code=4 o=active include=0 ero=" + kSrv6Hops);
  pce.sends(update(1, with("fcbb:bb00:3:4::", 0))).gets("!code rro=fcbb:bb00:3::");
  pce.sends(update(1, {kSrv6Hops})).gets("include=0 rro=fcbb:bb00:2::");
  lab.found("draft-all-pce-srv6-policy-sid-list-optimization section 5");
}

}  // namespace
}  // namespace headend::test
