#include "tests/support/lab.h"

namespace headend::test {

const char* const kTwoPces = R"(
pces:
  - {name: first, address: 198.51.100.1, precedence: 10}
  - {name: second, address: 198.51.100.2, precedence: 20}
)";

const char* const kLabTable = R"(
srgb: 16000-23999
srlb: 24000-24999
nodes:
  - {name: pe1, addresses: [192.0.2.1, "2001:db8::1"], index: 1, locator: "fcbb:bb00:1::/48",
     sids: [{sid: "fcbb:bb00:1::", behavior: uN}]}
  - {name: p2, addresses: [192.0.2.2, "2001:db8::2"], index: 2, locator: "fcbb:bb00:2::/48",
     sids: [{sid: "fcbb:bb00:2::", behavior: uN}]}
  - {name: p3, addresses: [192.0.2.3, "2001:db8::3"], index: 3, locator: "fcbb:bb00:3::/48",
     sids: [{sid: "fcbb:bb00:3::", behavior: uN}]}
  - {name: pe4, addresses: [192.0.2.4, "2001:db8::4"], index: 4, locator: "fcbb:bb00:4::/48",
     sids: [{sid: "fcbb:bb00:4::", behavior: uN}, {sid: "fcbb:bb00:4:e004::", behavior: End.DT4}]}
  - {name: p5, addresses: [192.0.2.5, "2001:db8::5"], index: 5, srgb: 30000-30099, srlb: none,
     locator: "fcbb:bb00:5::/48", sids: [{sid: "fcbb:bb00:5::", behavior: uN}]}
links:
  - ends:
      - {node: pe1, address: [10.0.12.1, "2001:db8:12::1", "fe80::1"], interface-id: 12,
         label: 24012, sid: "fcbb:bb00:1:e012::"}
      - {node: p2, address: [10.0.12.2, "2001:db8:12::2", "fe80::2"], interface-id: 21,
         label: 24021, sid: "fcbb:bb00:2:e021::"}
  - ends:
      - {node: p2, address: 10.0.24.2, label: 24024, sid: "fcbb:bb00:2:e024::"}
      - {node: pe4, address: 10.0.24.4, label: 24042, sid: "fcbb:bb00:4:e042::"}
  - ends:
      - {node: pe1, address: 10.0.13.1, label: 24013, sid: "fcbb:bb00:1:e013::"}
      - {node: p3, address: 10.0.13.3, label: 24031, sid: "fcbb:bb00:3:e031::"}
  - ends:
      - {node: p3, address: 10.0.34.3, label: 24034, sid: "fcbb:bb00:3:e034::"}
      - {node: pe4, address: 10.0.34.4, label: 24043, sid: "fcbb:bb00:4:e043::"}
  - ends:
      - {node: p2, address: 10.0.25.2, label: 24025, sid: "fcbb:bb00:2:e025::"}
      - {node: p5, address: 10.0.25.5, label: 24052, sid: "fcbb:bb00:5:e052::"}
)";

}  // namespace headend::test
