#ifndef ZEROS_H
#define ZEROS_H

#include <stdlib.h>

/* calloc may give NULL for an empty array. With one item to spare, NULL means only that memory ran out. */
static inline void *zeros(size_t count, size_t size) {
    return calloc(count + 1, size);
}

#endif
