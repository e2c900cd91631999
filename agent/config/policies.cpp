#include <absl/container/flat_hash_map.h>
#include <fmt/core.h>

#include <algorithm>

#include "agent/config/sections.h"
#include "agent/config/shared_fields.h"
#include "agent/policy/binding_table.h"

namespace headend::config {
namespace {

using lsp::ConfiguredPath;
using lsp::ConfiguredPolicy;

// RFC 8231 section 7.3: a PLSP-ID has 20 bits, and 0 and 0xFFFFF are reserved.
constexpr size_t kMostPaths = 0xffffe;

pcep::Constraints read_constraints(const Field& field) {
  pcep::Constraints constraints;
  if (!field.is_mapping()) {
    if (field.boolean() == false) field.fail("leave it out, and give segments instead");
    return constraints;
  }
  field.allow(
      {"metric", "bound", "bandwidth", "exclude-any", "include-any", "include-all", "data-plane"});
  // RFC 8231 section 6.1: the metric to optimize has the value 0.
  const auto metric = read_metric_type(field["metric"]);
  if (metric) constraints.metrics.push_back({*metric});
  if (const auto bound = field["bound"].decimal(0, 1e30)) {
    constraints.metrics.push_back(
        {metric.value_or(pcep::MetricType::igp), true, false, static_cast<float>(*bound)});
  }
  if (const auto bandwidth = field["bandwidth"].decimal(0, 1e30)) {
    constraints.bandwidth = static_cast<float>(*bandwidth);
  }
  const auto mask = [&](std::string_view key) { return field[key].number<uint32_t>().value_or(0); };
  if (field["exclude-any"] || field["include-any"] || field["include-all"]) {
    constraints.lspa = pcep::Lspa{mask("exclude-any"), mask("include-any"), mask("include-all")};
  }
  return constraints;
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
  absl::flat_hash_map<uint32_t, uint32_t> next_;  // all from a key up to its value are in use
};

class PolicyReader {
 public:
  PolicyReader(const Config& config, const lsp::Limits& limits)
      : config_(config), limits_(limits) {}

  ConfiguredPolicy read(const Field& field) {
    field.allow({"color", "endpoint", "name", "binding-sid", "drop-upon-invalid", "verify",
                 "endpoint-sid", "explicit-null", "transit", "transit-eligible", "priority",
                 "candidate-paths"});
    key_ = {field.required("color").number<uint32_t>(1).value_or(0),
            field.required("endpoint").address().value_or(fib::Address())};
    if (const auto [first, is_new] = keys_.emplace(key_, field.line());
        !is_new && key_.color != 0 && key_.endpoint) {
      field.fail(fmt::format("policy {} is already on line {}", key_.to_string(), first->second));
    }
    ConfiguredPolicy policy{key_, std::make_shared<policy::PolicyRules>(read_rules(field))};
    discriminators_ = {};
    const std::vector<Field> paths = field["candidate-paths"].items();
    if (!has_room_for(paths.size(), field["candidate-paths"])) return policy;
    policy.paths.reserve(paths.size());
    for (const Field& path : paths) {
      policy.paths.push_back(read_path(path, *policy.rules));
      check_binding_count(path, policy.paths.back().path.bindings, policy.rules->bindings);
    }
    return policy;
  }

 private:
  bool has_room_for(size_t paths, const Field& field) {
    if (paths > limits_.paths_per_policy) {
      field.fail(fmt::format("{} are more than the {} that limits.paths-per-policy allows", paths,
                             limits_.paths_per_policy));
      return false;
    }
    const bool had_room = path_count_ <= kMostPaths;
    path_count_ += paths;
    if (had_room && path_count_ > kMostPaths) {
      field.fail(fmt::format("a headend can have at most {} paths in all", kMostPaths));
    }
    return path_count_ <= kMostPaths;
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
    const auto& [holder, first_line] = bindings_.try_emplace(sid, key_, line).first->second;
    if (holder != key_)
      return fmt::format("policy {} has it on line {}", holder.to_string(), first_line);
    const fib::Network& network = *config_.network;
    std::optional<fib::NodeId> checked;
    for (const Member& member : config_.members) {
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
    path.title = read_name(field["name"], lsp::kLongestTitle).value_or("");
    set_if_given(path.preference, field["preference"].number<uint32_t>());
    path.bindings = read_bindings(field["binding-sid"]);
    path.verify_always = read_verify(field["verify"]);
    path.priority = policy.priority;
    set_if_given(path.priority, field["priority"].number<uint8_t>());
    path.transit_eligible = field["transit-eligible"].boolean().value_or(policy.transit_eligible);
    path.drop_upon_invalid = field["drop-upon-invalid"].boolean().value_or(false);
    path.administratively_up = !field["shutdown"].boolean().value_or(false);
    path.explicit_path = !configured.dynamic;
    configured.constraints = read_constraints(field["dynamic"]);
    read_lists(field, configured);
    identify(field, policy.name, path);
    return configured;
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
    for (const Field& item : field.items()) {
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
    if (field && field.items().empty()) field.fail("the list is empty");
    hops_ += segments.size();
    return fib::PackedSegments(segments);
  }

  // Both the discriminator and the name follow from the path itself, not from its place in the
  // file, so that they survive a reload.
  void identify(const Field& field, const std::string& policy_name, policy::CandidatePath& path) {
    path.identity.origin = policy::kOriginConfig;
    const auto given = field["discriminator"].number<uint32_t>();
    if (given && discriminators_.has(*given)) {
      return field["discriminator"].fail("another path of this policy has it");
    }
    const uint32_t discriminator = discriminators_.take(given.value_or(path.preference));
    path.identity.discriminator = discriminator;
    const std::string owner = policy_name.empty()
                                  ? fmt::format("c{}-{}", key_.color, key_.endpoint.to_string())
                                  : policy_name;
    path.name = owner + "-" + (path.title.empty() ? std::to_string(discriminator) : path.title);
    // RFC 8231 section 7.3.2.
    if (const auto [first, is_new] = names_.emplace(path.name, field.line());
        !is_new && key_.color != 0) {
      field.fail(fmt::format("the name {} is already that of the path on line {}", path.name,
                             first->second));
    }
  }

  const Config& config_;
  lsp::Limits limits_;
  size_t path_count_ = 0;
  absl::flat_hash_map<policy::PolicyKey, int> keys_;
  absl::flat_hash_map<std::string, int> names_;
  absl::flat_hash_map<fib::Sid, std::pair<policy::PolicyKey, int>> bindings_;

  policy::PolicyKey key_;
  Discriminators discriminators_;
  std::optional<fib::Plane> plane_;
  size_t hops_ = 0;
};

}  // namespace

std::vector<ConfiguredPolicy> read_policies(const Field& field, const Config& config,
                                            const lsp::Limits& limits) {
  PolicyReader reader(config, limits);
  std::vector<ConfiguredPolicy> policies;
  const std::vector<Field> items = field.items();
  policies.reserve(items.size());
  for (const Field& item : items) policies.push_back(reader.read(item));
  return policies;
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
