// Bellman's method of steps. A timer of length d fires at the rate f(u) = b(u - d) exp(Q d), where
// b is the rate of its fresh starts and Q has the moves that keep its age. So the chances follow
//
//     p' = p (all moves at rates) + f (the moves of the firings) - f,
//
// in which f is known from an earlier cell. With the columns of timetable.h that is one tick of
// uniformization for each column. Jumps and kinks lie between the cells, and cost nothing.
//
// What is cut from the series is a chance, whose total bounds the error. The subtraction's rounding
// cannot build up: a timer's starts are kept in cohorts, each dropped once all of it has fired.
#include "core/transient/large/band.h"
#include "core/transient/large/timetable.h"
#include "core/transient/methods.h"

#include <math.h>
#include <string.h>

static const double TOLERANCE = 1e-6;
static const double ROUNDING = 1e-15; // in a tick
static const double SPARED = 1e-12;   // of each firing, to show what such errors would do
enum { MOST_TRIES = 6 };

typedef struct {
    const Timetable *table;
    double taken;   // the share of the firings that is subtracted
    Band **history; // by group, then cell, band and place: the starts, divided by the pace
    Band *fired;    // by place, for the present band
    Band *spares;
    Pair *now, *next; // by place: the cohort that is filling, and the one that is firing
    Pair *end;        // of the cell
    double *stay;     // by place
    double *outputs;
    double *starts;  // by place
    double integral; // of the reward, times the pace
    double cut_off;
} Stepper;

static bool prepare(Stepper *stepper, const Timetable *table, Work *work) {
    const Ticks *ticks = &table->ticks;
    size_t count = ticks->count;
    Band *bands = WORK_NEW(work, Band, 3 * count),
         **history = WORK_NEW(work, Band *, ticks->groups.count);
    Pair *pairs = WORK_NEW(work, Pair, 3 * count);
    double *values = WORK_NEW(work, double, 2 * count + ticks->output_count);
    if (!bands || !history || !pairs || !values)
        return false;
    *stepper = (Stepper){table,
                         .history = history,
                         .fired = bands,
                         .spares = bands + count,
                         .now = pairs,
                         .next = pairs + count,
                         .end = pairs + 2 * count,
                         .stay = values,
                         .starts = values + count,
                         .outputs = values + 2 * count};
    for (size_t place = 0; place < count; place++)
        stepper->stay[place] = fmax((double)(1 - ticks->out[place] / table->pace), 0);
    for (size_t g = 0; g < ticks->groups.count; g++) {
        size_t size = table->bands * ticks->groups.items[g].count * sizeof(Band);
        if (!(history[g] = work_allocate(work, table->timers[g].cells, size)))
            return false;
    }
    return true;
}

// A cell's starts take the place of those that fire during it.
static Band *starts_of(const Stepper *stepper, size_t g, size_t cell, size_t band) {
    const Timetable *table = stepper->table;
    return stepper->history[g] + (cell % table->timers[g].cells * table->bands + band) *
                                     table->ticks.groups.items[g].count;
}

static void find_firings(Stepper *stepper, size_t g, size_t cell, size_t band) {
    const Timetable *table = stepper->table;
    const Group *group = &table->ticks.groups.items[g];
    memcpy(stepper->spares + group->first, starts_of(stepper, g, cell, band),
           group->count * sizeof(Band));
    band_delay(&table->ticks, group, &table->timers[g].ticks, table->timers[g].terms[band],
               stepper->spares, stepper->fired);
}

// At the instant of an impulse, no move is made at a rate.
static void find_starts(Stepper *stepper, size_t column) {
    const Timetable *table = stepper->table;
    const Ticks *ticks = &table->ticks;
    double time = column ? 1 / table->pace : 0;
    for (size_t place = 0; place < ticks->count; place++)
        stepper->outputs[place] = time * (stepper->now[place][0] + stepper->now[place][1]);
    for (size_t g = 0; g < ticks->groups.count; g++) {
        const Group *group = &ticks->groups.items[g];
        for (size_t i = 0; i < group->count; i++)
            stepper->outputs[table->timers[g].output + i] =
                *band_at(&stepper->fired[group->first + i], column);
    }
    for (size_t place = 0; place < ticks->count; place++) {
        double sum = 0;
        for (uint32_t e = ticks->fresh.first[place]; e < ticks->fresh.first[place + 1]; e++)
            sum += ticks->fresh.weight[e] * stepper->outputs[ticks->fresh.from[e]];
        stepper->starts[place] = sum;
    }
}

static void tick_group(Stepper *stepper, size_t g, size_t cell, size_t column) {
    const Timetable *table = stepper->table;
    const Group *group = &table->ticks.groups.items[g];
    const Inflows kept = table->ticks.kept;
    const double *firings = stepper->outputs + table->timers[g].output;
    const Pair *now = stepper->now;
    Band *starts = starts_of(stepper, g, cell, column / BAND);
    double share = column ? group->pace / table->pace : 0;
    for (size_t i = 0, place = group->first; i < group->count; i++, place++) {
        Pair moved = {0};
        for (uint32_t e = kept.first[place]; e < kept.first[place + 1]; e++)
            moved += kept.weight[e] * now[kept.from[e]];
        Pair carried = (column ? stepper->stay[place] : 1) * now[place] + share * moved;
        stepper->next[place] =
            carried + (Pair){stepper->starts[place], -stepper->taken * firings[i]};
        *band_at(&starts[i], column) = stepper->starts[place];
    }
}

static void tick(Stepper *stepper, size_t cell, size_t column) {
    const Ticks *ticks = &stepper->table->ticks;
    find_starts(stepper, column);
    stepper->starts[ticks->place_of[0]] += !cell && !column;
    for (size_t place = 0; place < ticks->plain_count; place++)
        stepper->next[place] = (column ? stepper->stay[place] : 1) * stepper->now[place] +
                               (Pair){stepper->starts[place], 0};
    for (size_t g = 0; g < ticks->groups.count; g++)
        tick_group(stepper, g, cell, column);
    Pair *used = stepper->now;
    stepper->now = stepper->next;
    stepper->next = used;
}

// The chances are those after k ticks.
static void add_to_sums(Stepper *stepper, const PoissonTable *counts, size_t k) {
    const Ticks *ticks = &stepper->table->ticks;
    if (k > counts->high)
        return;
    double chance = poisson_table_at(counts, k);
    Pair reward = {0};
    for (size_t place = 0; place < ticks->count; place++) {
        stepper->end[place] += chance * stepper->now[place];
        reward += ticks->reward[place] * stepper->now[place];
    }
    stepper->integral += poisson_table_beyond(counts, k) * (reward[0] + reward[1]);
}

// Of the starts that are about to fire, those that make more ticks than there are terms.
static double left_unfired(const Stepper *stepper, size_t g, size_t cell, size_t band) {
    const Timetable *table = stepper->table;
    const Timer *timer = &table->timers[g];
    Band *starts = starts_of(stepper, g, cell, band);
    double sum = 0;
    for (size_t i = 0; i < table->ticks.groups.items[g].count; i++)
        for (size_t lane = 0; lane < BAND; lane++)
            sum += fabs(*band_at(&starts[i], lane));
    return sum * (band ? poisson_table_beyond(&table->whole, BAND * band - 1) : 1) *
           poisson_table_beyond(&timer->ticks, timer->terms[band] - 1);
}

// The columns that are left out are about as large as the last one.
static double left_out(const Stepper *stepper) {
    const Timetable *table = stepper->table;
    double sum = 0;
    for (size_t place = 0; place < table->ticks.count; place++)
        sum += fabs(stepper->now[place][0]) + fabs(stepper->now[place][1]) +
               fabs(stepper->starts[place]);
    return 2 * sum * poisson_table_beyond(&table->whole, BAND * table->bands - 1);
}

static void begin_cohorts(Stepper *stepper, size_t cell) {
    const Ticks *ticks = &stepper->table->ticks;
    for (size_t g = 0; g < ticks->groups.count; g++) {
        const Group *group = &ticks->groups.items[g];
        bool is_due = cell % stepper->table->timers[g].cells == 0;
        for (size_t place = group->first; is_due && place < group->first + group->count; place++)
            stepper->now[place] = (Pair){0, stepper->now[place][0]};
    }
}

static void cross_cell(Stepper *stepper, size_t cell) {
    const Timetable *table = stepper->table;
    size_t size = table->ticks.count * sizeof *stepper->now;
    begin_cohorts(stepper, cell);
    memset(stepper->end, 0, size);
    for (size_t band = 0; band < table->bands; band++) {
        for (size_t g = 0; g < table->ticks.groups.count; g++)
            if (cell >= table->timers[g].cells) {
                stepper->cut_off += left_unfired(stepper, g, cell, band);
                find_firings(stepper, g, cell, band);
            }
        for (size_t column = BAND * band; column < BAND * (band + 1); column++) {
            tick(stepper, cell, column);
            add_to_sums(stepper, cell < table->cells ? &table->whole : &table->cut, column);
        }
    }
    stepper->cut_off += left_out(stepper);
    memcpy(stepper->now, stepper->end, size);
}

static bool follow(const Timetable *table, double taken, Work *work, double *mean, double *error) {
    const Process *process = table->process;
    Work inner = work_begin(work, INFINITY);
    Stepper stepper;
    bool done = work_afford(&inner, table->effort) && prepare(&stepper, table, &inner) &&
                work_spend(&inner, table->effort);
    if (done) {
        stepper.taken = taken;
        for (size_t cell = 0; cell <= table->cells; cell++)
            cross_cell(&stepper, cell);
        *mean = process->integrated ? stepper.integral / table->pace / process->time : 0;
        for (size_t place = 0; !process->integrated && place < table->ticks.count; place++)
            *mean += table->ticks.reward[place] * (stepper.now[place][0] + stepper.now[place][1]);
        *error = stepper.cut_off;
    }
    work_end(work, &inner);
    return done;
}

// A small mean may have been drowned by the rounding of larger chances.
static bool is_clear_of_rounding(const Timetable *table, double mean, double size, Work *work) {
    double ticks = (double)((table->cells + 1) * BAND * table->bands), other = 0, error = 0;
    return ROUNDING * ticks <= TOLERANCE * size ||
           (follow(table, 1 - SPARED, work, &other, &error) &&
            fabs(other - mean) * ROUNDING / SPARED <= TOLERANCE / 10 * size);
}

static double neglect_for(double size) {
    return TOLERANCE * size / 10;
}

double effort_of_steps(const Process *process, double guess, Work *work) {
    Work inner = work_begin(work, INFINITY);
    Timetable table;
    bool built = timetable_build(&table, process, neglect_for(guess), &inner);
    work_end(work, &inner);
    return built ? table.effort : INFINITY;
}

bool mean_by_steps(const Process *process, double guess, double level, Work *work, double *mean) {
    level = fmax(level, WORK_UNDERFLOW);
    for (int tries = 0; tries < MOST_TRIES; tries++) {
        Work inner = work_begin(work, INFINITY);
        Timetable table;
        double error = 0;
        bool followed = timetable_build(&table, process, neglect_for(guess), &inner) &&
                        follow(&table, 1, &inner, mean, &error);
        double size = fmax(*mean, level);
        bool is_enough = followed && error <= TOLERANCE * size;
        bool done = is_enough && is_clear_of_rounding(&table, *mean, size, &inner);
        work_end(work, &inner);
        if (!followed || is_enough)
            return done;
        double least = fmax(pow(guess, 3) / 1e8, level); // a rough mean may be far too small
        guess = fmax(guess * TOLERANCE * size / error / 10, fmin(least, guess / 100));
    }
    return false;
}
