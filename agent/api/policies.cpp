#include <fmt/core.h>

#include "agent/api/audit_run.h"
#include "agent/api/constraints_json.h"
#include "agent/api/replies.h"
#include "agent/api/routes.h"
#include "agent/api/search.h"
#include "agent/lsp/configure.h"
#include "agent/lsp/constraints.h"
#include "agent/lsp/describe.h"
#include "agent/lsp/reasons.h"

namespace headend::api {
namespace {

using policy::PathId;
using policy::PolicyId;

constexpr size_t kHistoryShown = 12;

using Judgements = HashMap<uint32_t, verify::Judgement>;  // by PLSP-ID

class PolicyWriter {
 public:
  // With `judgements`, it writes the detail.
  PolicyWriter(JsonWriter& json, const Driver& driver, lsp::PathAudit& audit,
               const Judgements* judgements)
      : json_(json),
        database_(driver.database()),
        store_(database_.store()),
        audit_(audit),
        judgements_(judgements) {}

  void write(PolicyId id, bool in_fleet) {
    const policy::Policy& policy = store_.policy(id);
    begin_policy(id, in_fleet);
    const std::vector<fib::Sid> bindings = store_.bindings_of(id);
    write_sid(json_.key("binding_sid"), bindings.empty() ? fib::Sid() : bindings.front());
    write_sids(json_.key("binding_sids"), bindings);
    const bool excludes_endpoint_sid = write_installed(policy.installed);
    json_.field("endpoint_sid_excluded", excludes_endpoint_sid);
    json_.text_or_null("loss", audit_.loss_of(database_, id));
    json_.key("candidate_paths").begin_array();
    for (const PathId path : store_.ranked_paths(id)) write_path(path, policy);
    json_.end_array();
    if (judgements_ != nullptr) {
      json_.key("left_out").begin_array();
      for (const std::string& sentence : left_out_of(database_, policy.key)) json_.value(sentence);
      json_.end_array();
      write_history(id);
    }
    json_.end_object();
  }

  // Only what a row of `show policy` has. Reading it takes that command most of its time, so what
  // is empty or false is left out.
  void write_brief(PolicyId id, bool in_fleet) {
    const auto write_if_any = [&](std::string_view name, const std::string& text) {
      if (!text.empty()) json_.field(name, text);
    };
    begin_policy(id, in_fleet);
    if (write_installed(store_.policy(id).installed)) json_.field("endpoint_sid_excluded", true);
    write_if_any("loss", audit_.loss_of(database_, id));
    if (const PathId path = store_.leading_path(id); path != policy::kNoPath) {
      write_if_any("path", store_.path(path).shown_name());
      write_if_any("reason", lsp::why_not_active(database_, path));
    } else if (const auto left_out = left_out_of(database_, store_.policy(id).key);
               !left_out.empty()) {
      json_.field("reason", left_out.front());
    }
    json_.end_object();
  }

 private:
  void begin_policy(PolicyId id, bool in_fleet) {
    const policy::Policy& policy = store_.policy(id);
    json_.begin_object();
    if (in_fleet) json_.field("headend", database_.identity().name);
    json_.field("color", policy.key.color == 0 ? std::nullopt : std::optional(policy.key.color));
    json_.field("endpoint", policy.key.endpoint.to_string());
    json_.text_or_null("name", store_.name_of(id));
    json_.field("state", name_of(policy.state));
  }

  // Returns whether a list is installed without its endpoint SID.
  bool write_installed(const fib::ForwardingEntry& entry) {
    bool excluded = false;
    json_.key("installed").begin_array();
    for (const fib::InstalledList& list : entry.lists) {
      write_sids(json_, list.sids.to_vector());
      excluded |= list.endpoint_sid_excluded;
    }
    json_.end_array();
    return excluded;
  }

  void write_path(PathId id, const policy::Policy& policy) {
    const policy::Path& path = store_.path(id);
    const lsp::Lsp& lsp = database_.lsp(id);
    json_.begin_object().field("name", path.shown_name()).field("symbolic_name", path.name);
    json_.field("plsp_id", lsp.plsp_id).field("preference", path.preference);
    json_.field("origin", policy::origin_name(path.identity.origin));
    json_.field("originator", path.identity.originator.to_string());
    json_.field("discriminator", path.identity.discriminator);
    json_.field("active", policy.active == id && path.valid()).field("valid", path.valid());
    json_.field("dropping", policy.active == id && !path.valid());
    json_.text_or_null("reason", lsp::why_not_active(database_, id));
    json_.field("last_active", policy.last_carrier == id);
    json_.field("explicit", path.explicit_path)
        .field("transit_eligible", store_.is_transit_eligible(path));
    json_.field("data_plane", name_of(path.plane));
    json_.text_or_null("delegated_to", lsp.control.owner() == lsp::kNoPeer
                                           ? ""
                                           : database_.peer(lsp.control.owner()).settings.name);
    if (judgements_ != nullptr) {
      write_path_detail(path, lsp, policy);
      json_.text_or_null("untold_constraints", lsp::untold_constraints(database_, id));
      write_audit(lsp.plsp_id);
    }
    json_.end_object();
  }

  void write_path_detail(const policy::Path& path, const lsp::Lsp& lsp,
                         const policy::Policy& policy) {
    constexpr std::string_view kNulls[] = {"", "ipv4", "ipv6", "both", "neither"};
    const verify::Rules rules = store_.rules_for(path, policy.key, path.policy);
    const auto code = lsp::error_code_of(path);
    json_.field("protocol_origin", path.identity.origin);
    json_.field("pce_initiated", lsp.is_initiated()).field("dynamic", lsp.is_dynamic());
    json_.field("error_code", code ? std::optional(static_cast<uint32_t>(*code)) : std::nullopt);
    json_.field("administratively_up", path.administratively_up);
    json_.field("drop_upon_invalid", store_.drops_upon_invalid(path));
    json_.field("priority", store_.priority_of(path).value_or(policy::kDefaultPriority));
    json_.text_or_null("explicit_null", kNulls[static_cast<int>(rules.explicit_null)]);
    json_.text_or_null("endpoint_sid", path.plane == fib::Plane::mpls ? ""
                                       : rules.exclude_endpoint_sid   ? "exclude"
                                                                      : "include");
    const bool expires = lsp.expires != kNever && (lsp.is_initiated() || path.has_segments());
    json_.text_or_null("expires_at", expires ? timestamp(lsp.expires) : "");
    write_sids(json_.key("binding_sids"), *path.bindings);
    const lsp::Lsp::Extras none;
    const lsp::Lsp::Extras& extras = lsp.extras ? *lsp.extras : none;
    write_constraints(json_, extras.constraints, store_.network().ted());
    write_constraints(json_.key("from_pce").begin_object(), extras.from_pce,
                      store_.network().ted());
    write_metrics(json_.end_object(), "computed_metrics", extras.computed);
    json_.key("segment_lists").begin_array();
    for (const policy::SegmentList& list : path.lists) write_list(list, rules.verify_all);
    json_.end_array();
  }

  void write_audit(uint32_t plsp_id) {
    const auto judgement = judgements_->find(plsp_id);
    if (judgement == judgements_->end()) {
      json_.key("audit").null();
      return;
    }
    write_judgement(json_.key("audit").begin_object(), judgement->second);
    json_.end_object();
  }

  void write_list(const policy::SegmentList& list, bool verify_all) {
    const fib::Segments segments = list.segments.unpack();
    const std::vector<verify::HopNote> notes = store_.describe_hops(segments);
    json_.begin_object().field("weight", list.weight).field("valid", !list.reason);
    json_.text_or_null("reason", explain(*list.reason, store_.network().ted(), segments));
    json_.key("hops").begin_array();
    for (size_t i = 0; i < segments.size(); ++i) {
      const fib::Segment& hop = segments[i];
      write_sid(json_.begin_object().key("sid"), hop.sid);
      json_.field("index", hop.index).text_or_null("nai", hop.nai ? hop.nai.to_string() : "");
      json_.field("verify", hop.verify || verify_all)
          .field("loose", hop.loose)
          .field("algorithm", hop.algorithm);
      json_.text_or_null("meaning", notes[i].meaning).field("down", notes[i].is_down).end_object();
    }
    json_.end_array().end_object();
  }

  void write_history(PolicyId id) {
    json_.key("history").begin_array();
    for (const policy::Event* event : store_.history_of(id, kHistoryShown)) {
      json_.begin_object().field("time", timestamp(event->at)).field("event", event->kind_name());
      json_.field("text", event->sentence()).end_object();
    }
    json_.end_array();
  }

  JsonWriter& json_;
  const lsp::Database& database_;
  const policy::Store& store_;
  lsp::PathAudit& audit_;
  const Judgements* judgements_;
};

std::string searched_text(const Driver& driver, PolicyId id) {
  const policy::Store& store = driver.database().store();
  const policy::Policy& policy = store.policy(id);
  const fib::Ted& ted = store.network().ted();
  std::string text =
      fmt::format("{} {} {} {} {}", driver.name(), store.name_of(id), policy.key.color,
                  policy.key.endpoint.to_string(), name_of(policy.state));
  for (const fib::NodeId node : ted.nodes_with(policy.key.endpoint))
    text.append(" ").append(ted.name(node));
  return text;
}

}  // namespace

HttpResponse get_policies(const Call& call) {
  const bool in_fleet = call.agent.config().is_fleet;
  const bool is_brief = call.flag("brief");
  if (is_brief && call.flag("detail"))
    throw Refusal(kBadRequest, "give only one of brief and detail");
  PolicyFilter filter(call);
  filter.state = call.choice("state", {"up", "down", "drop"});
  PolicyCursor cursor(call.drivers(), std::move(filter));
  const auto write = [in_fleet, is_brief, audit = call.agent.path_audit()](
                         JsonWriter& json, const Driver& driver, PolicyId id,
                         const Judgements* judgements) {
    PolicyWriter writer(json, driver, *audit, judgements);
    is_brief ? writer.write_brief(id, in_fleet) : writer.write(id, in_fleet);
  };
  NextItem next;
  if (call.flag("detail")) {
    next = [write, run = AuditRun(call.agent, std::move(cursor)), search = Search(call),
            judgements = Judgements()](JsonWriter& json) mutable {
      return !search.is_full() &&
             run.step(
                 [&](const Driver& driver, PathId id, verify::Judgement&& judgement) {
                   judgements[driver.database().lsp(id).plsp_id] = std::move(judgement);
                 },
                 [&](const Driver& driver, PolicyId id) {
                   if (search.takes([&] { return searched_text(driver, id); }))
                     write(json, driver, id, &judgements);
                   judgements.clear();
                 });
    };
  } else {
    next = [write, cursor = std::move(cursor), search = Search(call)](JsonWriter& json) mutable {
      return !search.is_full() && cursor.step([&](const Driver& driver, PolicyId id) {
        if (search.takes([&] { return searched_text(driver, id); }))
          write(json, driver, id, nullptr);
      });
    };
  }
  return list_reply("policies", std::move(next), [&](JsonWriter& json) {
    write_fleet(json.field("sid_table", call.agent.network().ted().has_table()), call);
  });
}

}  // namespace headend::api
