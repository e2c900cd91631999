#pragma once

// The forms of a SID table's values.

#include "agent/config/document.h"
#include "fib/ted/limits.h"
#include "fib/ted/topology.h"

namespace headend::config {

// "16000-23999", [16000, 23999], a list of such ranges, or none.
std::optional<fib::LabelBlock> read_label_block(const Field& field);
std::optional<fib::Address> read_srv6_sid(const Field& field);
// 0, 1, or 128 to 255.
std::optional<uint8_t> read_algorithm(const Field& field);
// Names of the domain's affinities, and masks.
std::optional<fib::Affinity> read_affinity(const Field& field, const fib::Domain& domain);
std::vector<uint32_t> read_srlgs(const Field& field);
// In bytes a second. A bare number is that; one with a unit, such as 10Gbps, is in bits.
std::optional<double> read_bandwidth(const Field& field);
// A number for both data planes, or {mpls, srv6}.
fib::Msd read_msd(const Field& field);
std::vector<fib::FlexAlgo> read_flex_algos(const Field& field, const fib::Domain& domain);

}  // namespace headend::config
