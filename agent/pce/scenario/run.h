#pragma once

// One run of a scenario: what the players of all its PCCs share.

#include "agent/pce/connection.h"
#include "agent/pce/scenario/load.h"

namespace headend::pce {

// It must not call back into the PCE.
using OnLoad = std::function<void(const LoadResult&)>;

class ScenarioRun {
 public:
  // `pccs` is how many must finish the scenario. `on_load` may be empty.
  ScenarioRun(Scenario scenario, size_t pccs, OnLoad on_load)
      : scenario_(std::move(scenario)),
        pccs_(pccs),
        on_load_(std::move(on_load)),
        totals_(scenario_.steps.size()) {}

  const Scenario& scenario() const { return scenario_; }
  size_t pccs() const { return pccs_; }

  // Steps are given by their position in the scenario.

  // Counts one more PCC that has done the step, and says whether all of them now have.
  bool count_pcc_at(size_t step) { return ++totals_[step].pccs_done % pccs_ == 0; }
  // The sum of a load step over all PCCs. The reference stays valid.
  LoadResult& load_result(size_t step) { return totals_[step].load; }
  // Counts one more PCC that has finished the load step. After the last, reports the result.
  void finish_load(size_t step) {
    ++totals_[step].load.pccs;
    if (count_pcc_at(step) && on_load_) on_load_(totals_[step].load);
  }

 private:
  struct StepTotals {
    size_t pccs_done = 0;
    LoadResult load;
  };

  Scenario scenario_;
  size_t pccs_;
  OnLoad on_load_;
  std::vector<StepTotals> totals_;
};

}  // namespace headend::pce
