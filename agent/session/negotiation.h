#pragma once

// Checks a peer's Open, and works out the capabilities that both sides have.

#include "agent/session/session.h"

namespace headend::session {

// Why the session cannot come up, if it cannot.
std::optional<pcep::Fault> find_fault(Role role, const pcep::Open& local, const pcep::Open& peer);
pcep::Capabilities negotiate(Role role, const pcep::Open& local, const pcep::Open& peer);
void note_departures_of_pce(const pcep::Open& local, const pcep::Open& pce,
                            SessionListener& listener);
bool are_usable_timers(const pcep::Open& open);
// Whether the PCE sent our own TLVs back, so that they prove nothing about it.
bool is_echo(const pcep::Open& local, const pcep::Open& pce);

}  // namespace headend::session
