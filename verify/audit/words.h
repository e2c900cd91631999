#pragma once

// How the audit's sentences name things.

#include "fib/paths/cost.h"

namespace headend::verify {

// "pe1 p2 pe4". The middle of a long one is left out.
std::string branch_text(const fib::Ted& ted, std::span<const fib::NodeId> nodes);
// "p2 to pe4", with the interface where the two have several links.
std::string hop_text(const fib::Ted& ted, fib::NodeId from, const fib::NextHop& hop);
// "6,200".
std::string number_text(double number);
// "delay", "the IGP metric".
std::string_view measure_text(fib::Measure measure);
// "6,200 us", "30".
std::string cost_text(fib::Measure measure, double cost);
// "10 Gbps", of bytes a second.
std::string bandwidth_text(double bandwidth);

}  // namespace headend::verify
