// The running network as a SID table file.

#include <fmt/core.h>

#include "agent/api/routes.h"
#include "agent/base/text.h"
#include "agent/config/import/bgp_ls.h"
#include "agent/config/sid_table/text.h"
#include "agent/runtime/bgp_driver.h"

namespace headend::api {
namespace {

constexpr size_t kTableBytesPerPart = 64 << 10;

// A file cannot say that a part has failed, so those are listed in it, and named in a comment.
std::string note_on_failures(const fib::Overrides& overrides) {
  std::set<std::string> lines;
  for (const std::string& node : overrides.failed_nodes) lines.insert("node " + node);
  for (const auto& [near, far, interface] : overrides.failed_links) {
    lines.insert(
        fmt::format("link {} {}{}{}", near, far, interface.empty() ? "" : " on ", interface));
  }
  for (const fib::Sid& sid : overrides.failed_sids) lines.insert("sid " + sid.to_string());
  std::string note;
  for (const std::string& line : lines) {
    note += fmt::format("# Failed by hand, but listed below as working: {}\n", printable(line));
  }
  return note;
}

// Adds a comment on each thing that a file cannot hold.
fib::Topology learned_as_table(const fib::Ted& ted, bool is_stale, std::string& comments) {
  auto [topology, notes] = config::as_sid_table(ted.topology());
  if (is_stale) notes.add_once("Stale: some of this is from a BGP session that has ended");
  if (topology.links.empty() && topology.nodes.size() > 1) {
    notes.add_once("No link is known. In a file, that means that every node reaches every other");
  }
  for (const std::string& line : notes.lines()) comments += fmt::format("# {}\n", line);
  return std::move(topology);
}

}  // namespace

HttpResponse get_sid_table(const Call& call) {
  const fib::Ted& ted = call.ted();
  const bgp::Speaker& speaker = call.agent.bgp().speaker();
  std::string comments = note_on_failures(ted.overrides());
  // The writer has a copy, so the file is of one moment however slowly it is read.
  const auto writer = std::make_shared<config::SidTableWriter>(
      speaker.learns() ? learned_as_table(ted, speaker.is_stale(), comments) : ted.topology());
  return {.body = std::move(comments),
          .content_type = "application/yaml",
          .pull = [writer](std::string& out) {
            while (out.size() < kTableBytesPerPart) {
              if (!writer->write_next(out)) return false;
            }
            return true;
          }};
}

}  // namespace headend::api
