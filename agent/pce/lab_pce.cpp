#include "agent/pce/lab_pce.h"

#include <fmt/core.h>

#include <utility>

#include "agent/base/text.h"
#include "agent/pce/scenario/player.h"

namespace headend::pce {

LabPce::LabPce(Scenario scenario, Settings settings)
    : run_(std::move(scenario), settings.pccs, std::move(settings.on_load)),
      connection_settings_{.open = run_.scenario().open,
                           .codepoints = run_.scenario().codepoints,
                           .quiet = settings.quiet || run_.scenario().has_load(),
                           .on_line = std::move(settings.on_line)} {}

LabPce::~LabPce() = default;

ConnectionId LabPce::accept() {
  ScenarioPlayer::Events events{
      .on_finished = [this] { on_pcc_finished(); },
      .on_failed = [this](const std::string& failure) { conclude(failure); }};
  players_[next_id_] =
      std::make_unique<ScenarioPlayer>(run_, connection_settings_, std::move(events));
  return next_id_++;
}

Connection& LabPce::connection(ConnectionId id) { return players_.at(id)->connection(); }

bool LabPce::can_release(ConnectionId id) const { return players_.at(id)->has_ended(); }

void LabPce::release(ConnectionId id) { players_.erase(id); }

std::optional<CommandWords> LabPce::take_command(ConnectionId id) {
  return players_.at(id)->take_command();
}

void LabPce::finish_command(ConnectionId id, const CommandResult& result, Time now) {
  players_.at(id)->finish_command(result, now);
}

// A PCC that has finished stays connected until all have. Else it would reconnect and count twice.
void LabPce::on_pcc_finished() {
  if (++finished_ >= run_.pccs() && !scenario().stays_forever()) conclude(std::nullopt);
}

void LabPce::stop() {
  if (finished_ >= run_.pccs()) return conclude(std::nullopt);
  std::string place = scenario().file;
  for (const auto& entry : players_) {
    if (entry.second->is_playing()) place = entry.second->place();
  }
  conclude(fmt::format("{}: stopped when {} of {} had finished the scenario", place, finished_,
                       counted(run_.pccs(), "PCC", "PCCs")));
}

void LabPce::conclude(std::optional<std::string> failure) {
  if (std::exchange(done_, true)) return;
  failure_ = std::move(failure);
  for (const auto& entry : players_) entry.second->stop();
}

}  // namespace headend::pce
