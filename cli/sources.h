#pragma once

#include "agent/config/config.h"
#include "cli/command.h"

namespace headend::cli {

// What the options of `run` or of `grade` say about the config. Throws UsageError.
config::Sources sources_of(const Arguments& arguments, std::string_view command);
// Of an option that takes [ADDR:]PORT.
std::optional<fib::SocketAddress> served_address_of(const Arguments& arguments,
                                                    std::string_view option, uint16_t usual_port);

}  // namespace headend::cli
