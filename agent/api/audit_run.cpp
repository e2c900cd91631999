#include "agent/api/audit_run.h"

#include "agent/api/forwarding.h"

namespace headend::api {

AuditRevision audit_revision(const runtime::Agent& agent) {
  uint64_t sum = agent.network().generation();
  for (const auto& driver : agent.drivers()) sum += driver->database().revision();
  return {sum, agent.last_change()};
}

bool AuditRun::step(OnPath on_path, OnPolicy on_policy) {
  if (policy_ == policy::kNoPolicy) {
    const bool has_more = cursor_.step([this](const Driver& driver, policy::PolicyId id) {
      const lsp::Database& database = driver.database();
      driver_ = driver.weak_from_this();
      policy_ = id;
      key_ = database.store().policy(id).key;
      for (const policy::PathId path : database.store().ranked_paths(id))
        plsp_ids_.push_back(database.lsp(path).plsp_id);
      std::ranges::reverse(plsp_ids_);
    });
    if (policy_ == policy::kNoPolicy) return has_more;
  }
  const auto driver = driver_.lock();
  if (!driver || !driver->database().store().policies().contains(policy_) ||
      driver->database().store().policy(policy_).key != key_) {
    policy_ = policy::kNoPolicy;
    plsp_ids_.clear();
    return true;
  }
  const lsp::Database& database = driver->database();
  if (!plsp_ids_.empty()) {
    const policy::PathId id = database.find(plsp_ids_.back());
    if (id != policy::kNoPath && lsp::PathAudit::judges(database, id)) {
      const pcep::DisjointGroup* own = database.lsp(id).group();
      const lsp::AuditedGroup* group = own != nullptr ? gather(own->id) : nullptr;
      if (own != nullptr && group == nullptr) return true;
      on_path(*driver, id, audit_->judge(database, id, group));
    }
    plsp_ids_.pop_back();
  }
  if (plsp_ids_.empty()) on_policy(*driver, std::exchange(policy_, policy::kNoPolicy));
  return true;
}

const lsp::AuditedGroup* AuditRun::gather(const pcep::GroupId& id) {
  // What a group uses is in terms of one state of the network.
  if (std::exchange(revision_of_groups_, agent_.network().revision()) !=
      agent_.network().revision()) {
    for (auto& [key, pending] : groups_) pending = {std::move(pending.members)};
  }
  if (drivers_indexed_ < agent_.drivers().size()) {
    const std::shared_ptr<Driver>& driver = agent_.drivers()[drivers_indexed_++];
    const lsp::Database& database = driver->database();
    for (const auto& [key, paths] : database.groups()) {
      for (const policy::PathId path : paths)
        groups_[key].members.push_back({driver, database.lsp(path).plsp_id});
    }
    return nullptr;
  }
  PendingGroup& pending = groups_[id];
  if (pending.added == pending.members.size()) return &pending.group;
  const Member& member = pending.members[pending.added++];
  const auto driver = member.driver.lock();
  const policy::PathId path = driver ? driver->database().find(member.plsp_id) : policy::kNoPath;
  if (path != policy::kNoPath) audit_->add_to_group(driver->database(), path, pending.group);
  return nullptr;
}

void AuditCounts::add(const verify::Judgement& judgement) {
  ++paths[static_cast<size_t>(judgement.verdict())];
  if (!judgement.has_path && judgement.problems.empty()) ++rightly_without_path;
  std::bitset<verify::kCheckCount> counted;
  for (const verify::Problem& problem : judgement.problems) {
    const auto check = static_cast<size_t>(problem.check);
    if (!counted[check]) ++problems[check];
    counted.set(check);
  }
}

void write_judgement(JsonWriter& json, const verify::Judgement& judgement) {
  json.field("verdict", name_of(judgement.verdict())).key("cost");
  if (judgement.cost) {
    write_cost(json, *judgement.cost);
  } else {
    json.begin_object();
    for (const fib::Measure measure : fib::kMeasures) json.key(name_of(measure)).null();
    json.end_object();
  }
  json.text_or_null("objective", judgement.objective ? name_of(*judgement.objective) : "");
  json.field("best", judgement.best).key("problems").begin_array();
  for (const verify::Problem& problem : judgement.problems) {
    json.begin_object()
        .field("check", name_of(problem.check))
        .field("verdict", name_of(problem.verdict));
    json.field("text", problem.text).end_object();
  }
  json.end_array();
}

}  // namespace headend::api
