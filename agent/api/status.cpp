#include <algorithm>

#include "agent/api/replies.h"
#include "agent/api/routes.h"
#include "agent/api/session_times.h"

namespace headend::api {
namespace {

constexpr size_t kMostCauses = 10;

// Why sessions are not up, each cause with how many it holds for.
void write_causes(JsonWriter& json, const runtime::Agent& agent) {
  std::map<std::pair<std::string, std::string>, size_t> counts;
  for (const auto& driver : agent.drivers()) {
    driver->database().for_each_peer([&](const lsp::Peer& peer) {
      const std::string waiting(driver->waiting_for(peer.id));
      if (!peer.is_up())
        ++counts[{peer.settings.name, waiting.empty() ? peer.last_error : waiting}];
    });
  }
  std::vector<std::pair<std::pair<std::string, std::string>, size_t>> causes(counts.begin(),
                                                                             counts.end());
  std::ranges::stable_sort(causes, std::greater<>(),
                           [](const auto& cause) { return cause.second; });
  causes.resize(std::min(causes.size(), kMostCauses));
  json.key("not_up").begin_array();
  for (const auto& [cause, count] : causes) {
    json.begin_object().field("pce", cause.first).field("count", count);
    json.text_or_null("last_error", cause.second).end_object();
  }
  json.end_array();
}

void write_durations(JsonWriter& json, const Durations& durations) {
  if (durations.count == 0) {
    json.null();
    return;
  }
  json.begin_object().field("count", durations.count);
  json.field("mean_seconds", in_seconds(durations.total) / static_cast<double>(durations.count));
  json.field("max_seconds", in_seconds(durations.longest)).end_object();
}

void write_times(JsonWriter& json, const runtime::Agent& agent) {
  SessionTimes times;
  for (const auto& driver : agent.drivers())
    driver->database().for_each_peer([&](const lsp::Peer& peer) { times.add(peer.statistics); });
  write_durations(json.key("synchronization"), times.synchronization);
  write_durations(json.key("reaction"), times.reaction);
}

}  // namespace

HttpResponse get_status(const Call& call) {
  return object_reply([&](JsonWriter& json) {
    json.field("fleet", call.agent.config().is_fleet);
    json.field("sid_table", call.agent.network().ted().has_table());
    json.text_or_null("first_headend", call.agent.drivers().front()->name());
    write_totals(json, call.agent);
    write_causes(json, call.agent);
    write_times(json, call.agent);
  });
}

}  // namespace headend::api
