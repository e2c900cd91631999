#include "agent/runtime/cgroup.h"

#include <absl/strings/str_split.h>

#include <algorithm>
#include <fstream>
#include <limits>
#include <vector>

namespace headend::runtime {
namespace {

// Version 1 writes "no limit" as a number near 2^63, and version 2 as "max".
constexpr uint64_t kNoLimit = uint64_t{1} << 62;

uint64_t limit_in(const std::string& path) {
  uint64_t limit = 0;
  return std::ifstream(path) >> limit ? std::min(limit, kNoLimit) : kNoLimit;
}

uint64_t left_of(uint64_t limit, uint64_t used) { return limit - std::min(limit, used); }

uint64_t sum_in_stat(const std::string& group, std::initializer_list<const char*> keys) {
  uint64_t sum = 0;
  for (const char* key : keys) sum += number_in_status_file(group + "/memory.stat", key);
  return sum;
}

uint64_t room_in_version_1(const std::string& group, uint64_t free_swap) {
  const uint64_t limit = limit_in(group + "/memory.limit_in_bytes");
  if (limit == kNoLimit) return kNoLimit;
  const uint64_t used = sum_in_stat(group, {"total_rss", "total_shmem"});
  const uint64_t with_swap = limit_in(group + "/memory.memsw.limit_in_bytes");
  return std::min(left_of(limit, used) + free_swap,
                  left_of(with_swap, used + sum_in_stat(group, {"total_swap"})));
}

uint64_t room_in_version_2(const std::string& group, uint64_t free_swap) {
  const uint64_t limit = limit_in(group + "/memory.max");
  if (limit == kNoLimit) return kNoLimit;
  const uint64_t used =
      sum_in_stat(group, {"anon", "shmem", "sock", "pagetables", "slab_unreclaimable"});
  uint64_t swapped = 0;
  std::ifstream(group + "/memory.swap.current") >> swapped;
  return left_of(limit, used) +
         std::min(free_swap, left_of(limit_in(group + "/memory.swap.max"), swapped));
}

}  // namespace

uint64_t number_in_status_file(const std::string& path, const std::string& key) {
  std::ifstream file(path);
  for (std::string word; file >> word;) {
    if (uint64_t number = 0; word == key && file >> number) return number;
    file.ignore(std::numeric_limits<std::streamsize>::max(), '\n');
  }
  return 0;
}

std::optional<uint64_t> room_in_cgroup(uint64_t free_swap, const std::string& root) {
  uint64_t room = kNoLimit;
  std::ifstream memberships(root + "/proc/self/cgroup");
  for (std::string line; std::getline(memberships, line);) {
    // "ID:CONTROLLERS:PATH", where version 2 names no controllers (cgroups(7)).
    const std::vector<std::string> parts = absl::StrSplit(line, absl::MaxSplits(':', 2));
    if (parts.size() != 3 || (!parts[1].empty() && parts[1] != "memory")) continue;
    const auto room_in = parts[1].empty() ? room_in_version_2 : room_in_version_1;
    const std::string top = root + "/sys/fs/cgroup/" + parts[1];
    // The limits of all the groups above it hold too. In a container, only the top may be mounted.
    for (std::string path = parts[2];; path.erase(path.rfind('/'))) {
      room = std::min(room, room_in(top + path, free_swap));
      if (!path.starts_with('/')) break;
    }
  }
  return room == kNoLimit ? std::nullopt : std::optional(room);
}

}  // namespace headend::runtime
