#pragma once

// Nodes and policies, by the names that people give them.

#include "agent/api/call.h"

namespace headend::api {

// The address that a parameter gives, or all those of the node that it names, its main one first.
// Empty if it is not given. Throws a Refusal if it is neither.
std::vector<fib::Address> addresses_named(const Call& call, std::string_view parameter);

// The one policy that `name`, or `color` and `endpoint`, pick at a headend. By color and endpoint,
// it need not exist. None if they are not given. Throws a Refusal.
std::optional<policy::PolicyKey> policy_named(const Call& call, const Driver& driver);

// The call's headend. In a fleet, the `headend` parameter is optional if only one headend has a
// policy of that name.
std::shared_ptr<Driver> driver_with_policy(const Call& call,
                                           const std::optional<std::string>& name);

// The key of the only policy that has this name, or a path of this name. Throws a Refusal.
policy::PolicyKey policy_called(const Driver& driver, const std::string& name);

}  // namespace headend::api
