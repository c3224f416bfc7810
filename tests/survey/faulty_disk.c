// Preloaded into the program, this makes its disk misbehave while a file of the fault's name stands in
// the folder $DISK_FAULTS: slow, full, stuck, cannot_sync or cannot_lock. A slow disk holds up KINSOL
// too, since results are written in too few pieces for the disk alone to keep a job running.

#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <unistd.h>

static int has_fault(const char* name) {
  char path[4096];
  snprintf(path, sizeof path, "%s/%s", getenv("DISK_FAULTS"), name);
  return access(path, F_OK) == 0;
}

static int fail(int cause) {
  errno = cause;
  return -1;
}

ssize_t pwrite(int file, const void* bytes, size_t size, off_t offset) {
  if (has_fault("slow")) usleep(atoi(getenv("DISK_MICROSECONDS")));
  // A quota still leaves room for the few bytes of a lock.
  if (offset > 0 && has_fault("full")) return fail(EDQUOT);
  return ((__typeof__(&pwrite))dlsym(RTLD_NEXT, "pwrite"))(file, bytes, size, offset);
}

ssize_t pwrite64(int file, const void* bytes, size_t size, off64_t offset) {
  return pwrite(file, bytes, size, offset);
}

int fdatasync(int file) {
  while (has_fault("stuck")) usleep(10000);
  if (has_fault("cannot_sync")) return fail(EIO);
  return ((__typeof__(&fdatasync))dlsym(RTLD_NEXT, "fdatasync"))(file);
}

int KINSol(void* memory, void* u, int strategy, void* u_scale, void* f_scale) {
  if (has_fault("slow")) usleep(25 * atoi(getenv("DISK_MICROSECONDS")));
  return ((__typeof__(&KINSol))dlsym(RTLD_NEXT, "KINSol"))(memory, u, strategy, u_scale, f_scale);
}

int flock(int file, int operation) {
  if (has_fault("cannot_lock")) return fail(ENOLCK);
  return ((__typeof__(&flock))dlsym(RTLD_NEXT, "flock"))(file, operation);
}
