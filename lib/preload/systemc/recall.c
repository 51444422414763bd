#include "preload/systemc/recall.h"

#include "base/compiler.h"
#include "base/ticks.h"

#include <string.h>

#define WORD sizeof(uint64_t)

__attribute__((cold)) static void forget(struct recall *recall, uint64_t address, uint64_t length)
{
    for (struct recalled_word *word = recall->words; word < recall->words + SF_COUNT(recall->words);
         word++) {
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

/* Returns whether these bytes have been read since the latest change. */
static bool note_read(const struct recall *recall, struct recalled_word *word, uint64_t mask)
{
    const uint64_t fresh = word->read_at == recall->changes ? word->fresh : 0;
    word->fresh = fresh | mask;
    word->read_at = recall->changes;
    return (mask & ~fresh) == 0;
}

enum recalled recall_note(struct recall *recall, uint64_t address, uint64_t length, bool is_write,
                          const unsigned char *data)
{
    const struct recalled_word *const previous = recall->just_read;
    recall->just_read = NULL;
    recall->changes += is_write;
    const uint64_t number = address / WORD;
    struct recalled_word *const word =
        &recall->words[(number ^ number >> 8 ^ number >> 16) % SF_COUNT(recall->words)];
    if (word->number != number)
        *word = (struct recalled_word){.number = number};
    if (SF_UNLIKELY(!data || length - 1 >= WORD - address % WORD)) {
        if (is_write)
            forget(recall, address, length);
        return !is_write && note_read(recall, word, UINT64_C(0xff) << 8 * (address % WORD))
                   ? RECALL_REPEAT
                   : RECALL_NOTHING;
    }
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
    recall->changes += differs;
    word->unread &= ~mask;
    const bool is_repeat = note_read(recall, word, mask) && is_same;
    recall->just_read = word;
    if (differs)
        return RECALL_SURPRISE;
    return is_repeat ? RECALL_REPEAT : is_same && was_unread ? RECALL_ECHO : RECALL_NOTHING;
}
