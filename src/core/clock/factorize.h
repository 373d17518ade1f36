// Part of resolvent.c, which includes it once for each type of number, REAL, as FACTORIZE.
// Left of the diagonal the entries are rates, and right of it chances.

void FACTORIZE(const Resolvent *resolvent, double rate, REAL *factors) {
    const Region *region = resolvent->region;
    int count = (int)region->graph->state_count;
    const int *first = resolvent->first, *later = resolvent->later, *column = resolvent->column;
    REAL *pivots = factors + first[count], *leaves = pivots + count, *row = leaves + count;
    for (int i = 0; i < count; i++) {
        int state = resolvent->order[i];
        for (int slot = first[i]; slot < first[i + 1]; slot++)
            row[column[slot]] = 0;
        REAL leaving = (REAL)rate + region->leaving[state];
        for (uint32_t move = region->graph->first[state]; move < region->graph->first[state + 1];
             move++) {
            uint32_t to = region->graph->target[move];
            bool is_within = resolvent->block[to] == resolvent->block[state];
            *(is_within ? &row[resolvent->place[to]] : &leaving) += region->rate[move];
        }
        for (int slot = first[i]; slot < later[i]; slot++) {
            int k = column[slot];
            REAL step = factors[slot] = row[k];
            leaving += step * leaves[k];
            for (int on = later[k], end = first[k + 1]; on < end; on++)
                row[column[on]] += step * factors[on];
        }
        pivots[i] = leaving;
        for (int slot = later[i]; slot < first[i + 1]; slot++)
            pivots[i] += row[column[slot]];
        for (int slot = later[i]; slot < first[i + 1]; slot++)
            factors[slot] = row[column[slot]] / pivots[i];
        leaves[i] = leaving / pivots[i];
    }
}

#undef REAL
#undef FACTORIZE
