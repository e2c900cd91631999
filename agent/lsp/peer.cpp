#include "agent/lsp/peer.h"

#include <fmt/core.h>

#include "agent/base/text.h"

namespace headend::lsp {
namespace {

// A correct PCE can run into our limits, so these errors are not recorded as findings.
bool is_our_limit(pcep::ErrorCode code) {
  using namespace pcep::error;
  return code == kLimitReached || code == kAssociationFull || code == kNoBindingLeft ||
         code == kUnacceptableParameters;
}

}  // namespace

void Peer::refuse(const pcep::Fault& fault, const pcep::Item* about) {
  const bool has_srp = about != nullptr && about->srp;
  const bool omits_srp = has_srp && settings.dialect.omits_srp_in_errors();
  if (has_srp && !omits_srp) retry.on_sent(Suspect::error_with_srp, clock_);
  refused_ = about;
  session().refuse(fault, omits_srp ? nullptr : about);
  refused_ = nullptr;
}

// `SRP-ID 7, path "gold": `, as far as the request says.
std::string Peer::subject_of(const pcep::Item& request) const {
  std::string subject = request.srp  ? fmt::format("SRP-ID {}", request.srp->id)
                        : request.rp ? fmt::format("request {}", request.rp->id)
                                     : "";
  if (request.lsp) {
    std::string_view name = names_(request.lsp->plsp_id);
    if (name.empty()) name = request.lsp->name;
    if (!name.empty() && name.size() <= kLongestName) {
      subject += fmt::format("{}path \"{}\"", subject.empty() ? "" : ", ", printable(name));
    }
  }
  return subject.empty() ? "" : subject + ": ";
}

bool Peer::tolerate(const pcep::Departure& departure, const pcep::Item& about) {
  settings.strict ? refuse(departure.as_fault(), &about) : on_departure(departure);
  return !settings.strict;
}

void Peer::notify(Notice::Kind kind, std::string_view text) const {
  observer_.on_notice({kind, settings.name, text});
}

void Peer::on_wire(session::Direction direction, ByteView message) {
  const bool sent = direction == session::Direction::sent;
  ++(sent ? statistics.messages_sent : statistics.messages_received);
  observer_.on_wire(id, direction, message);
  // Routine Keepalives would push everything else out of the record.
  if (pcep::MessageType{message[1]} == pcep::MessageType::keepalive && is_up()) return;
  RecordedMessage& record = message_history.next();
  record.at = clock_;
  record.direction = direction;
  record.bytes.assign(message.begin(), message.end());
}

void Peer::on_departure(const pcep::Departure& departure) {
  if (findings_.add(settings.name, departure, evidence()) == nullptr) return;
  notify(Notice::Kind::finding,
         fmt::format("{} ({}): {}", departure.text, departure.rule.to_string(), departure.action));
}

void Peer::on_fault(const pcep::Fault& fault) {
  ++statistics.refusals;
  if (!is_our_limit(fault.code)) findings_.add(settings.name, fault, evidence());
  notify(Notice::Kind::refusal,
         fmt::format("{}{} ({}): {}", refused_ != nullptr ? subject_of(*refused_) : "", fault.text,
                     fault.rule.to_string(), action_of(fault)));
}

pcep::Open open_for(const Settings& settings, const PeerSettings& peer, const Identity& identity) {
  using pcep::Capability;
  const policy::LocalRules rules = rules_of(settings, identity);
  pcep::Open open{.keepalive = peer.keepalive,
                  .dead_timer = peer.dead_timer,
                  .capabilities = settings.capabilities,
                  .mpls_msd = rules.mpls_msd,
                  .multipaths = kMostLists,
                  .speaker_id = identity.speaker_id,
                  .top_level_sr_capability = peer.dialect.top_level_sr_capability()};
  if (peer.dialect.sends_basic_open()) {
    open.speaker_id.clear();
    open.capabilities =
        open.capabilities & pcep::Capabilities{Capability::stateful, Capability::update,
                                               Capability::instantiation, Capability::sr_mpls,
                                               Capability::sr_mpls_nai};
  }
  if (peer.dialect.omits_constraint_capabilities()) {
    for (const Capability one :
         {Capability::sr_mpls_algorithm, Capability::srv6_algorithm, Capability::disjoint}) {
      open.capabilities.set(one, false);
    }
  }
  if (open.capabilities.has(Capability::srv6)) {
    open.srv6_msds = {{pcep::Srv6MsdType::segments_left, rules.srv6_msd},
                      {pcep::Srv6MsdType::encapsulation, rules.srv6_msd}};
  }
  const AssociationForm form = peer.dialect.association();
  if (form == AssociationForm::juniper || form == AssociationForm::cisco) {
    open.other_association_types = {form == AssociationForm::cisco
                                        ? pcep::AssociationType::cisco
                                        : pcep::AssociationType::juniper};
  }
  return open;
}

}  // namespace headend::lsp
