// The routes that change something: fail, restore, set, clear and reload.

#include <fmt/core.h>

#include <algorithm>

#include "agent/api/replies.h"
#include "agent/api/routes.h"
#include "agent/base/text.h"
#include "agent/config/sid_table/file.h"
#include "fib/forwarding/step.h"
#include "fib/ted/overrides.h"

namespace headend::api {
namespace {

template <typename Set, typename Member>
void set_membership(Set& set, const Member& member, bool is_member) {
  if (is_member) {
    set.insert(member);
  } else {
    set.erase(member);
  }
}

void require_node(const fib::Ted& ted, const std::string& name) {
  if (ted.node_named(name) == fib::kNoNode)
    throw Refusal(kNotFound, config::no_such_node(name, ted));
}

fib::LinkName read_link_name(const Call& call) {
  const std::vector<std::string> ends = call.all("link");
  if (ends.size() != 2)
    throw Refusal(kBadRequest, "a link is named by its two nodes: link=A&link=B");
  return {ends[0], ends[1], call.text("interface").value_or("")};
}

std::string words_for(const fib::LinkName& link) {
  return fmt::format("link {} {}{}{}", link.near, link.far, link.interface.empty() ? "" : " on ",
                     printable(link.interface));
}

void require_link(const fib::Ted& ted, const fib::LinkName& link) {
  require_node(ted, link.near);
  require_node(ted, link.far);
  if (!ted.ports_named(link).empty()) return;
  const std::string missing =
      fmt::format("the SID table has no link between {} and {}", link.near, link.far);
  std::vector<std::string> interfaces;
  for (const fib::Port port : ted.ports_named({link.near, link.far})) {
    interfaces.push_back(ted.end(port).identifier());
  }
  if (interfaces.empty()) throw Refusal(kNotFound, missing);
  std::erase(interfaces, "");
  const std::vector<std::string_view> choices(interfaces.begin(), interfaces.end());
  throw Refusal(kNotFound,
                fmt::format("{} on the interface \"{}\"; {}", missing, printable(link.interface),
                            choices.empty() ? "its links there name no interface"
                                            : "try " + list_choices(choices)));
}

// One `fail` or `restore`.
class Failure {
 public:
  Failure(const Call& call, bool fails)
      : call_(call), fails_(fails), overrides_(call.agent.network().ted().overrides()) {}

  HttpResponse carry_out() {
    const size_t named = call_.all("node").size() + call_.all("sid").size() +
                         call_.all("session").size() + (call_.text("link") ? 1 : 0) +
                         (call_.flag("all") ? 1 : 0);
    if (named != 1) throw Refusal(kBadRequest, "name one node, link, sid or session");
    if (call_.text("interface") && !call_.text("link")) {
      throw Refusal(kBadRequest, "an interface goes with a link");
    }
    const Drivers drivers = call_.drivers();
    std::string done = fmt::format("{} {}", fails_ ? "failed" : "restored", choose(drivers));
    call_.agent.require_room_for_every_path_to_change();
    call_.agent.publisher().announce(done);
    if (!call_.text("session")) call_.agent.set_overrides(overrides_);
    for (const auto& [driver, peer] : sessions_) driver->hold(peer, fails_);
    return outcome_reply(call_.agent, std::move(done));
  }

 private:
  // Records what is to fail or be restored, and returns its name for the reply.
  std::string choose(const Drivers& drivers) {
    if (const auto node = call_.text("node")) return choose_node(*node);
    if (const auto sid = call_.sid("sid")) return choose_sid(*sid);
    if (call_.text("link")) return choose_link(read_link_name(call_));
    const auto session = call_.text("session");
    for (const auto& driver : drivers) {
      const lsp::PeerId only = session ? find_peer(*driver, *session) : lsp::kNoPeer;
      driver->database().for_each_peer([&](const lsp::Peer& peer) {
        if (!session || peer.id == only) sessions_.emplace_back(driver, peer.id);
      });
    }
    if (!session) overrides_ = {};
    const auto member = call_.text("headend");
    if (session) return "session " + *session + (member ? " of " + *member : "");
    return member ? "the network, and the sessions of " + *member : "everything";
  }

  // What a reload has taken out of the table can still be restored.
  std::string choose_node(const std::string& name) {
    if (fails_ || !overrides_.failed_nodes.contains(name)) require_node(call_.ted(), name);
    set_membership(overrides_.failed_nodes, name, fails_);
    return "node " + name;
  }

  std::string choose_link(const fib::LinkName& link) {
    if (fails_) {
      require_link(call_.ted(), link);
      overrides_.failed_links.insert(link);
      return words_for(link);
    }
    const fib::Restoring outcome = restore_links(overrides_, call_.agent.network().ted(), link);
    if (outcome == fib::Restoring::nothing) require_link(call_.ted(), link);
    if (outcome == fib::Restoring::ambiguous) {
      throw Refusal(kConflict, fmt::format("another link between {} and {} names no interface, so "
                                           "they can only be restored together",
                                           link.near, link.far));
    }
    return words_for(link);
  }

  bool is_listed(const fib::Sid& sid) const {
    const fib::Ted& ted = call_.ted();
    bool found = false;
    ted.for_each_node([&](fib::NodeId node) {
      found = found || std::ranges::count(ted.sids().of(node), sid, &fib::SidEntry::sid) > 0;
    });
    return found;
  }

  // A prefix SID may be named by its label in its owner's SRGB, or in the headend's.
  std::string choose_sid(fib::Sid sid) {
    const fib::Network& network = call_.agent.network();
    if ((fails_ || !overrides_.failed_sids.contains(sid)) && !is_listed(sid)) {
      const fib::Step read = step(network, call_.drivers().front()->database().store().self(), sid);
      if (!sid.is_label() || read.entries.empty()) {
        throw Refusal(kNotFound,
                      fmt::format("the SID table has no SID {}; `headend show sid` lists them",
                                  sid.to_string()));
      }
      sid = read.entry()->sid;
    }
    set_membership(overrides_.failed_sids, sid, fails_);
    // An anycast SID is restored under whichever of its owners' labels it was failed.
    for (const auto& [srgb, users] : network.ted().srgbs()) {
      const auto index = sid.is_label() && !fails_ ? srgb.index_of(sid.label()) : std::nullopt;
      const fib::SidEntries owners =
          index ? network.ted().sids().prefix_sid(*index) : fib::SidEntries();
      if (std::ranges::count(owners, sid, &fib::SidEntry::sid) == 0) continue;
      for (const fib::SidEntry* owner : owners) overrides_.failed_sids.erase(owner->sid);
    }
    return "sid " + sid.to_string();
  }

  const Call& call_;
  bool fails_;
  fib::Overrides overrides_;
  std::vector<std::pair<std::shared_ptr<Driver>, lsp::PeerId>> sessions_;
};

HttpResponse set_link(const Call& call) {
  fib::LinkSetting setting{read_link_name(call), call.flag("one_way")};
  std::string values;
  const auto read = [&](std::string_view name, std::string_view words, uint32_t max) {
    const std::optional<uint32_t> value = call.number(name, max);
    if (value) values += fmt::format("{} {} {}", values.empty() ? "" : ",", words, *value);
    return value;
  };
  setting.metric = read("metric", "metric", fib::kMaxIgpMetric);
  setting.te_metric = read("te_metric", "TE metric", UINT32_MAX);
  setting.delay = read("delay", "delay", fib::kMaxDelay);
  if (values.empty()) throw Refusal(kBadRequest, "give a metric, a te_metric or a delay");
  if (setting.metric == 0U) throw Refusal(kBadRequest, "metric: it cannot be 0");
  require_link(call.ted(), setting.link);

  std::string done = fmt::format("set {}{} to{}", words_for(setting.link),
                                 setting.one_way ? " one way" : "", values);
  fib::Overrides overrides = call.ted().overrides();
  add_link_setting(overrides, std::move(setting));
  call.agent.require_room_for_every_path_to_change();
  call.agent.publisher().announce(done);
  call.agent.set_overrides(overrides);
  return outcome_reply(call.agent, std::move(done));
}

HttpResponse clear_sessions(const Call& call) {
  auto name = call.text("session");
  const auto& peers = call.agent.config().settings->peers;
  if (name == "all" && std::ranges::count(peers, "all", &lsp::PeerSettings::name) == 0)
    name.reset();
  if (peers.empty()) throw Refusal(kNotFound, "no PCE is configured");
  std::vector<std::pair<std::shared_ptr<Driver>, lsp::PeerId>> sessions;
  for (const auto& driver : call.drivers()) {
    const lsp::PeerId only = name ? find_peer(*driver, *name) : lsp::kNoPeer;
    driver->database().for_each_peer([&](const lsp::Peer& peer) {
      if ((!name || peer.id == only) && !driver->is_held(peer.id))
        sessions.emplace_back(driver, peer.id);
    });
  }
  if (sessions.empty())
    throw Refusal(kConflict, "the session is held down; `headend restore session` brings it back");
  call.agent.require_room_for_every_path_to_change();
  std::string done = "cleared " + counted(sessions.size(), "session", "sessions");
  call.agent.publisher().announce(done);
  for (const auto& [driver, peer] : sessions) driver->clear(peer);
  return outcome_reply(call.agent, std::move(done));
}

// Runs the handler now, or if a reload is being applied, once every headend has the new config.
HttpResponse between_reloads(const Call& call, HttpResponse (*handle)(const Call&)) {
  if (!call.agent.is_applying()) return handle(call);
  const auto later = [&agent = call.agent, request = call.request(), handle]() -> HttpResponse {
    try {
      return handle(Call(agent, request));
    } catch (const Refusal& refusal) {
      return runtime::http_error(refusal.status(), refusal.what());
    } catch (const std::exception& error) {
      return runtime::http_error(kInternalError, error.what());
    }
  };
  return {.defer = [&agent = call.agent, later](const auto& respond) {
    agent.when_applied([later, respond] { respond(later()); });
  }};
}

void write_changes(JsonWriter& json, const runtime::ReloadChanges& changes) {
  json.key("changes").begin_object().field("summary", changes.to_string());
  for (const auto& [name, counts] : {std::pair("policies", changes.policies),
                                     {"pces", changes.pces},
                                     {"headends", changes.headends},
                                     {"bgp_peers", changes.bgp_peers}}) {
    json.key(name).begin_object().field("added", counts.added).field("removed", counts.removed);
    json.field("changed", counts.changed).end_object();
  }
  json.field("routes", changes.routes).field("metrics_address", changes.metrics_address);
  json.field("nodes", changes.nodes).field("links", changes.links).end_object();
}

HttpResponse reload_reply(const runtime::Agent& agent, const runtime::ReloadResult& result) {
  using enum runtime::ReloadResult::Outcome;
  if (result.outcome != applied) {
    return runtime::http_error(result.outcome == bad_file ? kBadFile : kInternalError,
                               result.error);
  }
  return outcome_reply(agent, "reloaded",
                       [result, edits = agent.config().origin.edits.size()](JsonWriter& json) {
                         write_changes(json, result.changes);
                         json.text_or_null("warning", result.warning).field("live_changes", edits);
                       });
}

}  // namespace

HttpResponse post_fail(const Call& call) {
  return between_reloads(call, [](const Call& now) { return Failure(now, true).carry_out(); });
}

HttpResponse post_restore(const Call& call) {
  return between_reloads(call, [](const Call& now) { return Failure(now, false).carry_out(); });
}

HttpResponse post_set(const Call& call) { return between_reloads(call, set_link); }

HttpResponse post_clear(const Call& call) { return between_reloads(call, clear_sessions); }

HttpResponse post_reload(const Call& call) {
  return {.defer = [&agent = call.agent, keeps_edits = !call.flag("discard")](const auto& respond) {
    agent.reload([&agent, respond](
                     const runtime::ReloadResult& result) { respond(reload_reply(agent, result)); },
                 keeps_edits);
  }};
}

}  // namespace headend::api
