#include "cli/command.h"

#include <fmt/core.h>

#include <algorithm>

#include "agent/base/text.h"
#include "cli/shorthand.h"

namespace headend::cli {
namespace {

template <typename T>
T or_complain(std::optional<T> value, std::string_view name, const std::string& text,
              std::string_view wanted) {
  if (value) return *value;
  throw UsageError(fmt::format("{}: \"{}\" is not {}", name, printable(text), wanted));
}

}  // namespace

void Arguments::add(std::string_view name, std::string value) {
  values_[std::string(name)].push_back(std::move(value));
}

std::vector<std::string> Arguments::all(std::string_view name) const {
  const auto found = values_.find(name);
  return found == values_.end() ? std::vector<std::string>() : found->second;
}

std::optional<std::string> Arguments::text(std::string_view name) const {
  return has(name) ? std::optional(all(name).back()) : std::nullopt;
}

std::optional<uint64_t> Arguments::number(std::string_view name, uint64_t min, uint64_t max) const {
  const auto given = text(name);
  if (!given) return std::nullopt;
  auto value = parse_unsigned(*given);
  if (value && (*value < min || *value > max)) value.reset();
  return or_complain(value, name, *given, fmt::format("a whole number from {} to {}", min, max));
}

std::optional<double> Arguments::seconds(std::string_view name) const {
  constexpr double kLongest = 1e8;
  const auto given = text(name);
  if (!given) return std::nullopt;
  auto value = parse_decimal(*given);
  if (value && (*value < 0 || *value > kLongest)) value.reset();
  return or_complain(value, name, *given, "a number of seconds");
}

std::optional<fib::Address> Arguments::address(std::string_view name) const {
  const auto given = text(name);
  if (!given) return std::nullopt;
  auto host = fib::Prefix::parse(*given);
  if (host && host->length != host->address.width()) host.reset();
  return or_complain(host, name, *given, "an IPv4 or IPv6 address").address;
}

std::optional<fib::Sid> Arguments::sid(std::string_view name) const {
  const auto given = text(name);
  if (!given) return std::nullopt;
  return or_complain(fib::Sid::parse(*given), name, *given, "an MPLS label or an SRv6 SID");
}

std::optional<std::string> Arguments::choice(std::string_view name,
                                             const std::vector<std::string_view>& choices) const {
  const auto given = text(name);
  if (!given) return std::nullopt;
  const std::vector<std::string_view> meanings = meanings_of(*given, choices);
  const auto word = meanings.size() == 1 ? std::optional(std::string(meanings[0])) : std::nullopt;
  return or_complain(
      word, name, *given,
      list_choices(choices) + (meanings.empty() ? did_you_mean(*given, choices) : ""));
}

std::vector<std::string_view> subcommand_names(const Command& command) {
  std::vector<std::string_view> names;
  names.reserve(command.subcommands.size());
  for (const Command& child : command.subcommands) names.push_back(child.name);
  return names;
}

fib::SocketAddress parse_socket_address(std::string_view name, const std::string& text,
                                        uint16_t default_port) {
  std::string numeric = text;
  if (text == "localhost" || text.starts_with("localhost:")) numeric.replace(0, 9, "127.0.0.1");
  return or_complain(fib::SocketAddress::parse(numeric, default_port), name, text,
                     "an address with an optional port, such as 192.0.2.9:4189 or [::1]:4189");
}

}  // namespace headend::cli
