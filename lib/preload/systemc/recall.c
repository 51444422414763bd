#include "preload/systemc/recall.h"

#include "base/compiler.h"
#include "base/ticks.h"

#include <string.h>

#define WORD sizeof(uint64_t)

/* The masks have all bits of a byte. */
static struct word {
    uint64_t number;
    uint64_t value;
    uint64_t known;
    uint64_t unread; /* since a write has changed it */
} words[256];
static const struct word *just_read;

static struct word *place_of(uint64_t number)
{
    return &words[(number ^ number >> 8 ^ number >> 45) % SF_COUNT(words)];
}

__attribute__((cold)) static void forget(uint64_t address, uint64_t length)
{
    for (struct word *word = words; word < words + SF_COUNT(words); word++) {
        if (word->number - address / WORD <= length / WORD + 1)
            word->known = word->unread = 0;
    }
}

static uint64_t load(const unsigned char *data, uint64_t length)
{
    uint32_t usual;
    if (length == sizeof usual)
        return *(uint32_t *)memcpy(&usual, data, sizeof usual);
    uint64_t value = 0;
    for (uint64_t i = length; i > 0; i--)
        value = value << 8 | data[i - 1];
    return value;
}

enum recall recall_note(uint64_t address, uint64_t length, bool is_write, const unsigned char *data)
{
    const struct word *const previous = just_read;
    just_read = NULL;
    if (SF_UNLIKELY(!data || length - 1 >= WORD - address % WORD)) {
        if (is_write)
            forget(address, length);
        return RECALL_NOTHING;
    }
    struct word *const word = place_of(address / WORD);
    if (word->number != address / WORD)
        *word = (struct word){.number = address / WORD};
    const uint64_t mask = UINT64_MAX >> 8 * (WORD - length) << 8 * (address % WORD);
    const uint64_t value = load(data, length) << 8 * (address % WORD);
    const bool differs = (word->value ^ value) & mask & word->known;
    const bool is_same = !differs && (mask & ~word->known) == 0;
    const bool was_unread = word->unread & mask;
    word->value = (word->value & ~mask) | value;
    word->known |= mask;
    if (is_write) {
        word->unread |= is_same ? 0 : mask;
        return is_same && previous == word ? RECALL_IDLE_WRITE : RECALL_NOTHING;
    }
    word->unread &= ~mask;
    just_read = word;
    return differs ? RECALL_SURPRISE : is_same && was_unread ? RECALL_ECHO : RECALL_NOTHING;
}
