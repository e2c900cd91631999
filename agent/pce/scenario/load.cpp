#include "agent/pce/scenario/load.h"

#include <fmt/format.h>

#include <bit>
#include <cmath>

#include "agent/base/json_writer.h"
#include "agent/base/text.h"

namespace headend::pce {
namespace {

constexpr size_t kBatchBytes = 32 << 10;
// A bucket keeps a duration's top 8 bits: 128 buckets for each doubling.
constexpr int kKeptBits = 8;
constexpr size_t kBucketsPerDoubling = 1 << (kKeptBits - 1);

struct Percentile {
  std::string_view name;
  double fraction;
};
constexpr Percentile kPercentiles[] = {{"p50", 0.5}, {"p90", 0.9}, {"p99", 0.99}, {"max", 1}};

size_t bucket_of(uint64_t ticks) {
  const int shift = std::max(static_cast<int>(std::bit_width(ticks)) - kKeptBits, 0);
  return shift * kBucketsPerDoubling + (ticks >> shift);
}

Duration top_of(size_t bucket) {
  const size_t shift = std::max<size_t>(bucket / kBucketsPerDoubling, 1) - 1;
  return Duration(((bucket - shift * kBucketsPerDoubling + 1) << shift) - 1);
}

}  // namespace

void Histogram::add(Duration duration) {
  const size_t bucket = bucket_of(duration.count());
  if (bucket >= counts_.size()) counts_.resize(bucket + 1);
  ++counts_[bucket];
  ++total_;
  longest_ = std::max(longest_, duration);
}

Duration Histogram::percentile(double fraction) const {
  const auto rank = static_cast<uint64_t>(std::ceil(fraction * static_cast<double>(total_)));
  uint64_t seen = 0;
  for (size_t bucket = 0; bucket < counts_.size(); ++bucket) {
    seen += counts_[bucket];
    if (seen >= rank) return std::min(top_of(bucket), longest_);
  }
  return longest_;
}

std::string LoadResult::to_text() const {
  std::string text = fmt::format(
      "load: {} to {} in {:.3f} s, {:.0f} a second: {} up, {} down, {} refused\nlatency:",
      counted(requests(), "request", "requests"), counted(pccs, "PCC", "PCCs"), seconds(),
      static_cast<double>(requests()) / seconds(), up, down, refused);
  for (const Percentile& one : kPercentiles) {
    text += fmt::format("{} {} {:.3f} ms", &one == kPercentiles ? "" : ",", one.name,
                        1000 * in_seconds(latency.percentile(one.fraction)));
  }
  return text;
}

std::string LoadResult::to_json() const {
  std::string text;
  JsonWriter json(text);
  json.begin_object().field("pccs", pccs).field("requests", requests());
  json.field("up", up).field("down", down).field("refused", refused).field("seconds", seconds());
  json.field("requests_per_second", static_cast<double>(requests()) / seconds());
  json.key("latency_seconds").begin_object();
  for (const Percentile& one : kPercentiles) {
    json.field(one.name, in_seconds(latency.percentile(one.fraction)));
  }
  json.end_object().end_object();
  return text;
}

LoadRun::LoadRun(const step::Load& load, pcep::Item first, LoadResult& result)
    : load_(load), item_(std::move(first)), result_(result), first_srp_id_(item_.srp->id) {}

bool LoadRun::can_send() const {
  return sent_ < load_.count && (load_.window == 0 || sent_ - answered_ < load_.window);
}

void LoadRun::send(session::Session& session, Time now) {
  result_.first_sent = std::min(result_.first_sent, now);
  while (can_send() && session.output().size() < kBatchBytes) {
    prepare(sent_++);
    session.send(pcep::MessageType::initiate, item_);
    sent_at_.push_back(now);
  }
}

// Each path is a policy of its own, named after its color.
void LoadRun::prepare(uint32_t number) {
  const uint32_t color = *load_.first->association.color + number;
  item_.srp->id = first_srp_id_ + number;
  for (pcep::Association& association : item_.associations) {
    if (association.policy) association.policy->color = color;
  }
  if (item_.vendor) item_.vendor->color = color;
  if (!item_.lsp) return;
  if (item_.lsp->color) item_.lsp->color = color;
  if (std::string& name = item_.lsp->name; !name.empty()) {
    const fmt::format_int digits(color);
    name.resize(load_.first->name.size());
    name.append(1, '-').append(digits.data(), digits.size());
  }
}

bool LoadRun::take_answer(pcep::MessageType type, const pcep::Item& item, Time now) {
  if (!item.srp || item.srp->id - first_srp_id_ >= sent_) return false;
  const size_t age = sent_ - (item.srp->id - first_srp_id_);
  if (age > sent_at_.size()) return true;
  const Time sent_at = std::exchange(sent_at_[sent_at_.size() - age], kNever);
  if (sent_at == kNever) return true;
  while (!sent_at_.empty() && sent_at_.front() == kNever) sent_at_.pop_front();

  const auto state = item.lsp ? item.lsp->operational : pcep::Operational::down;
  const bool up = state == pcep::Operational::up || state == pcep::Operational::active;
  if (type == pcep::MessageType::error) {
    ++result_.refused;
  } else {
    ++(up && !item.lsp->error ? result_.up : result_.down);
  }
  ++answered_;
  result_.latency.add(now - sent_at);
  result_.last_answered = now;
  return true;
}

}  // namespace headend::pce
