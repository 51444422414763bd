#include "runtime/sandbox/held.h"

#include "host/faults.h"
#include "host/local.h"

#include <limits.h>
#include <string.h>

unsigned char *sf_held_log;
size_t sf_held_size;
volatile size_t *sf_held_doubted_size;
static struct sf_effect *open_output; /* the last record, if more output may join it */

static bool has_overflowed;
static SF_LOCAL size_t prepared;

void sf_held_reset(void)
{
    prepared = 0;
    has_overflowed = false;
    sf_held_size = 0;
    open_output = NULL;
}

void sf_held_cut(size_t size)
{
    sf_held_size = size;
    if (*sf_held_doubted_size > size)
        *sf_held_doubted_size = size;
    open_output = NULL;
}

static bool has_room(uint64_t length)
{
    if (!sf_sandbox->settings.holds)
        return false;
    const size_t needed = sf_held_size + sizeof(struct sf_effect) + length;
    has_overflowed |= needed > SF_HELD_CAPACITY;
    if (has_overflowed) {
        sf_sandbox_demand_repeat();
        return false;
    }
    if (needed > prepared) {
        const size_t size = sf_page_ceiling(sf_min(needed + needed / 2, SF_HELD_CAPACITY));
        sf_faults_prepare(sf_held_log + prepared, size - prepared);
        prepared = size;
    }
    return true;
}

static struct sf_effect *append(struct sf_effect effect)
{
    struct sf_effect *const record = (void *)(sf_held_log + sf_held_size);
    *record = effect;
    sf_held_size += sizeof effect;
    open_output = NULL;
    return record;
}

/* Joining writes makes the release cheaper than the writes would have been. Datagrams keep their
 * bounds, and writes to a pipe stay atomic. One that does not block may be filled to the byte. */
static bool joins_last(const struct sf_transfer *transfer, enum sf_file_kind kind)
{
    return open_output && open_output->args[0] == transfer->fd && !transfer->positioned &&
           (kind == SF_REGULAR || kind == SF_SINK ||
            open_output->length + transfer->length <= PIPE_BUF);
}

void sf_held_add_output(const struct sf_transfer *transfer, struct sf_effect traits)
{
    if (!has_room((transfer->length + 8) << traits.place.is_undoable))
        return;
    const struct sf_position position = sf_sandbox->settings.position();
    struct sf_effect *record = open_output;
    if (traits.place.is_undoable || traits.may_fail || !joins_last(transfer, traits.kind)) {
        traits.number = SYS_write;
        traits.args[0] = transfer->fd;
        traits.position = position;
        if (transfer->positioned || transfer->sends) {
            traits.number = transfer->sends ? SYS_sendto : SYS_pwrite64;
            traits.args[3] = transfer->sends ? transfer->send_flags : (long)transfer->offset;
        }
        record = append(traits);
    }
    record->position.reach = position.reach;
    for (size_t i = 0; i < transfer->piece_count; i++) {
        const struct iovec piece = transfer->pieces[i];
        if (piece.iov_len > 0)
            memcpy((char *)(record + 1) + record->length, piece.iov_base, piece.iov_len);
        record->length += piece.iov_len;
    }
    sf_held_size = (size_t)((unsigned char *)record - sf_held_log) + sf_effect_size(record);
    open_output =
        record->number == SYS_write && traits.kind != SF_SOCKET && traits.blocks ? record : NULL;
    if (traits.may_fail)
        *sf_held_doubted_size = sf_held_size;
}

void sf_held_add_sync(const struct sf_call *call)
{
    if (has_room(0))
        append((struct sf_effect){.number = call->number,
                                  .args = {(int)call->args[0]},
                                  .position = sf_sandbox->settings.position()});
}

bool sf_held_is_whole(void)
{
    return sf_sandbox->settings.holds && !has_overflowed;
}

void sf_held_overlay(const struct sf_transfer *read, struct sf_place place)
{
    for (size_t at = 0; at < sf_held_size; at += sf_effect_size(sf_held_at(at))) {
        const struct sf_effect *const write = sf_held_at(at);
        const uint64_t from = sf_max(write->place.offset, place.offset);
        const uint64_t until =
            sf_min(write->place.offset + write->length, place.offset + read->length);
        if (write->place.file == place.file && from < until)
            sf_transfer_fill(read, (struct sf_span){from - place.offset, until - place.offset},
                             (const char *)(write + 1) + (from - write->place.offset));
    }
}

void sf_held_add_seek(int fd, long distance)
{
    if (has_room(0))
        append((struct sf_effect){.number = SYS_lseek, .args = {fd, distance}});
}

void sf_held_add_memory_call(const struct sf_call *call, long result)
{
    const long *const args = call->args;
    if (has_room(0))
        append((struct sf_effect){
            .number = call->number,
            .args = {args[0], args[1], args[2], args[3]},
            .result = result,
        });
}

size_t sf_held_seal(void)
{
    open_output = NULL;
    return sf_held_size;
}

void sf_held_drop(size_t size)
{
    const bool has_doubt = *sf_held_doubted_size > size;
    *sf_held_doubted_size = 0;
    memmove(sf_held_log, sf_held_log + size, sf_held_size - size);
    *sf_held_doubted_size = has_doubt ? sf_held_size - size : 0;
    sf_held_cut(sf_held_size - size);
}

const struct sf_effect *sf_held_find_doubt(uint64_t calls)
{
    for (size_t at = 0; at < *sf_held_doubted_size; at += sf_effect_size(sf_held_at(at))) {
        if (sf_held_at(at)->may_fail && sf_held_at(at)->position.call > calls)
            return sf_held_at(at);
    }
    return NULL;
}

bool sf_held_has_memory_calls(size_t size)
{
    for (size_t at = 0; at < size; at += sf_effect_size(sf_held_at(at))) {
        if (sf_effect_is_on_memory(sf_held_at(at)))
            return true;
    }
    return false;
}
