// Stands in for the kernel's I2C_RDWR under ESPHome's Linux platform.
// Each write goes to standard output, in line with the log of the pins' edges.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <netinet/in.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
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
