// The files are laid out as in the kernel's admin guide, for cgroup v1 and v2.

#include "agent/runtime/cgroup.h"

#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <map>

namespace headend::runtime {
namespace {

using KernelFiles = std::map<std::string, std::string>;

// The names of `files` are relative to /sys/fs/cgroup.
std::optional<uint64_t> room_with(const std::string& membership, KernelFiles files,
                                  uint64_t free_swap = 0) {
  std::string root = testing::TempDir() + "cgroup-XXXXXX";
  EXPECT_NE(mkdtemp(root.data()), nullptr);
  files["../../../proc/self/cgroup"] = membership;
  for (const auto& [name, text] : files) {
    const auto path = (std::filesystem::path(root) / "sys/fs/cgroup" / name).lexically_normal();
    create_directories(path.parent_path());
    std::ofstream(path) << text << "\n";
  }
  const std::optional<uint64_t> room = room_in_cgroup(free_swap, root);
  std::filesystem::remove_all(root);
  return room;
}

TEST(Cgroup, HasNoLimitUnlessOneIsSet) {
  EXPECT_EQ(room_with("", {}), std::nullopt);
  EXPECT_EQ(room_with("0::/a", {{"a/memory.max", "max"}}), std::nullopt);
  EXPECT_EQ(room_with("4:memory:/", {{"memory/memory.limit_in_bytes", "9223372036854771712"}}),
            std::nullopt);
}

TEST(Cgroup, LeavesFileCachesOutOfWhatIsUsed) {
  EXPECT_EQ(room_with("0::/", {{"memory.max", "1000"},
                               {"memory.stat", "anon 300\nfile 600\nshmem 20\nanon_thp 200"}}),
            680U);
  EXPECT_EQ(room_with("5:cpu:/\n4:memory:/a\n0::/",
                      {{"memory/a/memory.limit_in_bytes", "1000"},
                       {"memory/a/memory.stat", "rss 1\ntotal_cache 600\ntotal_rss 300"}}),
            700U);
  EXPECT_EQ(room_with("0::/", {{"memory.max", "1000"}, {"memory.stat", "anon 1001"}}), 0U);
}

TEST(Cgroup, TakesTheTightestOfTheGroupsAbove) {
  EXPECT_EQ(room_with("0::/a/b/c", {{"a/b/c/memory.max", "max"},
                                    {"a/b/memory.max", "500"},
                                    {"a/memory.max", "1000"},
                                    {"a/memory.stat", "anon 900"}}),
            100U);
  EXPECT_EQ(room_with("4:memory:/docker/1f", {{"memory/memory.limit_in_bytes", "1000"}}), 1000U);
}

TEST(Cgroup, CountsTheSwapThatItMayUse) {
  const KernelFiles two = {
      {"memory.max", "1000"}, {"memory.swap.max", "500"}, {"memory.swap.current", "100"}};
  const KernelFiles one = {{"memory/memory.limit_in_bytes", "1000"},
                           {"memory/memory.memsw.limit_in_bytes", "1500"},
                           {"memory/memory.stat", "total_swap 100"}};
  for (const auto& [membership, files] : {std::pair("0::/", two), {"4:memory:/", one}}) {
    EXPECT_EQ(room_with(membership, files, 0), 1000U);
    EXPECT_EQ(room_with(membership, files, 50), 1050U);
    EXPECT_EQ(room_with(membership, files, 9000), 1400U);
  }
}

}  // namespace
}  // namespace headend::runtime
