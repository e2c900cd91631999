#include "agent/lsp/requests.h"

#include <fmt/core.h>

#include <algorithm>

#include "agent/base/text.h"
#include "agent/lsp/delegation.h"
#include "agent/lsp/plan.h"
#include "agent/lsp/reports.h"
#include "agent/pcep/departures.h"

namespace headend::lsp {
namespace {

using pcep::Capability;
using pcep::MessageType;
namespace error = pcep::error;

class Request {
 public:
  Request(Database& database, Peer& peer, const pcep::Item& item)
      : database_(database), store_(database.store()), peer_(peer), item_(item) {}

  size_t handle(MessageType type) {
    if (!check_frame(type)) return 1;
    if (type == MessageType::update) {
      handle_update();
    } else if (item_.srp->remove) {
      handle_delete();
    } else {
      item_.lsp->plsp_id == 0 ? handle_create() : handle_take_over();
    }
    return cost_;
  }

 private:
  bool refuse(pcep::ErrorCode code, pcep::Rule rule, std::string text, bool closes = false) {
    peer_.refuse({code, rule, std::move(text), closes}, &item_);
    return false;
  }

  bool check_frame(MessageType type) {
    const bool update = type == MessageType::update;
    if (update && !peer_.has(Capability::stateful)) {
      return refuse(error::kNotStateful, pcep::rule::kStatefulCapability,
                    "a PCUpd is sent, but stateful PCEP was not negotiated", true);
    }
    if (!update && !peer_.has(Capability::instantiation)) {
      return refuse(error::kNotSupported, pcep::rule::kInstantiationCapability,
                    "a PCInitiate is sent, but instantiation was not negotiated");
    }
    // An unknown mandatory object fails any request. Other faults fail only one that has a path.
    const bool unknown_object =
        item_.fault && item_.fault->code.type <= error::kUnsupportedClass.type;
    if (unknown_object) {
      peer_.refuse(*item_.fault, &item_);
      return false;
    }
    const pcep::Rule rule = update ? pcep::rule::kUpdateMessage : pcep::rule::kInitiateMessage;
    if (!item_.srp) return refuse(error::kNoSrp, rule, "a request has no SRP object");
    if (!item_.lsp) return refuse(error::kNoLsp, rule, "a request has no LSP object");
    if (item_.srp->id == 0 || item_.srp->id == UINT32_MAX)
      peer_.on_departure(pcep::departure::kReservedSrpId);
    return true;
  }

  PathId find_lsp(pcep::Rule rule) {
    const PathId id = database_.find(item_.lsp->plsp_id);
    if (id != kNoPath && peer_.takes_reports_of(store_.path(id).plane)) {
      cost_ = store_.policy(store_.path(id).policy).path_count;
      return id;
    }
    refuse(error::kUnknownPlspId, rule, fmt::format("PLSP-ID {} is not known", item_.lsp->plsp_id));
    return kNoPath;
  }

  std::string name_of(PathId id) const { return "\"" + printable(store_.path(id).name) + "\""; }

  bool check_owner(PathId id, pcep::Rule rule) {
    return database_.control(id).owner() == peer_.id ||
           refuse(error::kNotDelegated, rule, name_of(id) + " is not delegated to this PCE");
  }

  bool check_initiated(PathId id) {
    return database_.lsp(id).is_initiated() ||
           refuse(error::kNotPceInitiated, pcep::rule::kDeletion,
                  name_of(id) + " was not created by a PCE");
  }

  bool check_ero(pcep::Rule rule) {
    return !item_.eros.empty() || refuse(error::kNoEro, rule, "a request has no ERO");
  }

  template <typename Visit>
  void scan(Visit visit) {
    cost_ = store_.paths().id_limit() + 1;
    store_.paths().for_each_id(visit);
  }

  void claim(PathId id) {
    database_.control(id).note_claim();
    delegate(database_, id, &peer_);
  }

  void finish(PathId id, Plan& plan) {
    database_.set_end_points(id, plan.end_points);
    if (plan.extras) {
      database_.set_extras(id, std::move(*plan.extras));
    } else if (database_.lsp(id).extras) {
      database_.set_extras(id, {});
    }
    if (plan.gives_explicit_flag) database_.note_explicit_flag(id, peer_);
    database_.control(id).note_answer(NoPathAnswer::empty_ero);
    claim(id);
    cost_ = store_.policy(store_.path(id).policy).path_count;
    answer(database_, peer_, id, item_.srp->id);
  }

  // RFC 8281 section 5.3: a name may be used again only while its LSP waits for a lost PCE.
  bool may_adopt(PathId id) const {
    const Control& control = database_.control(id);
    const PeerId owner = control.owner();
    return control.is_adoptable() &&
           (owner == kNoPeer || owner == peer_.id || !database_.peer(owner).is_up());
  }

  // An LSP's policy, identifier and I flag never change (RFC 9862 sections 4.1 and 4.2).
  bool is_same_lsp(PathId id, const Plan& plan) const {
    const policy::Path& path = store_.path(id);
    return store_.policy(path.policy).key == plan.key && path.identity == plan.path.identity &&
           (path.include_endpoint_sid == plan.path.include_endpoint_sid ||
            database_.lsp(id).reported_endpoint_sid == plan.path.include_endpoint_sid);
  }

  void handle_create() {
    if (!check_ero(pcep::rule::kInstantiation)) return;
    PathId id = store_.find_path(item_.lsp->name);
    if (id != kNoPath && !may_adopt(id)) {
      refuse(error::kNameInUse, pcep::rule::kInstantiation,
             "the name " + name_of(id) + " is in use");
      return;
    }
    Plan plan;
    Planner(database_, peer_, item_, Operation::create, id, plan).run();
    if (!accept(plan, peer_, item_)) return;
    if (id != kNoPath && is_same_lsp(id, plan)) {
      database_.change(id, std::move(plan.path));
      database_.mark_stale(id);
    } else {
      if (id != kNoPath) withdraw(database_, id);
      id = database_.add(plan.key, std::move(plan.path), Source::pce);
    }
    finish(id, plan);
  }

  // Only an orphan can be taken over, and an LSP becomes one when its PCE's redelegation timer
  // ends. We may have delegated it to this PCE since, in a report that crossed the request.
  bool may_take_over(PathId id) const {
    const Control& control = database_.control(id);
    return control.is_adoptable() && (control.owner() == kNoPeer || control.owner() == peer_.id) &&
           can_control(database_, peer_, id);
  }

  // RFC 8281 section 6: just an SRP and an LSP object, with the PLSP-ID of an orphan.
  void handle_take_over() {
    const PathId known = database_.find(item_.lsp->plsp_id);
    const bool is_bare =
        item_.eros.empty() || (item_.eros[0].segments.empty() && !item_.end_points);
    if (known != kNoPath && is_bare && may_take_over(known)) {
      claim(known);
      return answer(database_, peer_, known, item_.srp->id);
    }
    if (item_.eros.empty()) {
      const PathId id = find_lsp(pcep::rule::kOrphans);
      if (id == kNoPath || !check_initiated(id) || !check_owner(id, pcep::rule::kOrphans)) return;
    }
    refuse(error::kNonZeroPlspId, pcep::rule::kInstantiation,
           fmt::format("a create has PLSP-ID {}, not 0", item_.lsp->plsp_id));
  }

  void handle_delete() {
    if (!item_.eros.empty() || item_.end_points)
      peer_.on_departure(pcep::departure::kDeleteWithPath);
    if (item_.lsp->plsp_id == 0) {
      delete_all();
    } else if (const PathId id = find_lsp(pcep::rule::kDeletion);
               id != kNoPath && check_initiated(id) && check_owner(id, pcep::rule::kDeletion)) {
      withdraw(database_, id, &peer_, item_.srp->id);
    }
  }

  void delete_all() {
    bool answered = false;
    scan([&](PathId id) {
      const Lsp& lsp = database_.lsp(id);
      if (!lsp.is_initiated() || lsp.control.owner() != peer_.id) return;
      withdraw(database_, id, &peer_, item_.srp->id);
      answered = true;
    });
    if (!answered) answer_absent(peer_, 0, *item_.srp);
  }

  void handle_update() {
    const pcep::LspObject& object = *item_.lsp;
    // RFC 8741 sections 3 and 4: the C flag is ignored if D or R is set.
    const bool asks_control = item_.srp->control_request && !object.delegate && !item_.srp->remove;
    const bool changes_path = object.delegate && !object.sync;
    if (changes_path && !check_ero(pcep::rule::kUpdateMessage)) return;
    if (item_.eros.empty() && !peer_.tolerate(pcep::departure::kUpdateWithoutEro, item_)) return;
    if (object.sync) return handle_resync();
    if (!peer_.has(Capability::update)) {
      refuse(error::kNotDelegated, pcep::rule::kStatefulCapability, "updates were not negotiated");
      return;
    }
    if (asks_control) return handle_control_request();

    const PathId id = find_lsp(pcep::rule::kLspUpdate);
    if (id == kNoPath || !check_owner(id, pcep::rule::kDelegation)) return;
    if (changes_path) {
      update_path(id);
    } else {
      // RFC 8231 section 5.7.3: whatever else it holds, this returns the delegation.
      take_back(database_, id, peer_);
      answer(database_, peer_, id, item_.srp->id);
    }
  }

  void update_path(PathId id) {
    Plan plan;
    Planner(database_, peer_, item_, Operation::update, id, plan).run();
    if (!accept(plan, peer_, item_)) return;
    if (plan.changes_endpoint_sid) {
      return answer(database_, peer_, id, item_.srp->id, pcep::LspError::unacceptable_parameters);
    }
    time_reaction();
    if (plan.path != store_.path(id) || !item_.constraints.empty()) database_.mark_stale(id);
    database_.change(id, std::move(plan.path));
    finish(id, plan);
  }

  void time_reaction() {
    const auto failure = peer_.connection->reported_failures.extract(item_.lsp->plsp_id);
    if (!failure) return;
    Statistics& statistics = peer_.statistics;
    ++statistics.reactions;
    statistics.last_reaction = database_.now() - failure.mapped();
    statistics.longest_reaction = std::max(statistics.longest_reaction, statistics.last_reaction);
    statistics.total_reaction += statistics.last_reaction;
  }

  // RFC 8232 section 6.2.
  void handle_resync() {
    const uint32_t plsp_id = item_.lsp->plsp_id;
    const PathId id = database_.find(plsp_id);
    if (!peer_.has(Capability::triggered_resync)) {
      refuse(error::kResyncNotNegotiated, pcep::rule::kTriggeredResync,
             "a PCUpd has the S flag, but triggered resynchronization was not negotiated");
    } else if (plsp_id == 0) {
      cost_ = store_.paths().id_limit() + 1;
      begin_synchronization(database_, peer_, item_.srp->id);
    } else if (id != kNoPath && peer_.takes_reports_of(store_.path(id).plane)) {
      answer(database_, peer_, id, item_.srp->id);
    } else {
      answer_absent(peer_, plsp_id, *item_.srp);
    }
  }

  // RFC 8741 section 4. A request for all LSPs gets a report only for each that is granted.
  void handle_control_request() {
    if (item_.lsp->plsp_id == 0) {
      scan([&](PathId id) {
        if (grant_control(database_, id, peer_)) answer(database_, peer_, id, item_.srp->id);
      });
    } else if (const PathId id = find_lsp(pcep::rule::kControlRequest); id != kNoPath) {
      grant_control(database_, id, peer_);
      answer(database_, peer_, id, item_.srp->id);
    }
  }

  Database& database_;
  const policy::Store& store_;
  Peer& peer_;
  const pcep::Item& item_;
  size_t cost_ = 1;
};

}  // namespace

size_t handle_request(Database& database, Peer& peer, MessageType type, const pcep::Item& item) {
  ++peer.statistics.requests;
  if (item.lsp) peer.harmful.on_request(item.lsp->plsp_id, database.now());
  return Request(database, peer, item).handle(type);
}

}  // namespace headend::lsp
