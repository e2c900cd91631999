#pragma once

// Plays the scenario to one PCC, as the handler of its connection. The current step is tried again
// at every turn, until it is done or its time is up.

#include "agent/pce/connection.h"
#include "agent/pce/scenario/command.h"
#include "agent/pce/scenario/pcc_state.h"
#include "agent/pce/scenario/run.h"

namespace headend::pce {

class ScenarioPlayer : private Connection::Handler {
 public:
  // Each may stop the player, but must not destroy it.
  struct Events {
    std::function<void()> on_finished;  // also on reaching `wait: forever`
    std::function<void(const std::string&)> on_failed;
  };

  ScenarioPlayer(ScenarioRun& run, const ConnectionSettings& settings, Events events);

  Connection& connection() { return connection_; }
  bool is_playing() const { return phase_ == Phase::synchronizing || phase_ == Phase::playing; }
  // Whether it will do nothing more.
  bool has_ended() const { return phase_ == Phase::ended; }
  // "FILE:LINE" of the current step.
  std::string place() const;
  void stop();

  // See LabPce.
  std::optional<CommandWords> take_command();
  void finish_command(CommandResult result, Time now);

 private:
  enum class Phase : uint8_t { opening, synchronizing, playing, finished, ended };
  // The command of the current `run` step.
  struct Command {
    std::optional<CommandWords> words;  // until the driver takes them
    std::optional<CommandResult> result;
  };

  void on_message(const pcep::Message& message, Time now) override;
  void on_turn(Time now) override;
  bool is_load_answer(const pcep::Message& message, const pcep::Item& item);
  void start_when_synchronized();
  void advance();
  void finish();

  // Each returns whether the step is done.
  bool play(const step::Say& say);
  bool play(const step::Send& send);
  bool play(const step::SendBytes& send);
  bool play(const step::Wait& wait);
  bool play(const step::Close& close);
  bool play(const step::Run& run);
  bool play(const step::Load& load);
  bool play(const Expectation& expectation);

  bool is_met(const Expectation& expectation);
  bool is_ready(const Request& request);
  pcep::Item build(const Request& request, size_t discriminator, const pcep::Item* from_pcc);
  bool require_session();
  // Asks for a turn at the timeout. Returns false if it has passed or the session has ended.
  bool keep_waiting(Duration timeout);
  void fail_waiting(const std::string& wanted, std::vector<std::string> instead = {});
  void fail(const std::string& text);
  const Step& current() const { return scenario_.steps[position_]; }

  ScenarioRun& run_;
  const Scenario& scenario_;
  bool quiet_;
  Events events_;
  PccState pcc_;
  Connection connection_;
  Phase phase_ = Phase::opening;
  size_t position_ = 0;
  Time now_;  // of the current call from the connection
  std::optional<Time> waiting_since_;
  uint32_t next_srp_id_ = 1;
  bool received_since_expectation_ = false;
  bool close_is_expected_ = false;  // a step closed the session, or expected it to end
  std::unique_ptr<LoadRun> load_;
  std::optional<Command> command_;
};

}  // namespace headend::pce
