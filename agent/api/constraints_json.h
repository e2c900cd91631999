#pragma once

#include "agent/base/json_writer.h"
#include "agent/pcep/constraints.h"
#include "fib/ted/ted.h"

namespace headend::api {

// Adds "bandwidth", "metrics", "lspa", "algorithm", "exclude", "via" and "disjoint".
void write_constraints(JsonWriter& json, const pcep::Constraints& constraints, const fib::Ted& ted);
void write_metrics(JsonWriter& json, std::string_view name,
                   const std::vector<pcep::Metric>& metrics);

}  // namespace headend::api
