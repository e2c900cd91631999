#pragma once

#include "fib/trace.h"

namespace headend::fib {

// The topology in Graphviz's DOT language: failed parts red and dashed, and the links that the
// traces take as blue arrows. The network must have a table.
std::string draw(const Network& network, NodeId headend, std::span<const Trace> traces,
                 std::string_view caption);

}  // namespace headend::fib
