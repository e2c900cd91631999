#pragma once

// Where PCEs have departed from the specifications. Repeats of one departure share an entry.

#include "agent/base/bytes.h"
#include "agent/pcep/errors.h"

namespace headend::lsp {

struct Finding {
  std::string pce;
  pcep::Rule rule;
  std::string text;  // this and the message are from the first occurrence
  std::string action;
  uint64_t count = 0;
  Bytes message;

  const pcep::Departure* departure = nullptr;  // null for a refusal
  pcep::ErrorCode code;
};

class Findings {
 public:
  static constexpr size_t kMost = 256;

  // Each returns the entry if it is new.
  const Finding* add(const std::string& pce, const pcep::Departure& departure, ByteView message);
  const Finding* add(const std::string& pce, const pcep::Fault& fault, ByteView message);

  void merge(const Findings& other);

  const std::vector<Finding>& all() const { return findings_; }
  // Occurrences that found the list full.
  uint64_t overflow() const { return overflow_; }

 private:
  Finding* count(const std::string& pce, const pcep::Departure* departure, pcep::Rule rule,
                 pcep::ErrorCode code, uint64_t times = 1);

  std::vector<Finding> findings_;
  uint64_t overflow_ = 0;
};

// "refused with PCErr 19/1".
std::string action_of(const pcep::Fault& fault);

}  // namespace headend::lsp
