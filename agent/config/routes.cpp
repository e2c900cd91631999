#include <fmt/core.h>

#include <algorithm>

#include "agent/config/sections.h"
#include "fib/hash_table.h"

namespace headend::config {
namespace {

fib::Route read_route(const Field& field) {
  field.allow({"prefix", "next-hop", "color", "color-only", "service-sid"});
  fib::Route route;
  set_if_given(route.prefix, field.required("prefix").prefix());
  set_if_given(route.next_hop, field.required("next-hop").address());
  set_if_given(route.service_sid, field["service-sid"].sid());
  set_if_given(route.color_only, field["color-only"].number<uint8_t>(0, 2));
  for (const Field& item : field["color"].items()) {
    if (const auto color = item.number<uint32_t>(1)) route.colors.push_back(*color);
  }
  // RFC 9256 section 8.4.1.
  std::ranges::sort(route.colors, std::greater<>());
  return route;
}

}  // namespace

std::vector<fib::Route> read_routes(const Field& field) {
  std::vector<fib::Route> routes;
  HashMap<std::string, int> lines;
  for (const Field& item : field.items()) {
    const fib::Prefix prefix = routes.emplace_back(read_route(item)).prefix;
    const auto [first, is_new] = lines.emplace(prefix.to_string(), item.line());
    if (prefix.address && !is_new) {
      item.fail(
          fmt::format("{} already has a route on line {}", prefix.to_string(), first->second));
    }
  }
  return routes;
}

}  // namespace headend::config
