#pragma once

// What the dialogues of this folder share.

#include "tests/support/lab.h"

namespace headend::test {

// The PCEs in use today: they list the association, but predate RFC 9862 and the drafts.
inline const Open kOlderPce{.stateful = 0x5, .sr = 0x100, .srv6 = 0, .sr_policy = std::nullopt};
// One that knows no association either.
inline const Open kColorlessPce{.stateful = 0x805,
                                .sr = 0x100,
                                .srv6 = 0,
                                .lists_association = false,
                                .sr_policy = std::nullopt};
inline const Open kStatelessPce{.sr_policy = 0x17};
// One that takes no reports, and so no delegation.
inline const Open kRequestOnlyPce{.stateful = {}, .sr_policy = 0x10};

inline const std::string kStrict = "pces: [{address: 198.51.100.1, strict: true}]\n";
// Its one path is called own-computed.
inline const std::string kDynamicPolicy = R"(
policies:
  - color: 100
    endpoint: 192.0.2.4
    name: own
    candidate-paths: [{name: computed, preference: 200, dynamic: {metric: te}}]
)";
inline const std::string kOwnPolicy = R"(
policies:
  - color: 100
    endpoint: 192.0.2.4
    name: own
    candidate-paths: [{name: fixed, preference: 50, segments: [16003, 16004]}]
)";

// A config whose one candidate path has these keys.
inline std::string dynamic_path(const std::string& keys) {
  return "policies: {color: 100, endpoint: 192.0.2.4, candidate-paths: {name: a, " + keys + "}}\n";
}

inline const std::string kSrv6Hops = "fcbb:bb00:2::,fcbb:bb00:4::";
inline const std::string kEndOfSync = "PCRpt plsp=0 flags=";
// A PCErr that also ends the session.
inline const std::string kThenClose = "; Close reason=1; end";

inline Wire error_object(int type, int value) { return object(13, 1, u32(type << 8 | value)); }
inline Wire reply(uint32_t id, const Wire& objects) { return message(4, rp(id) + objects); }
inline Wire take_over(uint32_t plsp_id) { return message(12, srp(7) + lsp(plsp_id, kD)); }
inline Wire give_back(uint32_t plsp_id) { return message(11, srp(7) + lsp(plsp_id, 0) + ero("")); }

}  // namespace headend::test
