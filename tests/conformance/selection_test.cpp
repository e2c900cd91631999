// Selection (RFC 9256 section 2.9) and Drop-Upon-Invalid (RFC 9862 section 5.2.3).

#include <gtest/gtest.h>

#include "tests/conformance/dialogue.h"

namespace headend::test {
namespace {

TEST(Selection, BreaksEveryTieInEitherOrder) {
  struct Case {
    Path winner;
    Path loser;
    std::string criterion;
  };
  const Case cases[] = {
      {{.preference = 101}, {.origin = 20}, "preference"},
      {{.preference = 0xffffffff}, {.preference = 0, .discriminator = 2}, "preference"},
      {{.origin = 20, .asn = 2}, {.discriminator = 2, .asn = 1}, "protocol origin"},
      {{.asn = 1, .originator = "2001:db8::9"}, {.discriminator = 2, .asn = 2}, "originator"},
      {{.originator = "9.0.0.2"}, {.discriminator = 2, .originator = "10.0.0.1"}, "originator"},
      {{.originator = "255.0.0.1"}, {.originator = "::1:0:0"}, "originator"},
      {{.discriminator = 0x80000000}, {.discriminator = 2}, "discriminator"},
  };
  for (Case one : cases) {
    one.loser.name = "loser";
    Lab lab;
    Pce pce = lab.open().sends(create(one.winner) + create(one.loser));
    pce.gets("name=gold o=active; name=loser o=up !rro !code");
    pce.sends(remove(1)).gets("name=gold o=down; name=loser o=active srp=0");
    pce.sends(create(one.winner)).gets("name=gold o=active srp=7; name=loser o=up srp=0");
    lab.explains("loser", "lost to gold on " + one.criterion);
  }
}

TEST(Selection, PrefersTheInstalledPathOnlyIfConfigured) {
  Lab lab("prefer-installed: true");
  Pce pce = lab.open().sends(create()).gets("o=active");
  pce.sends(create({.name = "red", .discriminator = 2})).gets("o=up");
  lab.explains("red", "lost to gold for being installed already");
  pce.sends(create({.name = "blue", .origin = 20})).gets("name=blue o=active; name=gold o=up");
}

TEST(Selection, FallsBackAndReturns) {
  Lab lab(kOwnPolicy);
  Pce pce = lab.open().sends(create()).gets("name=gold o=active; name=own-fixed o=up");
  lab.fail("sid 16002");
  pce.gets("name=gold o=down code=4; name=own-fixed o=active");
  lab.has("100 up fixed 16003,16004");
  lab.restore("sid 16002");
  pce.gets("name=gold o=active; name=own-fixed o=up");
  pce.sends(update(2, {.preference = 50, .associated = true}))
      .gets("name=gold o=up; name=own-fixed o=active");
  lab.explains("gold", "lost to fixed on protocol origin");
}

TEST(Drop, StartsOnlyWhenEveryPathIsInvalid) {
  Lab lab;
  Pce pce = lab.open();
  pce.sends(create({.hops = "16002+v", .tlvs = drop_upon_invalid()})).gets("o=active drop=0/1");
  pce.sends(create({.hops = "16003", .name = "red", .preference = 50, .discriminator = 2}))
      .gets("o=up drop=0/0");
  lab.fail("node p2");
  pce.gets("name=gold o=down code=10 drop=0/1; name=red o=active");
  lab.fail("node p3");
  pce.gets("name=red o=down code=4 drop=0/0; name=gold o=up code=10 drop=1/1 !rro");
  lab.has("100 drop");
  lab.restore("node p3");
  pce.gets("name=red o=active; name=gold o=down drop=0/1");
  lab.found("");
}

TEST(Drop, IsHeldByTheBestPathThatEnablesIt) {
  const auto empty = [](const char* name, uint32_t preference, bool drops) {
    return create({.hops = "",
                   .name = name,
                   .preference = preference,
                   .discriminator = preference,
                   .tlvs = drop_upon_invalid(drops)});
  };
  Lab lab;
  Pce pce = lab.open().sends(empty("high", 300, false)).gets("o=down drop=0/0");
  lab.has("100 down");
  pce.sends(empty("low", 100, true)).gets("o=up drop=1/1 ero= !code");
  pce.sends(empty("mid", 200, true)).gets("name=mid o=up drop=1/1; name=low o=down drop=0/1");
  pce.sends(update(3, {.hops = ""})).gets("name=mid drop=1/1");
  pce.sends(update(3, {.hops = "", .tlvs = drop_upon_invalid(false)}))
      .gets("name=mid o=down drop=0/0; name=low o=up drop=1/1");
  pce.sends(remove(2)).gets("name=low o=down");
  lab.has("100 down");
}

TEST(Drop, IgnoresOperAndUnassignedBits) {
  Lab lab;
  lab.open().sends(create({.hops = "", .tlvs = tlv(70, hex("fffeffff"))})).gets("o=down drop=0/0");
  lab.found("RFC 9862 section 5.2.3");
}

TEST(Drop, CanComeFromTheConfig) {
  Lab lab("policies: [{color: 100, endpoint: 192.0.2.4, drop-upon-invalid: true}]");
  lab.has("100 drop");
  lab.open().sends(create({.hops = "16777"})).gets("o=up code=4 drop=1/1");
}

}  // namespace
}  // namespace headend::test
