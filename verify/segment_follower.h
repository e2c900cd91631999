#pragma once

// Takes a position along a list of SIDs, by asking fib::step() what each does at each node.

#include "verify/position.h"
#include "verify/resolve.h"

namespace headend::verify {

// The segment that ended a list.
struct LastSegment {
  const fib::SidEntry* entry = nullptr;  // null if it is not in the table
  fib::NodeSet owners;                   // over all branches
  bool is_node_sid = true;               // on all branches
  // What is left of the list's entry without this segment: see fib::entry_without_active().
  std::optional<fib::Sid> remainder = fib::Sid();
};

class SegmentFollower {
 public:
  // It adds to the result's lookups and bindings. `list` may be filled in as it goes.
  SegmentFollower(const Origin& origin, const fib::SidList& list, Resolution& result);

  // Takes the position through the next entry of the list, and returns the first failure that
  // counts. The position goes on as well as it can after a failure.
  // With `nai`, one of the entry's SIDs must be that NAI's. `note` gets what they are.
  Reason take_entry(CheckLevel level, const fib::Nai* nai = nullptr, HopNote* note = nullptr);
  // A quick start, before any take_entry(). It takes the leading hops that are node SIDs of other
  // nodes and pass every check, as most lists have no others. Returns how many it took.
  size_t take_plain_labels(std::span<const fib::Segment> hops);
  // Passes over an entry that has no SID.
  void skip_entry();
  // Reads the next entry anew, at these nodes if the place was not known.
  void restart_entry(const fib::NodeSet& likely = {});

  const Position& position() const { return position_; }
  bool has_left() const;
  const LastSegment& last_segment() const { return last_; }

 private:
  // A list that is being walked: the policy's own, or one that a binding SID stands for.
  struct Frame {
    const fib::SidList& list;
    CheckLevel level;
    fib::Sid next;  // the segment after the list, if there is one
    const Frame* outer = nullptr;
    // The binding SID, and its node; kNoNode for one of the headend's policies.
    fib::Sid binding;
    fib::NodeId binder = fib::kNoNode;
    bool in_own_policy = false;
  };
  // Where a binding SID has been found to lead.
  struct Expansion {
    Position ends;
    Reason reason;
    size_t bindings_met = 0;  // on the longest way through it, itself included
  };
  // The binding SID, its node, the segment after it, the level, and Place::has_left.
  using ExpansionKey = std::tuple<fib::Sid, fib::NodeId, fib::Sid, CheckLevel, bool>;

  Reason take_entry(const Frame& frame, size_t entry, Position& position);
  Reason take_segment(const Frame& frame, const Place& place, Position& out);
  Reason start_anywhere(const Frame& frame, const Place& place, Position& out);
  bool is_plain(const Place& place, const fib::Step& step) const;
  Reason take_plain(const Frame& frame, const Place& place, const fib::Step& step, Position& out);
  Reason route(const Frame& frame, const Place& place, const fib::Step& step, Position& out);
  fib::Arrival arrival(const Frame& frame, const Place& place, const fib::Step& step) const;
  Reason carry_out(const Frame& frame, const Place& place, const fib::Step& step, Position& out);
  Reason lose_track(const Frame& frame, const Place& place, Reason reason, Position& out);

  // In binding_expansion.cpp.
  bool is_own_binding(const fib::Sid& sid);
  Reason enter_own_policy(const Frame& frame, const Place& place, Position& out);
  Reason enter_binding(const Frame& frame, const Place& after, const fib::Step& step,
                       Position& out);
  Expansion expand(const Frame& frame, const Place& after, const fib::Sid& binding,
                   fib::NodeId binder, std::span<const fib::SidList> lists);

  void record(const Frame& frame, const Place& place, const fib::Step& step);
  fib::Cursor cursor_after(const Frame& frame, const Place& place, const fib::Step& step);
  void observe(const Frame& frame, const Place& place, const fib::Step& step, const Place& after,
               const fib::NodeSet& owners, bool works);
  Reason reason_for(const Frame& frame, const Place& place, const fib::Step& step,
                    const fib::Obstacle& obstacle) const;
  void note(const Frame& frame, const std::string& text, bool is_down = false);

  const fib::Network& network_;
  const fib::Ted& ted_;
  const fib::ShortestPaths& paths_;
  fib::NodeId headend_;
  const OwnBindings* bindings_;
  const fib::SidList& list_;
  Resolution& result_;

  Position position_;
  size_t entry_ = 0;
  LastSegment last_;
  std::unique_ptr<HashMap<ExpansionKey, Expansion>> expansions_;  // seldom needed
  size_t bindings_met_ = 0;                                       // on the longest way so far

  // Of the present entry of the policy's own list.
  const fib::Nai* nai_ = nullptr;
  bool nai_matched_ = false;
  const fib::SidEntry* first_entry_ = nullptr;
  HopNote* note_ = nullptr;
  bool may_note_ = false;  // only one place of each step describes its SID
};

}  // namespace headend::verify
