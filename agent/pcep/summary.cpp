#include "agent/pcep/summary.h"

#include <fmt/core.h>

#include "agent/base/text.h"
#include "agent/base/unicode.h"
#include "agent/pcep/names.h"

namespace headend::pcep {
namespace {

constexpr size_t kLongestSummary = 1000;

std::string summarize_paths(std::string_view name, std::span<const Path> paths) {
  std::string text;
  for (const Path& path : paths) {
    std::string hops;
    for (const fib::Segment& hop : path.segments) {
      hops +=
          fmt::format("{}{}{}", hops.empty() ? "" : " ", hop.to_string(), hop.verify ? "(V)" : "");
    }
    text += fmt::format(" {}=[{}]", name, path.foreign_hops ? "not SR" : hops);
  }
  return text;
}

std::string summarize_lsp(const LspObject& lsp, bool is_report) {
  std::string text = fmt::format(" plsp={}", lsp.plsp_id);
  if (!lsp.name.empty()) text += fmt::format(" \"{}\"", printable(lsp.name));
  if (is_report) text += " " + (lsp.remove ? "removed" : name_of(lsp.operational));
  if (lsp.invalidation && lsp.invalidation->dropping) text += " dropping";
  if (lsp.error) text += fmt::format(" error={}", static_cast<uint32_t>(*lsp.error));
  if (lsp.sync) text += " sync";
  if (is_report && lsp.delegate) text += " delegated";
  if (lsp.color) text += fmt::format(" color-tlv={}", *lsp.color);
  for (const Binding& binding : lsp.bindings) {
    text += fmt::format(" {}={}", binding.remove ? "unbind" : "bsid",
                        binding.sid ? binding.sid.to_string() : "any");
  }
  return text;
}

std::string summarize_item(const Item& item, MessageType type) {
  const bool is_report = type == MessageType::report;
  std::string text;
  if (item.srp) text += fmt::format(" srp={}", item.srp->id);
  if (item.srp && item.srp->remove && !is_report) text += " delete";
  if (item.srp && item.srp->control_request) text += " control-request";
  if (item.rp) text += fmt::format(" request={}", item.rp->id);
  if (is_report && item.lsp && item.lsp->plsp_id == 0) return text + " end of synchronization";
  if (item.lsp) text += summarize_lsp(*item.lsp, is_report);
  for (const Association& association : item.associations) {
    if (association.policy) text += fmt::format(" color={}", association.policy->color);
    if (association.preference) text += fmt::format(" preference={}", *association.preference);
  }
  if (item.no_path) text += " no path";
  return text + summarize_paths("ero", item.eros) + summarize_paths("rro", item.rros);
}

}  // namespace

std::string summarize(const Message& message, const Codepoints& codepoints) {
  std::string text = name_of(message.type);
  for (const ErrorCode code : message.errors) text += " " + describe(code, codepoints);
  for (const auto& notification : message.notifications) text += " " + name_of(notification);
  if (message.close_reason) text += fmt::format(" ({})", name_of(*message.close_reason));
  if (const auto& open = message.open) {
    text += fmt::format(" keepalive={} dead-timer={}", open->keepalive, open->dead_timer);
  }
  for (const Item& item : message.items) {
    if (&item != message.items.data()) text += ";";
    text += summarize_item(item, message.type);
    if (text.size() > kLongestSummary) break;
  }
  return text.size() > kLongestSummary ? printable(truncated(text, kLongestSummary)) + "..." : text;
}

std::string summarize(ByteView bytes, const Codepoints& codepoints) {
  Message message;
  try {
    decode(bytes, codepoints, message);
  } catch (const Malformed& malformed) {
    return fmt::format("malformed at offset {}: {}", malformed.offset(), malformed.what());
  }
  return summarize(message, codepoints);
}

}  // namespace headend::pcep
