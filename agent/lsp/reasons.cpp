#include "agent/lsp/reasons.h"

#include <fmt/core.h>

#include "agent/lsp/delegation.h"

namespace headend::lsp {
namespace {

std::string why_no_pce_has_it(const Database& database, PathId id) {
  size_t configured = 0;
  size_t up = 0;
  size_t able = 0;
  database.for_each_peer([&](const Peer& peer) {
    ++configured;
    if (peer.is_up()) ++up;
    if (can_control(database, peer, id)) ++able;
  });
  if (configured == 0) return "no PCE is configured";
  if (up == 0) return "no session with a PCE is up";
  if (able > 0) return "the PCE has returned its delegation";
  return fmt::format("no PCE that is up can update an {} path",
                     database.store().path(id).plane == fib::Plane::mpls ? "SR-MPLS" : "SRv6");
}

std::string why_withheld(const Database& database, PathId id) {
  const Lsp& lsp = database.lsp(id);
  if (lsp.control.owner() == kNoPeer ||
      !database.peer(lsp.control.owner()).harmful.is_withheld(lsp.plsp_id))
    return "";
  return fmt::format("PCE {} seems to close its session over this path, so it is not reported",
                     database.peer(lsp.control.owner()).settings.name);
}

}  // namespace

std::string what_it_waits_for(const Database& database, PathId id) {
  const Lsp& lsp = database.lsp(id);
  if (std::string why = why_withheld(database, id); !why.empty()) return why;
  if (lsp.control.asked() != kNoPeer) {
    return fmt::format("waiting for the reply of PCE {}",
                       database.peer(lsp.control.asked()).settings.name);
  }
  // If no PCE can be asked, give that as the reason, and not a PCE's earlier answer.
  if (lsp.control.owner() != kNoPeer && !database.peer(lsp.control.owner()).is_up()) {
    return fmt::format("the session with PCE {} is down",
                       database.peer(lsp.control.owner()).settings.name);
  }
  bool any_is_up = false;
  database.for_each_peer([&](const Peer& peer) { any_is_up |= peer.is_up(); });
  if (!any_is_up) return why_no_pce_has_it(database, id);
  switch (lsp.control.answer()) {
    case NoPathAnswer::no_path: return "the PCE answered our request with NO-PATH";
    case NoPathAnswer::no_reply: return "the PCE did not answer our request in time";
    case NoPathAnswer::refused: return "our request ended in an error; see `headend show session`";
    case NoPathAnswer::empty_ero: return "the PCE has given no segments";
    case NoPathAnswer::none: break;
  }
  if (lsp.control.owner() == kNoPeer) return why_no_pce_has_it(database, id);
  const Peer& owner = database.peer(lsp.control.owner());
  const std::string& name = owner.settings.name;
  if (owner.settings.dialect.empty_ero_reports() == EmptyEro::withhold) {
    return fmt::format("PCE {} has not been told of it, because of `empty-ero-reports: withhold`",
                       name);
  }
  if (owner.settings.dialect.computes_on_reports())
    return fmt::format("it is delegated to PCE {}, which has sent no update", name);
  return fmt::format(
      "it is delegated to PCE {}, which has sent no update; if that PCE only answers requests, set "
      "`path-requests: always`",
      name);
}

std::string why_not_active(const Database& database, PathId id) {
  std::string why = database.store().why_not_active(id);
  const bool has_no_path = database.store().path(id).validity == policy::Validity::no_path;
  const std::string more =
      has_no_path ? what_it_waits_for(database, id) : why_withheld(database, id);
  return why.empty() || more.empty() ? why : fmt::format("{}: {}", why, more);
}

}  // namespace headend::lsp
