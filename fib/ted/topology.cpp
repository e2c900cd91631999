#include "fib/ted/topology.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "fib/stable_hash.h"

namespace headend::fib {
namespace {

constexpr uint64_t kSystemIdMask = (uint64_t{1} << 48) - 1;

// As operators write it by hand: 192.0.2.1 becomes 1920.0000.2001.
uint64_t system_id_from(const Address& router_id) {
  uint64_t id = 0;
  for (const unsigned byte : router_id.bytes()) {
    id = id << 12 | byte / 100 << 8 | byte / 10 % 10 << 4 | byte % 10;
  }
  return id;
}

uint64_t system_id_from(const std::string& name) {
  const uint64_t hash = stable_hash(name);
  return (hash ^ hash >> 48) & kSystemIdMask;
}

}  // namespace

std::string_view name_of(MetricKind kind) {
  constexpr std::string_view kNames[] = {"igp", "te", "delay"};
  return kNames[static_cast<size_t>(kind)];
}

std::string_view name_of(PenultimateHop action) {
  constexpr std::string_view kNames[] = {"pop", "swap", "explicit-null"};
  return kNames[static_cast<size_t>(action)];
}

Address Node::router_id(Family family) const {
  const auto found = std::ranges::find(addresses, family, &Address::family);
  return found == addresses.end() ? Address() : *found;
}

Prefix Node::main_prefix() const {
  const Address v4 = router_id(Family::v4);
  return Prefix::host(v4 ? v4 : router_id(Family::v6));
}

uint64_t Node::effective_system_id() const {
  if (system_id) return *system_id;
  const Address v4 = router_id(Family::v4);
  return v4 ? system_id_from(v4) : system_id_from(name);
}

const Locator* Node::main_locator() const {
  const auto plain = std::ranges::find(locators, 0, &Locator::algorithm);
  if (plain != locators.end()) return &*plain;
  return locators.empty() ? nullptr : &locators.front();
}

const Locator* Node::locator_of(const Address& address) const {
  const Locator* best = nullptr;
  for (const Locator& locator : locators) {
    const bool is_longer = best == nullptr || locator.prefix.length > best->prefix.length;
    if (is_longer && locator.prefix.contains(address)) best = &locator;
  }
  return best;
}

std::string system_id_text(uint64_t system_id) {
  return fmt::format("{:04x}.{:04x}.{:04x}", system_id >> 32, system_id >> 16 & 0xffff,
                     system_id & 0xffff);
}

std::optional<uint64_t> parse_system_id(std::string_view text) {
  if (text.size() != 14 || text[4] != '.' || text[9] != '.') return std::nullopt;
  uint64_t id = 0;
  for (const char* group = text.data(); group < text.data() + text.size(); group += 5) {
    uint16_t value = 0;
    if (std::from_chars(group, group + 4, value, 16).ptr != group + 4) return std::nullopt;
    id = id << 16 | value;
  }
  return id;
}

std::optional<uint32_t> LinkAttributes::cost(MetricKind kind, Family family) const {
  if (kind == MetricKind::delay) return delay;
  return kind == MetricKind::te ? te_metric.value_or(metric) : igp_metric(family);
}

FlexAlgoAttributes LinkAttributes::for_flex_algo() const {
  return flex_algo->value_or(FlexAlgoAttributes{cost(MetricKind::te), delay, affinity, srlgs});
}

bool LinkEnd::has_address(const Address& address) const {
  return std::ranges::count(addresses, address, &Prefix::address) > 0;
}

std::string LinkEnd::identifier() const {
  if (!interface.empty()) return interface;
  if (interface_id) return std::to_string(*interface_id);
  return addresses.empty() ? "" : addresses.front().address.to_string();
}

bool LinkEnd::is_called(std::string_view text) const {
  if (text == interface || (interface_id && text == std::to_string(*interface_id))) return true;
  const auto address = Address::parse(text);
  return address && has_address(*address);
}

std::vector<std::string> Domain::names_of(const Affinity& affinity) const {
  std::vector<std::string> names;
  for (size_t bit = 0; names.size() < affinity.count(); ++bit) {
    if (!affinity[bit]) continue;
    const auto named =
        std::ranges::find_if(affinities, [&](const auto& entry) { return entry.second == bit; });
    names.push_back(named != affinities.end()
                        ? named->first
                        : fmt::format("0x{}{}", 1 << bit % 4, std::string(bit / 4, '0')));
  }
  return names;
}

}  // namespace headend::fib
