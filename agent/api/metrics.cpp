// Prometheus's text format. A fleet is summed by PCE, so that the number of series stays small.

#include <fmt/core.h>

#include "agent/api/audit_census.h"
#include "agent/api/bgp.h"
#include "agent/api/routes.h"
#include "agent/api/session_times.h"
#include "agent/base/text.h"

namespace headend::api {
namespace {

struct SessionMetric {
  std::string_view name;
  std::string_view help;
  uint64_t (*value)(const lsp::Peer&);
};

using lsp::Peer;
constexpr SessionMetric kSessionMetrics[] = {
    {"sessions_configured", "Sessions that the config asks for.",
     [](const Peer&) { return uint64_t{1}; }},
    {"sessions_up", "Sessions that are up.", [](const Peer& p) { return uint64_t{p.is_up()}; }},
    {"sessions_synchronized", "Sessions that have finished state synchronization.",
     [](const Peer& p) { return uint64_t{p.is_synchronized()}; }},
    {"sessions_established_total", "Times that a session came up.",
     [](const Peer& p) { return p.statistics.sessions; }},
    {"messages_received_total", "PCEP messages received.",
     [](const Peer& p) { return p.statistics.messages_received; }},
    {"messages_sent_total", "PCEP messages sent.",
     [](const Peer& p) { return p.statistics.messages_sent; }},
    {"requests_total", "PCInitiate and PCUpd requests received.",
     [](const Peer& p) { return p.statistics.requests; }},
    {"refusals_total", "Messages and requests that were refused.",
     [](const Peer& p) { return p.statistics.refusals; }},
    {"errors_received_total", "PCErr messages received.",
     [](const Peer& p) { return p.statistics.errors_received; }},
};

std::string label(std::string_view name, std::string_view value) {
  std::string escaped;
  for (const char c : printable(value)) {
    if (c == '\\' || c == '"') escaped += '\\';
    escaped += c;
  }
  return fmt::format("{{{}=\"{}\"}}", name, escaped);
}

// Samples are keyed by their labels.
template <typename Number = uint64_t>
void write_family(std::string& out, std::string_view name, std::string_view help,
                  const std::map<std::string, Number>& samples) {
  out += fmt::format("# HELP headend_{0} {1}\n# TYPE headend_{0} {2}\n", name, help,
                     name.ends_with("_total") ? "counter" : "gauge");
  for (const auto& [labels, value] : samples)
    out += fmt::format("headend_{}{} {}\n", name, labels, value);
}

template <typename Value>
std::map<std::string, uint64_t> sum_by_pce(const Drivers& drivers, Value value) {
  std::map<std::string_view, uint64_t> sums;
  for (const auto& driver : drivers) {
    driver->database().for_each_peer(
        [&](const Peer& peer) { sums[peer.settings.name] += value(*driver, peer); });
  }
  std::map<std::string, uint64_t> samples;
  for (const auto& [name, sum] : sums) samples[label("pce", name)] = sum;
  return samples;
}

uint64_t count_findings(const Driver& driver, const Peer& peer) {
  uint64_t count = 0;
  for (const lsp::Finding& finding : driver.database().findings().all()) {
    if (finding.pce == peer.settings.name) count += finding.count;
  }
  return count;
}

void write_time_metrics(std::string& out, const Drivers& drivers) {
  std::map<std::string_view, SessionTimes> by_pce;
  for (const auto& driver : drivers) {
    driver->database().for_each_peer(
        [&](const Peer& peer) { by_pce[peer.settings.name].add(peer.statistics); });
  }
  using Times = const SessionTimes&;
  const auto write = [&](std::string_view name, std::string_view help, const auto& value) {
    std::map<std::string, double> samples;
    for (const auto& [pce, times] : by_pce) samples[label("pce", pce)] = value(times);
    write_family(out, name, help, samples);
  };
  write("synchronization_mean_seconds", "The mean of the sessions' last synchronizations.",
        [](Times t) {
          return in_seconds(t.synchronization.total) /
                 static_cast<double>(std::max<uint64_t>(t.synchronization.count, 1));
        });
  write("synchronization_max_seconds", "The longest of the sessions' last synchronizations.",
        [](Times t) { return in_seconds(t.synchronization.longest); });
  write("reactions_total", "Failed paths that the PCE has updated.",
        [](Times t) { return static_cast<double>(t.reaction.count); });
  write("reaction_seconds_total", "Time from our report of a failure to the PCE's update.",
        [](Times t) { return in_seconds(t.reaction.total); });
  write("reaction_max_seconds", "The longest of those times.",
        [](Times t) { return in_seconds(t.reaction.longest); });
}

void write_bgp_metrics(std::string& out, const runtime::Agent& agent) {
  using BgpPeer = const bgp::Peer&;
  const bgp::Speaker& speaker = agent.bgp().speaker();
  if (speaker.peers().empty()) return;
  const auto write = [&](std::string_view name, std::string_view help, const auto& value) {
    std::map<std::string, uint64_t> samples;
    for (const auto& peer : speaker.peers())
      samples[label("peer", peer->settings().name)] = value(*peer);
    write_family(out, name, help, samples);
  };
  write("bgp_sessions_up", "BGP sessions that are up.", [](BgpPeer p) { return p.is_up(); });
  write("bgp_sessions_synchronized", "BGP sessions that have carried the whole network.",
        [](BgpPeer p) { return p.synchronized_since().has_value(); });
  write("bgp_sessions_established_total", "Times that a BGP session came up.",
        [](BgpPeer p) { return p.statistics().sessions; });
  write("bgp_messages_received_total", "BGP messages received.",
        [](BgpPeer p) { return p.statistics().messages_received; });
  write("bgp_messages_sent_total", "BGP messages sent.",
        [](BgpPeer p) { return p.statistics().messages_sent; });
  write("bgp_nodes", "Node NLRIs announced or learned.",
        [](BgpPeer p) { return p.counts().nodes; });
  write("bgp_links", "Link NLRIs announced or learned.",
        [](BgpPeer p) { return p.counts().links; });
  write("bgp_prefixes", "Prefix NLRIs announced or learned.",
        [](BgpPeer p) { return p.counts().prefixes; });
  write("bgp_srv6_sids", "SRv6 SID NLRIs announced or learned.",
        [](BgpPeer p) { return p.counts().srv6_sids; });
  write("bgp_stale_routes", "Routes that are kept from a session that has ended.",
        [](BgpPeer p) { return p.stale_routes(); });
  write("bgp_findings_total", "Broken rules, and conflicts in the learned network.",
        [&](BgpPeer p) {
          uint64_t count = 0;
          for (const bgp::Finding& finding : speaker.findings().all()) {
            if (finding.peer == p.settings().name) count += finding.count;
          }
          return count;
        });
}

void write_audit_metrics(std::string& out, const AuditCensus& census) {
  if (!census.counts()) return;
  const AuditCounts counts = census.counts().value_or(AuditCounts());
  std::map<std::string, uint64_t> paths;
  for (const verify::Verdict verdict : verify::kVerdicts)
    paths[label("verdict", name_of(verdict))] = counts.of(verdict);
  write_family(out, "audit_paths", "Candidate paths, by the audit's verdict.", paths);
  std::map<std::string, uint64_t> problems;
  for (size_t check = 0; check < verify::kCheckCount; ++check) {
    problems[label("check", name_of(static_cast<verify::Check>(check)))] = counts.problems[check];
  }
  write_family(out, "audit_problems", "Candidate paths that do not pass a check of the audit.",
               problems);
}

}  // namespace

HttpResponse get_metrics(const Call& call) {
  HttpResponse response{.content_type = "text/plain; version=0.0.4; charset=utf-8"};
  std::string& out = response.body;
  const Drivers& drivers = call.agent.drivers();
  const runtime::Totals totals = call.agent.totals();
  write_family(out, "headends", "Headends in this process.", {{"", drivers.size()}});
  std::map<std::string, uint64_t> policies;
  for (const auto state : {policy::State::up, policy::State::drop, policy::State::down}) {
    policies[label("state", name_of(state))] = totals.census.count(state);
  }
  write_family(out, "policies", "SR Policies, by state.", policies);
  write_family(out, "candidate_paths", "Candidate paths, by validity.",
               {{label("state", "valid"), totals.paths - totals.census.invalid_paths},
                {label("state", "invalid"), totals.census.invalid_paths}});
  for (const SessionMetric& metric : kSessionMetrics) {
    write_family(
        out, metric.name, metric.help,
        sum_by_pce(drivers, [&](const Driver&, const Peer& peer) { return metric.value(peer); }));
  }
  write_family(out, "findings_total", "Departures from the specifications.",
               sum_by_pce(drivers, count_findings));
  write_time_metrics(out, drivers);
  write_bgp_metrics(out, call.agent);

  // A scrape waits for the audit only so long, and then gets the counts of the last one.
  AuditCensus& census = *call.census;
  census.refresh();
  const auto add_audit = [&census, deadline = runtime::EventLoop::now() +
                                              std::chrono::seconds(2)](std::string& rest) {
    const bool waits = census.is_counting() && runtime::EventLoop::now() < deadline;
    if (!waits) write_audit_metrics(rest, census);
    return waits;
  };
  if (add_audit(out)) response.pull = add_audit;
  return response;
}

}  // namespace headend::api
