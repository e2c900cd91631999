#include "agent/pce/scenario/pcc_state.h"

#include <fmt/core.h>

#include <algorithm>

#include "agent/pcep/summary.h"

namespace headend::pce {
namespace {

using pcep::MessageType;

constexpr size_t kMostQueuedBytes = 64 << 10;
constexpr size_t kMostDescribed = 3;

}  // namespace

PccState::PccState(const Scenario& scenario) : scenario_(scenario), paths_(scenario.paths.size()) {}

void PccState::take_report(const pcep::Item& item) {
  keep(MessageType::report, item);
  if (item.srp) note_answer(item.srp->id);
  if (!item.lsp || last_message_.empty()) return;
  // RFC 8231 section 5.6: the end-of-synchronization marker.
  if (item.lsp->plsp_id == 0) {
    synchronized_ |= !item.lsp->sync;
    return;
  }
  last_report_ = last_message_;
  for (const auto path : {identify(*item.lsp), scenario_.paths.find("", item.lsp->plsp_id)}) {
    if (!path) continue;
    paths_[*path].report = last_report_;
    paths_[*path].stale = false;
  }
}

// RFC 8231 section 7.3.2: only the first report of a path need carry its name.
std::optional<size_t> PccState::identify(const pcep::LspObject& lsp) {
  if (lsp.name.empty()) {
    const auto found = path_of_plsp_id_.find(lsp.plsp_id);
    return found == path_of_plsp_id_.end() ? std::nullopt : std::optional(found->second);
  }
  path_of_plsp_id_.erase(lsp.plsp_id);
  const auto path = scenario_.paths.find(lsp.name, std::nullopt);
  if (!path) return std::nullopt;
  const auto earlier = path_of_plsp_id_.find(std::exchange(paths_[*path].plsp_id, lsp.plsp_id));
  if (earlier != path_of_plsp_id_.end() && earlier->second == *path)
    path_of_plsp_id_.erase(earlier);
  path_of_plsp_id_[lsp.plsp_id] = *path;
  return path;
}

void PccState::take_request(const pcep::Item& item) {
  keep(MessageType::request, item);
  if (item.rp) enqueue(MessageType::request, item.lsp ? identify(*item.lsp) : std::nullopt);
}

void PccState::take_error(const pcep::Message& message) {
  keep(message);
  enqueue(MessageType::error, std::nullopt);
  for (const pcep::Item& item : message.items) {
    if (item.srp) note_answer(item.srp->id);
  }
}

void PccState::note_sent(const Request& request, const pcep::Item& item) {
  if (request.operation == Operation::resync && request.plsp_id == 0U) {
    synchronized_ = false;
    for (Path& path : paths_) path.stale = true;
    last_report_.clear();
  }
  // RFC 8741 section 4: a control request may go unanswered.
  const auto path = scenario_.paths.find(request.name, request.plsp_id);
  if (!path || !item.srp || request.operation == Operation::request_control) return;
  if (unanswered_.try_emplace(item.srp->id, *path).second) ++paths_[*path].unanswered;
}

void PccState::note_answer(uint32_t srp_id) {
  if (const auto entry = unanswered_.extract(srp_id)) --paths_[entry.mapped()].unanswered;
}

bool PccState::has_current_report(size_t path) const {
  return !paths_[path].report.empty() && paths_[path].unanswered == 0;
}

std::optional<pcep::Item> PccState::report_of(size_t path) const {
  if (paths_[path].report.empty()) return std::nullopt;
  return decoded(paths_[path].report).items.at(0);
}

// A report from before our last request for the path says nothing about that request.
const Bytes* PccState::report_for(const Expectation& expectation) const {
  if (const auto path = scenario_.paths.find(expectation.name, expectation.plsp_id)) {
    return has_current_report(*path) && !paths_[*path].stale ? &paths_[*path].report : nullptr;
  }
  return all_answered() && !last_report_.empty() ? &last_report_ : nullptr;
}

bool PccState::has_report(const Expectation& expectation) const {
  const Bytes* report = report_for(expectation);
  return report != nullptr && expectation.differences(decoded(*report).items.at(0)).empty();
}

bool PccState::claim_error(const Expectation& expectation) {
  const auto found = std::ranges::find_if(queue_, [&](const Queued& queued) {
    if (queued.type != MessageType::error) return false;
    pcep::Message message = decoded(queued.bytes);
    if (expectation.error && std::ranges::count(message.errors, *expectation.error) == 0) {
      return false;
    }
    if (message.items.empty()) message.items.emplace_back();
    return std::ranges::any_of(
        message.items, [&](const auto& item) { return expectation.differences(item).empty(); });
  });
  if (found == queue_.end()) return false;
  dequeue(found);
  return true;
}

bool PccState::claim_request(const Expectation& expectation) {
  const auto path = scenario_.paths.find(expectation.name, std::nullopt);
  for (Queued& queued : queue_) {
    if (queued.type != MessageType::request || queued.claimed) continue;
    if (path && queued.path != path) continue;
    queued.claimed = expectation.differences(decoded(queued.bytes).items.at(0)).empty();
    if (queued.claimed) return true;
  }
  return false;
}

PccState::Queue::const_iterator PccState::find_request(const std::string& name) const {
  const auto path = scenario_.paths.find(name, std::nullopt);
  auto best = queue_.end();
  for (auto queued = queue_.begin(); queued != queue_.end(); ++queued) {
    if (queued->type != MessageType::request || (path && queued->path != path)) continue;
    if (best == queue_.end() || queued->claimed) best = queued;
  }
  return best;
}

bool PccState::has_request(const std::string& name) const {
  return find_request(name) != queue_.end();
}

std::optional<pcep::Item> PccState::pop_request(const std::string& name) {
  const auto found = find_request(name);
  if (found == queue_.end()) return std::nullopt;
  pcep::Item item = decoded(found->bytes).items.at(0);
  dequeue(found);
  return item;
}

std::vector<std::string> PccState::describe(const Expectation& expectation) const {
  if (expectation.kind == Expectation::Kind::request) {
    return describe_unclaimed(MessageType::request);
  }
  const bool of_report = expectation.kind == Expectation::Kind::report;
  const Bytes* report = of_report ? report_for(expectation) : nullptr;
  if (report == nullptr) return {};
  return {summarize(*report, scenario_.codepoints),
          "in which " + expectation.differences(decoded(*report).items.at(0))};
}

std::vector<std::string> PccState::describe_unclaimed(MessageType type) const {
  std::vector<std::string> lines;
  for (const Queued& queued : queue_) {
    if (queued.type != type || queued.claimed || lines.size() == kMostDescribed) continue;
    lines.push_back(summarize(queued.bytes, scenario_.codepoints));
  }
  return lines;
}

std::string PccState::last_message() const {
  return last_message_.empty() ? "" : summarize(last_message_, scenario_.codepoints);
}

void PccState::enqueue(MessageType type, std::optional<size_t> path) {
  if (queued_bytes_ >= kMostQueuedBytes || last_message_.empty()) return;
  queued_bytes_ += last_message_.size();
  queue_.push_back({type, last_message_, path});
}

void PccState::dequeue(Queue::const_iterator position) {
  queued_bytes_ -= position->bytes.size();
  queue_.erase(position);
}

// Each leaves last_message_ empty if our encoding of the message is too long for PCEP.
void PccState::keep(const pcep::Message& message) try {
  last_message_.clear();
  encode(message, scenario_.codepoints, last_message_);
} catch (const std::length_error&) {
}

void PccState::keep(MessageType type, const pcep::Item& item) try {
  last_message_.clear();
  encode(type, item, scenario_.codepoints, last_message_);
} catch (const std::length_error&) {
}

pcep::Message PccState::decoded(const Bytes& bytes) const {
  pcep::Message message;
  decode(bytes, scenario_.codepoints, message);
  return message;
}

}  // namespace headend::pce
