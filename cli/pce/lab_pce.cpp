#include "cli/pce/lab_pce.h"

#include <fmt/core.h>

#include "agent/base/text.h"
#include "cli/pce/player.h"

namespace headend::cli::pce {

LabPce::LabPce(runtime::EventLoop& loop, Scenario scenario, Settings settings, Hooks hooks)
    : stage_{loop, std::move(scenario), settings, std::move(hooks)},
      tidy_timer_(loop, [this] { tidy_up(); }) {
  stage_.settings.quiet |= stage_.scenario.has_load();
  if (stage_.scenario.tls) tls_.emplace(*stage_.scenario.tls, session::Role::pce);
  listener_.emplace(loop, settings.listen, stage_.scenario.md5_key,
                    [this](runtime::StreamPtr stream) { accept(std::move(stream)); });
  address_ = listener_->address();
}

LabPce::~LabPce() = default;

void LabPce::accept(runtime::StreamPtr stream) {
  if (tls_) stream = tls_->secure(stage_.loop, std::move(stream));
  const uint64_t id = accepted_++;
  Player::Events events{[this] { on_finished(); },
                        [this](const std::string& failure) { conclude(failure); },
                        [this, id] {
                          gone_.push_back(id);
                          tidy_timer_.set_no_later_than(runtime::EventLoop::now());
                        }};
  players_[id] = std::make_unique<Player>(stage_, std::move(stream), std::move(events));
}

// A PCC that has finished stays connected until all have. Else it would come back and count twice.
void LabPce::on_finished() {
  if (++finished_ >= stage_.settings.pccs && !stage_.scenario.stays_forever()) {
    conclude(std::nullopt);
  }
}

void LabPce::stop() {
  if (finished_ >= stage_.settings.pccs) return conclude(std::nullopt);
  std::string place = stage_.scenario.file;
  for (const auto& entry : players_) {
    if (entry.second->is_playing()) place = entry.second->place();
  }
  conclude(fmt::format("{}: stopped when {} of {} had finished the scenario", place, finished_,
                       counted(stage_.settings.pccs, "PCC", "PCCs")));
}

void LabPce::conclude(std::optional<std::string> failure) {
  if (std::exchange(concluded_, true)) return;
  failure_ = std::move(failure);
  listener_.reset();
  for (const auto& entry : players_) entry.second->stop();
  tidy_timer_.set_no_later_than(runtime::EventLoop::now());
}

void LabPce::tidy_up() {
  for (const uint64_t id : std::exchange(gone_, {})) players_.erase(id);
  if (!concluded_) return;
  players_.clear();
  // Copies, as the hook may destroy us.
  const auto on_done = stage_.hooks.on_done;
  const auto failure = failure_;
  if (on_done) on_done(failure);
}

}  // namespace headend::cli::pce
