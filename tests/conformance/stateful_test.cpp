// RFC 8231 and RFC 8281, with one PCE.

#include <gtest/gtest.h>

#include "tests/support/lab.h"

namespace headend::test {
namespace {

TEST(Stateful, CreatesUpdatesAndDeletes) {
  Lab lab;
  Pce pce = lab.pce().opens().gets("PCRpt objects=LSP,ERO plsp=0 flags= ero= !name");
  pce.sends(create()).gets(
      "PCRpt objects=SRP,LSP,ASSOCIATION,ERO,RRO srp=7 pst=1 plsp=1 flags=DAC o=active name=gold "
      "ids=192.0.2.1>192.0.2.4 ero=16002,16004 rro=16002,16004 !code");
  lab.has("100 up gold 16002,16004");
  pce.sends(update(1, {.hops = "16003,16004", .srp_id = 8}))
      .gets("PCRpt srp=8 plsp=1 flags=DAC o=active name=gold ero=16003,16004 rro=16003,16004");
  lab.has("100 up gold 16003,16004");
  pce.sends(remove(1, 9)).gets("PCRpt srp=9 srp-flags=1 plsp=1 flags=DRAC o=down !rro");
  lab.has("");
  lab.found("");
}

}  // namespace
}  // namespace headend::test
