// The routes that change the running config's policies, and the one that prints that config.

#include <fmt/core.h>

#include <set>

#include "agent/api/naming.h"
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

// "7" or "100-199"
std::pair<uint64_t, uint64_t> read_colors(const std::string& text) {
  const size_t dash = text.find('-');
  const auto first = parse_unsigned(text.substr(0, dash));
  const auto last = dash == std::string::npos ? first : parse_unsigned(text.substr(dash + 1));
  if (first && last) return {*first, *last};
  throw Refusal(kBadRequest,
                fmt::format("color: \"{}\" is not a color, or a range of them", printable(text)));
}

std::string words_for(const std::vector<policy::PolicyKey>& keys) {
  return keys.size() == 1 ? "policy " + keys.front().to_string()
                          : fmt::format("{} policies", keys.size());
}

// An edit goes by color and endpoint, which on another headend may be those of another policy.
void refuse_if_others_share(const Call& call, const std::string& name, const Targets& targets) {
  for (const auto& driver : call.drivers()) {
    const policy::Store& store = driver->database().store();
    store.policies().for_each_id([&](policy::PolicyId id) {
      const policy::Policy& policy = store.policy(id);
      if (!policy.rules || !targets.keys.contains(policy.key) || store.name_of(id) == name) return;
      throw Refusal(kBadRequest,
                    fmt::format("at {}, policy {} has another name; pick a headend with --headend",
                                driver->name(), policy.key.to_string()));
    });
  }
}

// The config's path may have been left out, for a PCE's that has its name or identifier.
void add_left_out(const Call& call, const std::set<policy::PolicyKey>& met,
                  const std::string& path_name, Targets& targets) {
  const auto is_named = [&](const lsp::ConfiguredPath& one) {
    return one.path.name == path_name || one.path.title() == path_name;
  };
  for (const auto& driver : call.drivers()) {
    const lsp::Database& database = driver->database();
    for (const lsp::ConfiguredPolicy* policy :
         policies_of(database.settings(), database.identity())) {
      if (met.contains(policy->key) && std::ranges::any_of(policy->paths, is_named))
        targets.keys.insert(policy->key);
    }
  }
}

// Unlike in a filter, a name is never a path's, so that no slip deletes the path's whole policy.
Targets find_targets(const Call& call) {
  const auto name = call.text("name");
  if (!name && (!call.text("color") || !call.text("endpoint")))
    throw Refusal(kBadRequest, "give the policy's name, or its color and its endpoint");
  const auto colors = read_colors(call.text("color").value_or("0-4294967295"));
  PolicyFilter filter;
  if (call.text("endpoint") != "all") filter.endpoints = addresses_named(call, "endpoint");
  const auto path_name = call.text("path");
  Targets targets;
  std::set<policy::PolicyKey> configured;  // gathered only if a path is named
  PolicyCursor cursor(call.drivers(), filter, false);
  while (cursor.step([&](const Driver& driver, policy::PolicyId id) {
    const policy::Store& store = driver.database().store();
    const uint32_t color = store.policy(id).key.color;
    if (color < colors.first || color > colors.second || (name && store.name_of(id) != name))
      return;
    targets.has_met_policy = true;
    if (store.policy(id).rules)
      (path_name ? configured : targets.keys).insert(store.policy(id).key);
    for (const policy::PathId one : store.ranked_paths(id)) {
      const policy::Path& path = store.path(one);
      if (path_name && path_name != path.name && path_name != path.title()) continue;
      if (driver.database().lsp(one).is_initiated()) {
        ++targets.paths_of_pces;
      } else {
        targets.keys.insert(store.policy(id).key);
      }
    }
  })) {
  }
  if (path_name) add_left_out(call, configured, *path_name, targets);
  if (!name && colors.first == colors.second && !filter.endpoints.empty() &&
      targets.keys.size() > 1) {
    throw Refusal(
        kBadRequest,
        fmt::format("that could be policy {} or {}; give the endpoint's address",
                    targets.keys.begin()->to_string(), targets.keys.rbegin()->to_string()));
  }
  if (name) refuse_if_others_share(call, *name, targets);
  return targets;
}

std::string describe_edit(const PolicyEdit& edit, const runtime::ReloadChanges& changes) {
  const runtime::ChangeCounts& counts = changes.policies;
  constexpr std::string_view kVerbs[] = {"added", "deleted", "shut down", "enabled"};
  const std::string retried = changes.describe_left_out_paths_added();
  if (counts.added + counts.removed + counts.changed == 0)
    return retried.empty() ? "nothing had to change" : retried;
  const bool extends = edit.kind == PolicyEdit::Kind::add && counts.added == 0;
  return fmt::format("{} {}{}{}{}{}", kVerbs[static_cast<size_t>(edit.kind)], extends ? "to " : "",
                     edit.path.empty() ? "" : "path " + printable(edit.path) + " of ",
                     words_for(edit.keys), edit.headend.empty() ? "" : " at " + edit.headend,
                     retried.empty() ? "" : "; " + retried);
}

HttpResponse reply_after(const Call& call, PolicyEdit edit, std::string warning = "") {
  if (call.agent.config().is_fleet && call.text("headend")) edit.headend = call.driver()->name();
  // It is shared, as it can name a million policies, and each handler may be copied.
  return {.defer = [&agent = call.agent, edit = std::make_shared<const PolicyEdit>(std::move(edit)),
                    warning = std::move(warning)](const auto& respond) {
    agent.edit(*edit, [&agent, respond, edit, warning](runtime::ReloadResult result) {
      using enum runtime::ReloadResult::Outcome;
      if (result.outcome != applied)
        return respond(runtime::http_error(
            result.outcome == bad_file ? kBadRequest : kInternalError, result.error));
      // Only the stored edit knows which policies an entry has made.
      const bool adds = edit->kind == PolicyEdit::Kind::add;
      const std::string done =
          describe_edit(adds ? agent.config().origin.edits.back() : *edit, result.changes);
      agent.publisher().announce(done);
      result.warn(warning);
      respond(outcome_reply(agent, done, [all = result.warning](JsonWriter& json) {
        json.text_or_null("warning", all);
      }));
    });
  }};
}

HttpResponse change_policies(const Call& call, PolicyEdit::Kind kind) {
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
  const bool leaves_paths = targets.paths_of_pces > 0 && kind != PolicyEdit::Kind::enable;
  return reply_after(
      call, {.kind = kind, .keys = {targets.keys.begin(), targets.keys.end()}, .path = path},
      leaves_paths ? counted(targets.paths_of_pces, "path that a PCE has created stays",
                             "paths that a PCE has created stay")
                   : "");
}

}  // namespace

HttpResponse post_policy_add(const Call& call) {
  const auto entry = call.text("entry");
  if (!entry) throw Refusal(kBadRequest, "give an entry of `policies`, in YAML or JSON");
  call.drivers();  // refuses a name that is not known
  return reply_after(call, {.entry = *entry});
}

HttpResponse post_policy_delete(const Call& call) {
  return change_policies(call, PolicyEdit::Kind::remove);
}

HttpResponse post_policy_shutdown(const Call& call) {
  return change_policies(call, PolicyEdit::Kind::shutdown);
}

HttpResponse post_policy_enable(const Call& call) {
  return change_policies(call, PolicyEdit::Kind::enable);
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
