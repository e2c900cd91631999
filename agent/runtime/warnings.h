#pragma once

// What a config allows, and its user is unlikely to want. Each is a sentence for the log.

#include "agent/config/config.h"

namespace headend::runtime {

std::vector<std::string> warnings_about(const config::Config& config, const fib::Ted& table);
// For `count` headends that the learned network has no node for, of which the first is named.
std::string warning_on_unknown_node(const std::string& name, size_t count, const fib::Ted& learned);

// One of those warnings, which `check` gives too. It is empty if there is no cause.
std::string warning_on_md5_keys(const config::Config& config);

}  // namespace headend::runtime
