#include "agent/api/server.h"

#include <fmt/core.h>

#include <algorithm>

#include "agent/api/audit_census.h"
#include "agent/api/replies.h"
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

HttpResponse get_web(const Call& call) {
  return object_reply([&](JsonWriter& json) { json.text_or_null("link", call.web_link); });
}

// The first is the only one on the port for metrics.
std::span<const Route> routes() {
  static const std::vector<Route> table = {
      {"GET", "/metrics", get_metrics},
      {"GET", "/v1/status", get_status},
      {"GET", "/v1/sessions", get_sessions, {"name", "messages", "search", "limit"}},
      {"GET", "/v1/bgp", get_bgp, {"name"}},
      {"GET",
       "/v1/policies",
       get_policies,
       {"color", "endpoint", "name", "state", "detail", "brief", "search", "limit"}},
      {"GET", "/v1/audit", get_audit, {"color", "endpoint", "name", "problems"}},
      {"GET", "/v1/sids", get_sids, {"sid", "node"}},
      {"GET", "/v1/sid-table", get_sid_table},
      {"GET", "/v1/fib", get_fib, {"color", "endpoint", "name"}},
      {"GET", "/v1/topology", get_topology, {"color", "endpoint", "name", "dot"}},
      {"GET", "/v1/map", get_map},
      {"GET", "/v1/branches", get_branches, {"color", "endpoint", "name"}},
      {"GET", "/v1/web", get_web},
      {"GET", "/v1/findings", get_findings},
      {"GET", "/v1/names", get_names, {"kind", "prefix"}},
      {"GET", "/v1/config", get_config},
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
      {"POST", "/v1/reload", post_reload, {"discard"}},
      {"POST", "/v1/policy/add", post_policy_add, {"entry"}},
      {"POST", "/v1/policy/delete", post_policy_delete, {"color", "endpoint", "name", "path"}},
      {"POST", "/v1/policy/shutdown", post_policy_shutdown, {"color", "endpoint", "name", "path"}},
      {"POST", "/v1/policy/enable", post_policy_enable, {"color", "endpoint", "name", "path"}},
  };
  return table;
}

// The routes that the page's token gives access to: only those that the page needs.
std::span<const Route> routes_of_the_page() {
  static const std::vector<Route> table = [] {
    constexpr std::string_view kPaths[] = {
        "/v1/status",   "/v1/sessions", "/v1/bgp",    "/v1/policies", "/v1/map",
        "/v1/branches", "/v1/findings", "/v1/events", "/v1/fail",     "/v1/restore"};
    std::vector<Route> some;
    std::ranges::copy_if(routes(), std::back_inserter(some), [&](const Route& route) {
      return std::ranges::count(kPaths, route.path) > 0;
    });
    return some;
  }();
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
                                         const std::string& web_link,
                                         std::span<const Route> offered) {
  return [&agent, &census, &web_link, offered](const runtime::HttpRequest& request) {
    try {
      return find_route(offered, request).handle(Call(agent, request, &census, web_link));
    } catch (const Refusal& refusal) {
      return runtime::http_error(refusal.status(), refusal.what());
    } catch (const config::BadFile& bad) {
      return runtime::http_error(kBadFile, bad.what());
    } catch (const std::runtime_error& error) {
      return runtime::http_error(kInternalError, error.what());
    }
  };
}

}  // namespace

Server::Server(runtime::Agent& agent, const std::string& socket_path)
    : agent_(agent),
      census_(std::make_unique<AuditCensus>(agent)),
      control_(agent.loop(), handler_for(agent, *census_, web_link_, routes())),
      page_(handler_for(agent, *census_, web_link_, routes_of_the_page())),
      socket_(agent.loop(), socket_path,
              [this](auto stream) { control_.serve(std::move(stream)); }),
      metrics_(agent.loop(), handler_for(agent, *census_, web_link_, routes().first(1))),
      web_(agent.loop(), [this](const runtime::HttpRequest& request) {
        return page_.answer(request, web_.address().value_or(fib::SocketAddress()));
      }) {
  follow_metrics_address();
  follow_web_address();
  agent.after_reload([this](runtime::ReloadChanges& changes) { return follow_reload(changes); });
}

Server::~Server() { agent_.after_reload(nullptr); }

void Server::follow_metrics_address() {
  if (!metrics_.follow(agent_.config().metrics)) return;
  agent_.publisher().log().info(
      fmt::format("metrics on http://{}/metrics", metrics_.address().value().to_string()));
}

void Server::follow_web_address() {
  const bool has_moved = web_.follow(agent_.config().web);
  const auto address = web_.address();
  web_link_ = address ? page_.link(*address) : "";
  if (has_moved) agent_.publisher().log().info("the page is at " + web_link_);
}

// Returns a warning for each address that cannot be used.
std::string Server::follow_reload(runtime::ReloadChanges& changes) {
  const auto metrics_before = metrics_.address();
  const auto web_before = web_.address();
  std::string warning;
  try {
    follow_metrics_address();
  } catch (const std::runtime_error& error) {
    warning = fmt::format("metrics: {}", error.what());
    if (const auto address = metrics_.address())
      warning += fmt::format("; they stay on http://{}/metrics", address->to_string());
  }
  try {
    follow_web_address();
  } catch (const std::runtime_error& error) {
    warning += fmt::format("{}web: {}{}", warning.empty() ? "" : "; ", error.what(),
                           web_.address() ? "; the page stays where it was" : "");
  }
  changes.metrics_address = metrics_.address() != metrics_before;
  changes.web_address = web_.address() != web_before;
  return warning;
}

}  // namespace headend::api
