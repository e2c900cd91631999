#include "agent/config/policy_editor.h"

#include <fmt/core.h>

#include <set>

#include "agent/config/sections.h"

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
    : config_(config), splitter_(config, limits, yaml_) {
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

// It leaves out the keys that edits set.
std::string PolicyEditor::text_of_path(const YamlNode& path) {
  return to_yaml(yaml_.without(yaml_.without(path, "shutdown"), "discriminator"));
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
  const auto agrees = [&](const YamlNode& present_path, const YamlNode& added_path) {
    const std::string_view wanted_number = value_of(added_path, "discriminator").text();
    return text_of_path(present_path) == text_of_path(added_path) &&
           (wanted_number.empty() ||
            wanted_number == value_of(present_path, "discriminator").text());
  };
  for (size_t i = 0; i < added_paths.size(); ++i) {
    const auto same = std::ranges::find_if(model.paths, [&](const lsp::ConfiguredPath& one) {
      return is_same_path(one.path, wanted.paths[i].path);
    });
    if (same == model.paths.end()) {
      paths.push_back(added_paths[i]);
    } else if (is_new || !agrees(paths[same - model.paths.begin()].value, added_paths[i].value)) {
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
    return is_only_to_itself(one, config_);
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

// Returns the position of the path that the edit names, or the number of paths if there is none.
size_t PolicyEditor::find_path(const lsp::ConfiguredPolicy& policy,
                               const std::vector<YamlMember>& items, PolicyEdit& edit) {
  const auto named = std::ranges::find_if(policy.paths, [&](const lsp::ConfiguredPath& one) {
    return edit.path == one.path.name || edit.path == one.path.title();
  });
  const size_t position = named - policy.paths.begin();
  const bool is_numbered = named != policy.paths.end() && named->path.title().empty();
  if (edit.is_new ? !is_numbered : edit.chosen_paths.empty()) return position;

  std::vector<size_t> hashes;
  hashes.reserve(items.size());
  for (const YamlMember& item : items) hashes.push_back(absl::HashOf(text_of_path(item.value)));
  if (edit.is_new) {
    edit.chosen_paths.insert(hashes[position]);
    edit.known_paths.insert(hashes.begin(), hashes.end());
    return position;
  }
  const auto was_chosen = [&](size_t hash) { return edit.chosen_paths.contains(hash); };
  if (position < hashes.size() && was_chosen(hashes[position])) return position;
  const size_t moved = std::ranges::find_if(hashes, was_chosen) - hashes.begin();
  // A text that is new to the edit is that of the chosen path, changed in the file.
  const bool is_rewritten =
      position < hashes.size() && !edit.known_paths.contains(hashes[position]);
  return moved == hashes.size() && is_rewritten ? position : moved;
}

bool PolicyEditor::change_paths(PolicyEntry& entry, PolicyEdit& edit) {
  using enum PolicyEdit::Kind;
  const Policies present = splitter_.read(entry.place.value);
  std::vector<YamlMember> paths;
  bool has_changed = false;
  const std::vector<YamlMember> items = items_of(value_of(entry.place.value, kPaths));
  const size_t named = edit.path.empty() ? 0 : find_path(present.front(), items, edit);
  for (size_t i = 0; i < items.size(); ++i) {
    YamlMember item = items[i];
    const policy::CandidatePath& path = present.front().paths[i].path;
    const bool is_named = edit.path.empty() || i == named;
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
