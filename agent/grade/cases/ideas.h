#pragma once

// Constraints that might rule out a route, made from what the network has. See
// Referee::telling_questions().

#include "agent/grade/referee.h"

namespace headend::grade::ideas {

using List = std::vector<pcep::Constraints>;
using Idea = List (*)(Referee&, const Route&);

List exclude_any(Referee& referee, const Route& route);
List include_any(Referee& referee, const Route& route);
List include_all(Referee& referee, const Route& route);
List bandwidth(Referee& referee, const Route& route);
// A bound equal to the least cost of any route.
List te_bound(Referee& referee, const Route& route);
List delay_bound(Referee& referee, const Route& route);
List waypoint(Referee& referee, const Route& route);
List excluded_node(Referee& referee, const Route& route);
List undesired_node(Referee& referee, const Route& route);
List excluded_link(Referee& referee, const Route& route);
List excluded_srlg(Referee& referee, const Route& route);
List flex_algo(Referee& referee, const Route& route);

}  // namespace headend::grade::ideas
