#pragma once

namespace headend::runtime {

// Tells systemd that the service has started, as sd_notify(3) describes. `systemctl start` waits
// for this, so it fails on a bad config, and the next command finds the control socket. It does
// nothing outside a unit of `Type=notify`.
void tell_systemd_ready();

}  // namespace headend::runtime
