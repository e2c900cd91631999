#pragma once

// One run of a scenario: what the players of all its PCCs share.

#include "agent/pce/connection.h"
#include "agent/pce/scenario/load.h"

namespace headend::pce {

// Each is called once for a load step, whatever the number of PCCs. Either may be empty. They must
// not call back into the PCE.
struct LoadHandlers {
  std::function<void()> on_start;
  std::function<void(const LoadResult&)> on_result;
};

class ScenarioRun {
 public:
  // `pccs` is how many must finish the scenario.
  ScenarioRun(Scenario scenario, size_t pccs, LoadHandlers handlers)
      : scenario_(std::move(scenario)),
        pccs_(pccs),
        handlers_(std::move(handlers)),
        totals_(scenario_.steps.size()) {}

  const Scenario& scenario() const { return scenario_; }
  size_t pccs() const { return pccs_; }

  // Steps are given by their position in the scenario.

  // Counts one more PCC that has done the step, and says whether all of them now have.
  bool count_pcc_at(size_t step) { return ++totals_[step].pccs_done % pccs_ == 0; }
  // Call it when a PCC begins a load step. Returns the step's sum over all PCCs, which stays valid.
  LoadResult& begin_load(size_t step) {
    if (!std::exchange(totals_[step].has_begun, true) && handlers_.on_start) handlers_.on_start();
    return totals_[step].load;
  }
  // Counts one more PCC that has finished the load step. After the last, reports the result.
  void finish_load(size_t step) {
    ++totals_[step].load.pccs;
    if (count_pcc_at(step) && handlers_.on_result) handlers_.on_result(totals_[step].load);
  }

 private:
  struct StepTotals {
    size_t pccs_done = 0;
    bool has_begun = false;
    LoadResult load;
  };

  Scenario scenario_;
  size_t pccs_;
  LoadHandlers handlers_;
  std::vector<StepTotals> totals_;
};

}  // namespace headend::pce
