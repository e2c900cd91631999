#pragma once

// Where BGP peers have broken a rule, and what was wrong in the network that they described.

#include "agent/bgp/observer.h"
#include "agent/bgp/rules.h"

namespace headend::bgp {

struct Finding {
  std::string peer;
  const Rule* rule = nullptr;
  std::string text;  // this and the message are from the first occurrence
  Bytes message;     // empty for a finding about the network
  uint64_t count = 0;
};

class Findings {
 public:
  static constexpr size_t kMost = 256;

  // The observer hears of each finding once.
  explicit Findings(Observer& observer) : observer_(observer) {}

  void add(std::string_view peer, const Rule& rule, std::string text, ByteView message = {});

  const std::vector<Finding>& all() const { return findings_; }
  // Occurrences that found the list full.
  uint64_t overflow() const { return overflow_; }

 private:
  Observer& observer_;
  std::vector<Finding> findings_;
  uint64_t overflow_ = 0;
};

}  // namespace headend::bgp
