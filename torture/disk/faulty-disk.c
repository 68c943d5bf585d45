/*
 * Sits between a program and the C library (LD_PRELOAD), so it sees every thread's file calls and needs no hook in the
 * product. For paths under FAULTY_DISK_ROOT it appends each change to a log, in the form that disk-log.ts reads, and
 * fails calls as a shared file says. Both are in FAULTY_DISK_CONTROL. An fsync is only logged, never passed on.
 * With FAULTY_DISK_KILL_AFTER=N, the process gets SIGKILL on its Nth change.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>

#define REAL(name) ({ static __typeof__(&name) found; found ? found : (found = dlsym(RTLD_NEXT, #name)); })
/* Long enough that an answer which does not wait for its fsync arrives first. */
#define SYNC_MICROSECONDS 2000

/* A negative count of bytes means no limit. After `syncs_to_pass` fsyncs, the next `syncs_to_fail` do. */
static volatile struct { int32_t free_bytes, syncs_to_pass, syncs_to_fail; } *faults;
static const char *root;
static int log_file, lock_file, changes_to_live;
static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;

__attribute__((constructor)) static void start(void) {
  int control = open(getenv("FAULTY_DISK_CONTROL"), O_RDONLY), shared = openat(control, "faults", O_RDWR);
  log_file = openat(control, "log", O_WRONLY | O_APPEND | O_CLOEXEC);
  lock_file = openat(control, "LOCK", O_RDWR | O_CLOEXEC);
  faults = mmap(NULL, sizeof *faults, PROT_READ | PROT_WRITE, MAP_SHARED, shared, 0);
  if (log_file < 0 || lock_file < 0 || faults == MAP_FAILED) abort();
  close(shared);
  close(control);
  changes_to_live = atoi(getenv("FAULTY_DISK_KILL_AFTER") ?: "0");
  root = getenv("FAULTY_DISK_ROOT");
}

/* Threads and processes take turns, so that the log has changes in the order in which they were made. */
static void enter(void) {
  pthread_mutex_lock(&turn);
  while (flock(lock_file, LOCK_EX) != 0) {}
}

static long leave(long result) {
  int failure = errno;
  flock(lock_file, LOCK_UN);
  pthread_mutex_unlock(&turn);
  errno = failure;
  return result;
}

static long fail(int failure) {
  errno = failure;
  return -1;
}

static void record(char kind, const char *path, uint64_t inode, uint64_t number, const void *data, size_t length) {
  path += strlen(root);
  struct { uint32_t kind, path_length; uint64_t length, inode, number; } head = {kind, strlen(path), length, inode, number};
  struct iovec parts[] = {{&head, sizeof head}, {(void *)path, head.path_length}, {(void *)data, length}};
  if (REAL(writev)(log_file, parts, 3) != (ssize_t)(sizeof head + head.path_length + length)) abort();
  if (changes_to_live > 0 && --changes_to_live == 0) raise(SIGKILL);
}

static int is_ours(const char *path) {
  size_t length = root ? strlen(root) : 0;
  return root && strncmp(path, root, length) == 0 && (path[length] == '/' || path[length] == 0);
}

static void path_of(int file, char *path) {
  char link[32];
  snprintf(link, sizeof link, "/proc/self/fd/%d", file);
  ssize_t length = readlink(file == AT_FDCWD ? "/proc/self/cwd" : link, path, PATH_MAX - 1);
  path[length < 0 ? 0 : length] = 0;
}

static int is_our_file(int file, char *path, struct stat *facts) {
  if (fstat(file, facts) != 0 || !(S_ISREG(facts->st_mode) || S_ISDIR(facts->st_mode))) return 0;
  path_of(file, path);
  return is_ours(path);
}

static int is_our_name(int folder, const char *name, char *path) {
  path[0] = 0;
  if (name[0] != '/') path_of(folder, path);
  size_t length = strlen(path);
  snprintf(path + length, PATH_MAX - length, length ? "/%s" : "%s", name);
  return is_ours(path);
}

static void record_new(char kind, const char *path) {
  struct stat facts;
  if (stat(path, &facts) == 0) record(kind, path, facts.st_ino, 0, NULL, 0);
}

int open64(const char *name, int flags, ...) {
  va_list rest;
  va_start(rest, flags);
  mode_t mode = va_arg(rest, mode_t);
  va_end(rest);
  char path[PATH_MAX];
  if (!(flags & (O_CREAT | O_TRUNC)) || !is_our_name(AT_FDCWD, name, path)) return REAL(open64)(name, flags, mode);
  enter();
  struct stat facts;
  int is_new = stat(path, &facts) != 0;
  int file = is_new && faults->free_bytes == 0 ? fail(ENOSPC) : REAL(open64)(name, flags, mode);
  if (file >= 0 && is_new) record_new('f', path);
  else if (file >= 0 && (flags & O_TRUNC)) record('t', path, facts.st_ino, 0, NULL, 0);
  return leave(file);
}

int mkdir(const char *name, mode_t mode) {
  char path[PATH_MAX];
  if (!is_our_name(AT_FDCWD, name, path)) return REAL(mkdir)(name, mode);
  enter();
  int result = faults->free_bytes == 0 && access(path, F_OK) != 0 ? fail(ENOSPC) : REAL(mkdir)(name, mode);
  if (result == 0) record_new('d', path);
  return leave(result);
}

char *mkdtemp(char *pattern) {
  char path[PATH_MAX];
  if (!is_our_name(AT_FDCWD, pattern, path)) return REAL(mkdtemp)(pattern);
  enter();
  char *made = REAL(mkdtemp)(pattern);
  if (made && is_our_name(AT_FDCWD, made, path)) record_new('d', path);
  return (char *)leave((long)made);
}

static int add_name(char kind, int (*call)(const char *, const char *), const char *old_name, const char *new_name) {
  char from[PATH_MAX], to[PATH_MAX];
  int ours = is_our_name(AT_FDCWD, old_name, from) + is_our_name(AT_FDCWD, new_name, to);
  if (ours < 2) return ours == 0 ? call(old_name, new_name) : fail(EXDEV);
  enter();
  int result = call(old_name, new_name);
  if (result == 0) record(kind, from, 0, 0, to + strlen(root), strlen(to + strlen(root)));
  return leave(result);
}

int rename(const char *from, const char *to) { return add_name('r', REAL(rename), from, to); }
int link(const char *from, const char *to) { return add_name('l', REAL(link), from, to); }

int unlinkat(int folder, const char *name, int flags) {
  char path[PATH_MAX];
  if (!is_our_name(folder, name, path)) return REAL(unlinkat)(folder, name, flags);
  enter();
  int result = REAL(unlinkat)(folder, name, flags);
  if (result == 0) record('u', path, 0, 0, NULL, 0);
  return leave(result);
}

int unlink(const char *name) { return unlinkat(AT_FDCWD, name, 0); }
int rmdir(const char *name) { return unlinkat(AT_FDCWD, name, AT_REMOVEDIR); }
int remove(const char *name) { return unlink(name) == 0 ? 0 : errno == EISDIR ? rmdir(name) : -1; }

int ftruncate64(int file, off64_t size) {
  char path[PATH_MAX];
  struct stat facts;
  if (!is_our_file(file, path, &facts)) return REAL(ftruncate64)(file, size);
  enter();
  int result = REAL(ftruncate64)(file, size);
  if (result == 0) record('t', path, facts.st_ino, size, NULL, 0);
  return leave(result);
}

/* An offset of -1 is the file's own. A call may always write less than it was given, so ours write one part. */
static ssize_t write_parts(int file, const struct iovec *parts, int count, off64_t offset) {
  char path[PATH_MAX];
  struct stat facts;
  if (!is_our_file(file, path, &facts)) {
    return offset < 0 ? REAL(writev)(file, parts, count) : REAL(pwritev64)(file, parts, count, offset);
  }
  while (count > 1 && parts->iov_len == 0) parts++, count--;
  enter();
  fstat(file, &facts);
  int64_t at = fcntl(file, F_GETFL) & O_APPEND ? facts.st_size : offset < 0 ? lseek(file, 0, SEEK_CUR) : offset;
  int64_t length = parts->iov_len, growth = at + length - facts.st_size, room = faults->free_bytes;
  if (room >= 0 && growth > 0) {
    if (growth > room) length -= growth - room;
    if (length <= 0) return leave(fail(ENOSPC));
    __sync_bool_compare_and_swap(&faults->free_bytes, room, growth > room ? 0 : room - growth);
  }
  void *bytes = parts->iov_base;
  ssize_t written = offset < 0 ? REAL(write)(file, bytes, length) : REAL(pwrite64)(file, bytes, length, offset);
  if (written > 0) record('w', path, facts.st_ino, at, bytes, written);
  return leave(written);
}

ssize_t pwritev64(int file, const struct iovec *parts, int count, off64_t at) { return write_parts(file, parts, count, at); }
ssize_t writev(int file, const struct iovec *parts, int count) { return write_parts(file, parts, count, -1); }
ssize_t pwrite64(int file, const void *bytes, size_t length, off64_t at) {
  return write_parts(file, &(struct iovec){(void *)bytes, length}, 1, at);
}
ssize_t write(int file, const void *bytes, size_t length) { return pwrite64(file, bytes, length, -1); }

/* It covers what was logged before it began, and counts from when it ends. */
int fsync(int file) {
  char path[PATH_MAX];
  struct stat facts;
  if (!is_our_file(file, path, &facts)) return REAL(fsync)(file);
  enter();
  off_t began = leave(lseek(log_file, 0, SEEK_END));
  usleep(SYNC_MICROSECONDS);
  enter();
  int fails = faults->syncs_to_pass == 0 && faults->syncs_to_fail > 0;
  if (fails) __sync_fetch_and_sub(&faults->syncs_to_fail, 1);
  else if (faults->syncs_to_pass > 0) __sync_fetch_and_sub(&faults->syncs_to_pass, 1);
  record(fails ? 'e' : 's', path, facts.st_ino, began, NULL, 0);
  return leave(fails ? fail(EIO) : 0);
}

int fdatasync(int file) { return fsync(file); }
