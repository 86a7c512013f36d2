// Makes ESPHome's Linux platform more like a microcontroller, and lets a test look in.
// Each I²C write goes to standard output, in line with the log of the pins' edges.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <malloc.h>
#include <netinet/in.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

// A microcontroller's clock starts when it boots. This platform's is the host's.
int clock_gettime(clockid_t clock, struct timespec *now) {
  static time_t boot_s;
  static long boot_ns;
  const int result = syscall(SYS_clock_gettime, clock, now);
  if (result || clock != CLOCK_MONOTONIC) return result;
  if (!boot_s) boot_s = now->tv_sec, boot_ns = now->tv_nsec;
  const int borrow = now->tv_nsec < boot_ns;
  now->tv_sec -= boot_s + borrow;
  now->tv_nsec += borrow * 1000000000L - boot_ns;
  return 0;
}

int ioctl(int fd, unsigned long request, ...) {
  va_list arguments;
  va_start(arguments, request);
  void *argument = va_arg(arguments, void *);
  va_end(arguments);
  if (request != I2C_RDWR) {
    int (*real)(int, unsigned long, ...) = dlsym(RTLD_NEXT, "ioctl");
    return real(fd, request, argument);
  }
  const struct i2c_msg *message = ((struct i2c_rdwr_ioctl_data *) argument)->msgs;
  struct timespec now;
  syscall(SYS_clock_gettime, CLOCK_MONOTONIC, &now);
  printf("I2C %ld.%09ld %02x", now.tv_sec, now.tv_nsec, message->addr);
  for (int at = 0; at < message->len; at++) printf("%02x", message->buf[at]);
  printf("\n");
  fflush(stdout);
  // One byte comes back: the error number. With no one listening, every write
  // succeeds, and takes as long as it would at 100 kHz.
  unsigned char error = 0;
  if (read(STDIN_FILENO, &error, 1) != 1) usleep(90 * (1 + message->len) + 20);
  errno = error;
  return error ? -1 : 1;
}

// Lets one program be many nodes, and keeps each on loopback.
int bind(int fd, __CONST_SOCKADDR_ARG address, socklen_t size) {
  struct sockaddr_in ours = *address.__sockaddr_in__;
  if (ours.sin_family != AF_INET) return errno = EAFNOSUPPORT, -1;
  ours.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  if (ours.sin_port) ours.sin_port = htons(atoi(getenv("LV52XX_PORT")));
  int (*real)(int, const struct sockaddr *, socklen_t) = dlsym(RTLD_NEXT, "bind");
  return real(fd, (struct sockaddr *) &ours, size);
}

static volatile sig_atomic_t answers_to_lose;
static size_t heap_bytes, peak_bytes;

static void lose_answer(int _) { answers_to_lose++; }

static void report_heap(int _) {
  char line[64];
  syscall(SYS_write, STDOUT_FILENO, line, sprintf(line, "\nHEAP %zu %zu\n", heap_bytes, peak_bytes));
  peak_bytes = heap_bytes;
}

__attribute__((constructor)) static void listen_to_test(void) {
  signal(SIGRTMIN, lose_answer);
  signal(SIGRTMIN + 1, report_heap);
}

// ESPHome sends each answer with a call of its own.
ssize_t write(int fd, const void *data, size_t size) {
  if (fd > STDERR_FILENO && answers_to_lose && memmem(data, size, "v=1 ms=", 7))
    return answers_to_lose--, size;
  return syscall(SYS_write, fd, data, size);
}

void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t);
void __libc_free(void *);

static void *counted(void *block) {
  if ((heap_bytes += malloc_usable_size(block)) > peak_bytes) peak_bytes = heap_bytes;
  return block;
}

void *malloc(size_t size) { return counted(__libc_malloc(size)); }

void *calloc(size_t count, size_t size) { return counted(__libc_calloc(count, size)); }

void *realloc(void *block, size_t size) {
  heap_bytes -= malloc_usable_size(block);
  return counted(__libc_realloc(block, size));
}

void free(void *block) {
  heap_bytes -= malloc_usable_size(block);
  __libc_free(block);
}
