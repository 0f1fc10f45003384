#include "coin.h"

#include <cstdio>
#include <cstdlib>
#include <iostream>

namespace sunder {

static thread_local Guard *innermost = nullptr;

Guard::Guard() : outer(innermost) { innermost = this; }

Guard::~Guard() { innermost = outer; }

} // namespace sunder

#ifdef __GLIBC__

// Distributions build COIN-OR with assertions, some of which fail on nothing worse than rounding. This definition
// takes the place of the C library's, so that they fail one solve and not the process. It jumps because its callers
// were compiled on the promise that it never throws.
extern "C" void __assert_fail(const char *assertion, const char *file, unsigned line, const char *) noexcept {
  if (sunder::innermost) std::longjmp(sunder::innermost->resume, 1);
  std::fprintf(stderr, "%s:%u: assertion failed: %s\n", file, line, assertion);
  std::abort();
}

// COIN-OR has calls of printf that no log level silences, and standard output carries results. Go writes to the
// descriptor itself, so only C and C++ are diverted.
static const bool diverted = [] {
  stdout = stderr;
  std::cout.rdbuf(std::cerr.rdbuf());
  return true;
}();

#endif
