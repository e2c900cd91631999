#include "agent/config/policy_editor.h"

#include <fmt/core.h>

#include <set>

namespace headend::config {
namespace {

constexpr std::string_view kPaths = "candidate-paths";

[[noreturn]] void refuse_edit(std::string text) { throw BadFile("", 0, std::move(text)); }

bool is_same_path(const policy::CandidatePath& one, const policy::CandidatePath& other) {
  return one.title() == other.title() &&
         (!one.title().empty() || one.identity.discriminator == other.identity.discriminator);
}

std::vector<policy::PolicyKey> keys_of(const std::vector<lsp::ConfiguredPolicy>& policies) {
  std::vector<policy::PolicyKey> keys;
  keys.reserve(policies.size());
  for (const lsp::ConfiguredPolicy& one : policies) keys.push_back(one.key);
  std::ranges::sort(keys);
  return keys;
}

// Removes the line numbers, so that an error in an edit is not reported at a line of the file.
YamlNode without_lines(const YamlNode& node, YamlEditor& yaml) {
  if (node.members().empty()) return node;
  std::vector<YamlMember> members;
  for (const YamlMember& member : node.members())
    members.push_back({member.key, without_lines(member.value, yaml)});
  return yaml.keep(node.kind(), std::move(members));
}

}  // namespace

PolicyEditor::PolicyEditor(const Field& policies, const Config& config, const lsp::Limits& limits)
    : splitter_(config, limits, yaml_) {
  for (const Field& item : policies.items())
    entries_.push_back(splitter_.entry_of(item.node(), item.line()));
}

// A node's name stands for its IPv6 address if all paths are SRv6, and the policies must not move.
void PolicyEditor::set_paths(PolicyEntry& entry, const Policies& present,
                             std::vector<YamlMember> paths) {
  YamlNode node = yaml_.with(entry.place.value, kPaths, yaml_.list(std::move(paths)));
  if (keys_of(splitter_.read(node)) != keys_of(present)) {
    std::set<std::string> unique;
    for (const lsp::ConfiguredPolicy& one : present) unique.insert(one.key.endpoint.to_string());
    const std::vector<std::string> addresses(unique.begin(), unique.end());
    node = yaml_.with(
        node, "endpoint",
        entry.scope.lists_endpoints ? yaml_.list_of(addresses) : yaml_.scalar(addresses.front()));
  }
  entry = splitter_.entry_of(node, entry.place.line);
}

void PolicyEditor::merge(PolicyEntry& entry, const Policies& present, const YamlNode& added,
                         const lsp::ConfiguredPolicy& wanted, bool is_new) {
  const lsp::ConfiguredPolicy& model = present.front();
  const std::string& name = model.rules->name;
  if (!name.empty() && !wanted.rules->name.empty() && name != wanted.rules->name)
    refuse_edit(
        fmt::format("policy {} is there already, and is called {}", model.key.to_string(), name));

  std::vector<YamlMember> paths = items_of(value_of(entry.place.value, kPaths));
  const std::vector<YamlMember> added_paths = items_of(value_of(added, kPaths));
  const auto text_of_path = [&](const YamlMember& path) {
    return to_yaml(yaml_.without(yaml_.without(path.value, "shutdown"), "discriminator"));
  };
  for (size_t i = 0; i < added_paths.size(); ++i) {
    const auto same = std::ranges::find_if(model.paths, [&](const lsp::ConfiguredPath& one) {
      return is_same_path(one.path, wanted.paths[i].path);
    });
    if (same == model.paths.end()) {
      paths.push_back(added_paths[i]);
    } else if (is_new ||
               text_of_path(paths[same - model.paths.begin()]) != text_of_path(added_paths[i])) {
      refuse_edit(fmt::format("the path {} is there already{}", same->path.name,
                              is_new ? "; delete it first, or give the new one another name" : ""));
    }
  }
  for (const YamlMember& setting : added.members()) {
    const std::string& key = *setting.key;
    if (key != "color" && key != "endpoint" && key != "headends" && key != kPaths)
      entry.place.value = yaml_.with(entry.place.value, key, setting.value);
  }
  set_paths(entry, present, std::move(paths));
}

YamlNode PolicyEditor::parse_entry(const PolicyEdit& edit) {
  Document& text = added_.emplace_back(edit.entry, "");
  text.finish();
  YamlNode node = without_lines(text.root().node(), yaml_);
  if (node.kind() == YamlNode::Kind::list && node.members().size() == 1)
    node = node.members()[0].value;
  if (node.kind() != YamlNode::Kind::map) refuse_edit("give one entry of `policies`, as a mapping");
  return edit.headend.empty() ? node
                              : yaml_.with(node, "headends", yaml_.list_of({&edit.headend, 1}));
}

// The policies that are there already gain its paths, and the others are made.
void PolicyEditor::add(PolicyEdit& edit) {
  const YamlNode node = parse_entry(edit);
  Policies wanted = splitter_.read(node);
  std::vector<PolicyEntry> rest = {splitter_.entry_of(node, 0)};
  const EntrySplitter::Names headends = splitter_.holders_of(rest.front());
  const auto is_to_itself = [&](const lsp::ConfiguredPolicy& one) {
    return !one.endpoint_node.empty() && headends == EntrySplitter::Names{one.endpoint_node};
  };
  if (edit.is_new && std::ranges::all_of(wanted, is_to_itself))
    refuse_edit("a headend gets no policy to itself");

  edit.keys = keys_of(wanted);
  splitter_.choose(entries_, edit.keys, headends);
  std::map<EntrySplitter::Names, std::vector<policy::PolicyKey>> merged;
  for (PolicyEntry& entry : entries_) {
    if (!entry.is_chosen) continue;
    const Policies present = splitter_.read(entry.place.value);
    std::ranges::copy(keys_of(present), std::back_inserter(merged[splitter_.holders_of(entry)]));
    merge(entry, present, node, wanted.front(), edit.is_new);
  }
  for (auto& [holders, keys] : merged) {
    std::ranges::sort(keys);
    splitter_.choose(rest, keys, holders);
    std::erase_if(rest, std::mem_fn(&PolicyEntry::is_chosen));
  }
  entries_.insert(entries_.end(), rest.begin(), rest.end());
  std::erase_if(wanted, is_to_itself);
  edit.keys = keys_of(wanted);
}

bool PolicyEditor::change_paths(PolicyEntry& entry, const PolicyEdit& edit) {
  using enum PolicyEdit::Kind;
  const Policies present = splitter_.read(entry.place.value);
  std::vector<YamlMember> paths;
  bool has_changed = false;
  for (size_t i = 0; YamlMember item : items_of(value_of(entry.place.value, kPaths))) {
    const policy::CandidatePath& path = present.front().paths[i++].path;
    const bool is_named = edit.path.empty() || edit.path == path.name || edit.path == path.title();
    if (is_named && (edit.kind == remove || path.administratively_up == (edit.kind == shutdown))) {
      has_changed = true;
      if (edit.kind == remove) continue;
      item.value = edit.kind == shutdown ? yaml_.with(item.value, "shutdown", yaml_.scalar("true"))
                                         : yaml_.without(item.value, "shutdown");
    }
    // A default discriminator is the next free number, so it would move down into the gap.
    const uint32_t discriminator = path.identity.discriminator;
    if (edit.kind == remove && has_changed && discriminator != path.preference)
      item.value =
          yaml_.with(item.value, "discriminator", yaml_.scalar(std::to_string(discriminator)));
    paths.push_back(item);
  }
  if (has_changed) set_paths(entry, present, std::move(paths));
  return has_changed;
}

bool PolicyEditor::apply(PolicyEdit& edit) {
  if (edit.kind == PolicyEdit::Kind::add) {
    add(edit);
    return true;
  }
  splitter_.choose(
      entries_, edit.keys,
      edit.headend.empty() ? splitter_.everyone() : EntrySplitter::Names{edit.headend});
  if (edit.kind == PolicyEdit::Kind::remove && edit.path.empty())
    return std::erase_if(entries_, std::mem_fn(&PolicyEntry::is_chosen)) > 0;
  bool has_changed = false;
  for (PolicyEntry& entry : entries_) {
    if (entry.is_chosen) has_changed |= change_paths(entry, edit);
  }
  return has_changed;
}

YamlNode PolicyEditor::result() {
  std::vector<YamlMember> items;
  items.reserve(entries_.size());
  for (const PolicyEntry& entry : entries_) items.push_back(entry.place);
  return yaml_.list(std::move(items));
}

}  // namespace headend::config
