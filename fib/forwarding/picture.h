#pragma once

#include "fib/forwarding/trace.h"

namespace headend::fib {

// The topology in Graphviz's DOT language: failed parts red and dashed, and every branch of
// the traces as blue arrows. A LAN is a small ellipse. The network must have a table.
std::string draw(const Network& network, NodeId headend, std::span<const Trace> traces,
                 std::string_view caption);

}  // namespace headend::fib
