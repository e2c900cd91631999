#include "agent/pce/compute/wanted_paths.h"

#include <fmt/core.h>

#include "agent/config/shared_fields.h"
#include "agent/lsp/settings.h"

namespace headend::pce {
namespace {

WantedPath read_wanted_path(const config::Field& item) {
  WantedPath path{.color = item.required("color").number<uint32_t>(1).value_or(1),
                  .endpoint = item.required("endpoint").address().value_or(fib::Address())};
  config::set_if_given(path.preference, item["preference"].number<uint32_t>());
  const config::Field segments = item.required("segments");
  for (const config::Field& hop : segments.items()) {
    path.segments.push_back(config::read_segment(hop, fib::Plane::mpls));
    if (path.segments.back().plane != path.segments.front().plane)
      hop.fail("a list cannot mix labels and SRv6 SIDs");
  }
  if (segments && (path.segments.empty() || path.segments.size() > lsp::kMostHops)) {
    segments.fail(fmt::format("give from 1 to {} segments", lsp::kMostHops));
  }
  return path;
}

}  // namespace

WantedPaths read_wanted_paths(config::Document& document) {
  WantedPaths wanted;
  for (const config::Field& item : document.root().items()) {
    item.allow({"headend", "name", "color", "endpoint", "preference", "segments"});
    std::string headend = item.required("headend").text().value_or("");
    if (const auto address = fib::Address::parse(headend)) headend = address->to_string();
    const auto name = config::read_name(item.required("name"), lsp::kLongestTitle);
    WantedPath path = read_wanted_path(item);
    if (name && !wanted[headend].emplace(*name, std::move(path)).second) {
      item["name"].fail(fmt::format("{} has another path of that name", headend));
    }
  }
  document.finish();
  return wanted;
}

}  // namespace headend::pce
