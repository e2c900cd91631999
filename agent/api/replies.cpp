#include "agent/api/replies.h"

#include <fmt/core.h>

#include <ctime>

#include "agent/runtime/memory.h"

namespace headend::api {
namespace {

// A part of a reply ends at either limit, so that a long list cannot hold up the sessions.
constexpr size_t kBytesPerPart = 64 << 10;
constexpr std::chrono::milliseconds kTimePerPart{10};

}  // namespace

HttpResponse object_reply(const std::function<void(JsonWriter&)>& write) {
  HttpResponse response;
  JsonWriter json(response.body);
  write(json.begin_object());
  json.end_object();
  response.body += '\n';
  return response;
}

HttpResponse outcome_reply(const runtime::Agent& agent, std::string done,
                           std::function<void(JsonWriter&)> add_members) {
  const auto whole = [&agent, done = std::move(done), add_members = std::move(add_members)] {
    return object_reply([&](JsonWriter& json) {
      write_totals(json.field("done", done), agent);
      if (add_members) add_members(json);
    });
  };
  if (!agent.is_behind()) return whole();
  return {.pull = [&agent, whole](std::string& out) {
    if (agent.is_behind()) return true;
    out += whole().body;
    return false;
  }};
}

void look_or_give_up(runtime::HttpFeed& feed, const std::function<void()>& look) {
  try {
    const runtime::MemoryCeiling ceiling;
    look();
  } catch (const std::bad_alloc&) {
    feed.send(R"({"met":false,"reason":"the agent has too little memory for this command",)"
              R"("waiting_for":[]})"
              "\n");
    feed.finish();
  }
}

HttpResponse list_reply(std::string_view name, NextItem next,
                        const std::function<void(JsonWriter&)>& head,
                        std::function<void(JsonWriter&)> tail) {
  HttpResponse response;
  JsonWriter opening(response.body);
  opening.begin_object();
  if (head) head(opening);
  opening.key(name).begin_array();
  response.pull = [next = std::move(next), tail = std::move(tail),
                   separator = std::string_view("\n")](std::string& out) mutable {
    const Time end_of_part = runtime::EventLoop::now() + kTimePerPart;
    while (out.size() < kBytesPerPart) {
      const size_t start = out.size();
      out += separator;
      JsonWriter json(out);
      const bool has_more = next(json);
      if (out.size() == start + separator.size()) {
        out.resize(start);
      } else {
        separator = ",\n";
      }
      if (!has_more) {
        out += tail ? "\n]," : "\n]";
        if (JsonWriter rest(out); tail) tail(rest);
        out += "}\n";
        return false;
      }
      if (runtime::EventLoop::now() >= end_of_part) break;
    }
    return true;
  };
  return response;
}

void write_sid(JsonWriter& json, const fib::Sid& sid) {
  if (!sid) {
    json.null();
  } else if (sid.is_label()) {
    json.value(sid.label());
  } else {
    json.value(sid.to_string());
  }
}

void write_sids(JsonWriter& json, const std::vector<fib::Sid>& sids) {
  json.begin_array();
  for (const fib::Sid& sid : sids) write_sid(json, sid);
  json.end_array();
}

std::string timestamp(Time time) {
  using namespace std::chrono;
  const auto wall = system_clock::now() - (runtime::EventLoop::now() - time);
  const auto since_epoch = round<milliseconds>(wall.time_since_epoch()).count();
  const std::time_t whole = since_epoch / 1000;
  std::tm utc{};
  gmtime_r(&whole, &utc);
  return fmt::format("{}-{:02}-{:02}T{:02}:{:02}:{:02}.{:03}Z", utc.tm_year + 1900, utc.tm_mon + 1,
                     utc.tm_mday, utc.tm_hour, utc.tm_min, utc.tm_sec, since_epoch % 1000);
}

void write_totals(JsonWriter& json, const runtime::Agent& agent) {
  const runtime::Totals totals = agent.totals();
  json.field("headends", agent.drivers().size());
  json.key("sessions")
      .begin_object()
      .field("total", totals.sessions)
      .field("up", totals.sessions_up);
  json.field("synchronized", totals.synchronized).end_object();
  json.key("policies").begin_object();
  for (const auto state : {policy::State::up, policy::State::drop, policy::State::down}) {
    json.field(name_of(state), totals.census.count(state));
  }
  json.end_object();
  json.key("paths").begin_object().field("total", totals.paths);
  json.field("invalid", totals.census.invalid_paths).end_object();
}

void write_fleet(JsonWriter& json, const Call& call) {
  if (!call.agent.config().is_fleet || call.text("headend")) return;
  write_totals(json.key("fleet").begin_object(), call.agent);
  json.end_object();
}

}  // namespace headend::api
