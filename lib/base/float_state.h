/* For the little floating point that has to run inside a simulator, whose exception flags, traps
 * and rounding mode are its own. It covers SSE, and so float and double. */
#ifndef SF_FLOAT_STATE_H
#define SF_FLOAT_STATE_H

#define SF_FLOAT_DEFAULTS 0x1f80

/* Returns what to give to sf_float_leave(). The compiler may move arithmetic past either, unless
 * it is in another file or its result is volatile. */
static inline unsigned sf_float_enter(void)
{
    const unsigned simulators = __builtin_ia32_stmxcsr();
    __builtin_ia32_ldmxcsr(SF_FLOAT_DEFAULTS);
    return simulators;
}

static inline void sf_float_leave(unsigned simulators)
{
    __builtin_ia32_ldmxcsr(simulators);
}

#endif
