#include "agent/config/entry_splitter.h"

#include <fmt/core.h>

#include "agent/config/sections.h"

namespace headend::config {
namespace {

std::vector<std::string> all_but(const std::vector<std::string>& names,
                                 const std::vector<std::string>& others) {
  std::vector<std::string> rest;
  std::ranges::set_difference(names, others, std::back_inserter(rest));
  return rest;
}

void append_range(std::vector<std::string>& texts, uint64_t first, uint64_t last) {
  if (first <= last)
    texts.push_back(first == last ? std::to_string(first) : fmt::format("{}-{}", first, last));
}

std::vector<std::string> ranges_of(const std::vector<uint32_t>& colors) {
  std::vector<std::string> texts;
  for (size_t first = 0, last = 0; first < colors.size(); first = ++last) {
    while (last + 1 < colors.size() && colors[last + 1] == colors[last] + 1) ++last;
    append_range(texts, colors[first], colors[last]);
  }
  return texts;
}

std::vector<std::string> ranges_without(const PolicyScope& scope,
                                        const std::vector<uint32_t>& colors) {
  std::vector<std::string> texts;
  for (const auto& [first, last] : scope.colors) {
    uint64_t next = first;
    for (auto gap = std::ranges::lower_bound(colors, first); gap != colors.end() && *gap <= last;
         ++gap) {
      append_range(texts, next, *gap - 1);
      next = uint64_t{*gap} + 1;
    }
    append_range(texts, next, last);
  }
  return texts;
}

std::string text_of(const PolicyScope::Endpoint& endpoint) {
  return endpoint.node != nullptr ? endpoint.node->name : endpoint.address.to_string();
}

}  // namespace

EntrySplitter::EntrySplitter(const Config& config, const lsp::Limits& limits, YamlEditor& yaml)
    : config_(config), limits_(limits), yaml_(yaml), scopes_(config) {
  for (const Member& member : config.members) everyone_.push_back(member.identity.name);
  std::ranges::sort(everyone_);
}

PolicyEntry EntrySplitter::entry_of(const YamlNode& node, int line) {
  PolicyEntry entry{{.value = node, .line = line}, scopes_.read({mistakes_, &node, "", line})};
  mistakes_.finish();
  return entry;
}

std::vector<lsp::ConfiguredPolicy> EntrySplitter::read(const YamlNode& node) const {
  Document mistakes("{}", "");
  auto policies = expand_policies({mistakes, &node, "", 0}, config_, limits_);
  mistakes.finish();
  return policies;
}

EntrySplitter::Colors EntrySplitter::colors_hit(const PolicyEntry& entry,
                                                const PolicyScope::Endpoint& endpoint,
                                                const ColorsByEndpoint& wanted) {
  const auto hits_at = [&](const fib::Address& address) {
    Colors hits;
    const auto colors = wanted.find(address);
    if (colors == wanted.end()) return hits;
    for (const auto& [first, last] : entry.scope.colors) {
      hits.insert(hits.end(), std::ranges::lower_bound(colors->second, first),
                  std::ranges::upper_bound(colors->second, last));
    }
    std::ranges::sort(hits);
    return hits;
  };
  if (endpoint.node == nullptr) return hits_at(endpoint.address);
  if (hits_at(endpoint.address).empty() &&
      hits_at(endpoint.node->router_id(fib::Family::v6)).empty())
    return {};
  // Which of its addresses a node's name stands for depends on the paths.
  YamlNode sample = yaml_.with(entry.place.value, "endpoint", yaml_.scalar(endpoint.node->name));
  sample =
      yaml_.with(sample, "color", yaml_.scalar(std::to_string(entry.scope.colors.front().first)));
  return hits_at(read(sample).front().key.endpoint);
}

// A list stays a list, even of one, as the names of the paths depend on that.
void EntrySplitter::split(const PolicyEntry& entry, const ColorsByEndpoint& wanted,
                          const Names& headends, std::vector<PolicyEntry>& parts) {
  std::map<Colors, Names> endpoints_by_hits;
  for (const PolicyScope::Endpoint& endpoint : entry.scope.endpoints)
    endpoints_by_hits[colors_hit(entry, endpoint, wanted)].push_back(text_of(endpoint));
  if (endpoints_by_hits.rbegin()->first.empty()) return parts.push_back(entry);
  const Names others = all_but(holders_of(entry), headends);
  const Names holders = all_but(holders_of(entry), others);
  if (holders.empty()) return parts.push_back(entry);

  for (const auto& [hits, endpoints] : endpoints_by_hits) {
    YamlNode node = entry.place.value;
    if (endpoints_by_hits.size() > 1) node = yaml_.with(node, "endpoint", yaml_.list_of(endpoints));
    const auto narrow = [&](std::string_view key, const Names& kept, const Names& split_off) {
      if (split_off.empty()) return;
      parts.push_back(entry_of(yaml_.with(node, key, yaml_.list_of(split_off)), entry.place.line));
      node = yaml_.with(node, key, yaml_.list_of(kept));
    };
    if (!hits.empty()) {
      narrow("color", ranges_of(hits), ranges_without(entry.scope, hits));
      narrow("headends", holders, others);
    }
    parts.emplace_back(entry_of(node, entry.place.line)).is_chosen = !hits.empty();
  }
}

void EntrySplitter::choose(std::vector<PolicyEntry>& entries,
                           std::span<const policy::PolicyKey> keys, const Names& headends) {
  ColorsByEndpoint wanted;
  for (const policy::PolicyKey& key : keys) wanted[key.endpoint].push_back(key.color);
  const auto may_be_hit = [&](const auto& range) {
    return !keys.empty() && range.first <= keys.back().color && range.second >= keys.front().color;
  };
  std::vector<PolicyEntry> parts;
  parts.reserve(entries.size());
  for (PolicyEntry& entry : entries) {
    entry.is_chosen = false;
    if (std::ranges::any_of(entry.scope.colors, may_be_hit)) {
      split(entry, wanted, headends, parts);
    } else {
      parts.push_back(std::move(entry));
    }
  }
  entries = std::move(parts);
}

}  // namespace headend::config
