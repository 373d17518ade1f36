// Copies parts of a revision from one database into a like revision of another.
#pragma once

#include "store/catalogue.h"

typedef struct {
    Store *from, *to;
    const Revision *source, *target;
    const Outline *outline;
} Transfer;

// For transfer_results. Both come outside any transaction of the target's.
bool transfer_connect(Store *to, const Store *from, Error *error);
void transfer_disconnect(Store *to);

// The whole table of results, without decoding it. None of its rows may be in the target.
bool transfer_results(const Transfer *transfer, Error *error);

// Fails if a copy of the results came to another number of rows than the catalogue has.
bool transfer_check_count(const Transfer *transfer, uint64_t copied, Error *error);

bool transfer_sets(const Transfer *transfer, Error *error);

// Those that the target lacks, each in a transaction of its own.
bool transfer_attachments(const Transfer *transfer, Arena *arena, Error *error);
