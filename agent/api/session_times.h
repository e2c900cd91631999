#pragma once

// How long PCEs take, over the sessions of a whole fleet.

#include "agent/api/call.h"

namespace headend::api {

struct Durations {
  uint64_t count = 0;
  Duration total{};
  Duration longest{};
};

struct SessionTimes {
  void add(const lsp::Statistics& session) {
    if (const auto& time = session.time_to_synchronize)
      synchronization = sum(synchronization, {1, *time, *time});
    reaction = sum(reaction, {session.reactions, session.total_reaction, session.longest_reaction});
  }

  Durations synchronization;  // the last of each session
  Durations reaction;

 private:
  static Durations sum(const Durations& one, const Durations& other) {
    return {one.count + other.count, one.total + other.total, std::max(one.longest, other.longest)};
  }
};

}  // namespace headend::api
