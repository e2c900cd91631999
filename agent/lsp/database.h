#pragma once

// The LSP database of RFC 8231: for each candidate path of the store, its PLSP-ID, who controls
// it, and which PCEs have yet to hear of its state. The other files of this folder act on it.

#include "agent/lsp/peer.h"
#include "agent/lsp/plsp_ids.h"
#include "agent/policy/store.h"

namespace headend::lsp {

using policy::kNoPath;
using policy::PathId;

// What a PCE last said of a path that has no segments.
enum class NoPathAnswer : uint8_t { none, no_path, no_reply, refused, empty_ero };

struct Lsp {
  // What few paths have.
  struct Extras {
    pcep::Constraints constraints;        // its author's: the config's, or the initiating PCE's
    pcep::Constraints from_pce;           // what a PCE has added to a path from the config
    std::vector<pcep::Metric> computed;   // what that PCE says the present segments cost
    std::vector<pcep::Binding> bindings;  // as a PCE gave them
  };

  uint32_t plsp_id = 0;
  PeerSet queued = 0;    // whose report queue holds this slot
  PeerSet stale = 0;     // who has not heard the present state
  PeerSet known = 0;     // who has heard of it at all
  PeerSet declined = 0;  // who has returned its delegation
  PeerId owner = kNoPeer;
  PeerId asked = kNoPeer;        // has, or is about to get, a PCReq for it
  PeerId explicit_by = kNoPeer;  // who last gave the X flag
  NoPathAnswer answer = NoPathAnswer::none;
  // The I flag of its reports. Once it is set it never changes, whatever is installed.
  std::optional<bool> reported_endpoint_sid;
  bool initiated = false;
  bool dynamic = false;
  bool shut_down = false;  // by the config, which no PCE may overrule
  bool was_requested = false;
  bool adoptable = false;  // no PCE has acted on it since its own was lost
  fib::Address source;
  fib::Address destination;
  Time expires = kNever;  // the state timer
  std::unique_ptr<Extras> extras;

  void set_extras(Extras wanted);
};

class Database : private policy::StoreListener {
 public:
  Database(const fib::Network& network, Observer& listener)
      : observer(listener), store(network, *this) {}

  Lsp& lsp(PathId id) { return lsps_[id]; }
  const Lsp& lsp(PathId id) const { return lsps_[id]; }
  PathId find(uint32_t plsp_id) const { return plsp_ids_.find(plsp_id); }
  size_t initiated_count() const { return initiated_count_; }
  // 0 if all are in use.
  uint32_t next_plsp_id() const { return plsp_ids_.next(); }

  PathId add(const policy::PolicyKey& key, policy::CandidatePath&& path, bool initiated);
  void change(PathId id, policy::CandidatePath&& path);
  // The caller has told the PCEs.
  void remove(PathId id);
  void mark_stale(PathId id);
  void mark_stale(PathId id, Peer& peer);
  void start_state_timer(PathId id, std::optional<Duration> interval);

  template <typename Visit>
  void for_each_peer(Visit visit) const {
    for (const auto& peer : peers) {
      if (peer) visit(*peer);
    }
  }
  // Our address for a path to `endpoint`, where no PCE has named one.
  fib::Address own_address(const fib::Address& endpoint, const Peer& peer) const;

  Observer& observer;
  Time now;
  std::shared_ptr<const Settings> settings = std::make_shared<Settings>();
  Identity identity;
  policy::Store store;
  Findings findings;
  std::vector<std::unique_ptr<Peer>> peers;  // by PeerId; a removed one leaves null
  Time next_expiry = kNever;                 // no state timer ends before this

 private:
  void settle_endpoint_sid(PathId id);
  void on_path_state(PathId id) override { mark_stale(id); }
  void on_event(const policy::Event& event) override { observer.on_policy_event(event); }

  std::deque<Lsp> lsps_;  // by PathId
  PlspIds plsp_ids_;
  size_t initiated_count_ = 0;
};

}  // namespace headend::lsp
