#include "agent/pce/scenario/player.h"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>
#include <utility>

#include "agent/base/text.h"

namespace headend::pce {
namespace {

using pcep::MessageType;
using Kind = Expectation::Kind;

constexpr Duration kSynchronizationWait = std::chrono::seconds(60);

// A connection that never becomes a session is ignored, unless the scenario expects a refusal.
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

ScenarioPlayer::ScenarioPlayer(ScenarioRun& run, const ConnectionSettings& settings, Events events)
    : run_(run),
      scenario_(run.scenario()),
      quiet_(settings.quiet),
      events_(std::move(events)),
      pcc_(scenario_),
      connection_(settings, *this) {}

std::string ScenarioPlayer::place() const {
  if (phase_ != Phase::playing || scenario_.steps.empty()) return scenario_.file;
  const size_t position = std::min(position_, scenario_.steps.size() - 1);
  return fmt::format("{}:{}", scenario_.file, scenario_.steps[position].line);
}

void ScenarioPlayer::stop() {
  phase_ = Phase::ended;
  connection_.close(pcep::CloseReason::unexplained, "the lab PCE stopped");
}

std::optional<CommandWords> ScenarioPlayer::take_command() {
  return command_ ? std::exchange(command_->words, std::nullopt) : std::nullopt;
}

void ScenarioPlayer::finish_command(CommandResult result, Time now) {
  if (!command_) return;
  command_->result = std::move(result);
  connection_.wake_no_later_than(now);
}

void ScenarioPlayer::on_message(const pcep::Message& message, Time now) {
  now_ = now;
  if (phase_ == Phase::finished) return;
  bool for_load = false;
  for (const pcep::Item& item : message.items) {
    if (is_load_answer(message, item)) {
      for_load = true;
    } else if (item.fault) {
      if (!quiet_) connection_.print(LineKind::status, "ignored: " + item.fault->text);
    } else if (message.type == MessageType::report || message.type == MessageType::request) {
      message.type == MessageType::report ? pcc_.take_report(item) : pcc_.take_request(item);
      received_since_expectation_ = true;
      // The step must see this report before the next one replaces it.
      on_turn(now);
    }
  }
  if (message.type != MessageType::error || for_load) return;
  pcc_.take_error(message);
  received_since_expectation_ = true;
  on_turn(now);
}

bool ScenarioPlayer::is_load_answer(const pcep::Message& message, const pcep::Item& item) {
  if (!load_) return false;
  const uint32_t before = load_->answered();
  const bool taken = load_->take_answer(message.type, item, now_);
  if (load_->answered() != before) waiting_since_ = now_;
  return taken;
}

void ScenarioPlayer::on_turn(Time now) {
  now_ = now;
  if (phase_ == Phase::opening && connection_.was_established()) phase_ = Phase::synchronizing;
  if (phase_ == Phase::opening || phase_ == Phase::synchronizing) start_when_synchronized();
  if (phase_ == Phase::playing) advance();
  if (phase_ == Phase::finished && connection_.is_closed()) phase_ = Phase::ended;
}

void ScenarioPlayer::start_when_synchronized() {
  if (!connection_.is_closed() || !expects_refusal(scenario_)) {
    if (phase_ == Phase::opening) {
      if (connection_.is_closed()) phase_ = Phase::ended;
      return;
    }
    const bool stateful = connection_.session().negotiated().has(pcep::Capability::stateful);
    if (stateful && !pcc_.synchronized()) {
      if (keep_waiting(std::max(scenario_.timeout, kSynchronizationWait))) return;
      return fail_waiting("the end of synchronization");
    }
  }
  phase_ = Phase::playing;
  close_is_expected_ = !connection_.was_established();
  waiting_since_.reset();
  received_since_expectation_ = false;
}

void ScenarioPlayer::advance() {
  try {
    while (position_ < scenario_.steps.size()) {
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

// The scenario fails if a request is unanswered, or if no step expected a PCErr or the close.
void ScenarioPlayer::finish() {
  if (!pcc_.all_answered() && !connection_.is_closed()) {
    if (!keep_waiting(scenario_.timeout)) fail_waiting("an answer to every request");
    return;
  }
  const auto errors = pcc_.describe_unclaimed(MessageType::error);
  if (!errors.empty())
    return fail(fmt::format("no step expected {}", fmt::join(errors, "\n  or ")));
  if (!close_is_expected_ && !require_session()) return;
  phase_ = Phase::finished;
  events_.on_finished();
}

bool ScenarioPlayer::play(const step::Say& say) {
  // The text is printed once, when the last PCC gets here.
  if (!run_.count_pcc_at(position_)) return true;
  for (const std::string& line : printable_lines(say.text.empty() ? "\n" : say.text)) {
    connection_.print(LineKind::narration, line);
  }
  return true;
}

bool ScenarioPlayer::play(const step::Send& send) {
  if (!std::ranges::all_of(send.requests, [this](const auto& one) { return is_ready(one); }) ||
      !require_session()) {
    return false;
  }
  pcep::Message message{.type = message_type_of(send.requests[0].operation)};
  for (const Request& request : send.requests) {
    const auto path = scenario_.paths.find(request.name, request.plsp_id);
    std::optional<pcep::Item> from_pcc;
    if (request.operation == Operation::reply) {
      if (!request.id) from_pcc = pcc_.pop_request(request.name);
    } else if (path) {
      from_pcc = pcc_.report_of(*path);
    }
    message.items.push_back(build(request, path.value_or(0) + 1, from_pcc ? &*from_pcc : nullptr));
    pcc_.note_sent(request, message.items.back());
  }
  connection_.session().send(message);
  return true;
}

bool ScenarioPlayer::is_ready(const Request& request) {
  const bool needs_request = request.operation == Operation::reply && !request.id;
  if (needs_request ? pcc_.has_request(request.name)
                    : !request.needs_plsp_id() ||
                          pcc_.has_current_report(*scenario_.paths.find(request.name, {}))) {
    return true;
  }
  if (keep_waiting(current().timeout)) return false;
  const Expectation needed{needs_request ? Kind::request : Kind::report, request.name};
  fail_waiting(needed.to_string() + (needs_request ? " to reply to" : " to give its PLSP-ID"),
               pcc_.describe(needed));
  return false;
}

pcep::Item ScenarioPlayer::build(const Request& request, size_t discriminator,
                                 const pcep::Item* from_pcc) {
  std::span<const fib::Address> headend = scenario_.headend;
  if (headend.empty()) headend = {&connection_.pcc().address, 1};
  const uint32_t srp_id = request.operation == Operation::reply ? 0 : next_srp_id_++;
  return build_item(
      request, {connection_.session().negotiated(), headend, connection_.local_address(), srp_id,
                static_cast<uint32_t>(discriminator), from_pcc});
}

bool ScenarioPlayer::play(const step::SendBytes& send) {
  if (!require_session()) return false;
  connection_.session().send_raw(send.bytes);
  return true;
}

bool ScenarioPlayer::play(const step::Wait& wait) {
  if (!wait.time) return true;
  if (!waiting_since_) waiting_since_ = now_;
  if (now_ >= *waiting_since_ + *wait.time) return true;
  connection_.wake_no_later_than(*waiting_since_ + *wait.time);
  return false;
}

bool ScenarioPlayer::play(const step::Close& close) {
  if (!close_is_expected_ && !require_session()) return false;
  close_is_expected_ = true;
  connection_.close(close.reason, "the scenario closed it");
  return true;
}

bool ScenarioPlayer::play(const step::Run& run) {
  const auto command = [&] {
    return printable(fmt::format("headend {}", fmt::join(run.words, " ")));
  };
  if (!command_) {
    connection_.print(LineKind::command, command());
    command_ = Command{.words = run.words};
  }
  if (!command_->result) return false;
  const CommandResult result = std::move(*command_->result);
  command_.reset();
  const auto lines = printable_lines(result.output);
  if (result.status != run.status) {
    fail(fmt::format("`{}` ended with status {}{}{}", command(), result.status,
                     lines.empty() ? "" : "\n  ", fmt::join(lines, "\n  ")));
    return false;
  }
  for (const std::string& line : lines) connection_.print(LineKind::output, line);
  return true;
}

bool ScenarioPlayer::play(const step::Load& load) {
  if (!load_) {
    if (!require_session()) return false;
    // Above the discriminators of the paths that have names.
    const size_t discriminator = scenario_.paths.size() + position_ + 1;
    load_ = std::make_unique<LoadRun>(load, build(*load.first, discriminator, nullptr),
                                      run_.begin_load(position_));
    next_srp_id_ += load.count - 1;
  }
  if (load_->answered() == load.count) {
    load_.reset();
    run_.finish_load(position_);
    return true;
  }
  if (load_->can_send() && connection_.can_send_more()) {
    load_->send(connection_.session(), now_);
    // One batch a turn, so that answers and other PCCs are not held up.
    if (load_->can_send()) connection_.wake_no_later_than(now_);
  }
  if (keep_waiting(current().timeout)) return false;
  fail_waiting(fmt::format("answers to {} requests", load.count),
               {counted(load_->answered(), "answer", "answers")});
  return false;
}

bool ScenarioPlayer::play(const Expectation& expectation) {
  if (expectation.kind == Kind::nothing) {
    if (received_since_expectation_) {
      fail("expected no message\n  instead: " + pcc_.last_message());
      return false;
    }
    return require_session() && !keep_waiting(current().timeout);
  }
  if (is_met(expectation)) {
    received_since_expectation_ = false;
    close_is_expected_ |= expectation.kind == Kind::close;
    return true;
  }
  if (!keep_waiting(current().timeout))
    fail_waiting(expectation.to_string(), pcc_.describe(expectation));
  return false;
}

bool ScenarioPlayer::is_met(const Expectation& expectation) {
  switch (expectation.kind) {
    case Kind::report: return pcc_.has_report(expectation);
    case Kind::error: return pcc_.claim_error(expectation);
    case Kind::request: return pcc_.claim_request(expectation);
    case Kind::synchronized: return pcc_.synchronized();
    default:
      return connection_.is_closed() && !connection_.closed_by_us() &&
             (!expectation.reason || expectation.reason == connection_.pcc_close_reason());
  }
}

bool ScenarioPlayer::require_session() {
  if (connection_.is_closed()) fail("the session has ended: " + connection_.close_cause());
  return !connection_.is_closed();
}

bool ScenarioPlayer::keep_waiting(Duration timeout) {
  if (!waiting_since_) waiting_since_ = now_;
  if (connection_.is_closed() || now_ >= *waiting_since_ + timeout) return false;
  connection_.wake_no_later_than(*waiting_since_ + timeout);
  return true;
}

void ScenarioPlayer::fail_waiting(const std::string& wanted, std::vector<std::string> instead) {
  for (std::string& error : pcc_.describe_unclaimed(MessageType::error)) {
    instead.push_back(std::move(error));
  }
  if (instead.empty() && received_since_expectation_) instead.push_back(pcc_.last_message());
  if (connection_.is_closed()) {
    instead.push_back("the session ended: " + connection_.close_cause());
  } else {
    instead.push_back(fmt::format("{} for {:.1f} s", instead.empty() ? "nothing" : "and no match",
                                  in_seconds(now_ - *waiting_since_)));
  }
  fail(fmt::format("expected {}\n  instead: {}", wanted, fmt::join(instead, "\n           ")));
}

void ScenarioPlayer::fail(const std::string& text) {
  const std::string who = run_.pccs() > 1 ? connection_.pcc().to_string() + ": " : "";
  const std::string failure = fmt::format("{}: {}{}", place(), who, text);
  phase_ = Phase::ended;
  events_.on_failed(failure);
}

}  // namespace headend::pce
