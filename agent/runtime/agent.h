#pragma once

// The running process: its config, its network, and a driver for each of its headends.

#include "agent/runtime/driver.h"

namespace headend::runtime {

// Throws config::BadFile.
TlsContexts load_tls(const config::Config& config);

struct Totals {
  size_t sessions = 0;
  size_t sessions_up = 0;
  size_t synchronized = 0;
  size_t paths = 0;
  policy::Census census;
};

class Agent {
 public:
  // Nothing connects before the loop runs. Throws config::BadFile or std::runtime_error.
  Agent(EventLoop& loop, config::Sources sources, Log::Level log_level = Log::Level::info);

  // Throws std::runtime_error.
  void capture_to(const std::string& path);
  // Reads the files again. Throws as the constructor does, and then nothing has changed.
  void reload();
  void after_reload(std::function<void()> hook) { after_reload_ = std::move(hook); }
  // The headends follow in turns, of which the first is taken at once.
  fib::Changes change_network(fib::Change change);
  // Whether some headend has yet to follow the last change of the network.
  bool is_behind() const { return next_to_catch_up_ < drivers_.size(); }
  void stop();

  EventLoop& loop() { return commons_.loop; }
  News& news() { return commons_.news; }
  const config::Config& config() const { return config_; }
  const fib::Network& network() const { return commons_.network; }
  const std::vector<std::shared_ptr<Driver>>& drivers() const { return drivers_; }
  Totals totals() const;

 private:
  void apply(config::Config config);
  std::vector<std::shared_ptr<Driver>> match_drivers(const config::Config& config);
  void warn_of_blind_spots();
  void begin_catching_up();
  void catch_up();
  void report_progress();

  config::Sources sources_;
  config::Config config_;
  Commons commons_;
  std::vector<std::shared_ptr<Driver>> drivers_;  // one for each of the config's members
  std::function<void()> after_reload_;
  std::string last_warning_;
  std::string last_progress_;
  Timer progress_timer_;
  size_t next_to_catch_up_ = 0;  // of the drivers
  Timer catch_up_timer_;
};

}  // namespace headend::runtime
