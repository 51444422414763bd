/* Firmware for specfork-demo that uses picolibc. specfork-demo(1) has the command that builds it.
 */
#include <stdint.h>
#include <stdio.h>
#include <unistd.h>

#define CONSOLE (*(volatile uint32_t *)0x10000000)
#define EXIT (*(volatile uint32_t *)0x10000004)

static int put(char byte, FILE *stream)
{
    (void)stream;
    CONSOLE = (unsigned char)byte;
    return (unsigned char)byte;
}

/* NOLINTNEXTLINE(cert-fio38-c,misc-non-copyable-objects): picolibc's way to make a stream */
static FILE console = FDEV_SETUP_STREAM(put, NULL, NULL, _FDEV_SETUP_WRITE);
FILE *const stdout = &console;

void _exit(int status)
{
    for (;;)
        EXIT = (uint32_t)status;
}

int main(void)
{
    unsigned hart;
    __asm__ volatile("csrr %0, mhartid" : "=r"(hart));
    printf("hello from hart %u\n", hart);
    return 0;
}
