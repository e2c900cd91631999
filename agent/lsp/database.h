#pragma once

// The LSP database of RFC 8231: for each candidate path of the store, its PLSP-ID, who controls
// it, and which PCEs have yet to hear of its state. The other files of this folder act on it.
// It owns the store and the peers, and a const Database gives no way to change any of them.

#include <absl/container/btree_map.h>
#include <absl/container/btree_set.h>

#include "agent/lsp/lsp.h"
#include "agent/lsp/plsp_ids.h"
#include "agent/policy/store.h"

namespace headend::lsp {

using policy::kNoPath;
using policy::PathId;

class Database : private policy::StoreListener {
 public:
  Database(const fib::Network& network, Observer& observer)
      : observer_(observer), store_(network, *this) {}

  // Changes to paths run inside this. It sets the clock, and afterwards verifies the paths that
  // `work` has changed and selects among them.
  template <typename Work>
  void at(Time now, Work work) {
    now_ = now;
    work();
    store_.settle(now_);
  }
  // For one of several changes inside at(), if the next must see the state that this one leads to.
  template <typename Work>
  void in_sequence(Work work) {
    work();
    settle_changes();
  }
  // See policy::Store::catch_up().
  size_t catch_up(Time now, size_t most);

  Time now() const { return now_; }
  const Settings& settings() const { return *settings_; }
  const Identity& identity() const { return identity_; }
  const policy::Store& store() const { return store_; }
  const Findings& findings() const { return findings_; }
  // Returns the former settings.
  std::shared_ptr<const Settings> replace_settings(std::shared_ptr<const Settings> settings,
                                                   Identity identity,
                                                   const policy::LocalRules& rules);
  // Our address for a path to `endpoint`, where no PCE has named one.
  fib::Address own_address(const fib::Address& endpoint, const Peer& peer) const;
  // A notice that concerns no single PCE.
  void notify(Notice::Kind kind, std::string_view text) { observer_.on_notice({kind, "", text}); }

  // A loop over all paths or policies calls this for each: see Observer::on_busy().
  void count_step() {
    if (++steps_ % policy::kStepsPerBusyCall == 0) on_busy();
  }

  const Lsp& lsp(PathId id) const { return lsps_[id]; }
  Control& control(PathId id) { return lsps_[id].control; }
  PathId find(uint32_t plsp_id) const { return plsp_ids_.find(plsp_id); }
  // Empty if no path has that PLSP-ID.
  std::string_view name_of(uint32_t plsp_id) const;
  size_t initiated_count() const { return initiated_count_; }
  // 0 if all are in use.
  uint32_t next_plsp_id() const { return plsp_ids_.next(); }

  PathId add(const policy::PolicyKey& key, policy::CandidatePath&& path, Source source);
  void change(PathId id, policy::CandidatePath&& path);
  void set_extras(PathId id, Lsp::Extras&& wanted);
  void set_shut_down(PathId id, bool by_config) { lsps_[id].shut_down = by_config; }
  void note_explicit_flag(PathId id, const Peer& from) { lsps_[id].explicit_by = from.id; }
  EndPoints end_points(PathId id) const;
  void set_end_points(PathId id, const EndPoints& wanted);
  // Report the removal to the PCEs before calling this.
  void remove(PathId id);
  void set_rules(const policy::PolicyKey& key, std::shared_ptr<const policy::PolicyRules> rules) {
    store_.set_rules(key, std::move(rules));
  }

  // Queues a report of the path, for every PCE or for one.
  void mark_stale(PathId id);
  void mark_stale(PathId id, Peer& peer);
  // Takes the first entry of the peer's queue. It is kNoPath if that needs no report any more.
  PathId take_stale(Peer& peer);
  // Brings the path's state up to date with every change so far, and counts it as told to the peer.
  void begin_report(PathId id, const Peer& peer);
  void set_known(PathId id, const Peer& peer, bool known);
  // The peer has heard of no path, and is owed no report.
  void forget_reports_to(const Peer& peer);

  // The config's paths that are not in the store, by policy and symbolic name, each with the cause.
  using LeftOutPaths = absl::btree_map<std::pair<policy::PolicyKey, std::string>, std::string>;
  const LeftOutPaths& left_out() const { return left_out_; }
  bool is_left_out(const policy::PolicyKey& key, std::string_view name) const {
    return !left_out_.empty() && left_out_.contains({key, std::string(name)});
  }
  void set_left_out(LeftOutPaths paths) { left_out_ = std::move(paths); }

  using Groups = HashMap<pcep::GroupId, absl::btree_set<PathId>>;
  // The paths in each disjoint group.
  const Groups& groups() const { return groups_; }
  // Grows whenever a path, its constraints or its state may have changed.
  uint64_t revision() const { return revision_; }
  // When a path that a PCE controls last got other segments, or lost them.
  Time last_rerouting() const { return last_rerouting_; }

  void start_state_timer(PathId id, std::optional<Duration> interval);
  void stop_state_timer(PathId id) { lsps_[id].expires = kNever; }
  // No state timer ends before this.
  Time next_expiry() const { return next_expiry_; }
  // The paths whose state timer has ended. Their timers are stopped.
  std::vector<PathId> take_expired();

  Peer& peer(PeerId id) { return *peers_[id]; }
  const Peer& peer(PeerId id) const { return *peers_[id]; }
  // Null if the id is not in use.
  const Peer* find_peer(PeerId id) const { return id < peers_.size() ? peers_[id].get() : nullptr; }
  size_t peer_id_limit() const { return peers_.size(); }
  template <typename Visit>
  void for_each_peer(Visit visit) {
    for (const auto& one : peers_) {
      if (one) visit(*one);
    }
  }
  template <typename Visit>
  void for_each_peer(Visit visit) const {
    for (const auto& one : peers_) {
      if (one) visit(std::as_const(*one));
    }
  }
  // Adds the peer, unless there is one of that name. `position` is its place in the config.
  void configure_peer(const PeerSettings& wanted, size_t position);
  // Revoke the peer's delegations before calling this.
  void remove_peer(PeerId id) { peers_[id].reset(); }

 private:
  void settle_changes() {
    if (store_.has_queued_changes()) store_.settle(now_);
  }
  void settle_endpoint_sid(PathId id);
  void on_path_state(PathId id) override { mark_stale(id); }
  void on_event(const policy::Event& event) override { observer_.on_policy_event(event); }
  void on_busy() override { observer_.on_busy(); }

  Observer& observer_;
  Time now_;
  std::shared_ptr<const Settings> settings_ = std::make_shared<Settings>();
  Identity identity_;
  policy::Store store_;
  Findings findings_;
  std::vector<std::unique_ptr<Peer>> peers_;  // by PeerId; a removed one leaves null
  StableVector<Lsp> lsps_;                    // by PathId
  // By family, the first source that a PCE has named. Nearly all paths have it, and go to their
  // policy's endpoint, so only the others keep addresses of their own.
  std::array<fib::Address, 3> usual_sources_;
  PlspIds plsp_ids_;
  size_t initiated_count_ = 0;
  LeftOutPaths left_out_;
  Groups groups_;
  uint64_t revision_ = 0;
  uint64_t steps_ = 0;
  Time last_rerouting_;
  Time next_expiry_ = kNever;
};

}  // namespace headend::lsp
