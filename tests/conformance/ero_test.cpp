// Path setup types and EROs (RFC 8408, RFC 8664 and RFC 9603).

#include <gtest/gtest.h>

#include "tests/conformance/dialogue.h"

namespace headend::test {
namespace {

// Each is tried as a create and as an update.
void refuses_path(const Path& path, const std::string& error, const std::string& config = "",
                  const Open& open = {}, Line line = {}) {
  for (const bool updates : {false, true}) {
    Lab lab(config);
    Pce pce = lab.open(open).sends(create({.name = "old", .color = 1})).gets("PCRpt", line);
    pce.is_refused(updates ? update(1, path) : create(path), error, line);
  }
}

TEST(Ero, RefusesBadSrMplsSubobjects) {
  const std::string cases[][2] = {
      {hex("24080009 00003000"), "10/2"},
      {subobjects("16002") + hex("0108c000 02042000"), "10/5"},
      {hex("0108c000 02042000"), "10/5"},
      {hex("2404000c"), "10/6"},
      {hex("24080001 03e82000"), "10/11"},           // NT 0 without F
      {hex("24081009 03e82000"), "10/11"},           // NT 1 with F
      {hex("24081001 03e82000"), "10/11"},           // too short for its NAI
      {hex("240c0009 03e82000 00000000"), "10/11"},  // too long
      {hex("24081005 c0000202"), "10/11"},           // S with M
      {hex("2408000a 00000002"), "10/11"},           // C without M
      {hex("24000009"), "10/11"},
      {hex("24400009"), "10/11"},
      {subobjects("~#12@10.0.12.1>10.0.12.2"), "10/11"},
      {hex("240c7001 03e82000 c0000202"), "10/13"},
      {subobjects("16002,#4"), "10/20"},
      {subobjects("#2,mpls@192.0.2.4"), "10/20"},
      {subobjects("16002,mpls@192.0.2.4"), "10/20"},
  };
  for (const auto& one : cases) refuses_path({.eros = object(7, 1, one[0])}, one[1]);
}

TEST(Ero, RefusesBadSrv6Subobjects) {
  const Wire sid = ip("fcbb:bb00:2::");
  const std::string cases[][2] = {
      {hex("28180000 0000ffff") + sid, "10/11"},  // NT 0 without F
      {hex("28182000 0000ffff") + sid, "10/11"},  // too short for its NAI
      {hex("28180006 0000ffff") + sid, "10/11"},  // T without a structure
      {subobjects("srv6@2001:db8::2+s32.16.0.80"), "10/11"},
      {subobjects("fcbb:bb00:2::+s32.16.16.80"), "10/37"},
      {subobjects("fcbb:bb00:2::@192.0.2.2"), "10/41"},
      {hex("28188000 0000ffff") + sid, "10/41"},
      {hex("28080003 0000ffff"), "10/42"},
      {subobjects("fcbb:bb00:2::,16004"), "10/43"},
      {subobjects("fcbb:bb00:2::") + hex("0108c000 02042000"), "10/43"},
      {subobjects("16004"), "10/43"},
  };
  for (const auto& one : cases)
    refuses_path({.setup_type = 3, .eros = object(7, 1, one[0])}, one[1]);
}

TEST(Ero, ChecksAnRroToo) {
  const Wire foreign = hex("0108c000 02042000");
  refuses_path({.objects = object(8, 1, hex("2404000c"))}, "10/7");
  refuses_path({.objects = object(8, 1, subobjects("16002") + foreign)}, "10/10");
  refuses_path({.objects = object(8, 1, hex("28080003 0000ffff"))}, "10/35");
  refuses_path({.objects = object(8, 1, subobjects(kSrv6Hops) + foreign)}, "10/36");
}

TEST(Ero, RefusesWhatDoesNotConvert) {
  refuses_path({.hops = "#2,#77"}, "10/14");
  refuses_path({.hops = "mpls@192.0.2.2,mpls@192.0.2.77"}, "10/15");
  refuses_path({.hops = "#5,#100"}, "10/17");
  refuses_path({.hops = "#5,#52@10.0.25.5>10.0.25.2"}, "10/18");
  refuses_path({.hops = "#1000@10.0.12.1>10.0.12.2"}, "10/19");
  Lab lab("",
          "nodes: [{name: pe1, index: 1}, {name: p2, srgb: none}, {name: p3, index: 3}]\n"
          "links: [{ends: [{node: pe1, address: 10.0.12.1, label: 15012},"
          " {node: p2, address: 10.0.12.2}]}]");
  lab.open().is_refused(create({.hops = "#12@10.0.12.1>10.0.12.2,#3"}), "10/16");
}

TEST(Ero, EnforcesTheMsd) {
  const std::string config = "headend: {name: pe1, msd: {mpls: 2, srv6: 1}}";
  refuses_path({.hops = "16002,16003,16004"}, "10/3", config);
  refuses_path({.tlvs = tlv(69, hex("01000000"))}, "10/3", config);
  refuses_path({.hops = kSrv6Hops}, "10/40", config);
}

TEST(Ero, NeedsANegotiatedSetupType) {
  refuses_path({.setup_type = kNoSetupType}, "21/1" + kThenClose);
  refuses_path({.setup_type = 2}, "21/1" + kThenClose);
  refuses_path({.hops = "", .setup_type = 3}, "21/1" + kThenClose, "", {.srv6 = {}});
  refuses_path({.hops = kSrv6Hops, .setup_type = 1}, "19/19");
  refuses_path({.hops = kSrv6Hops}, "19/19", "", {.srv6 = {}});
  refuses_path({.hops = kSrv6Hops}, "19/19", "capabilities: {srv6: false}");
  Lab().open({.sr = {}}).is_refused(create(), "21/1" + kThenClose);
}

TEST(Ero, InfersSrMplsForAPceThatListsNoSetupType) {
  Lab lab;
  lab.open({.sr = {}, .srv6 = {}}).sends(create()).gets("PCRpt pst=1 o=active");
}

TEST(Ero, ReportsToAPceOnlyItsDataPlanes) {
  Lab lab(kTwoPces);
  Pce first = lab.open();
  Pce second = lab.open({.srv6 = {}}, 1);
  first.sends(create({.hops = kSrv6Hops})).gets("PCRpt pst=3");
  second.gets_nothing();
  first.sends(update(1)).gets("PCRpt pst=1");
  second.gets("PCRpt plsp=1 flags=AC");
  first.sends(update(1, {.hops = kSrv6Hops})).gets("PCRpt pst=3");
  second.gets("PCRpt plsp=1 flags=R");
}

TEST(Ero, NeedsNaiResolutionForAHopWithoutSid) {
  refuses_path({.hops = "mpls@192.0.2.2"}, "4/4", "capabilities: {sr-mpls-nai: false}");
  refuses_path({.hops = "srv6@2001:db8::2"}, "4/4", "capabilities: {srv6-nai: false}");
}

TEST(Ero, ResolvesEveryNaiTypeAndIndex) {
  const std::string cases[][2] = {
      {"mpls@192.0.2.2,mpls@2001:db8::4", "16002,16004"},
      {"mpls@10.0.12.1>10.0.12.2,mpls@10.0.24.2>10.0.24.4", "24012,24024"},
      {"mpls@2001:db8:12::1>2001:db8:12::2", "24012"},
      {"mpls@192.0.2.1%12>192.0.2.2%21", "24012"},
      {"mpls@2001:db8::1%12>2001:db8::2%21", "24012"},
      {"#2,#4", "16002,16004"},
      {"#12@10.0.12.1>10.0.12.2,#4@192.0.2.4", "24012,16004"},
      {"#5,#4", "16005,30004"},
      {"mpls@192.0.2.5,mpls@192.0.2.4", "16005,30004"},
      {"srv6@2001:db8::2,srv6@2001:db8::4", kSrv6Hops},
      {"srv6@2001:db8:12::1>2001:db8:12::2", "fcbb:bb00:1:e012::"},
      {"srv6@2001:db8::1%12>2001:db8::2%21", "fcbb:bb00:1:e012::"},
  };
  for (const auto& one : cases) {
    Lab lab;
    lab.open().sends(create({.hops = one[0]})).gets("PCRpt o=active ero=" + one[0]);
    lab.has("100 up gold " + one[1]);
  }
}

TEST(Ero, ComesBackAsReceivedBesideTheListAsInstalled) {
  const std::string cases[][2] = {
      {"~16002@192.0.2.2+v,16004+c255,0", "16002@192.0.2.2,16004+c255,0"},
      {"#2,#4@192.0.2.4", "16002,16004@192.0.2.4"},
      {"~fcbb:bb00:2::@2001:db8::2+v+b48+s32.16.0.80,srv6@2001:db8::4",
       "fcbb:bb00:2::@2001:db8::2+b48+s32.16.0.80,fcbb:bb00:4::@2001:db8::4"},
  };
  for (const auto& one : cases) {
    Lab().open().sends(create({.hops = one[0]})).gets("PCRpt ero=" + one[0] + " rro=" + one[1]);
  }
}

TEST(Ero, IgnoresUnassignedFlags) {
  Lab()
      .open()
      .sends(create({.flags = kD | kA | 0x700, .eros = object(7, 1, hex("24080709 03e821ff"))}))
      .gets("PCRpt flags=DAC o=active ero=16002");
}

const std::string kMultipath = "capabilities: {multipath: true}\n";
const Open kMultipathPce{.tlvs = tlv(60, hex("00100001"))};

TEST(Multipath, InstallsWeightedLists) {
  Lab lab(kMultipath + kTwoPces);
  Pce pce = lab.open(kMultipathPce);
  Pce plain = lab.open({}, 1);
  pce.sends(create({.eros = weighted(1, 3, "16002,16004") + weighted(2, 1, "16003,16004") +
                            weighted(3, 0, "16004") + weighted(4, 1, "16001", 0x8)}))
      .gets(
          "PCRpt o=active ero=16002,16004|16003,16004|16004 rro=16002,16004|16003,16004 "
          "path=1/2|2/2|3/0|1/2|2/2 weight=3|1|0|3|1");
  plain.gets("PCRpt ero=16002,16004 !path");
  lab.has("100 up gold 16002,16004*3 16003,16004");
  lab.fail("node p2");
  pce.gets("PCRpt o=active rro=16003,16004 path=1/0|2/2|3/0|2/2");
  plain.gets("PCRpt o=active ero=16003,16004 rro=16003,16004");
  lab.fail("node p3");
  pce.gets("PCRpt o=down code=4");
  pce.sends(update(1, {.eros = weighted(1, 0, "16001")})).gets("o=down code=4 weight=0");
  lab.explains("gold", "the segment list has weight 0");
  lab.found("");
}

TEST(Multipath, RefusesWhatWasNotOffered) {
  const Wire one = weighted(1, 1, "16002");
  refuses_path({.eros = one}, "10/45", "", kMultipathPce);
  refuses_path({.eros = one}, "10/45", kMultipath);
  refuses_path({.eros = ero("16002") + ero("16003")}, "19/36");
  Wire many;
  for (int id = 1; id <= 17; ++id) many += weighted(id, 1, "16002");
  const std::string cases[][2] = {
      {one + one, "10/38"},
      {one + ero("16003"), "19/36"},
      {ero("16003") + one, "19/36"},
      {many, "19/36"},
      {one + object(45, 1, u32(0) + u32(2) + tlv(62, u32(1))) + ero("16003"), "19/20"},
  };
  for (const auto& row : cases) refuses_path({.eros = row[0]}, row[1], kMultipath, kMultipathPce);
}

}  // namespace
}  // namespace headend::test
