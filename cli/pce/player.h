#pragma once

// Plays the scenario to one PCC. The current step is tried again whenever something happens, until
// it is done or its time is up.

#include "cli/pce/connection.h"
#include "cli/pce/pcc_view.h"

namespace headend::cli::pce {

class Player : private Connection::Owner {
 public:
  // None may destroy the player at once.
  struct Events {
    std::function<void()> on_finished;  // also on reaching `wait: forever`
    std::function<void(const std::string&)> on_failed;
    std::function<void()> on_gone;  // it has nothing left to do, and no connection
  };

  Player(Stage& stage, runtime::StreamPtr stream, Events events);

  bool is_playing() const { return phase_ == Phase::synchronizing || phase_ == Phase::playing; }
  // "FILE:LINE" of the current step.
  std::string place() const;
  void stop();

 private:
  enum class Phase : uint8_t { opening, synchronizing, playing, finished, gone };

  void on_message(const pcep::Message& message, Time now) override;
  void on_turn() override;
  bool is_load_answer(const pcep::Message& message, const pcep::Item& item, Time now);
  void begin();
  void advance();
  void finish();
  void leave();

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
  pcep::Item build(const Request& request, size_t discriminator, const pcep::Item* known);
  bool require_session();
  // Waits for the PCC, and returns false once that is in vain.
  bool has_time(Duration timeout);
  void fail_waiting(const std::string& wanted, std::vector<std::string> instead = {});
  void fail(const std::string& text);
  const Step& current() const { return stage_.scenario.steps[position_]; }

  Stage& stage_;
  Events events_;
  PccView view_;
  Connection connection_;
  Phase phase_ = Phase::opening;
  size_t position_ = 0;
  std::optional<Time> waiting_since_;
  uint32_t next_srp_id_ = 1;
  bool heard_since_expectation_ = false;
  bool end_is_in_scenario_ = false;  // a step closed the session, or expected it to end
  std::unique_ptr<LoadRun> load_;
  std::shared_ptr<std::optional<CommandResult>> command_;
};

}  // namespace headend::cli::pce
