#pragma once

// Editing what an operator has failed or set on links.

#include "fib/ted/ted.h"

namespace headend::fib {

// Adds a setting in place of the values that earlier ones gave under the same name.
void add_link_setting(Overrides& overrides, LinkSetting setting);

enum class Restoring : uint8_t {
  nothing,  // the links had neither failed nor been set
  done,
  ambiguous,  // the override also covers links that cannot be named separately
};

// Takes back the failures and settings of the links that the name covers, under whatever name they
// were made. Other links that were failed or set along with them stay so.
Restoring restore_links(Overrides& overrides, const Ted& ted, const LinkName& name);

}  // namespace headend::fib
