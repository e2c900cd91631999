#pragma once

// One headend's policies. Changes are queued, and settle() carries them through verification,
// selection and installation, touching only what they concern. After a change of the network,
// catch_up() does the same in turns. The store knows nothing of PCEP.

#include "agent/base/id_index.h"
#include "agent/base/queue.h"
#include "agent/base/ring.h"
#include "agent/base/slab.h"
#include "agent/policy/binding_table.h"
#include "agent/policy/dependencies.h"
#include "agent/policy/event.h"
#include "verify/resolve.h"

namespace headend::policy {

// Is told by the store of each change of a path's state, and of each event.
class StoreListener {
 public:
  virtual ~StoreListener() = default;
  // Its validity, its role in the policy or its installed SIDs have changed.
  virtual void on_path_state(PathId path) = 0;
  virtual void on_event(const Event& event) = 0;
  // Comes once for every kStepsPerBusyCall events or verifications, in the middle of the work.
  virtual void on_busy() {}
};

inline constexpr size_t kStepsPerBusyCall = 4096;

struct Census {
  std::array<size_t, 3> by_state{};
  size_t invalid_paths = 0;

  size_t count(State state) const { return by_state[static_cast<size_t>(state)]; }
};

class Store : public fib::ForwardingTable {
 public:
  Store(const fib::Network& network, StoreListener& listener);
  Store(const Store&) = delete;
  Store& operator=(const Store&) = delete;

  // The caller has checked that names, identities and binding SIDs are free.
  PathId add(const PolicyKey& key, CandidatePath&& wanted);
  void change(PathId id, CandidatePath&& wanted);
  void remove(PathId id, Time now);
  // A policy with rules exists even without paths. Null takes its rules away.
  void set_rules(const PolicyKey& key, std::shared_ptr<const PolicyRules> rules);
  void set_surroundings(const LocalRules& rules, fib::NodeId self);
  void settle(Time now);
  bool has_queued_changes() const {
    return !queued_paths_.empty() || !queued_policies_.empty() || !woken_.empty();
  }
  // Whether the network has changed, and catch_up() has yet to finish with that.
  bool is_behind() const;
  // Does about `most` lookups and verifications, and returns how many it did.
  size_t catch_up(Time now, size_t most);

  const Slab<Policy>& policies() const { return policies_; }
  const Slab<Path>& paths() const { return paths_; }
  const Policy& policy(PolicyId id) const { return policies_[id]; }
  const Path& path(PathId id) const { return paths_[id]; }
  const Census& census() const { return census_; }
  const fib::Network& network() const { return network_; }
  const LocalRules& local_rules() const { return local_; }
  const BindingTable& binding_table() const { return bindings_; }
  // How often a path has been verified: a measure of the work that changes have caused.
  uint64_t verifications() const { return verifications_; }
  fib::NodeId self() const { return self_; }
  PolicyId find(const PolicyKey& key) const { return find(key, hash_of(key)); }
  PathId find_path(std::string_view name) const;
  PathId find_path(PolicyId policy, const PathIdentity& identity) const;

  // Resolves and verifies a list of `path` in the policy `key`. `policy` is its id, if it exists.
  verify::Resolution resolve(std::span<const fib::Segment> segments, const CandidatePath& path,
                             const PolicyKey& key, PolicyId policy) const;
  // The same under other rules than its own.
  verify::Resolution resolve(std::span<const fib::Segment> segments, const verify::Rules& rules,
                             PolicyId policy) const;
  verify::Rules rules_for(const CandidatePath& path, const PolicyKey& key, PolicyId policy) const;
  // These three take the policy's settings into account.
  bool drops_upon_invalid(const Path& path) const;
  bool is_transit_eligible(const Path& path) const;
  std::optional<uint8_t> priority_of(const Path& path) const;
  // The binding SIDs that steer into the policy now.
  std::vector<fib::Sid> bindings_of(PolicyId id) const;

  std::vector<PathId> ranked_paths(PolicyId id) const;
  // The path that explains the policy's state: the one that carries its traffic or last did, else
  // the one that holds the drop state, else the best. kNoPath if it has none.
  PathId leading_path(PolicyId id) const;
  std::string name_of(PolicyId id) const;
  // One sentence on why a path is not the active one; empty if it is.
  std::string why_not_active(PathId id) const;
  std::vector<verify::HopNote> describe_hops(std::span<const fib::Segment> segments) const;
  // Oldest first.
  std::vector<const Event*> history_of(PolicyId id, size_t most) const;

  std::optional<fib::InstalledPolicy> if_installed(PolicyId id) const;
  std::optional<fib::InstalledPolicy> installed(uint32_t color,
                                                const fib::Address& endpoint) const override;
  std::optional<fib::InstalledPolicy> installed_to_any(uint32_t color,
                                                       fib::Family family) const override;
  std::optional<fib::InstalledPolicy> bound_to(const fib::Sid& binding_sid) const override;
  std::optional<fib::SidList> with_endpoint_sid(const fib::InstalledPolicy& policy,
                                                size_t list) const override;

 private:
  class BindingsSeenFrom;
  using Backlog = Queue<PathId>;
  // The SIDs to install for each valid list of a path.
  struct Resolved {
    PathId path = kNoPath;
    absl::InlinedVector<fib::InstalledList, 1> lists;
    std::vector<PolicyId> leads_into;
  };

  static size_t hash_of(const PolicyKey& key) { return absl::HashOf(key); }
  static size_t hash_of(std::string_view name) {
    return absl::HashOf(absl::string_view(name.data(), name.size()));
  }

  PolicyId find(const PolicyKey& key, size_t hash) const;
  fib::ExplicitNull explicit_null_of(const CandidatePath& path, const PolicyRules* rules) const {
    if (path.plane != fib::Plane::mpls) return fib::ExplicitNull::unset;
    if (path.explicit_null != fib::ExplicitNull::unset) return path.explicit_null;
    return rules != nullptr ? rules->explicit_null.value_or(local_.explicit_null)
                            : local_.explicit_null;
  }
  PolicyId find_or_add(const PolicyKey& key);
  void hold_bindings(const std::vector<fib::Sid>& sids, PolicyId id);
  void release_bindings(const std::vector<fib::Sid>& sids, PolicyId id);
  void queue_path(PathId id);
  void queue_policy(PolicyId id);
  void queue_paths_of(PolicyId id);
  void wake_users_of(PolicyId id);
  void queue_woken();
  void take_note_of_network();
  void mark_outdated(PathId id);

  void verify_path(PathId id, Time now);
  void set_validity(Path& path, Validity validity);
  void select(PolicyId id, Time now);
  PathId best_valid_path(const Policy& policy, Time now);
  PathId best_path(const Policy& policy, bool valid) const;
  void begin_resolved(PathId id);
  void add_resolved(verify::Resolution&& resolution, uint32_t weight);
  bool install(PolicyId id);
  void discard(PolicyId id, Time now);
  void record(Event::Kind kind, PolicyId id, const Path* path, Time now);

  const fib::Network& network_;
  StoreListener& listener_;
  LocalRules local_;
  fib::NodeId self_ = fib::kNoNode;

  Slab<Policy> policies_;
  Slab<Path> paths_;
  IdIndex by_key_;
  IdIndex by_name_;
  BindingTable bindings_;
  // For each policy, the last active path that had binding SIDs.
  HashMap<PolicyId, PathId> last_bound_;
  // What policies keep from an inactive path, until any binding SID is held or released. Without
  // it, each path that uses one would search all the paths of its policy.
  mutable HashMap<PolicyId, std::vector<fib::Sid>> kept_bindings_;
  // The policies that each one's installed lists lead into by a binding SID.
  HashMap<PolicyId, std::vector<PolicyId>> leads_into_;
  Dependencies dependencies_;
  Census census_;
  Ring<Event, 4096> history_;

  std::vector<PathId> queued_paths_;
  std::vector<PolicyId> queued_policies_;
  std::vector<PathId> woken_;
  // Paths of policies that hold binding SIDs go first, as the others may lead into them.
  Backlog outdated_holders_;
  Backlog outdated_;
  bool is_catching_up_ = false;
  Resolved resolved_;  // of the path that settle() has verified last, which it often installs next
  uint64_t verifications_ = 0;
  bool holding_down_ = false;  // no invalid list may become valid
};

}  // namespace headend::policy
