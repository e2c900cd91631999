#include "agent/api/replies.h"
#include "agent/api/routes.h"

namespace headend::api {

// In a fleet, one departure is one finding, however many headends saw it.
HttpResponse get_findings(const Call& call) {
  lsp::Findings merged;
  for (const auto& driver : call.drivers()) merged.merge(driver->database().findings());
  const uint64_t overflow = merged.overflow();
  auto next = [merged = std::move(merged), position = size_t{0}](JsonWriter& json) mutable {
    if (position == merged.all().size()) return false;
    const lsp::Finding& finding = merged.all()[position++];
    json.begin_object().field("pce", finding.pce).field("rule", finding.rule.to_string());
    json.field("text", finding.text).field("count", finding.count).field("action", finding.action);
    json.field("tolerated", finding.departure != nullptr);
    json.field("message", to_hex(finding.message)).end_object();
    return true;
  };
  return list_reply("findings", std::move(next),
                    [&](JsonWriter& json) { json.field("overflow", overflow); });
}

}  // namespace headend::api
