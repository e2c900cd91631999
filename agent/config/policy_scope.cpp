#include "agent/config/policy_scope.h"

#include <absl/strings/ascii.h>
#include <fmt/core.h>

#include "agent/base/text.h"
#include "agent/config/sections.h"

namespace headend::config {

uint64_t PolicyScope::size() const {
  uint64_t count = 0;
  for (const auto& [first, last] : colors) count += uint64_t{last} - first + 1;
  return std::min<uint64_t>(count, UINT32_MAX) * endpoints.size();
}

PolicyScope ScopeReader::read(const Field& entry) {
  PolicyScope scope;
  read_colors(entry.required("color"), scope);
  read_endpoints(entry.required("endpoint"), scope);
  scope.headends = read_headends(entry["headends"]);
  if (scope.colors.empty()) scope.colors.emplace_back(0, 0);
  if (scope.endpoints.empty()) scope.endpoints.emplace_back();
  return scope;
}

void ScopeReader::read_colors(const Field& field, PolicyScope& scope) {
  scope.lists_colors = field && !field.is_single_value();
  const std::vector<Field> items = field.items();
  if (field && items.empty()) field.fail("the list is empty");
  for (const Field& item : items) {
    const std::string text = item.is_single_value() ? item.text().value_or("") : "";
    const size_t dash = text.find('-', 1);
    if (dash == std::string::npos) {
      if (const auto color = item.number<uint32_t>(1)) scope.colors.emplace_back(*color, *color);
      continue;
    }
    const auto number = [](const std::string& part) {
      return parse_unsigned(std::string(absl::StripAsciiWhitespace(part))).value_or(0);
    };
    const uint64_t first = number(text.substr(0, dash));
    const uint64_t last = number(text.substr(dash + 1));
    if (first == 0 || last < first || last > UINT32_MAX) {
      item.fail(fmt::format("\"{}\" is not a color, or a range of them such as 100-199",
                            printable(text)));
    } else {
      scope.colors.emplace_back(first, last);
    }
    scope.lists_colors = true;
  }
}

void ScopeReader::read_endpoints(const Field& field, PolicyScope& scope) const {
  scope.lists_endpoints = field.is_word("all") || (field && !field.is_single_value());
  if (field.is_word("all")) {
    table_.for_each_node([&](fib::NodeId id) {
      const fib::Node& node = table_.node(id);
      if (!node.addresses.empty()) scope.endpoints.push_back({node.main_prefix().address, &node});
    });
    if (scope.endpoints.empty()) field.fail("`all` needs a SID table whose nodes have addresses");
    return;
  }
  const std::vector<Field> items = field.items();
  if (field && items.empty()) field.fail("the list is empty");
  for (const Field& item : items) {
    const bool is_name = item.is_single_value() && !fib::Prefix::parse(item.text().value_or(""));
    if (const fib::Node* node = is_name ? read_node_name(item, table_) : nullptr) {
      scope.endpoints.push_back({node->main_prefix().address, node});
    } else if (const auto address = is_name ? std::nullopt : item.address()) {
      scope.endpoints.push_back({*address});
    }
  }
}

HeadendNames ScopeReader::read_headends(const Field& field) {
  if (!field || field.is_word("all")) return nullptr;
  if (members_.empty()) {
    for (const Member& member : config_.members) members_.insert(member.identity.name);
  }
  std::vector<std::string> names;
  for (const Field& item : field.items()) {
    const auto name = item.text();
    if (!name) continue;
    // Without a fleet, one file may serve several processes, each with its --name.
    if (members_.contains(*name) ||
        (!config_.is_fleet && table_.node_named(*name) != fib::kNoNode)) {
      names.push_back(*name);
      continue;
    }
    const std::vector<std::string_view> known(members_.begin(), members_.end());
    item.fail(
        fmt::format("there is no headend \"{}\"{}", printable(*name), did_you_mean(*name, known)));
  }
  if (field.items().empty()) field.fail("the list is empty");
  std::ranges::sort(names);
  names.erase(std::unique(names.begin(), names.end()), names.end());
  return std::make_shared<const std::vector<std::string>>(std::move(names));
}

}  // namespace headend::config
