#include "agent/config/running.h"

#include <fmt/core.h>

#include <filesystem>

#include "agent/config/policy_editor.h"
#include "agent/config/sections.h"
#include "agent/config/sid_table/file.h"

namespace headend::config {
namespace {

void apply_edits(const Field& policies, Config& config, std::vector<PolicyEdit> edits) {
  const lsp::Settings& old = *config.settings;
  lsp::Settings settings{old.rules,  old.capabilities, old.codepoints,
                         old.timers, old.limits,       old.peers};
  PolicyEditor editor(policies, config, settings.limits);
  config.origin.edits.clear();
  for (PolicyEdit& edit : edits) {
    if (!editor.apply(edit)) continue;
    edit.is_new = false;
    config.origin.edits.push_back(std::move(edit));
  }
  if (config.origin.edits.size() > kMostPolicyEdits) {
    throw BadFile("", 0,
                  fmt::format("there can be at most {} live changes; save them with `headend show "
                              "config`, and reload",
                              kMostPolicyEdits));
  }
  const YamlNode result = editor.result();
  Document scratch("{}", "");
  read_policies({scratch, &result, "", 0}, config, settings);
  scratch.finish();
  config.settings = std::make_shared<lsp::Settings>(std::move(settings));
  config.origin.edited_policies = std::make_shared<std::string>(to_yaml(result));
}

YamlNode with_absolute_paths(const YamlNode& node, const Document& document, YamlEditor& yaml) {
  constexpr std::string_view kKeysOfFiles[] = {"sid-table", "md5-key-file", "ca", "cert", "key"};
  if (node.members().empty()) return node;
  std::vector<YamlMember> members(node.members().begin(), node.members().end());
  for (YamlMember& member : members) {
    const std::string_view key = member.key != nullptr ? std::string_view(*member.key) : "";
    if (std::ranges::count(kKeysOfFiles, key) > 0 &&
        member.value.kind() == YamlNode::Kind::scalar) {
      member.value = yaml.scalar(
          std::filesystem::absolute(document.resolve(std::string(member.value.text()))));
    } else if (key != "policies" && key != "routes") {
      member.value = with_absolute_paths(member.value, document, yaml);
    }
  }
  return yaml.keep(node.kind(), std::move(members));
}

// Writes each option where a file would have it.
class OptionWriter {
 public:
  OptionWriter(const Sources& sources, YamlEditor& yaml) : sources_(sources), yaml_(yaml) {}

  YamlNode add_to(YamlNode root) {
    if (!sources_.name.empty()) set_within(root, "headend", "name", sources_.name);
    if (!sources_.sid_table.empty())
      set(root, "sid-table", std::filesystem::absolute(sources_.sid_table));
    if (sources_.verify_always)
      set(root, "verify", *sources_.verify_always ? "always" : "requested");
    if (sources_.metrics) set(root, "metrics", sources_.metrics->to_string());
    if (sources_.web) set(root, "web", sources_.web->to_string());
    if (!sources_.pces.empty()) root = yaml_.with(root, "pces", pces());
    if (sources_.asn) set_within(root, "bgp-ls", "asn", std::to_string(*sources_.asn));
    if (sources_.topology_wait)
      set_within(root, "bgp-ls", "topology-wait",
                 fmt::format("{}", in_seconds(*sources_.topology_wait)));
    replace_bgp_peers(root, "announce", sources_.announce);
    replace_bgp_peers(root, "learn", sources_.learn);
    return root;
  }

 private:
  void set(YamlNode& map, std::string_view key, std::string text) {
    map = yaml_.with(map, key, yaml_.scalar(std::move(text)));
  }

  void set_within(YamlNode& root, std::string_view section, std::string_view key,
                  std::string text) {
    YamlNode map = value_of(root, section);
    set(map, key, std::move(text));
    root = yaml_.with(root, section, map);
  }

  YamlNode peer(const Remote& remote) {
    const fib::Address& source = sources_.source_address;
    YamlNode map;
    set(map, "address", remote.to_string());
    if (source && (!remote.host.empty() || source.family() == remote.socket.address.family()))
      set(map, "source-address", source.to_string());
    return map;
  }

  YamlNode pces() {
    std::vector<YamlMember> items;
    for (const Remote& remote : sources_.pces) {
      items.push_back({.value = peer(remote)});
      if (!sources_.dialect.empty()) set(items.back().value, "dialect", sources_.dialect);
    }
    return yaml_.list(std::move(items));
  }

  void replace_bgp_peers(YamlNode& root, const std::string& direction,
                         const std::vector<Remote>& remotes) {
    if (remotes.empty()) return;
    const YamlNode section = value_of(root, "bgp-ls");
    std::vector<YamlMember> items = items_of(value_of(section, "peers"));
    std::erase_if(items, [&](const YamlMember& item) {
      return as_key(value_of(item.value, "direction").text()) == direction;
    });
    for (const Remote& remote : remotes) {
      items.push_back({.value = peer(remote)});
      set(items.back().value, "direction", direction);
    }
    root = yaml_.with(root, "bgp-ls", yaml_.with(section, "peers", yaml_.list(std::move(items))));
  }

  const Sources& sources_;
  YamlEditor& yaml_;
};

}  // namespace

Config edited(const Config& running, const Sources& sources, const PolicyEdit& edit) {
  Config config = running;
  if (!config.network) {
    const auto& table = running.origin.table;
    config.network = table ? std::make_shared<fib::Network>(parse_topology(*table, "the SID table"))
                           : std::make_shared<fib::Network>();
  }
  std::vector<PolicyEdit> all = running.origin.edits;
  append_edit(all, edit);
  Document document(*running.origin.file, sources.file);
  apply_edits(document.root()["policies"], config, std::move(all));
  return config;
}

void carry_edits_over(const Config& running, const Sources& sources, Config& loaded) {
  if (running.origin.edits.empty()) return;
  Document document(*loaded.origin.file, sources.file);
  const Field policies = document.root()["policies"];
  YamlEditor yaml;
  if (to_yaml(yaml.list(items_of(policies.node()))) == *running.origin.edited_policies) return;
  try {
    apply_edits(policies, loaded, running.origin.edits);
  } catch (const BadFile& bad) {
    throw BadFile(
        sources.file.empty() ? sources.sid_table : sources.file, 0,
        fmt::format("a live change no longer fits: {}; `headend reload --discard` drops them all",
                    bad.mistakes().front().text));
  }
}

std::string running_config_text(const Origin& origin, const Sources& sources) {
  Document document(*origin.file, sources.file);
  YamlEditor yaml;
  YamlNode root = OptionWriter(sources, yaml)
                      .add_to(with_absolute_paths(document.root().node(), document, yaml));
  if (origin.edits.empty()) return to_yaml(root);
  Document policies(*origin.edited_policies, "the live changes");
  return to_yaml(yaml.with(root, "policies", policies.root().node()));
}

}  // namespace headend::config
