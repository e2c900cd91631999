#include "agent/api/call.h"

#include <fmt/core.h>

#include <algorithm>

#include "agent/base/text.h"

namespace headend::api {
namespace {

template <typename Parse>
auto parsed(const Call& call, std::string_view name, std::string_view wanted, Parse parse) {
  const auto given = call.text(name);
  decltype(parse(*given)) value;
  if (given) value = parse(*given);
  if (given && !value) {
    throw Refusal(kBadRequest,
                  fmt::format("{}: \"{}\" is not {}", name, printable(*given), wanted));
  }
  return value;
}

}  // namespace

std::optional<std::string> Call::text(std::string_view name) const {
  const auto found = request_.parameters.find(name);
  return found == request_.parameters.end() ? std::nullopt : std::optional(found->second);
}

std::vector<std::string> Call::all(std::string_view name) const {
  std::vector<std::string> values;
  for (const auto& [key, value] : request_.parameters) {
    if (key == name) values.push_back(value);
  }
  return values;
}

bool Call::flag(std::string_view name) const {
  const auto value = text(name);
  return value && value != "false" && value != "0";
}

std::optional<uint64_t> Call::number(std::string_view name, uint64_t max) const {
  return parsed(*this, name, fmt::format("a whole number up to {}", max),
                [&](const std::string& text) {
                  const auto value = parse_unsigned(text);
                  return value <= max ? value : std::nullopt;
                });
}

std::optional<Duration> Call::seconds(std::string_view name) const {
  return parsed(*this, name, "a number of seconds", [](const std::string& text) {
    const auto value = parse_decimal(text);
    return value >= 0.0 && value <= 1e8 ? std::optional(from_seconds(*value)) : std::nullopt;
  });
}

std::optional<fib::Sid> Call::sid(std::string_view name) const {
  return parsed(*this, name, "an MPLS label or an SRv6 SID", fib::Sid::parse);
}

std::optional<std::string> Call::choice(std::string_view name,
                                        const std::vector<std::string_view>& choices) const {
  return parsed(*this, name, list_choices(choices), [&](const std::string& text) {
    return std::ranges::count(choices, text) > 0 ? std::optional(text) : std::nullopt;
  });
}

Drivers Call::drivers() const {
  const auto name = text("headend");
  if (!name) return agent.drivers();
  std::vector<std::string_view> names;
  for (const auto& driver : agent.drivers()) {
    if (driver->name() == *name) return {driver};
    names.push_back(driver->name());
  }
  throw Refusal(kNotFound, fmt::format("there is no headend \"{}\"{}", printable(*name),
                                       did_you_mean(*name, names)));
}

const fib::Ted& Call::ted() const {
  if (agent.network().ted().has_table()) return agent.network().ted();
  throw Refusal(kConflict, "the agent runs without a SID table; start it with --sid-table FILE");
}

std::shared_ptr<Driver> Call::driver() const {
  const Drivers chosen = drivers();
  if (chosen.size() == 1) return chosen.front();
  throw Refusal(kBadRequest,
                fmt::format("this is a fleet of {} headends; pick one, such as with --headend {}",
                            chosen.size(), chosen.front()->name()));
}

}  // namespace headend::api
