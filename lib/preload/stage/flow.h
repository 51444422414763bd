/* Follows marked values through the instructions that a copy executes. */
#ifndef SF_STAGE_FLOW_H
#define SF_STAGE_FLOW_H

#include "preload/patch/hook.h"

#define FLOW_MAX_MARKS 64
#define FLOW_MAX_READS 16

/* Marks count from 1. */
struct flow_findings {
    uint8_t bytes_first_read[FLOW_MAX_MARKS + 1]; /* 0 if it never was */
    bool has_steered[FLOW_MAX_MARKS + 1];         /* the simulator's own code has branched on it */
    bool has_given_up;
    /* The first words of up to 4 bytes that the simulator's own code has read, marked or not. */
    size_t read_count;
    struct flow_read {
        uintptr_t address;
        unsigned bytes;
    } reads[FLOW_MAX_READS];
};

/* Ends the copy after some thousand instructions. */
void flow_begin(struct flow_findings *findings);

/* An address within `registers` stands for that register. */
void flow_mark(const struct registers *registers, uintptr_t address, unsigned mark);

#endif
