#pragma once

// Sets up, and then runs cases one after another.

#include "agent/grade/trial.h"

namespace headend::grade {

struct Result {
  const Case* of = nullptr;
  Verdict verdict = Verdict::inconclusive;
  std::string text;  // safe for a terminal
  Duration duration{};
  std::vector<DialogueLine> dialogue;  // only of what has failed or is inconclusive
};

struct Report {
  std::vector<std::string> set_up;  // what it has found, as sentences
  std::vector<Result> results;      // one for each case, even if it has not run
  std::string why_stopped;          // empty if every case has run
  bool has_seen_a_path = false;

  size_t count(Verdict verdict) const {
    return std::ranges::count(results, verdict, &Result::verdict);
  }
  bool has_judged() const { return count(Verdict::pass) + count(Verdict::fail) > 0; }
  // Whether the run was complete, judged at least one case, and found no MUST broken.
  bool is_good() const;
};

struct Progress {
  std::function<void(const std::string&)> on_set_up = [](const std::string&) {};
  std::function<void(const Result&)> on_result = [](const Result&) {};
};

class Grader {
 public:
  Grader(Testbed& testbed, Progress progress) : testbed_(testbed), progress_(std::move(progress)) {}

  Report run(std::span<const Case* const> cases);
  // The two phases of a grade. Both can throw Stopped.
  void set_up();
  Result run(const Case& one);

 private:
  // What went wrong, as a sentence; empty if nothing did. It throws NoSession too.
  std::string attempt(absl::FunctionRef<void(Trial&)> dialogue);
  void await_announcement();
  // Returns whether it had to wait.
  bool await_session();
  void try_closing();
  void recover_from(Result& result);
  void try_computing();
  void tell(std::string sentence);
  Result run_once(const Case& one, Trial& trial);

  Testbed& testbed_;
  Progress progress_;
  Report report_;
  Time ready_by_;
};

}  // namespace headend::grade
