// Preloaded into the program, this stands for an MPI on an RDMA network: a rank that forks after MPI has
// started is aborted. If $MPI_THREAD_LEVEL is set, it is the level of thread support that MPI reports.

#define _GNU_SOURCE
#include <dlfcn.h>
#include <pthread.h>
#include <stdlib.h>

int MPI_Init_thread(int* count, char*** words, int required, int* provided) {
  const int code =
      ((__typeof__(&MPI_Init_thread))dlsym(RTLD_NEXT, "MPI_Init_thread"))(count, words, required, provided);
  const char* level = getenv("MPI_THREAD_LEVEL");
  if (level) *provided = atoi(level);
  pthread_atfork(abort, NULL, NULL);
  return code;
}
