#include "cli/pce/player.h"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>

#include "agent/base/text.h"

namespace headend::cli::pce {
namespace {

using pcep::MessageType;
using runtime::EventLoop;
using Kind = Expectation::Kind;

constexpr Duration kSynchronizationWait = std::chrono::seconds(60);

// A connection that never becomes a session is no PCC, unless that is what the scenario is about.
bool expects_refusal(const Scenario& scenario) {
  for (const Step& step : scenario.steps) {
    if (std::holds_alternative<step::Say>(step.action)) continue;
    const auto* first = std::get_if<Expectation>(&step.action);
    return first != nullptr && (first->kind == Kind::error || first->kind == Kind::close);
  }
  return false;
}

std::vector<std::string> printable_lines(const std::string& text) {
  std::vector<std::string> lines;
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);) lines.push_back(printable(line));
  return lines;
}

}  // namespace

Player::Player(Stage& stage, runtime::StreamPtr stream, Events events)
    : stage_(stage),
      events_(std::move(events)),
      view_(stage.scenario),
      connection_(stage, std::move(stream), *this) {}

std::string Player::place() const {
  const Scenario& scenario = stage_.scenario;
  if (phase_ != Phase::playing || scenario.steps.empty()) return scenario.file;
  const size_t position = std::min(position_, scenario.steps.size() - 1);
  return fmt::format("{}:{}", scenario.file, scenario.steps[position].line);
}

void Player::stop() {
  phase_ = Phase::gone;
  connection_.close(pcep::CloseReason::unexplained, "the lab PCE stopped");
}

void Player::on_message(const pcep::Message& message, Time now) {
  if (phase_ == Phase::finished) return;
  bool for_load = false;
  for (const pcep::Item& item : message.items) {
    if (is_load_answer(message, item, now)) {
      for_load = true;
    } else if (item.fault) {
      if (!stage_.settings.quiet)
        connection_.print(LineKind::status, "ignored: " + item.fault->text);
    } else if (message.type == MessageType::report || message.type == MessageType::request) {
      message.type == MessageType::report ? view_.take_report(item) : view_.take_request(item);
      heard_since_expectation_ = true;
      // Before the next report replaces this one.
      on_turn();
    }
  }
  if (message.type != MessageType::error || for_load) return;
  view_.take_error(message);
  heard_since_expectation_ = true;
  on_turn();
}

bool Player::is_load_answer(const pcep::Message& message, const pcep::Item& item, Time now) {
  if (!load_) return false;
  const uint32_t before = load_->answered();
  const bool taken = load_->take_answer(message.type, item, now);
  if (load_->answered() != before) waiting_since_ = now;
  return taken;
}

void Player::on_turn() {
  if (phase_ == Phase::opening && connection_.was_established()) phase_ = Phase::synchronizing;
  if (phase_ == Phase::opening || phase_ == Phase::synchronizing) begin();
  if (phase_ == Phase::playing) advance();
  if (phase_ == Phase::finished && connection_.is_closed()) leave();
}

void Player::begin() {
  if (!connection_.is_closed() || !expects_refusal(stage_.scenario)) {
    if (phase_ == Phase::opening) return connection_.is_closed() ? leave() : void();
    const bool stateful = connection_.session().negotiated().has(pcep::Capability::stateful);
    if (stateful && !view_.synchronized()) {
      if (has_time(std::max(stage_.scenario.timeout, kSynchronizationWait))) return;
      return fail_waiting("the end of synchronization");
    }
  }
  phase_ = Phase::playing;
  end_is_in_scenario_ = !connection_.was_established();
  waiting_since_.reset();
  heard_since_expectation_ = false;
}

void Player::advance() {
  try {
    while (position_ < stage_.scenario.steps.size()) {
      if (!std::visit([this](const auto& action) { return play(action); }, current().action))
        return;
      ++position_;
      waiting_since_.reset();
    }
  } catch (const std::length_error& error) {
    return fail(error.what());
  }
  finish();
}

// A scenario has not gone well if a request is unanswered, or a refusal or a close went unnoticed.
void Player::finish() {
  if (!view_.all_answered() && !connection_.is_closed()) {
    if (!has_time(stage_.scenario.timeout)) fail_waiting("an answer to every request");
    return;
  }
  const auto errors = view_.describe_unclaimed(MessageType::error);
  if (!errors.empty())
    return fail(fmt::format("no step expected {}", fmt::join(errors, "\n  or ")));
  if (!end_is_in_scenario_ && !require_session()) return;
  phase_ = Phase::finished;
  events_.on_finished();
}

void Player::leave() {
  phase_ = Phase::gone;
  events_.on_gone();
}

bool Player::play(const step::Say& say) {
  if (!stage_.is_last_past(current())) return true;
  for (const std::string& line : printable_lines(say.text.empty() ? "\n" : say.text)) {
    connection_.print(LineKind::narration, line);
  }
  return true;
}

bool Player::play(const step::Send& send) {
  if (!std::ranges::all_of(send.requests, [this](const auto& one) { return is_ready(one); }) ||
      !require_session()) {
    return false;
  }
  pcep::Message message{.type = message_type_of(send.requests[0].verb)};
  for (const Request& request : send.requests) {
    const auto path = stage_.scenario.paths.find(request.name, request.plsp_id);
    std::optional<pcep::Item> known;
    if (request.verb == Verb::reply) {
      if (!request.id) known = view_.pop_request(request.name);
    } else if (path) {
      known = view_.report_of(*path);
    }
    message.items.push_back(build(request, path.value_or(0) + 1, known ? &*known : nullptr));
    view_.note_sent(request, message.items.back());
  }
  connection_.session().send(message);
  return true;
}

bool Player::is_ready(const Request& request) {
  const bool needs_request = request.verb == Verb::reply && !request.id;
  if (needs_request ? view_.has_request(request.name)
                    : !request.needs_plsp_id() ||
                          view_.is_settled(*stage_.scenario.paths.find(request.name, {}))) {
    return true;
  }
  if (has_time(current().timeout)) return false;
  const Expectation needed{needs_request ? Kind::request : Kind::report, request.name};
  fail_waiting(needed.to_string() + (needs_request ? " to reply to" : " to give its PLSP-ID"),
               view_.describe(needed));
  return false;
}

pcep::Item Player::build(const Request& request, size_t discriminator, const pcep::Item* known) {
  std::span<const fib::Address> headend = stage_.scenario.headend;
  if (headend.empty()) headend = {&connection_.pcc().address, 1};
  const uint32_t srp_id = request.verb == Verb::reply ? 0 : next_srp_id_++;
  return build_item(
      request, {connection_.session().negotiated(), headend, connection_.local_address(), srp_id,
                static_cast<uint32_t>(discriminator), known});
}

bool Player::play(const step::SendBytes& send) {
  if (!require_session()) return false;
  connection_.session().send_raw(send.bytes);
  return true;
}

bool Player::play(const step::Wait& wait) {
  if (!wait.time) return true;
  const Time now = EventLoop::now();
  if (!waiting_since_) waiting_since_ = now;
  if (now >= *waiting_since_ + *wait.time) return true;
  connection_.wake_no_later_than(*waiting_since_ + *wait.time);
  return false;
}

bool Player::play(const step::Close& close) {
  if (!end_is_in_scenario_ && !require_session()) return false;
  end_is_in_scenario_ = true;
  connection_.close(close.reason, "the scenario closed it");
  return true;
}

bool Player::play(const step::Run& run) {
  const auto command = [&] {
    return printable(fmt::format("headend {}", fmt::join(run.words, " ")));
  };
  if (!command_) {
    connection_.flush();
    connection_.print(LineKind::command, command());
    command_ = std::make_shared<std::optional<CommandResult>>();
    if (!stage_.hooks.run) *command_ = {1, "commands cannot be run here"};
    const auto done = [this, slot = std::weak_ptr(command_)](const CommandResult& result) {
      if (slot.expired()) return;
      *command_ = result;
      connection_.wake_no_later_than(EventLoop::now());
    };
    if (stage_.hooks.run) stage_.hooks.run(run.words, done);
  }
  if (!*command_) return false;
  const CommandResult result = **std::exchange(command_, nullptr);
  const auto lines = printable_lines(result.output);
  if (result.status != 0) {
    fail(fmt::format("`{}` ended with status {}{}{}", command(), result.status,
                     lines.empty() ? "" : "\n  ", fmt::join(lines, "\n  ")));
    return false;
  }
  for (const std::string& line : lines) connection_.print(LineKind::output, line);
  return true;
}

bool Player::play(const step::Load& load) {
  auto& result = stage_.loads[&current()];
  if (!load_) {
    if (!require_session()) return false;
    if (!result) result = std::make_unique<LoadResult>();
    // Above the discriminators of the paths that have names.
    const size_t discriminator = stage_.scenario.paths.size() + position_ + 1;
    load_ = std::make_unique<LoadRun>(load, build(*load.first, discriminator, nullptr), *result);
    next_srp_id_ += load.count - 1;
  }
  if (load_->answered() == load.count) {
    load_.reset();
    ++result->pccs;
    if (stage_.is_last_past(current()) && stage_.hooks.on_load) stage_.hooks.on_load(*result);
    return true;
  }
  if (load_->can_send() && connection_.can_take_more()) {
    load_->send(connection_.session(), EventLoop::now());
    connection_.flush();
    // By way of the loop, so that answers and other PCCs get their turn.
    if (load_->can_send()) connection_.wake_no_later_than(EventLoop::now());
  }
  if (has_time(current().timeout)) return false;
  fail_waiting(fmt::format("answers to {} requests", load.count),
               {counted(load_->answered(), "answer", "answers")});
  return false;
}

bool Player::play(const Expectation& expectation) {
  if (expectation.kind == Kind::nothing) {
    if (heard_since_expectation_) {
      fail("expected no message\n  instead: " + view_.last_message());
      return false;
    }
    return require_session() && !has_time(current().timeout);
  }
  if (is_met(expectation)) {
    heard_since_expectation_ = false;
    end_is_in_scenario_ |= expectation.kind == Kind::close;
    return true;
  }
  if (!has_time(current().timeout))
    fail_waiting(expectation.to_string(), view_.describe(expectation));
  return false;
}

bool Player::is_met(const Expectation& expectation) {
  switch (expectation.kind) {
    case Kind::report: return view_.has_report(expectation);
    case Kind::error: return view_.claim_error(expectation);
    case Kind::request: return view_.claim_request(expectation);
    case Kind::synchronized: return view_.synchronized();
    default:
      return connection_.is_closed() && !connection_.closed_by_us() &&
             (!expectation.reason || expectation.reason == connection_.reason_of_pcc());
  }
}

bool Player::require_session() {
  if (connection_.is_closed()) fail("the session has ended: " + connection_.close_cause());
  return !connection_.is_closed();
}

bool Player::has_time(Duration timeout) {
  const Time now = EventLoop::now();
  if (!waiting_since_) waiting_since_ = now;
  if (connection_.is_closed() || now >= *waiting_since_ + timeout) return false;
  connection_.wake_no_later_than(*waiting_since_ + timeout);
  return true;
}

void Player::fail_waiting(const std::string& wanted, std::vector<std::string> instead) {
  for (std::string& error : view_.describe_unclaimed(MessageType::error)) {
    instead.push_back(std::move(error));
  }
  if (instead.empty() && heard_since_expectation_) instead.push_back(view_.last_message());
  if (connection_.is_closed()) {
    instead.push_back("the session ended: " + connection_.close_cause());
  } else {
    instead.push_back(fmt::format("{} for {:.1f} s", instead.empty() ? "nothing" : "and no match",
                                  in_seconds(EventLoop::now() - *waiting_since_)));
  }
  fail(fmt::format("expected {}\n  instead: {}", wanted, fmt::join(instead, "\n           ")));
}

void Player::fail(const std::string& text) {
  const std::string who = stage_.settings.pccs > 1 ? connection_.pcc().to_string() + ": " : "";
  const std::string failure = fmt::format("{}: {}{}", place(), who, text);
  phase_ = Phase::gone;
  events_.on_failed(failure);
}

}  // namespace headend::cli::pce
