#pragma once

// What the computing PCE reads in a request or a report, and how it words its answer.

#include "agent/pce/compute/computer.h"
#include "agent/session/session.h"

namespace headend::pce {

pcep::SetupType setup_type_in(const pcep::Item& item);
fib::Plane plane_of(const pcep::Item& item);
// UINT8_MAX if the PCC has no limit.
size_t msd_of(const pcep::Open& pcc, fib::Plane plane);
bool is_segment_routed(const pcep::Item& item);
// The item must be free of faults.
PathRequest request_of(const pcep::Item& item, const session::Session& session,
                       const fib::Address& pcc);
// Adds the path or its absence, its cost, and the constraints that an answer repeats.
void add_answer(const PathRequest& request, const PathAnswer& answer, pcep::Item& item);

}  // namespace headend::pce
