#include "runtime/guard/courier.h"

#include "host/faults.h"
#include "host/local.h"
#include "host/overwrite.h"
#include "runtime/guard/exchange.h"

static SF_LOCAL int backup_fd;

static bool is_known(uint64_t page, enum sf_page_kind then)
{
    (void)page;
    return then != SF_PAGE_UNLISTED;
}

bool sf_courier_is_needed(const struct sf_page_list *now, const struct sf_page_list *then)
{
    return !sf_page_list_visit_new(now, then, is_known);
}

static void send_order(void)
{
    sf_pipe_send_and_wait(backup_fd, &(struct sf_command){.kind = SF_SEND_PAGES});
    sf_faults_prepare(sf_store->delivery, sf_store->order_count * SF_PAGE);
    for (size_t i = 0; i < sf_store->order_count; i++)
        sf_overwrite_page(sf_store->order[i], (uintptr_t)sf_store->delivery[i]);
    sf_store->order_count = 0;
}

static bool order(uint64_t page, enum sf_page_kind then)
{
    if (then == SF_PAGE_OF_ZEROS) {
        for (size_t i = 0; i < SF_PAGE / sizeof(uint64_t); i++)
            ((volatile uint64_t *)page)[i] = 0;
        return true;
    }
    sf_store->order[sf_store->order_count++] = page;
    if (sf_store->order_count == SF_PAGES_PER_ORDER)
        send_order();
    return true;
}

void sf_courier_fetch(int pipe_fd, const struct sf_page_list *now, const struct sf_page_list *then)
{
    backup_fd = pipe_fd;
    sf_store->order_count = 0;
    (void)sf_page_list_visit_new(now, then, order);
    if (sf_store->order_count > 0)
        send_order();
}

void sf_courier_deliver(void)
{
    for (size_t i = 0; i < sf_store->order_count; i++)
        sf_copy((uintptr_t)sf_store->delivery[i], sf_store->order[i], SF_PAGE);
    sf_exchange_confirm();
}
