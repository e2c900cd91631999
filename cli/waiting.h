#pragma once

#include "cli/client.h"

namespace headend::cli {

// Asks one of the routes that wait, and returns its reply. An agent that has only just been started
// is waited for too.
Reply wait_for_reply(const Client& condition, double seconds);

}  // namespace headend::cli
