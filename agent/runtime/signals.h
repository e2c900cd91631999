#pragma once

#include <csignal>
#include <initializer_list>

namespace headend::runtime {

// Every other thread calls this first, so that a signal interrupts none of its reads.
inline void leave_signals_to_main_thread() {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int number : {SIGHUP, SIGINT, SIGTERM}) sigaddset(&signals, number);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
}

}  // namespace headend::runtime
