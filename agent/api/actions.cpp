// The routes that change something: fail, restore and reload.

#include <fmt/core.h>

#include <algorithm>

#include "agent/api/replies.h"
#include "agent/api/routes.h"
#include "agent/config/sid_table_file.h"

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

class Change {
 public:
  Change(const Call& call, bool fails)
      : call_(call), fails_(fails), failures_(call.agent.network().failures()) {}

  HttpResponse carry_out() {
    const size_t named = call_.all("node").size() + call_.all("sid").size() +
                         call_.all("session").size() + (call_.text("link") ? 1 : 0) +
                         (call_.flag("all") ? 1 : 0);
    if (named != 1) throw Refusal(kBadRequest, "name one node, link, sid or session");
    const Drivers drivers = call_.drivers();
    const std::string done = fmt::format("{} {}", fails_ ? "failed" : "restored", choose(drivers));
    call_.agent.news().announce(done);
    if (!call_.text("session")) call_.agent.set_failures(std::move(failures_));
    for (const auto& [driver, peer] : sessions_) driver->hold(peer, fails_);
    return object_reply(
        [&](JsonWriter& json) { write_totals(json.field("done", done), call_.agent); });
  }

 private:
  // Works out what is meant, and returns it in words.
  std::string choose(const Drivers& drivers) {
    if (const auto node = call_.text("node")) return choose_node(*node);
    if (const auto sid = call_.sid("sid")) return choose_sid(*sid);
    if (call_.text("link")) return choose_link(call_.all("link"));
    const auto session = call_.text("session");
    for (const auto& driver : drivers) {
      const lsp::PeerId only = session ? find_peer(*driver, *session) : lsp::kNoPeer;
      driver->database().for_each_peer([&](const lsp::Peer& peer) {
        if (!session || peer.id == only) sessions_.emplace_back(driver, peer.id);
      });
    }
    if (!session) failures_ = {};
    const auto member = call_.text("headend");
    if (session) return "session " + *session + (member ? " of " + *member : "");
    return member ? "the network, and the sessions of " + *member : "everything";
  }

  const fib::SidTable& table() const {
    if (const fib::SidTable* loaded = call_.agent.network().table()) return *loaded;
    throw Refusal(kConflict, "the agent has no SID table; start it with --sid-table FILE");
  }

  fib::NodeId find_node(const std::string& name) const {
    const fib::NodeId node = table().node_named(name);
    if (node == fib::kNoNode)
      throw Refusal(kNotFound, config::no_such_node(name, table().topology()));
    return node;
  }

  // What a reload has taken out of the table can still be restored.
  std::string choose_node(const std::string& name) {
    if (fails_ || !failures_.nodes.contains(name)) find_node(name);
    set_membership(failures_.nodes, name, fails_);
    return "node " + name;
  }

  std::string choose_link(const std::vector<std::string>& ends) {
    if (ends.size() != 2)
      throw Refusal(kBadRequest, "a link is named by its two nodes: link=A&link=B");
    const std::pair<std::string, std::string> link = std::minmax(ends[0], ends[1]);
    if (fails_ || !failures_.links.contains(link)) {
      const fib::NodeId near = find_node(ends[0]);
      const fib::NodeId far = find_node(ends[1]);
      const auto leads_there = [&](fib::LinkId id) {
        return table().link(id).end_across(near).node == far;
      };
      if (std::ranges::none_of(table().links_of(near), leads_there)) {
        throw Refusal(kNotFound,
                      fmt::format("the SID table has no link between {} and {}", ends[0], ends[1]));
      }
    }
    set_membership(failures_.links, link, fails_);
    return fmt::format("link {} {}", ends[0], ends[1]);
  }

  // A prefix SID may be named by its label in its owner's SRGB, or in the headend's.
  std::string choose_sid(fib::Sid sid) {
    if ((fails_ || !failures_.sids.contains(sid)) &&
        std::ranges::count(table().entries(), sid, &fib::SidEntry::sid) == 0) {
      const fib::NodeId self = call_.drivers().front()->database().store.self();
      const fib::SidEntry* entry = sid.is_label() ? table().find_label(sid.label(), self) : nullptr;
      if (entry == nullptr) {
        throw Refusal(kNotFound,
                      fmt::format("the SID table has no SID {}; `headend show sid` lists them",
                                  sid.to_string()));
      }
      sid = entry->sid;
    }
    set_membership(failures_.sids, sid, fails_);
    return "sid " + sid.to_string();
  }

  const Call& call_;
  bool fails_;
  fib::Failures failures_;
  std::vector<std::pair<std::shared_ptr<Driver>, lsp::PeerId>> sessions_;
};

}  // namespace

HttpResponse post_fail(const Call& call) { return Change(call, true).carry_out(); }
HttpResponse post_restore(const Call& call) { return Change(call, false).carry_out(); }

HttpResponse post_reload(const Call& call) {
  call.agent.reload();
  return object_reply(
      [&](JsonWriter& json) { write_totals(json.field("done", "reloaded"), call.agent); });
}

}  // namespace headend::api
