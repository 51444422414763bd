/* A device's requests to the platform's memory. */
#ifndef SF_DMA_H
#define SF_DMA_H

#include "accel/state.h"

/* Returns 0, or the platform's error. It takes no simulated time. */
int sf_dma_transfer(struct sf_accel *accel, uint64_t address, void *data, size_t size,
                    bool is_write);
void sf_dma_send(struct specfork_port *port, const struct sf_request *request);

/* For a call that is meant for a device with a net, or for one without. Returns the platform's
 * error, or -EFAULT with no message for bytes beyond the last address. */
int sf_dma_check(struct specfork_port *port, const char *call, bool needs_net, uint64_t address,
                 size_t size);

#endif
