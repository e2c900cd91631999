#pragma once

// The memory limits of Linux's control groups, versions 1 and 2, as set by a container runtime or
// by systemd's MemoryMax=.

#include <cstdint>
#include <optional>
#include <string>

namespace headend::runtime {

// How many more bytes this process may use before the kernel kills it; nothing if it has no limit.
// File caches count as free, since the kernel drops them first. `root` is what holds /proc and
// /sys.
std::optional<uint64_t> room_in_cgroup(uint64_t free_swap, const std::string& root = "");

// The number after `key` in a file of lines such as "anon 4096"; 0 if there is none.
uint64_t number_in_status_file(const std::string& path, const std::string& key);

}  // namespace headend::runtime
