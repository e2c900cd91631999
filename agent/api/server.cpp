#include "agent/api/server.h"

#include <fmt/core.h>

#include <algorithm>

#include "agent/api/audit_census.h"
#include "agent/api/routes.h"
#include "agent/base/text.h"
#include "agent/base/unicode.h"

namespace headend::api {
namespace {

struct Route {
  std::string_view method;
  std::string_view path;
  HttpResponse (*handle)(const Call&);
  std::vector<std::string_view> parameters;  // besides `headend`
};

// The first is the only one that is served over TCP.
std::span<const Route> routes() {
  static const std::vector<Route> table = {
      {"GET", "/metrics", get_metrics},
      {"GET", "/v1/status", get_status},
      {"GET", "/v1/sessions", get_sessions, {"name", "messages"}},
      {"GET", "/v1/bgp", get_bgp, {"name"}},
      {"GET", "/v1/policies", get_policies, {"color", "endpoint", "name", "state", "detail"}},
      {"GET", "/v1/audit", get_audit, {"color", "endpoint", "name", "problems"}},
      {"GET", "/v1/sids", get_sids, {"sid", "node"}},
      {"GET", "/v1/sid-table", get_sid_table},
      {"GET", "/v1/fib", get_fib, {"color", "endpoint", "name"}},
      {"GET", "/v1/topology", get_topology, {"color", "endpoint", "name", "dot"}},
      {"GET", "/v1/findings", get_findings},
      {"GET", "/v1/names", get_names, {"kind", "prefix"}},
      {"GET", "/v1/events", get_events},
      {"GET", "/v1/wait/session", wait_for_session, {"name", "state", "timeout"}},
      {"GET", "/v1/wait/bgp", wait_for_bgp, {"name", "state", "timeout"}},
      {"GET",
       "/v1/wait/policy",
       wait_for_policy,
       {"color", "endpoint", "name", "state", "timeout"}},
      {"GET", "/v1/wait/path", wait_for_path, {"color", "endpoint", "name", "state", "timeout"}},
      {"GET", "/v1/wait/audit", wait_for_audit, {"color", "endpoint", "name", "strict", "timeout"}},
      {"POST",
       "/v1/trace",
       post_trace,
       {"color", "endpoint", "name", "binding_sid", "destination", "service_sid", "flow",
        "reduced"}},
      {"POST", "/v1/fail", post_fail, {"node", "link", "interface", "sid", "session"}},
      {"POST", "/v1/restore", post_restore, {"node", "link", "interface", "sid", "session", "all"}},
      {"POST",
       "/v1/set",
       post_set,
       {"link", "interface", "one_way", "metric", "te_metric", "delay"}},
      {"POST", "/v1/clear", post_clear, {"session"}},
      {"POST", "/v1/reload", post_reload},
  };
  return table;
}

const Route& find_route(std::span<const Route> offered, const runtime::HttpRequest& request) {
  const auto route = std::ranges::find(offered, request.path, &Route::path);
  if (route == offered.end()) {
    std::vector<std::string_view> paths;
    for (const Route& known : offered) paths.push_back(known.path);
    throw Refusal(kNotFound, "there is no such route; try " + list_choices(paths));
  }
  if (route->method != request.method)
    throw Refusal(405, fmt::format("{} takes {}", route->path, route->method));
  for (const auto& [name, value] : request.parameters) {
    if (name == "headend" || std::ranges::count(route->parameters, name) > 0) continue;
    throw Refusal(kBadRequest, fmt::format("{} has no parameter \"{}\"{}", route->path,
                                           printable(truncated(name, 80)),
                                           did_you_mean_key(name, route->parameters)));
  }
  return *route;
}

runtime::HttpServer::Handler handler_for(runtime::Agent& agent, AuditCensus& census,
                                         std::span<const Route> offered) {
  return [&agent, &census, offered](const runtime::HttpRequest& request) {
    try {
      return find_route(offered, request).handle(Call(agent, request, &census));
    } catch (const Refusal& refusal) {
      return runtime::http_error(refusal.status(), refusal.what());
    } catch (const config::BadFile& bad) {
      return runtime::http_error(kBadFile, bad.what());
    } catch (const std::runtime_error& error) {
      return runtime::http_error(500, error.what());
    }
  };
}

}  // namespace

Server::Server(runtime::Agent& agent, const std::string& socket_path)
    : agent_(agent),
      census_(std::make_unique<AuditCensus>(agent)),
      control_(agent.loop(), handler_for(agent, *census_, routes())),
      read_only_(agent.loop(), handler_for(agent, *census_, routes().first(1))),
      socket_(agent.loop(), socket_path,
              [this](auto stream) { control_.serve(std::move(stream)); }) {
  follow_metrics_address();
  agent.after_reload([this]() -> std::string {
    try {
      follow_metrics_address();
      return "";
    } catch (const std::runtime_error& error) {
      return fmt::format("metrics: {}", error.what());
    }
  });
}

Server::~Server() { agent_.after_reload(nullptr); }

void Server::follow_metrics_address() {
  const auto& wanted = agent_.config().metrics;
  if (wanted == metrics_address_) return;
  if (wanted) {
    move_metrics_to(*wanted);
    agent_.publisher().log().info(
        fmt::format("metrics on http://{}/metrics", metrics_listener_->address().to_string()));
  } else {
    metrics_listener_.reset();
  }
  metrics_address_ = wanted;
}

// If it throws, metrics are still served where they were.
void Server::move_metrics_to(const fib::SocketAddress& address) {
  if (!metrics_listener_) {
    metrics_listener_ = listen_for_metrics(address);
    return;
  }
  const fib::SocketAddress before = metrics_listener_->address();
  // On the same port, our own listener could be what is in the way.
  if (before.port == address.port) metrics_listener_.reset();
  try {
    metrics_listener_ = listen_for_metrics(address);
  } catch (const std::runtime_error& error) {
    if (!metrics_listener_) {
      // Should this fail as well, the next reload must not take the old address as served.
      const auto configured = std::exchange(metrics_address_, std::nullopt);
      metrics_listener_ = listen_for_metrics(before);
      metrics_address_ = configured;
    }
    throw std::runtime_error(
        fmt::format("{}; they stay on http://{}/metrics", error.what(), before.to_string()));
  }
}

std::unique_ptr<runtime::Listener> Server::listen_for_metrics(const fib::SocketAddress& address) {
  return std::make_unique<runtime::Listener>(
      agent_.loop(), address, "", [this](auto stream) { read_only_.serve(std::move(stream)); });
}

}  // namespace headend::api
