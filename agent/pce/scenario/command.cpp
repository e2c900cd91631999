#include "agent/pce/scenario/command.h"

#include <fmt/core.h>

#include <algorithm>

#include "agent/base/text.h"

namespace headend::pce {

std::optional<std::string> refuse_command(const CommandWords& words) {
  static constexpr std::string_view kAllowed[] = {"fail", "restore", "show",
                                                  "wait", "trace",   "audit"};
  const std::string first = words.empty() ? "" : words[0];
  if (std::ranges::count(kAllowed, first) > 0) return std::nullopt;
  return fmt::format("\"{}\" is not a command that a scenario may run: {}{}", printable(first),
                     list_choices(kAllowed), did_you_mean(first, kAllowed));
}

}  // namespace headend::pce
