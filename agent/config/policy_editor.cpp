#include "agent/config/policy_editor.h"

#include <fmt/core.h>

#include "agent/config/sections.h"

namespace headend::config {
namespace {

constexpr std::string_view kPaths = "candidate-paths";

[[noreturn]] void refuse_edit(std::string text) { throw BadFile("", 0, std::move(text)); }

std::vector<std::string> all_but(const std::vector<std::string>& names,
                                 const std::vector<std::string>& others) {
  std::vector<std::string> rest;
  std::ranges::set_difference(names, others, std::back_inserter(rest));
  return rest;
}

bool has_color(const PolicyScope& scope, uint32_t color) {
  return std::ranges::any_of(scope.colors, [&](const auto& range) {
    return range.first <= color && color <= range.second;
  });
}

std::vector<std::string> colors_but(const PolicyScope& scope, uint32_t color) {
  std::vector<std::string> texts;
  const auto add = [&](uint64_t first, uint64_t last) {
    if (first <= last)
      texts.push_back(first == last ? std::to_string(first) : fmt::format("{}-{}", first, last));
  };
  for (const auto& [first, last] : scope.colors) {
    add(first, std::min<uint64_t>(last, color - 1));
    add(std::max<uint64_t>(first, uint64_t{color} + 1), last);
  }
  return texts;
}

std::string text_of(const PolicyScope::Endpoint& endpoint) {
  return endpoint.node != nullptr ? endpoint.node->name : endpoint.address.to_string();
}

bool is_same_path(const policy::CandidatePath& one, const policy::CandidatePath& other) {
  return one.title == other.title &&
         (!one.title.empty() || one.identity.discriminator == other.identity.discriminator);
}

}  // namespace

void append_edit(std::vector<PolicyEdit>& edits, const PolicyEdit& edit) {
  using enum PolicyEdit::Kind;
  bool undoes_shutdown = false;
  std::erase_if(edits, [&](const PolicyEdit& earlier) {
    if (edit.kind == add || earlier.key != edit.key || earlier.headend != edit.headend)
      return false;
    if (edit.kind == remove && edit.path.empty()) return true;
    if (earlier.kind == add || earlier.kind == remove || earlier.path != edit.path) return false;
    undoes_shutdown = earlier.kind == shutdown && edit.kind == enable && edit.path.empty();
    return true;
  });
  // The paths that were shut down before the whole policy was then stay so.
  if (!undoes_shutdown) edits.push_back(edit);
}

PolicyEditor::PolicyEditor(const Field& policies, const Config& config, const lsp::Limits& limits)
    : document_(policies.document()), config_(config), limits_(limits), scopes_(config) {
  for (const Member& member : config.members) everyone_.push_back(member.identity.name);
  std::ranges::sort(everyone_);
  for (const Field& item : policies.items()) entries_.push_back(entry_of(item.node(), item.line()));
}

PolicyEditor::Entry PolicyEditor::entry_of(const YamlNode& node, int line) {
  return {{.value = node, .line = line}, scopes_.read({document_, &node, "policies", line})};
}

std::vector<lsp::ConfiguredPolicy> PolicyEditor::read_alone(const YamlNode& node) const {
  Document scratch("{}", "");
  lsp::Settings settings{.limits = limits_};
  read_policies({scratch, &node, "", 0}, config_, settings);
  scratch.finish();
  return std::move(settings.policies);
}

const PolicyEditor::Names& PolicyEditor::holders_of(const Entry& entry) const {
  return entry.scope.headends ? *entry.scope.headends : everyone_;
}

// Splits the entries that give those headends the policy, and returns the positions of the parts
// that give nothing else.
std::vector<size_t> PolicyEditor::isolate(const policy::PolicyKey& key, const Names& headends) {
  std::vector<size_t> positions;
  for (size_t i = 0, count = entries_.size(); i < count; ++i) {
    if (has_color(entries_[i].scope, key.color) && isolate_in(i, key, headends))
      positions.push_back(i);
  }
  return positions;
}

// A list stays a list, even of one, as the names of the paths depend on that.
bool PolicyEditor::isolate_in(size_t position, const policy::PolicyKey& key,
                              const Names& headends) {
  const auto& endpoints = entries_[position].scope.endpoints;
  const auto endpoint = std::ranges::find_if(endpoints, [&](const PolicyScope::Endpoint& one) {
    return one.address == key.endpoint ||
           (one.node != nullptr && one.node->router_id(fib::Family::v6) == key.endpoint);
  });
  if (endpoint == endpoints.end()) return false;
  const Entry& entry = entries_[position];
  const Names others = all_but(holders_of(entry), headends);
  if (others.size() == holders_of(entry).size()) return false;

  YamlNode node = entry.place.value;
  std::vector<YamlNode> rest;
  const auto narrow = [&](std::string_view field, const Names& kept, const Names& split_off) {
    if (split_off.empty()) return;
    rest.push_back(yaml_.with(node, field, yaml_.list_of(split_off)));
    node = yaml_.with(node, field, yaml_.list_of(kept));
  };
  Names other_endpoints;
  for (const PolicyScope::Endpoint& one : endpoints) {
    if (&one != &*endpoint) other_endpoints.push_back(text_of(one));
  }
  narrow("color", {std::to_string(key.color)}, colors_but(entry.scope, key.color));
  narrow("endpoint", {text_of(*endpoint)}, other_endpoints);
  narrow("headends", all_but(holders_of(entry), others), others);
  if (read_alone(node).front().key != key) return false;

  const int line = entry.place.line;
  entries_[position] = entry_of(node, line);
  for (const YamlNode& part : rest) entries_.push_back(entry_of(part, line));
  return true;
}

// A node's name stands for its IPv6 address if all paths are SRv6, and the policy must not move.
void PolicyEditor::set_paths(Entry& entry, std::vector<YamlMember> paths,
                             const policy::PolicyKey& key) {
  YamlNode node = yaml_.with(entry.place.value, kPaths, yaml_.list(std::move(paths)));
  if (read_alone(node).front().key != key)
    node = yaml_.with(node, "endpoint", yaml_.scalar(key.endpoint.to_string()));
  entry = entry_of(node, entry.place.line);
}

void PolicyEditor::merge(Entry& entry, const YamlNode& added, const PolicyEdit& edit) {
  const lsp::ConfiguredPolicy present = read_alone(entry.place.value).front();
  const lsp::ConfiguredPolicy wanted = read_alone(added).front();
  const std::string& name = present.rules->name;
  if (edit.is_new && !name.empty() && !wanted.rules->name.empty() && name != wanted.rules->name)
    refuse_edit(
        fmt::format("policy {} is there already, and is called {}", edit.key.to_string(), name));

  std::vector<YamlMember> paths = items_of(value_of(entry.place.value, kPaths));
  const std::vector<YamlMember> added_paths = items_of(value_of(added, kPaths));
  for (size_t i = 0; i < added_paths.size(); ++i) {
    const auto same = std::ranges::find_if(present.paths, [&](const lsp::ConfiguredPath& one) {
      return is_same_path(one.path, wanted.paths[i].path);
    });
    if (same == present.paths.end()) {
      paths.push_back(added_paths[i]);
    } else if (!edit.is_new) {
      paths[same - present.paths.begin()] = added_paths[i];
    } else {
      refuse_edit(fmt::format(
          "the path {} is there already; delete it first, or give the new one another name",
          same->path.name));
    }
  }
  for (const YamlMember& setting : added.members()) {
    const std::string& key = *setting.key;
    if (key != "color" && key != "endpoint" && key != "headends" && key != kPaths)
      entry.place.value = yaml_.with(entry.place.value, key, setting.value);
  }
  set_paths(entry, std::move(paths), edit.key);
}

// It takes the place of an entry for the same policies, as a saved running config has.
void PolicyEditor::add_many(const Entry& added, const PolicyEdit& edit) {
  const auto is_twin = [&](const Entry& entry) {
    return entry.scope.colors == added.scope.colors && holders_of(entry) == holders_of(added) &&
           std::ranges::equal(entry.scope.endpoints, added.scope.endpoints, {},
                              &PolicyScope::Endpoint::address, &PolicyScope::Endpoint::address);
  };
  if (!edit.is_new) std::erase_if(entries_, is_twin);
  entries_.push_back(added);
}

void PolicyEditor::add(PolicyEdit& edit) {
  Document& text = added_.emplace_back(edit.entry, "");
  text.finish();
  YamlNode node = text.root().node();
  if (node.kind() == YamlNode::Kind::list && node.members().size() == 1)
    node = node.members()[0].value;
  if (node.kind() != YamlNode::Kind::map) refuse_edit("give one entry of `policies`, as a mapping");
  if (!edit.headend.empty()) node = yaml_.with(node, "headends", yaml_.list_of({&edit.headend, 1}));
  const std::vector<lsp::ConfiguredPolicy> policies = read_alone(node);
  const Entry added = entry_of(node, 0);
  if (policies.size() != 1) return add_many(added, edit);

  edit.key = policies.front().key;
  Names lacking = holders_of(added);
  const std::vector<size_t> positions = isolate(edit.key, lacking);
  for (const size_t position : positions) {
    merge(entries_[position], node, edit);
    lacking = all_but(lacking, holders_of(entries_[position]));
  }
  if (positions.empty()) {
    entries_.push_back(added);
  } else if (!lacking.empty()) {
    entries_.push_back(entry_of(yaml_.with(node, "headends", yaml_.list_of(lacking)), 0));
  }
}

bool PolicyEditor::change_paths(Entry& entry, const PolicyEdit& edit) {
  const lsp::ConfiguredPolicy present = read_alone(entry.place.value).front();
  std::vector<YamlMember> paths;
  bool has_found = false;
  for (size_t i = 0; YamlMember item : items_of(value_of(entry.place.value, kPaths))) {
    const policy::CandidatePath& path = present.paths[i++].path;
    if (edit.path.empty() || edit.path == path.name || edit.path == path.title) {
      has_found = true;
      if (edit.kind == PolicyEdit::Kind::remove) continue;
      item.value = edit.kind == PolicyEdit::Kind::shutdown
                       ? yaml_.with(item.value, "shutdown", yaml_.scalar("true"))
                       : yaml_.without(item.value, "shutdown");
    }
    paths.push_back(item);
  }
  if (has_found) set_paths(entry, std::move(paths), edit.key);
  return has_found;
}

bool PolicyEditor::apply(PolicyEdit& edit) {
  if (edit.kind == PolicyEdit::Kind::add) {
    add(edit);
    return true;
  }
  const std::vector<size_t> positions =
      isolate(edit.key, edit.headend.empty() ? everyone_ : Names{edit.headend});
  bool has_changed = false;
  for (auto position = positions.rbegin(); position != positions.rend(); ++position) {
    if (edit.kind == PolicyEdit::Kind::remove && edit.path.empty()) {
      entries_.erase(entries_.begin() + static_cast<ptrdiff_t>(*position));
      has_changed = true;
    } else {
      has_changed |= change_paths(entries_[*position], edit);
    }
  }
  return has_changed;
}

YamlNode PolicyEditor::result() {
  std::vector<YamlMember> items;
  items.reserve(entries_.size());
  for (const Entry& entry : entries_) items.push_back(entry.place);
  return yaml_.list(std::move(items));
}

}  // namespace headend::config
