#pragma once

// One headend in simulated time, and the PCEs that talk to it. A test reads as a dialogue:
//
//   Lab lab("verify: always");
//   Pce pce = lab.open();
//   pce.sends(create({.hops = "16002,16004"})).gets("PCRpt srp=7 o=active");
//   lab.fail("node p2");
//   pce.gets("PCRpt srp=0 o=down code=10");
//   lab.has("100 down");

#include <memory>

#include "agent/lsp/headend.h"
#include "tests/support/heard.h"

namespace headend::test {

// pe1 reaches pe4 by p2 or by p3, and p5 hangs off p2 with an SRGB of its own. Node N has the
// addresses 192.0.2.N and 2001:db8::N, index N, and the uN SID fcbb:bb00:N::. On the link from A
// to B, A has the address 10.0.AB.A, the label 240AB and the SID fcbb:bb00:A:e0AB::.
extern const char* const kLabTable;
// A config's `pces:`, the more preferred first.
extern const char* const kTwoPces;

// Where a check was called, so that a failure points there.
struct Line {
  Line(const char* in = __builtin_FILE(), int at = __builtin_LINE()) : file(in), number(at) {}

  const char* file;
  int number;
};

class Lab;

class Pce {
 public:
  Pce(Lab& lab, int id) : lab_(&lab), id_(id) {}

  Pce& connects();
  // Connects, and checks our Open and Keepalive. The synchronization is left to be heard.
  Pce& opens(const Open& open = {}, Line line = {});
  Pce& sends(const Wire& bytes);
  Pce& hangs_up();
  // While it stalls, the headend gets one turn for each sends(), and no other.
  Pce& stalls(bool on = true);
  // It stalls, and the headend has no room to answer: the bytes wait in the headend's socket.
  Pce& sends_unread(const Wire& bytes);

  // Everything since the last look. Keepalives that a timer caused are only counted.
  std::vector<Heard> takes();
  // Checks takes() against patterns (see Heard::matches) with ";" between them.
  Pce& gets(const std::string& patterns, Line line = {});
  Pce& gets_nothing(Line line = {}) { return gets("", line); }
  // Sends a request, and checks that the answer is as given and that no state changed.
  Pce& tries(const Wire& request, const std::string& patterns, Line line = {});
  // The same, for a PCErr such as "10/3" with SRP-ID 7.
  Pce& is_refused(const Wire& request, const std::string& error, Line line = {});

  bool is_connected() const;
  int keepalives() const;

 private:
  Lab* lab_;
  int id_;
};

class Lab {
 public:
  // Unless the config says otherwise, the headend is pe1 and has one PCE. An empty table is none.
  explicit Lab(const std::string& config = "", const std::string& table = kLabTable);
  ~Lab();

  Pce pce(int id = 0) { return {*this, id}; }
  // A PCE whose session is up, with the synchronization skipped.
  Pce open(const Open& open = {}, int id = 0, Line line = {});
  void wait(double seconds);
  // From now on, each few thousand steps of a long piece of work take that long.
  void slow_down(double seconds);
  // "node p2", "link pe1 p2", "link pe1 p2 eth1" or "sid 16002".
  void fail(const std::string& what);
  void restore(const std::string& what);
  void reload(const std::string& config, const std::string& table = kLabTable,
              lsp::ConfigChange change = lsp::ConfigChange::reload);

  // In order of color, with "; " between them: "100 up gold 16002,16004", "200 drop", "- down".
  // The active path's name is followed by the installed lists, each with *WEIGHT unless that is 1.
  std::string policies() const;
  void has(const std::string& policies, Line line = {}) const;
  // The sentence on why the path with this symbolic name is not active.
  void explains(const std::string& name, const std::string& why, Line line = {}) const;
  // The rule of each finding, in order, with "; " between them.
  void found(const std::string& rules, Line line = {}) const;
  // Every notice so far, a line each.
  const std::string& log() const;
  const lsp::Headend& headend() const;

 private:
  friend class Pce;
  struct World;

  std::unique_ptr<World> world_;
};

}  // namespace headend::test
