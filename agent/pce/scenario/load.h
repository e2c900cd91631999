#pragma once

// A scenario's `load` step: sends many PCInitiates, and measures how fast they are answered.

#include <deque>

#include "agent/pce/scenario/scenario.h"
#include "agent/session/session.h"

namespace headend::pce {

// Counts durations to within 1 %, in constant memory.
class Histogram {
 public:
  void add(Duration duration);
  // The least duration that `fraction` of all do not exceed.
  Duration percentile(double fraction) const;

 private:
  std::vector<uint64_t> counts_;
  uint64_t total_ = 0;
  Duration longest_{};
};

// One load step, summed over the PCCs.
struct LoadResult {
  size_t pccs = 0;
  uint64_t up = 0;
  uint64_t down = 0;
  uint64_t refused = 0;
  Time first_sent = kNever;
  Time last_answered;
  Histogram latency;

  uint64_t requests() const { return up + down + refused; }
  double seconds() const { return in_seconds(last_answered - first_sent); }
  std::string to_text() const;
  std::string to_json() const;
};

// One load step on one session. Its requests have consecutive SRP-IDs, from that of `first`.
class LoadRun {
 public:
  LoadRun(const step::Load& load, pcep::Item first, LoadResult& result);

  bool can_send() const;
  // Sends as much as the window allows, up to one batch.
  void send(session::Session& session, Time now);
  // Returns whether the item of this PCRpt or PCErr answers one of our requests.
  bool take_answer(pcep::MessageType type, const pcep::Item& item, Time now);
  uint32_t answered() const { return answered_; }

 private:
  void prepare(uint32_t number);

  const step::Load& load_;
  pcep::Item item_;
  LoadResult& result_;
  uint32_t first_srp_id_;
  uint32_t sent_ = 0;
  uint32_t answered_ = 0;
  std::deque<Time> sent_at_;  // from the oldest unanswered request on; kNever once answered
};

}  // namespace headend::pce
