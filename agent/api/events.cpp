// A live stream of events, one JSON object on each line.

#include <fmt/core.h>

#include "agent/api/replies.h"
#include "agent/api/routes.h"

namespace headend::api {
namespace {

class EventFeed : public runtime::Watcher {
 public:
  EventFeed(runtime::Agent& agent, runtime::HttpFeed& feed, std::optional<std::string> only)
      : publisher_(agent.publisher()),
        feed_(feed),
        only_(std::move(only)),
        retry_(agent.loop(), [this] { admits(""); }) {
    publisher_.add(*this);
  }
  ~EventFeed() override { publisher_.remove(*this); }

  void on_policy_event(std::string_view headend, const policy::Event& event) override {
    if (!admits(headend)) return;
    send(event.kind_name(), headend, event.sentence(), [&](JsonWriter& json) {
      json.field("color", event.key.color == 0 ? std::nullopt : std::optional(event.key.color));
      json.field("endpoint", event.key.endpoint.to_string()).text_or_null("path", event.path);
      if (event.kind == policy::Event::Kind::policy_state)
        json.field("state", name_of(event.state));
    });
  }

  void on_notice(std::string_view headend, const lsp::Notice& notice) override {
    constexpr std::string_view kNames[] = {"session_up", "session_down", "finding", "refusal",
                                           "from_pce",   "info",         "alert"};
    if (!admits(headend)) return;
    send(kNames[static_cast<int>(notice.kind)], headend, notice.text,
         [&](JsonWriter& json) { json.text_or_null("pce", notice.pce); });
  }

  void on_bgp_notice(const bgp::Notice& notice) override {
    constexpr std::string_view kNames[] = {"bgp_up",  "bgp_down", "bgp_synchronized",
                                           "network", "finding",  "alert"};
    if (!admits("")) return;
    send(kNames[static_cast<int>(notice.kind)], "", notice.text,
         [&](JsonWriter& json) { json.key("pce").null().text_or_null("bgp_peer", notice.peer); });
  }

 private:
  // A client that reads too slowly loses events, and is told how many.
  bool admits(std::string_view headend) {
    if (only_ && !headend.empty() && headend != only_) return false;
    if (!feed_.has_room()) {
      ++lost_;
      retry_.set_no_later_than(runtime::EventLoop::now() + std::chrono::seconds(1));
      return false;
    }
    if (const uint64_t lost = std::exchange(lost_, 0)) {
      send("lost", "",
           fmt::format("about {} events were lost, as they were not read in time", lost),
           [&](JsonWriter& json) { json.field("count", lost); });
    }
    return true;
  }

  void send(std::string_view kind, std::string_view headend, std::string_view text,
            const std::function<void(JsonWriter&)>& details) {
    feed_.send(object_reply([&](JsonWriter& json) {
                 json.field("time", timestamp(runtime::EventLoop::now())).field("event", kind);
                 details(json.text_or_null("headend", headend));
                 json.field("text", text);
               }).body);
  }

  runtime::EventPublisher& publisher_;
  runtime::HttpFeed& feed_;
  std::optional<std::string> only_;
  runtime::Timer retry_;
  uint64_t lost_ = 0;
};

}  // namespace

HttpResponse get_events(const Call& call) {
  call.drivers();  // refuses a name that is not known
  return {.content_type = "application/x-ndjson",
          .attach = [&agent = call.agent, only = call.text("headend")](runtime::HttpFeed& feed) {
            return std::make_shared<EventFeed>(agent, feed, only);
          }};
}

}  // namespace headend::api
