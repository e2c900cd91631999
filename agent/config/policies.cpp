#include <fmt/core.h>

#include <algorithm>

#include "agent/config/policy_scope.h"
#include "agent/config/sections.h"
#include "agent/config/shared_fields.h"
#include "agent/policy/binding_table.h"
#include "fib/hash_table.h"

namespace headend::config {
namespace {

using lsp::ConfiguredPath;
using lsp::ConfiguredPolicy;

// RFC 8231 section 7.3: a PLSP-ID has 20 bits, and 0 and 0xFFFFF are reserved.
constexpr size_t kMostPaths = 0xffffe;
// The most paths that lists and ranges may expand to, over all headends of a fleet.
constexpr uint64_t kMostListedPaths = 5'000'000;

std::string place_of(int line) {
  return line > 0 ? fmt::format("on line {}", line) : "in a live change";
}

// Whether two MPLS segments can stand in one ERO (RFC 8664 section 5.2.1).
bool are_of_one_form(const fib::Segment& one, const fib::Segment& other) {
  return one.plane == fib::Plane::srv6 || (one.sid.is_label() == other.sid.is_label() &&
                                           one.index.has_value() == other.index.has_value());
}

// The discriminators in use in one policy.
class Discriminators {
 public:
  bool has(uint32_t value) const { return next_.contains(value); }

  // Takes the first free one from `wanted` upwards.
  uint32_t take(uint32_t wanted) {
    uint32_t found = wanted;
    while (has(found)) found = next_[found];
    // The next search skips what this one went through.
    while (wanted != found) wanted = std::exchange(next_[wanted], found + 1);
    next_[found] = found + 1;
    return found;
  }

 private:
  HashMap<uint32_t, uint32_t> next_;  // all from a key up to its value are in use
};

class PolicyReader {
 public:
  PolicyReader(const Config& config, const lsp::Limits& limits,
               std::vector<ConfiguredPolicy>& policies)
      : config_(config), limits_(limits), scopes_(config), policies_(policies) {}

  void read(const Field& field) {
    field.allow({"color", "endpoint", "headends", "name", "binding-sid", "drop-upon-invalid",
                 "verify", "endpoint-sid", "explicit-null", "transit", "transit-eligible",
                 "priority", "candidate-paths"});
    scope_ = scopes_.read(field);
    const std::vector<Field> paths = field["candidate-paths"].items();
    if (!has_room_for(paths.size(), field)) return;
    // The family of the endpoint is the default of a path's data plane.
    std::array<std::optional<ConfiguredPolicy>, 2> models;
    for (const PolicyScope::Endpoint& endpoint : scope_.endpoints) {
      std::optional<ConfiguredPolicy>& model = models[endpoint.address.is_v6() ? 1 : 0];
      key_ = {scope_.colors.front().first, endpoint.address};
      if (!model) model = read_model(field, paths);
      if (scope_.size() == 1) return add(std::move(*model), key_.color, endpoint, field, paths);
      for (const auto& [first, last] : scope_.colors) {
        for (uint64_t color = first; color <= last; ++color)
          add(*model, color, endpoint, field, paths);
      }
    }
  }

 private:
  // What the entry's policies have in common. Its paths have no names yet.
  ConfiguredPolicy read_model(const Field& field, const std::vector<Field>& paths) {
    ConfiguredPolicy policy{.rules = std::make_shared<policy::PolicyRules>(read_rules(field)),
                            .headends = scope_.headends,
                            .skips_own_endpoint = !scope_.is_plain()};
    discriminators_ = {};
    policy.paths.reserve(paths.size());
    for (const Field& path : paths) {
      policy.paths.push_back(read_path(path, *policy.rules));
      check_binding_count(path, *policy.paths.back().path.bindings, policy.rules->bindings);
    }
    return policy;
  }

  void add(ConfiguredPolicy policy, uint32_t color, const PolicyScope::Endpoint& endpoint,
           const Field& field, const std::vector<Field>& paths) {
    policy.key = {color, address_for(policy, endpoint)};
    if (endpoint.node != nullptr) policy.endpoint_node = endpoint.node->name;
    const int* first = keys_.claim(policy.key, scope_.headends, field.line());
    if (first != nullptr && color != 0 && policy.key.endpoint) {
      field.fail(fmt::format("policy {} is already {}", policy.key.to_string(), place_of(*first)));
    }
    const std::string owner = name_for_paths(policy);
    for (size_t i = 0; i < paths.size(); ++i) {
      policy::CandidatePath& path = policy.paths[i].path;
      path.name =
          owner + "-" +
          (path.title().empty() ? std::to_string(path.identity.discriminator) : path.title());
      // RFC 8231 section 7.3.2.
      const int* line = names_.claim(path.name, scope_.headends, paths[i].line());
      if (line == nullptr || color == 0) continue;
      paths[i].fail(
          fmt::format("the name {} is already that of the path {}", path.name, place_of(*line)));
    }
    policies_.push_back(std::move(policy));
  }

  // A node that is given by name is reached at its IPv6 router ID if all paths are SRv6.
  static fib::Address address_for(const ConfiguredPolicy& policy,
                                  const PolicyScope::Endpoint& endpoint) {
    const auto is_srv6 = [](const ConfiguredPath& one) {
      return one.path.plane == fib::Plane::srv6;
    };
    if (endpoint.node == nullptr || policy.paths.empty() ||
        !std::ranges::all_of(policy.paths, is_srv6)) {
      return endpoint.address;
    }
    const fib::Address ipv6 = endpoint.node->router_id(fib::Family::v6);
    return ipv6 ? ipv6 : endpoint.address;
  }

  // It follows from the policy itself, not from its place in the file, so that it survives a
  // reload.
  std::string name_for_paths(const ConfiguredPolicy& policy) const {
    const auto& [color, endpoint] = policy.key;
    std::string name = policy.rules->name;
    if (name.empty()) return fmt::format("c{}-{}", color, endpoint.to_string());
    if (scope_.lists_colors) name += fmt::format("-c{}", color);
    if (scope_.lists_endpoints)
      name += "-" + (policy.endpoint_node.empty() ? endpoint.to_string() : policy.endpoint_node);
    return name;
  }

  bool has_room_for(size_t paths, const Field& entry) {
    const Field field = entry["candidate-paths"];
    if (paths > limits_.paths_per_policy) {
      field.fail(fmt::format("{} are more than the {} that limits.paths-per-policy allows", paths,
                             limits_.paths_per_policy));
      return false;
    }
    if (path_count_ > kMostPaths || listed_count_ > kMostListedPaths) return false;
    const uint64_t policies = std::min<uint64_t>(scope_.size(), kMostPaths + 1);
    const uint64_t added = scope_.is_plain() ? paths : policies * std::max<size_t>(paths, 1);
    path_count_ += added;
    if (!scope_.is_plain())
      listed_count_ += added * (scope_.headends ? scope_.headends->size() : config_.members.size());
    if (path_count_ > kMostPaths) {
      (field ? field : entry)
          .fail(fmt::format("a headend can have at most {} paths in all", kMostPaths));
    } else if (listed_count_ > kMostListedPaths) {
      entry.fail(fmt::format("lists and ranges can give a fleet at most {} paths in all",
                             kMostListedPaths));
    }
    return path_count_ <= kMostPaths && listed_count_ <= kMostListedPaths;
  }

  // A path is reported with its policy's binding SIDs as well as its own.
  static void check_binding_count(const Field& path, const std::vector<fib::Sid>& own,
                                  const std::vector<fib::Sid>& of_policy) {
    const size_t added = std::ranges::count_if(
        own, [&](const fib::Sid& sid) { return std::ranges::count(of_policy, sid) == 0; });
    if (added == 0 || of_policy.size() + added <= lsp::kMostBindings) return;
    path["binding-sid"].fail(
        fmt::format("a path can have at most {}, with those of its policy", lsp::kMostBindings));
  }

  policy::PolicyRules read_rules(const Field& field) {
    return {.name = read_name(field["name"], lsp::kLongestTitle).value_or(""),
            .bindings = read_bindings(field["binding-sid"]),
            .drop_upon_invalid = field["drop-upon-invalid"].boolean().value_or(false),
            .verify_always = read_verify(field["verify"]),
            .endpoint_sid = read_endpoint_sid(field["endpoint-sid"]),
            .transit = read_transit(field["transit"]),
            .explicit_null = read_explicit_null(field["explicit-null"]),
            .priority = field["priority"].number<uint8_t>(),
            .transit_eligible = field["transit-eligible"].boolean().value_or(false)};
  }

  std::vector<fib::Sid> read_bindings(const Field& field) {
    std::vector<fib::Sid> sids;
    for (const Field& item : field.items()) {
      const auto sid = item.sid();
      if (!sid || std::ranges::count(sids, *sid) > 0) continue;
      if (sids.size() == lsp::kMostBindings) {
        field.fail(fmt::format("at most {} can be given", lsp::kMostBindings));
        break;
      }
      if (const std::string why = why_not_bindable(*sid, item.line()); !why.empty()) {
        item.fail(fmt::format("{} cannot be used: {}", sid->to_string(), why));
      }
      sids.push_back(*sid);
    }
    return sids;
  }

  std::string why_not_bindable(const fib::Sid& sid, int line) {
    if (sid.is_label() && sid.label() < fib::kFirstUnreservedLabel) return "the label is reserved";
    // RFC 9256 section 6.1.
    if (scope_.size() > 1) return "it can belong to only one policy, and this entry makes several";
    if (const auto* held = bindings_.claim(sid, scope_.headends, {key_, line});
        held != nullptr && held->first != key_) {
      return fmt::format("policy {} has it {}", held->first.to_string(), place_of(held->second));
    }
    const fib::Network& network = *config_.network;
    std::optional<fib::NodeId> checked;
    for (const Member& member : config_.members) {
      if (scope_.headends && !std::ranges::binary_search(*scope_.headends, member.identity.name))
        continue;
      const fib::NodeId node = network.ted().node_named(member.identity.node);
      if (std::exchange(checked, node) == node) continue;
      std::string why = policy::why_not_bindable(sid, network, node);
      if (!why.empty()) return why;
    }
    return "";
  }

  ConfiguredPath read_path(const Field& field, const policy::PolicyRules& policy) {
    field.allow({"name", "preference", "discriminator", "segments", "segment-lists", "dynamic",
                 "data-plane", "binding-sid", "verify", "drop-upon-invalid", "transit-eligible",
                 "priority", "shutdown"});
    ConfiguredPath configured{.dynamic = field["dynamic"].is_given()};
    policy::CandidatePath& path = configured.path;
    path.titles = policy::Titles{read_name(field["name"], lsp::kLongestTitle).value_or("")};
    set_if_given(path.preference, field["preference"].number<uint32_t>());
    path.bindings = read_bindings(field["binding-sid"]);
    path.verify_always = read_verify(field["verify"]);
    path.priority = policy.priority;
    set_if_given(path.priority, field["priority"].number<uint8_t>());
    path.transit_eligible = field["transit-eligible"].boolean().value_or(policy.transit_eligible);
    path.drop_upon_invalid = field["drop-upon-invalid"].boolean().value_or(false);
    path.administratively_up = !field["shutdown"].boolean().value_or(false);
    path.explicit_path = !configured.dynamic;
    configured.constraints = read_constraints(field["dynamic"], config_.network->ted());
    for (const pcep::DisjointGroup& group : configured.constraints.groups)
      check_group(field["dynamic"]["disjoint"], group);
    read_lists(field, configured);
    identify(field, path);
    configured.has_default_discriminator = !field["discriminator"];
    return configured;
  }

  // RFC 8800 section 5.1.
  void check_group(const Field& field, const pcep::DisjointGroup& group) {
    const pcep::Disjointness flags = group.wanted.value();
    const auto& [first, line] = groups_.try_emplace(group.id, flags, field.line()).first->second;
    if (first.agrees_with(flags)) return;
    field.fail(
        fmt::format("group {} has another `type` or `strict` {}", group.id.number, place_of(line)));
  }

  void read_lists(const Field& field, ConfiguredPath& configured) {
    policy::CandidatePath& path = configured.path;
    const int ways = (configured.dynamic ? 1 : 0) + (field["segments"] ? 1 : 0) +
                     (field["segment-lists"] ? 1 : 0);
    if (ways != 1 && field.is_mapping())
      field.fail("give one of segments, segment-lists and dynamic");
    plane_ = read_plane(field["data-plane"] ? field["data-plane"] : field["dynamic"]["data-plane"]);
    hops_ = 0;
    if (field["segments"]) path.lists.push_back({read_segments(field["segments"])});
    const std::vector<Field> lists = field["segment-lists"].items();
    for (const Field& list : lists) {
      if (list.is_mapping()) list.allow({"weight", "segments"});
      path.lists.push_back({read_segments(list.is_mapping() ? list.required("segments") : list),
                            list["weight"].number<uint32_t>().value_or(1),
                            lists.size() > 1 ? static_cast<uint32_t>(path.lists.size() + 1) : 0});
    }
    if (field["segment-lists"] && lists.empty()) field["segment-lists"].fail("the list is empty");
    if (path.lists.size() > lsp::kMostLists || hops_ > lsp::kMostHops) {
      field.fail(fmt::format("a path can have {} segment lists, with {} segments in all",
                             lsp::kMostLists, lsp::kMostHops));
    }
    path.plane = plane_.value_or(default_plane());
  }

  fib::Plane default_plane() const {
    return key_.endpoint.is_v6() ? fib::Plane::srv6 : fib::Plane::mpls;
  }

  fib::PackedSegments read_segments(const Field& field) {
    fib::Segments segments;
    const std::vector<Field> items = field.items();
    for (const Field& item : items) {
      const fib::Segment segment = read_segment(item, plane_.value_or(default_plane()));
      if (!segment.sid && !segment.index && !segment.nai) continue;
      // RFC 9256 section 5.1.
      if (std::exchange(plane_, segment.plane).value_or(segment.plane) != segment.plane) {
        item.fail("a candidate path cannot mix SR-MPLS and SRv6");
      } else if (!segments.empty() && !are_of_one_form(segments.front(), segment)) {
        item.fail("a list cannot mix labels, indexes and addresses, as PCEP could not report it");
      } else if (segment.sid == fib::Sid::mpls(fib::kImplicitNull)) {
        item.fail("label 3, implicit null, cannot be a segment, as PCEP could not report it");
      }
      segments.push_back(segment);
    }
    if (field && items.empty()) field.fail("the list is empty");
    hops_ += segments.size();
    return fib::PackedSegments(segments);
  }

  // The default is the preference. Paths of equal preference count up from it, in their order.
  void identify(const Field& field, policy::CandidatePath& path) {
    path.identity.origin = policy::kOriginConfig;
    const auto given = field["discriminator"].number<uint32_t>();
    if (given && discriminators_.has(*given))
      field["discriminator"].fail("another path of this policy has it");
    path.identity.discriminator = discriminators_.take(given.value_or(path.preference));
  }

  const Config& config_;
  lsp::Limits limits_;
  ScopeReader scopes_;
  std::vector<ConfiguredPolicy>& policies_;
  uint64_t path_count_ = 0;
  uint64_t listed_count_ = 0;
  // Each with the line of its first use.
  HeadendClaims<policy::PolicyKey, int> keys_;
  HeadendClaims<std::string, int> names_;
  HeadendClaims<fib::Sid, std::pair<policy::PolicyKey, int>> bindings_;
  HashMap<pcep::GroupId, std::pair<pcep::Disjointness, int>> groups_;

  PolicyScope scope_;
  policy::PolicyKey key_;
  Discriminators discriminators_;
  std::optional<fib::Plane> plane_;
  size_t hops_ = 0;
};

}  // namespace

bool is_only_to_itself(const ConfiguredPolicy& policy, const Config& config) {
  if (policy.endpoint_node.empty() || !policy.skips_own_endpoint) return false;
  if (config.members.size() == 1)
    return config.members.front().identity.node == policy.endpoint_node;
  return policy.headends && *policy.headends == std::vector{policy.endpoint_node};
}

std::vector<ConfiguredPolicy> expand_policies(const Field& field, const Config& config,
                                              const lsp::Limits& limits) {
  std::vector<ConfiguredPolicy> policies;
  PolicyReader reader(config, limits, policies);
  const std::vector<Field> items = field.items();
  policies.reserve(items.size());
  for (const Field& item : items) reader.read(item);
  return policies;
}

void read_policies(const Field& field, const Config& config, lsp::Settings& settings) {
  std::vector<ConfiguredPolicy>& policies = settings.policies;
  policies = expand_policies(field, config, settings.limits);
  std::erase_if(policies,
                [&](const ConfiguredPolicy& one) { return is_only_to_itself(one, config); });
  const auto is_for_all = [](const ConfiguredPolicy& policy) { return !policy.headends; };
  if (std::ranges::all_of(policies, is_for_all)) return;
  auto policy = std::stable_partition(policies.begin(), policies.end(), is_for_all);
  for (; policy != policies.end(); ++policy) {
    for (const std::string& name : *policy->headends)
      settings.policies_by_headend[name].push_back(policy - policies.begin());
  }
}

std::optional<bool> read_verify(const Field& field) {
  return field.choice<bool>({{"requested", false}, {"always", true}});
}

std::optional<policy::EndpointSid> read_endpoint_sid(const Field& field) {
  using enum policy::EndpointSid;
  return field.choice<policy::EndpointSid>({{"include", include},
                                            {"exclude", exclude},
                                            {"always-include", always_include},
                                            {"always-exclude", always_exclude}});
}

std::optional<policy::Transit> read_transit(const Field& field) {
  using enum policy::Transit;
  return field.choice<policy::Transit>({{"any", any}, {"eligible", eligible}, {"none", none}});
}

}  // namespace headend::config
