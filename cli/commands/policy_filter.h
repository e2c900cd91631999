#pragma once

// The options that pick policies, for `show` and `wait` alike.

#include "cli/client.h"

namespace headend::cli {

inline constexpr Option kColorOption{"--color", "N", "Only policies of this color"};
inline constexpr Option kEndpointOption{"--endpoint", "ADDR", "Only policies to this endpoint"};
inline constexpr Option kNameOption{"--name", "NAME",
                                    "Only the policy that has this name, or a path of it"};

inline Client& with_policy_filter(Client& client, const Arguments& arguments) {
  return client.with_if("color", arguments.number("--color", 0, UINT32_MAX))
      .with_if("endpoint", arguments.address("--endpoint"))
      .with_if("name", arguments.text("--name"));
}

}  // namespace headend::cli
