#pragma once

// What the lab PCE plays to each PCC. docs/scenarios.md describes the file.

#include <variant>

#include "agent/base/bytes.h"
#include "agent/config/transport.h"
#include "agent/pce/scenario/expectation.h"
#include "agent/pce/scenario/request.h"
#include "agent/pcep/codepoints.h"
#include "fib/hash_table.h"

namespace headend::pce {

inline constexpr uint32_t kLargestLoad = 100'000'000;

namespace step {

// Requests that go out together in one message.
struct Send {
  std::vector<Request> requests;
};
struct SendBytes {
  Bytes bytes;
};
struct Wait {
  std::optional<Duration> time;  // none: until the lab PCE is stopped
};
struct Close {
  std::optional<pcep::CloseReason> reason;  // none: TCP alone ends the session
};
struct Say {
  std::string text;
};
struct Run {
  std::vector<std::string> words;
  int status = 0;  // with which it must end
};
struct Load {
  uint32_t count = 0;
  uint32_t window = 0;  // 0: no limit
  std::shared_ptr<const Request> first;
};

}  // namespace step

struct Step {
  using Action = std::variant<step::Say, step::Send, step::SendBytes, step::Wait, step::Close,
                              step::Run, step::Load, Expectation>;
  int line = 0;
  Duration timeout{};
  Action action;
};

// The paths that a scenario mentions, numbered from 0. Only these are remembered of a PCC.
class PathIndex {
 public:
  // A path is known by its name, or by its PLSP-ID if the name is empty.
  void add(const std::string& name, std::optional<uint32_t> plsp_id);
  std::optional<size_t> find(const std::string& name, std::optional<uint32_t> plsp_id) const;
  size_t size() const { return by_name_.size() + by_plsp_id_.size(); }

 private:
  HashMap<std::string, size_t> by_name_;
  HashMap<uint32_t, size_t> by_plsp_id_;
};

struct Scenario {
  std::string file;
  pcep::Open open;
  pcep::Codepoints codepoints;
  std::vector<fib::Address> headend;
  std::string md5_key;
  std::optional<config::TlsFiles> tls;
  Duration timeout = std::chrono::seconds(10);
  std::vector<Step> steps;
  PathIndex paths;

  bool has_load() const;
  bool stays_forever() const;
};

// `file` names the text in messages, and other files are relative to it. Throws config::BadFile.
Scenario parse_scenario(std::string_view text, const std::string& file);

// Adds the steps, and the paths that they mention.
void read_steps(const config::Field& field, Scenario& scenario);

}  // namespace headend::pce
