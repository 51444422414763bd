/* A prompt on a terminal must appear before the read blocks, or this never ends. */
#include "harness.h"

#include <pty.h>

static int terminal;

void prepare(void)
{
    int keyboard;
    openpty(&keyboard, &terminal, NULL, NULL, NULL);
    if (fork() == 0) {
        close(terminal);
        FILE *const screen = fopen("screen", "w");
        unsigned sum = 0;
        for (char c; read(keyboard, &c, 1) == 1; sum += (unsigned char)c) {
            fputc(c, screen);
            if (c == '?')
                dprintf(keyboard, "%u\n", sum);
        }
        fclose(screen);
        _exit(0);
    }
    close(keyboard);
    struct termios settings;
    tcgetattr(terminal, &settings);
    settings.c_lflag &= ~(tcflag_t)ECHO;
    tcsetattr(terminal, TCSANOW, &settings);
}

void every_quantum(void)
{
    dprintf(terminal, "%d%x ", isatty(terminal), state);
}

void act(int round)
{
    char line[32];
    dprintf(terminal, "round %d?", round);
    observe_bytes("answer", line, read(terminal, line, sizeof line));
}

void conclude(void)
{
    act(3);
    close(terminal);
    wait(NULL);
}
