#pragma once

// Finds path requests (questions) that tell a correct PCE from a faulty one on any network, and
// judges the PCE's answers with the audit.

#include <functional>

#include "agent/pcep/demand.h"
#include "verify/audit/auditor.h"

namespace headend::grade {

struct Question {
  fib::NodeId from = fib::kNoNode;
  fib::Address destination;
  fib::Plane plane = fib::Plane::mpls;
  size_t msd = UINT8_MAX;
  pcep::Constraints constraints;

  Question with(pcep::Constraints other) const {
    return {from, destination, plane, msd, std::move(other)};
  }
};

// An answer to a question, and what its branches use.
struct Route {
  Question question;
  fib::Segments segments;
  fib::Cost cost;
  std::vector<fib::Port> ports;  // those that an adjacency SID names come first
  std::vector<fib::NodeId> transit;
  bool is_simple = true;  // its worst branch passes no node twice
};

// A path that is in the question's disjoint group.
struct GroupPeer {
  Question question;
  fib::Segments segments;
  std::string name;
};

class Referee {
 public:
  // Constraints that might rule out the route.
  using Ideas = std::function<std::vector<pcep::Constraints>(const Route&)>;

  explicit Referee(const fib::Network& network)
      : network_(network), finder_(network), expander_(network), auditor_(network) {}

  const fib::Ted& ted() const { return network_.ted(); }
  // The routes with the least IGP metric to the first few dozen nodes.
  std::vector<Route> routes_from(fib::NodeId from, fib::Plane plane, size_t msd);
  std::optional<Route> best(const Question& question);
  Route follow(const Question& question, const fib::Segments& segments);
  // A few questions that have an answer, and for which the usual route would fail that check.
  std::vector<Question> telling_questions(std::span<const Route> usual, verify::Check check,
                                          const Ideas& ideas);

  // With no segments, the PCE has said that there is no path.
  verify::Problems judge(const Question& question, const fib::Segments& segments,
                         std::span<const pcep::Metric> claims = {},
                         const GroupPeer* group_peer = nullptr);

 private:
  verify::Subject subject_of(const Question& question, const fib::Segments& segments) const;

  const fib::Network& network_;
  fib::PathFinder finder_;
  fib::Expander expander_;
  verify::Auditor auditor_;
};

// It has the C flag, so that the PCE says what its path costs.
inline pcep::Metric least(pcep::MetricType type) { return {.type = type, .computed = true}; }
inline pcep::Metric at_most(pcep::MetricType type, uint64_t value) {
  return {.type = type, .bound = true, .value = static_cast<float>(value)};
}
// Null if the path passes that check.
const verify::Problem* breach_of(const verify::Problems& problems, verify::Check check);

}  // namespace headend::grade
