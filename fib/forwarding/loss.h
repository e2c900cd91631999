#pragma once

// Why a node loses a packet, as the words after "Lost at p2: ". `active` is the SID that it reads.

#include "fib/forwarding/step.h"

namespace headend::fib {

// " over IPv6", or nothing for Family::none.
std::string over_family(Family topology);

std::string why_blocked(const Ted& ted, const Obstacle& obstacle, const Step& step,
                        const Sid& active);
std::string why_unknown(const Ted& ted, const Sid& active);
// For Step::Kind::untold, where the packet may well go on.
std::string why_untold(const SidEntry& entry);

}  // namespace headend::fib
