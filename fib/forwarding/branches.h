#pragma once

#include <set>

#include "fib/forwarding/forwarder.h"

namespace headend::fib {

// What becomes of a packet over all of its equal-cost ways. Those can be exponentially many, so
// they are counted where they meet again, and never listed.
struct Branches {
  // False if the survey was cut short, as it is on a very large graph. The other fields then cover
  // only some branches.
  bool is_complete = true;
  double count = 0;
  double lost = 0;         // or dropped
  std::string first_loss;  // a sentence
  NodeId first_loss_at = kNoNode;
  Sid first_lost_sid;  // the one that was active there
  std::set<NodeId> nodes;
  std::set<std::tuple<NodeId, NodeId, Port>> crossings;  // from, to, and by which port
};

Branches survey(Forwarder packet);

}  // namespace headend::fib
