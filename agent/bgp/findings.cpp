#include "agent/bgp/findings.h"

#include <fmt/core.h>

namespace headend::bgp {

void Findings::add(std::string_view peer, const Rule& rule, std::string text, ByteView message) {
  const bool is_of_network = rule.kind == Rule::Kind::network;
  for (Finding& known : findings_) {
    if (known.rule != &rule || (is_of_network ? known.text != text : known.peer != peer)) continue;
    // A conflict is seen again whenever its node changes, which is no new occurrence.
    if (!is_of_network) ++known.count;
    return;
  }
  if (findings_.size() == kMost) {
    ++overflow_;
    return;
  }
  observer_.on_notice(
      {Notice::Kind::finding, peer, fmt::format("{} ({}); {}", text, rule.citation, rule.action)});
  findings_.push_back(
      {std::string(peer), &rule, std::move(text), Bytes(message.begin(), message.end()), 1});
}

}  // namespace headend::bgp
