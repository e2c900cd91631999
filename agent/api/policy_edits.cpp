// The routes that change the running config's policies, and the one that prints that config.

#include <fmt/core.h>

#include <set>

#include "agent/api/policy_cursor.h"
#include "agent/api/replies.h"
#include "agent/api/routes.h"
#include "agent/base/text.h"

namespace headend::api {
namespace {

using config::PolicyEdit;

// The policies that a request names, over its headends.
struct Targets {
  std::set<policy::PolicyKey> keys;
  size_t paths_of_pces = 0;
  bool has_met_policy = false;
};

// Unlike a filter, a name here is never a path's, so that no slip deletes the path's whole policy.
Targets find_targets(const Call& call) {
  PolicyFilter filter(call);
  const std::optional<std::string> name = std::exchange(filter.name, std::nullopt);
  if (!name && (!filter.color || filter.endpoints.empty()))
    throw Refusal(kBadRequest, "give the policy's name, or its color and its endpoint");
  const auto path_name = call.text("path");
  Targets targets;
  PolicyCursor cursor(call.drivers(), filter, false);
  while (cursor.step([&](const Driver& driver, policy::PolicyId id) {
    const policy::Store& store = driver.database().store();
    if (name && store.name_of(id) != name) return;
    targets.has_met_policy = true;
    if (!path_name && store.policy(id).rules) targets.keys.insert(store.policy(id).key);
    for (const policy::PathId one : store.ranked_paths(id)) {
      const policy::Path& path = store.path(one);
      if (path_name && path_name != path.name && path_name != path.title) continue;
      if (driver.database().lsp(one).initiated) {
        ++targets.paths_of_pces;
      } else {
        targets.keys.insert(store.policy(id).key);
      }
    }
  })) {
  }
  return targets;
}

HttpResponse reply_after(const Call& call, std::vector<PolicyEdit> edits, std::string done,
                         std::string warning = "") {
  if (call.agent.config().is_fleet && call.text("headend")) {
    for (PolicyEdit& edit : edits) edit.headend = call.driver()->name();
    done += " at " + call.driver()->name();
  }
  return {.defer = [&agent = call.agent, edits = std::move(edits), done = std::move(done),
                    warning = std::move(warning)](const auto& respond) {
    agent.edit(edits, [&agent, respond, done, warning](const runtime::ReloadResult& result) {
      using enum runtime::ReloadResult::Outcome;
      if (result.outcome != applied)
        return respond(runtime::http_error(
            result.outcome == bad_file ? kBadRequest : kInternalError, result.error));
      const runtime::ChangeCounts& counts = result.changes.policies;
      const std::string outcome =
          counts.added + counts.removed + counts.changed > 0 ? done : "nothing had to change";
      agent.publisher().announce(outcome);
      respond(outcome_reply(
          agent, outcome, [warning](JsonWriter& json) { json.text_or_null("warning", warning); }));
    });
  }};
}

HttpResponse change_policies(const Call& call, PolicyEdit::Kind kind, std::string_view verb) {
  const Targets targets = find_targets(call);
  const std::string path = call.text("path").value_or("");
  if (targets.keys.empty() && targets.paths_of_pces > 0)
    throw Refusal(kConflict, "a PCE has created that, so only the PCE can change or delete it");
  if (targets.keys.empty()) {
    throw Refusal(kNotFound,
                  targets.has_met_policy
                      ? fmt::format("the policy has no path \"{}\"", printable(path))
                      : "there is no such policy; for one of its paths, add --path NAME");
  }
  std::vector<PolicyEdit> edits;
  edits.reserve(targets.keys.size());
  for (const policy::PolicyKey& key : targets.keys)
    edits.push_back({.kind = kind, .key = key, .path = path});
  const std::string policies = edits.size() == 1 ? "policy " + edits.front().key.to_string()
                                                 : fmt::format("{} policies", edits.size());
  const bool leaves_paths = targets.paths_of_pces > 0 && kind != PolicyEdit::Kind::enable;
  return reply_after(call, std::move(edits),
                     fmt::format("{} {}{}", verb,
                                 path.empty() ? "" : "path " + printable(path) + " of ", policies),
                     leaves_paths
                         ? counted(targets.paths_of_pces, "path that a PCE has created stays",
                                   "paths that a PCE has created stay")
                         : "");
}

}  // namespace

HttpResponse post_policy_add(const Call& call) {
  const auto entry = call.text("entry");
  if (!entry) throw Refusal(kBadRequest, "give an entry of `policies`, in YAML or JSON");
  call.drivers();  // refuses a name that is not known
  return reply_after(call, {{.entry = *entry}}, "added to the policies");
}

HttpResponse post_policy_delete(const Call& call) {
  return change_policies(call, PolicyEdit::Kind::remove, "deleted");
}

HttpResponse post_policy_shutdown(const Call& call) {
  return change_policies(call, PolicyEdit::Kind::shutdown, "shut down");
}

HttpResponse post_policy_enable(const Call& call) {
  return change_policies(call, PolicyEdit::Kind::enable, "enabled");
}

HttpResponse get_config(const Call& call) {
  return {.content_type = "application/yaml",
          .pull = [text = call.agent.config_text()](std::string& out) {
            if (text.wait_for(std::chrono::milliseconds(1)) != std::future_status::ready)
              return true;
            out += text.get();
            return false;
          }};
}

}  // namespace headend::api
