#pragma once

// The forms in which a grade is reported.

#include "agent/grade/grader.h"

namespace headend::cli {

// What was graded.
struct GradeSubject {
  std::string pce;
  std::string dialect;
  pcep::Codepoints codepoints;
  std::string started;  // RFC 3339, in UTC
};

// For one specification.
struct Score {
  pcep::Document document;
  std::array<size_t, grade::kVerdicts.size()> counts{};

  size_t of(grade::Verdict verdict) const { return counts[static_cast<size_t>(verdict)]; }
  size_t judged() const { return of(grade::Verdict::pass) + of(grade::Verdict::fail); }
};
std::vector<Score> scores_of(const grade::Report& report);
// "94 cases: 90 pass, 1 fail, 2 unsupported, 1 inconclusive".
std::string summary_of(const grade::Report& report);
// A line of a dialogue, without its time.
std::string summary_of(const grade::DialogueLine& line, const pcep::Codepoints& codepoints);

std::string grade_as_json(const grade::Report& report, const GradeSubject& subject);
std::string cases_as_json(std::span<const grade::Case* const> cases);
std::string grade_as_junit(const grade::Report& report, const GradeSubject& subject);
// One file that needs no other, and has no script.
std::string grade_as_html(const grade::Report& report, const GradeSubject& subject);

}  // namespace headend::cli
