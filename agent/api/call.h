#pragma once

// One request to the control API, with its parameters checked as they are read.

#include "agent/base/json_writer.h"
#include "agent/runtime/agent.h"
#include "agent/runtime/http.h"

namespace headend::api {

class AuditCensus;

using runtime::Driver;
using runtime::HttpResponse;
using Drivers = std::vector<std::shared_ptr<Driver>>;

inline constexpr int kBadRequest = 400;
inline constexpr int kNotFound = 404;
inline constexpr int kConflict = 409;
inline constexpr int kBadFile = 422;
inline constexpr int kInternalError = 500;

// Becomes {"error": text} with this status.
class Refusal : public std::runtime_error {
 public:
  Refusal(int status, const std::string& text) : runtime_error(text), status_(status) {}
  int status() const { return status_; }

 private:
  int status_;
};

class Call {
 public:
  Call(runtime::Agent& running, const runtime::HttpRequest& request, AuditCensus* counts = nullptr,
       std::string_view link = "")
      : agent(running), census(counts), web_link(link), request_(request) {}

  std::optional<std::string> text(std::string_view name) const;
  std::vector<std::string> all(std::string_view name) const;
  // Whether the parameter is present, with no value or a true one.
  bool flag(std::string_view name) const;
  std::optional<uint64_t> number(std::string_view name, uint64_t max) const;
  std::optional<Duration> seconds(std::string_view name) const;
  std::optional<fib::Sid> sid(std::string_view name) const;
  std::optional<std::string> choice(std::string_view name,
                                    const std::vector<std::string_view>& choices) const;

  // The driver of the headend that the `headend` parameter names, or all if it is not given.
  Drivers drivers() const;
  // The driver of the headend that the `headend` parameter names. The parameter is optional only if
  // there is one headend.
  std::shared_ptr<Driver> driver() const;

  // Throws a Refusal if the agent has no SID table.
  const fib::Ted& ted() const;

  const runtime::HttpRequest& request() const { return request_; }

  runtime::Agent& agent;
  AuditCensus* census;        // null outside a route's handler
  std::string_view web_link;  // likewise empty

 private:
  const runtime::HttpRequest& request_;
};

}  // namespace headend::api
