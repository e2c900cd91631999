#include "agent/config/remote.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>
#include <fmt/core.h>

#include <algorithm>

#include "agent/base/text.h"

namespace headend::config {
namespace {

// RFC 1123 section 2.1, with the underscore that containers' names have. The last label starts with
// a letter there, so that a mistyped address is not taken for a name.
bool is_host_name(const std::string& text) {
  constexpr size_t kLongestName = 253;
  constexpr size_t kLongestLabel = 63;
  const std::vector<std::string> labels =
      absl::StrSplit(text.ends_with('.') ? text.substr(0, text.size() - 1) : text, '.');
  const auto is_label = [](const std::string& label) {
    return !label.empty() && label.size() <= kLongestLabel && label.front() != '-' &&
           std::ranges::all_of(
               label, [](char c) { return absl::ascii_isalnum(c) || c == '-' || c == '_'; });
  };
  return text.size() <= kLongestName && std::ranges::all_of(labels, is_label) &&
         absl::ascii_isalpha(labels.back().front());
}

}  // namespace

std::optional<Remote> Remote::parse(std::string_view text, uint16_t usual_port) {
  if (const auto socket = fib::SocketAddress::parse(text, usual_port)) return Remote{*socket};
  const size_t colon = std::min(text.find(':'), text.size());
  const std::string host(text.substr(0, colon));
  auto local =
      fib::SocketAddress::parse(fmt::format("127.0.0.1{}", text.substr(colon)), usual_port);
  if (!local || !is_host_name(host)) return std::nullopt;
  return lower_case(host) == "localhost" ? Remote{*local} : Remote{{.port = local->port}, host};
}

std::string Remote::to_string() const {
  return host.empty() ? socket.to_string() : fmt::format("{}:{}", host, socket.port);
}

}  // namespace headend::config
