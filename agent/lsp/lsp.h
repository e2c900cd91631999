#pragma once

// What stateful PCEP knows of one candidate path, beyond what the policy store has. The Database
// owns every Lsp. Others can change only its Control, and only through that class's own methods.

#include "agent/lsp/peer.h"
#include "fib/rare.h"

namespace headend::lsp {

// What a PCE last said of a path that has no segments.
enum class NoPathAnswer : uint8_t { none, no_path, no_reply, refused, empty_ero };

// Which PCE controls an LSP (RFC 8231 section 5.7), and which is asked for its path (RFC 5440). A
// PCE that gets control ends any request, and no longer counts as having returned the LSP.
class Control {
 public:
  PeerId owner() const { return owner_; }
  // The PCE that has, or is about to get, a PCReq for it.
  PeerId asked() const { return asked_; }
  bool was_requested() const { return was_requested_; }
  NoPathAnswer answer() const { return answer_; }
  bool was_returned_by(const Peer& peer) const { return (returned_by_ & peer.bit()) != 0; }
  // Its PCE was lost, and no PCE has claimed it since (RFC 8281 section 6).
  bool is_adoptable() const { return adoptable_; }

  // Null leaves it with nobody. Returns the former owner.
  PeerId give_to(const Peer* peer) {
    if (peer == nullptr) return std::exchange(owner_, kNoPeer);
    asked_ = kNoPeer;
    returned_by_ &= ~peer->bit();
    return std::exchange(owner_, peer->id);
  }
  void note_return_by(const Peer& peer) { returned_by_ |= peer.bit(); }
  void offer_for_adoption() { adoptable_ = true; }
  void note_claim() { adoptable_ = false; }

  void begin_request(const Peer& peer) { asked_ = peer.id; }
  void end_request() {
    asked_ = kNoPeer;
    was_requested_ = true;
  }
  void note_answer(NoPathAnswer answer) { answer_ = answer; }
  // After this, a path without segments is asked for again.
  void allow_another_request() { was_requested_ = false; }
  void forget_answer() {
    answer_ = NoPathAnswer::none;
    allow_another_request();
  }
  // The peer stays the owner, until its redelegation timer ends.
  void forget_session_with(const Peer& peer) {
    returned_by_ &= ~peer.bit();
    if (asked_ == peer.id) asked_ = kNoPeer;
  }

 private:
  PeerSet returned_by_ = 0;
  PeerId owner_ = kNoPeer;
  PeerId asked_ = kNoPeer;
  NoPathAnswer answer_ = NoPathAnswer::none;
  bool was_requested_ = false;
  bool adoptable_ = false;
};

// What has created an LSP.
enum class Source : uint8_t { explicit_config, dynamic_config, pce };

struct EndPoints {
  fib::Address source;  // none if no PCE has named one
  fib::Address destination;

  bool operator==(const EndPoints&) const = default;
};

struct FormerConstraints {
  pcep::Constraints constraints;
  Time replaced_at;

  // PCEP does not acknowledge a report, so a PCE is assumed to have heard of a change after this.
  bool is_recent_at(Time now) const { return now <= replaced_at + std::chrono::seconds(5); }
};

struct Lsp {
  // Fields that most paths lack. They are allocated only when needed, to keep an Lsp small.
  struct Extras {
    pcep::Constraints constraints;  // its author's: the config's, or the initiating PCE's
    pcep::Constraints from_pce;     // what a PCE has added to a path from the config
    // The config's constraints before its latest changes, which a PCE's update may yet repeat.
    std::vector<FormerConstraints> former;
    std::vector<pcep::Metric> computed;   // what that PCE says the present segments cost
    std::vector<pcep::Binding> bindings;  // as a PCE gave them

    bool empty() const {
      return constraints.empty() && from_pce.empty() && former.empty() && computed.empty() &&
             bindings.empty();
    }
    // Its disjoint group, or null.
    const pcep::DisjointGroup* group() const {
      const auto& groups = constraints.groups.empty() ? from_pce.groups : constraints.groups;
      return groups.empty() ? nullptr : &groups.front();
    }
  };

  uint32_t plsp_id = 0;
  PeerSet queued = 0;  // whose report queue holds this slot
  PeerSet stale = 0;   // who has not heard the present state
  PeerSet known = 0;   // who has heard of it at all
  Control control;
  PeerId explicit_by = kNoPeer;  // who last gave the X flag
  // The I flag of its reports. Once it is set it never changes, whatever is installed.
  std::optional<bool> reported_endpoint_sid;
  Source source = Source::explicit_config;
  bool shut_down = false;  // by the config, which no PCE may overrule
  // See Database::end_points().
  fib::Family usual_source = fib::Family::none;
  Rare<EndPoints> unusual_end_points;
  Time expires = kNever;  // the state timer
  std::unique_ptr<const Extras> extras;

  bool is_initiated() const { return source == Source::pce; }
  bool is_dynamic() const { return source == Source::dynamic_config; }
  bool is_stale_for(const Peer& peer) const { return (stale & peer.bit()) != 0; }
  bool is_known_to(const Peer& peer) const { return (known & peer.bit()) != 0; }
  const pcep::DisjointGroup* group() const { return extras ? extras->group() : nullptr; }
};

}  // namespace headend::lsp
