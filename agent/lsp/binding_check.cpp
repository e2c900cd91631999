#include "agent/lsp/binding_check.h"

#include <fmt/core.h>

#include "agent/lsp/plan.h"

namespace headend::lsp {
namespace {

// Looks at a message's requests in turn, before any is carried out.
class BindingCheck {
 public:
  BindingCheck(const Database& database, const Peer& peer, pcep::MessageType type)
      : database_(database), peer_(peer), updates_(type == pcep::MessageType::update) {}

  std::optional<pcep::Fault> find_fault(const pcep::Item& item) {
    if (item.fault) return is_about_binding(*item.fault) ? item.fault : std::nullopt;
    if (!item.srp || !item.lsp) return std::nullopt;
    const bool deletes = item.srp->remove && !updates_;
    frees_some_ |= deletes;
    if (deletes || item.lsp->bindings.empty()) return std::nullopt;
    const PathId id =
        updates_ ? database_.find(item.lsp->plsp_id) : database_.store().find_path(item.lsp->name);
    if (updates_ && (id == kNoPath || !item.lsp->delegate)) return std::nullopt;
    Plan plan;
    Planner(database_, peer_, item, updates_ ? Operation::update : Operation::create, id, plan)
        .run();
    if (!plan.fault) return claim(item, plan.key);
    // What an earlier request frees is available by this one's turn, and is checked again then.
    const bool may_clear = frees_some_ && plan.fault->code == pcep::error::kBindingUnavailable;
    return is_about_binding(*plan.fault) && !may_clear ? plan.fault : std::nullopt;
  }

 private:
  static bool is_about_binding(const pcep::Fault& fault) {
    return fault.rule.document == pcep::Document::rfc9604;
  }

  std::optional<pcep::Fault> claim(const pcep::Item& item, const policy::PolicyKey& key) {
    for (const pcep::Binding& binding : item.lsp->bindings) {
      if (!binding.sid) continue;
      if (binding.remove && updates_) {
        frees_some_ = true;
        claims_.erase(binding.sid);
      } else if (claims_.try_emplace(binding.sid, key).first->second != key) {
        return pcep::Fault{pcep::error::kBindingUnavailable, pcep::rule::kBindingOperation,
                           fmt::format("one message gives binding SID {} to two policies",
                                       binding.sid.to_string())};
      }
    }
    return std::nullopt;
  }

  const Database& database_;
  const Peer& peer_;
  bool updates_;
  bool frees_some_ = false;
  HashMap<fib::Sid, policy::PolicyKey> claims_;
};

}  // namespace

bool reject_whole_for_binding(const Database& database, Peer& peer, const pcep::Message& message) {
  if (message.items.size() < 2) return false;
  BindingCheck check(database, peer, message.type);
  for (const pcep::Item& item : message.items) {
    auto fault = check.find_fault(item);
    if (!fault) continue;
    const bool closes = fault->closes;
    for (const pcep::Item& each : message.items) {
      fault->closes = closes && &each == &message.items.back();
      peer.refuse(*fault, &each);
    }
    return true;
  }
  return false;
}

}  // namespace headend::lsp
