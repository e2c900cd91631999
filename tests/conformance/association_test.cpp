// The SR Policy Association and its TLVs (RFC 9862), and color (RFC 9863).

#include <gtest/gtest.h>

#include "tests/conformance/dialogue.h"

namespace headend::test {
namespace {

Wire association_of(const Wire& tlvs, int id = 1, int type = 6, uint32_t flags = 0) {
  return object(40, 1, u32(flags) + u16(type) + u16(id) + ip("192.0.2.1") + tlvs);
}

Wire create_with(const Wire& objects) { return create({.associated = false, .objects = objects}); }

const Wire kIdentifiers = policy_id({}) + candidate_path_id({});

TEST(Association, ComesBackInEveryReport) {
  Lab lab;
  Pce pce = lab.open();
  pce.sends(create({.discriminator = 9, .asn = 65001, .originator = "2001:db8::99"}))
      .gets(
          "PCRpt association=6/1/192.0.2.1 color=100 endpoint=192.0.2.4 preference=100 "
          "cpath=10/65001/2001:db8::99/9 !policy-name !path-name !color-tlv");
  pce.sends(update(1)).gets("PCRpt color=100 cpath=10/65001/2001:db8::99/9");
  pce
      .sends(create(
          {.hops = kSrv6Hops, .name = "six", .endpoint = "2001:db8::4", .source = "2001:db8::1"}))
      .gets("PCRpt association=6/1/2001:db8::1 endpoint=2001:db8::4 ids=2001:db8::1>2001:db8::4");
}

TEST(Association, IsRefusedWhenItsParametersAreWrong) {
  const Wire path_id = candidate_path_id({});
  const std::string cases[][2] = {
      {create_with(association_of(policy_id({}))), "6/21"},
      {create_with(association_of(path_id)), "6/21"},
      {create_with(""), "6/22"},
      {create_with(association_of(policy_id({}) + tlv(57, u32(0)))), "10/11"},
      {create({.association_tlvs = tlv(59, u16(1))}), "10/11"},
      {create({.tlvs = tlv(70, u16(1))}), "10/11"},
      {create({.objects = association_of("", 1, 2)}), "26/1"},
      {create({.objects = association({.color = 200})}), "26/7"},
      {create_with(association_of(kIdentifiers, 2)), "26/20"},
      {create_with(association_of(tlv(31, u32(100)) + path_id)), "26/20"},
      {create({.color = 0}), "26/20"},
      {create({.source = "192.0.2.9"}), "26/20"},
  };
  Lab lab(kOwnPolicy);
  Pce pce = lab.open();
  for (const auto& one : cases) pce.is_refused(one[0], one[1]);
  Lab("capabilities: {association: false}").open().is_refused(create(), "26/1");
}

TEST(Association, IdentifiersNeverChangeNorRepeat) {
  Lab lab;
  Pce pce = lab.open().sends(create()).gets("PCRpt");
  const std::string cases[][2] = {
      {update(1, {.color = 200, .associated = true}), "26/20"},
      {update(1, {.endpoint = "192.0.2.3", .associated = true}), "26/20"},
      {update(1, {.discriminator = 2, .associated = true}), "26/21"},
      {update(1, {.origin = 20, .associated = true}), "26/21"},
      {update(1, {.asn = 1, .associated = true}), "26/21"},
      {create({.name = "twin"}), "26/21"},
      {update(1, {.objects = association_of(kIdentifiers, 1, 6, 1)}), "6/22"},
      {update(1, {.objects = association_of(policy_id({.color = 7}) + kIdentifiers, 1, 6, 1)}),
       "26/4"},
  };
  for (const auto& one : cases) pce.is_refused(one[0], one[1]);
  pce.sends(create({.name = "red", .color = 200})).gets("PCRpt o=active");
}

TEST(Association, NamesUsAsThePceDoesWhereWeKnowNoAddress) {
  Lab lab(kOwnPolicy, "");
  Pce pce = lab.pce().opens().gets("association=6/1/192.0.2.1;" + kEndOfSync);
  pce.sends(create({.color = 200, .source = "10.9.9.9"})).gets("association=6/1/10.9.9.9");
  pce.is_refused(update(2, {.color = 200, .associated = true}), "26/20");
}

TEST(Association, AttributesMayChangeAndTheFirstTlvCounts) {
  const auto names = [](const std::string& policy, const std::string& path) {
    return tlv(56, policy) + tlv(58, path);
  };
  Lab lab;
  Pce pce = lab.open();
  pce.sends(create({.preference = 5,
                    .association_tlvs = names("a", "b") + names("c", "d") + tlv(59, u32(6)) +
                                        policy_id({.color = 7}) + candidate_path_id({.asn = 8})}))
      .gets("PCRpt color=100 cpath=10/0/198.51.100.1/1 preference=5 policy-name=a path-name=b");
  pce.sends(update(1, {.associated = true})).gets("PCRpt preference=100 policy-name=a path-name=b");
  pce.sends(update(1, {.preference = 9,
                       .associated = true,
                       .association_tlvs = names(std::string(300, 'p'), "e")}))
      .gets("PCRpt name=gold preference=9 path-name=e policy-name=" + std::string(255, 'p'));
  lab.found("");
}

TEST(Association, NeedsTheCapabilityOfAPceThatKnowsIt) {
  Lab("capabilities: {sr-policy: false}").open().is_refused(create(), "10/44" + kThenClose);
}

TEST(Association, IsNotSentToAPceThatDoesNotListIt) {
  Lab lab(kOwnPolicy);
  lab.pce().opens(kColorlessPce).gets("PCRpt !association !color-tlv;" + kEndOfSync);
  lab.pce().hangs_up().opens(kOlderPce).gets("PCRpt color=100;" + kEndOfSync);
  Lab(kOwnPolicy + kStrict).pce().opens(kOlderPce).gets("PCRpt !association;" + kEndOfSync);
}

TEST(Association, EndpointMayDifferFromTheDestination) {
  const Wire identifiers = tlv(18, ip("192.0.2.1") + u32(0) + u32(0) + ip("192.0.2.3"));
  Lab lab;
  Pce pce = lab.open();
  pce.sends(
         create({.objects = end_points("0.0.0.0", "192.0.2.2") + end_points("0.0.0.0", "1.1.1.1")}))
      .gets("PCRpt endpoint=192.0.2.4 ids=192.0.2.1>192.0.2.2");
  pce.sends(create({.name = "red", .color = 200, .tlvs = identifiers}))
      .gets("PCRpt endpoint=192.0.2.4 ids=192.0.2.1>192.0.2.3");
  pce.sends(create({.name = "any4", .endpoint = "0.0.0.0"}))
      .gets("PCRpt o=active endpoint=0.0.0.0");
  pce.sends(create({.name = "any6", .endpoint = "::"})).gets("PCRpt o=active endpoint=::");
}

TEST(Association, LspTlvsNeedTheirFlags) {
  const Wire tlvs = tlv(68, hex("05000000")) + tlv(69, hex("01000000")) + drop_upon_invalid();
  const std::pair<uint32_t, const char*> cases[] = {
      {0x1, "priority=5 !enlp !drop rro=16002,16004"},
      {0x2, "!priority enlp=1 !drop rro=16002,16004,0"},
      {0xffffffe4, "!priority !enlp drop=0/1"},
  };
  for (const auto& one : cases) {
    Lab lab;
    lab.open({.sr_policy = one.first}).sends(create({.tlvs = tlvs})).gets(one.second);
    lab.found("RFC 9862 section 5.1");
  }
}

TEST(Association, KeepsThePriority) {
  Lab lab;
  Pce pce = lab.open().sends(create()).gets("PCRpt !priority");
  pce.sends(update(1, {.tlvs = tlv(68, hex("05ffffff")) + tlv(68, u32(0))})).gets("priority=5");
  pce.sends(update(1)).gets("PCRpt priority=5");
}

TEST(Association, AppliesEnlpToTheInstalledStack) {
  const auto check = [](const std::string& config, int value, Path path,
                        const std::string& wanted) {
    if (value >= 0) path.tlvs = tlv(69, u32(value << 24));
    Lab(config).open().sends(create(path)).gets(wanted);
  };
  check("", 1, {}, "enlp=1 ero=16002,16004 rro=16002,16004,0");
  check("", 2, {}, "enlp=2 rro=16002,16004,2");
  check("", 3, {}, "enlp=3 rro=16002,16004,0");
  check("", 3, {.endpoint = "2001:db8::4"}, "enlp=3 rro=16002,16004,2");
  check("", 2, {.hops = "16004,2"}, "rro=16004,2");
  check("", 1, {.hops = kSrv6Hops}, "!enlp rro=" + kSrv6Hops);
  check("explicit-null: ipv6", 4, {}, "enlp=4 rro=16002,16004");
  for (const int ignored : {-1, 0, 5})
    check("explicit-null: ipv6", ignored, {}, "rro=16002,16004,2");
}

TEST(Color, ComesFromTheTlvWhereThereIsNoAssociation) {
  const auto colored = [](uint32_t color) { return tlv(67, u32(color)); };
  Lab lab("capabilities: {association: false}");
  Pce pce = lab.open(kColorlessPce);
  pce.is_refused(create({.tlvs = colored(0), .associated = false}), "19/31");
  pce.sends(create({.tlvs = colored(300) + colored(400), .associated = false}))
      .gets("PCRpt color-tlv=300 !association");
  pce.is_refused(update(1, {.tlvs = colored(400)}), "19/31");
  lab.has("300 up gold 16002,16004");
  pce.hangs_up().opens(kOlderPce).gets("PCRpt !color-tlv;" + kEndOfSync);
}

TEST(Color, OfTheAssociationWins) {
  Lab().open().sends(create({.tlvs = tlv(67, u32(300))})).gets("PCRpt color=100 !color-tlv");
}

TEST(Color, APathWithoutOneIsAPolicyOfItsOwn) {
  Lab lab;
  Pce pce = lab.open(kColorlessPce);
  pce.is_refused(message(12, srp(7) + lsp(0, kD | kA, tlv(17, "x")) + ero("16002")), "6/3");
  pce.sends(create({.associated = false}) + create({.name = "red", .associated = false}))
      .gets("PCRpt o=active !association; PCRpt o=active");
  lab.has("- up gold 16002,16004; - up red 16002,16004");
}

}  // namespace
}  // namespace headend::test
