#pragma once

// The options that pick policies, for every command alike.

#include "cli/client.h"

namespace headend::cli {

inline constexpr Option kColorOption{"--color", "N", "Only policies of this color"};
inline constexpr Option kEndpointOption{"--endpoint", "NODE",
                                        "Only policies to this node, or this address"};
inline constexpr Option kNameOption{"--name", "NAME", "The same as NAME"};
inline constexpr Operand kPolicyOperand{
    "NAME", "Only the policy that has this name, or a path of it", Operand::Count::optional};

inline std::optional<std::string> name_in(const Arguments& arguments) {
  return arguments.text(arguments.has("NAME") ? "NAME" : "--name");
}

inline bool has_policy_filter(const Arguments& arguments) {
  return arguments.has("--color") || arguments.has("--endpoint") || name_in(arguments);
}

inline Client& with_policy_filter(Client& client, const Arguments& arguments) {
  return client.with_if("color", arguments.number("--color", 0, UINT32_MAX))
      .with_if("endpoint", arguments.text("--endpoint"))
      .with_if("name", name_in(arguments));
}

}  // namespace headend::cli
