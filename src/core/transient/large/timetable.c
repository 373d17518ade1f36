#include "core/transient/large/timetable.h"

#include "core/transient/mesh.h"

#include <math.h>

static const double MOST_TICKS = 1e5, MOST_CELLS = 1e9;
static const double FEWEST_TICKS = 0.01; // in a cell; starts are held as a share of the pace

static double fixed_time(const Distribution *clock) {
    const double *times = NULL;
    size_t atoms = distribution_atoms(clock, &times);
    return atoms && times[0] == times[atoms - 1] ? times[0] : 0;
}

static bool has_only_timers(const Process *process) {
    for (size_t c = 0; c < CLOCK_LIMIT; c++)
        if (process->all_clocks >> c & 1 && !(fixed_time(&process->distributions[c]) > 0))
            return false;
    return process->all_clocks;
}

// In a tie the clock that was declared first fires.
static double find_winner(const Process *process, const Group *group, Timer *timer) {
    double least = INFINITY;
    for (size_t c = 0, j = 1; c < CLOCK_LIMIT; c++) {
        if (!(group->clocks >> c & 1))
            continue;
        if (fixed_time(&process->distributions[c]) < least) {
            least = fixed_time(&process->distributions[c]);
            timer->output = group_output(group, j);
        }
        j++;
    }
    return least;
}

// How many counts, from 0 up, leave no more than that chance.
static size_t counts_within(const PoissonTable *table, double chance) {
    size_t k = 0;
    while (k < table->high && poisson_table_beyond(table, k) > chance)
        k++;
    return k + 1;
}

// Later bands hold less of a cell's starts, and so need fewer terms.
static bool plan_timer(Timetable *table, size_t g, double cell, double neglect, Work *work) {
    const Group *group = &table->ticks.groups.items[g];
    Timer *timer = &table->timers[g];
    double time = find_winner(table->process, group, timer), cells = round(time / cell);
    timer->terms = WORK_NEW(work, size_t, table->bands);
    if (!(fabs(time / cell - cells) <= MESH_SAME * cells && cells <= MOST_CELLS) ||
        group->pace * time > MOST_TICKS || !timer->terms ||
        !poisson_table_build(&timer->ticks, group->pace * time, work))
        return false;
    timer->cells = (size_t)cells;
    const uint32_t *first = table->ticks.kept.first + group->first;
    double term = 0.9 * (first[group->count] - first[0]) + 2.5 * group->count + 10;
    for (size_t band = 0; band < table->bands; band++) {
        double share = band ? poisson_table_beyond(&table->whole, BAND * band - 1) : 1;
        timer->terms[band] = counts_within(&timer->ticks, neglect / share);
        table->effort +=
            fmax((double)table->cells + 1 - cells, 0) * (double)timer->terms[band] * term;
    }
    return true;
}

static double effort_of_ticks(const Timetable *table) {
    const Ticks *ticks = &table->ticks;
    double edges = (double)ticks->kept.first[ticks->count] + ticks->fresh.first[ticks->count];
    return (double)((table->cells + 1) * BAND * table->bands) *
           (0.6 * edges + 5.0 * ticks->count + 20);
}

bool timetable_build(Timetable *table, const Process *process, double neglect, Work *work) {
    Scales scales;
    if (!has_only_timers(process) || !scales_find(&scales, process, work))
        return false;
    double cell = scales.lattice, time = process->time;
    *table = (Timetable){process, .pace = fmax(process->fastest, FEWEST_TICKS / cell)};
    if (!(table->pace * cell <= MOST_TICKS && time / cell <= MOST_CELLS))
        return false;
    table->cells = (size_t)((Instant)time / cell * (1 + (Instant)MESH_SAME));
    double left = (double)(time - (Instant)table->cells * cell);
    if (!poisson_table_build(&table->whole, table->pace * cell, work) ||
        !poisson_table_build(&table->cut, left > MESH_SAME * time ? table->pace * left : 0, work) ||
        !ticks_arrange(&table->ticks, process, work))
        return false;
    neglect /= (double)(table->cells + 1) * (1 + 1 / (table->pace * cell));
    table->bands = counts_within(&table->whole, neglect) / BAND + 1;
    table->effort = effort_of_ticks(table);
    table->timers = WORK_NEW(work, Timer, table->ticks.groups.count);
    bool planned = table->timers && BAND * table->bands <= table->whole.high;
    for (size_t g = 0; planned && g < table->ticks.groups.count; g++)
        planned = plan_timer(table, g, cell, neglect, work);
    return planned;
}
