// The running network as a SID table file.

#include <fmt/core.h>

#include "agent/api/routes.h"
#include "agent/base/text.h"
#include "agent/config/sid_table/text.h"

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

}  // namespace

HttpResponse get_sid_table(const Call& call) {
  const fib::Ted& ted = call.ted();
  // The writer has a copy, so the file is of one moment however slowly it is read.
  const auto writer = std::make_shared<config::SidTableWriter>(ted.topology());
  return {.body = note_on_failures(ted.overrides()),
          .content_type = "application/yaml",
          .pull = [writer](std::string& out) {
            while (out.size() < kTableBytesPerPart) {
              if (!writer->write_next(out)) return false;
            }
            return true;
          }};
}

}  // namespace headend::api
