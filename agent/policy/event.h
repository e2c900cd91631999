#pragma once

#include "agent/base/time.h"
#include "agent/policy/model.h"

namespace headend::policy {

// Something that happened to a policy. It is put into words only if somebody looks.
struct Event {
  enum class Kind : uint8_t {
    path_added,
    path_changed,
    path_removed,
    path_valid,
    path_invalid,
    policy_state,  // also a change of the active path
    policy_removed,
  };

  Time at;
  Kind kind = Kind::policy_state;
  State state = State::down;
  PolicyId policy = kNoPolicy;  // the id may be reused once the policy is gone
  PolicyKey key;
  std::string path;
  verify::Reason reason;
  const fib::Ted* ted = nullptr;  // that the reason speaks of
  uint64_t previous = 0;          // this policy's event before this one

  // "path_added", for scripts.
  std::string_view kind_name() const;
  // "up, on gold-primary". It may hold a peer's text.
  std::string sentence() const;
};

}  // namespace headend::policy
