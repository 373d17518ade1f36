// With p(u) = exp(Q u)[start] for the moves that keep the clocks running, and S the product of the
// clocks' survival functions, an exit at a rate has the density S p rate. An exit on a clock has p
// times that clock's density or atoms, times the survival of the others.
#include "core/transient/tabulate.h"

#include "core/transient/stepper.h"

#include <float.h>
#include <math.h>
#include <string.h>

typedef struct {
    const Kernel *kernel;
    Spell *spell;
    Row *row;
    Work *work, *scratch;
    int clocks[CLOCK_LIMIT];
    size_t clock_count;
    double neglect;           // a chance too small to matter
    double flat;              // a first piece this narrow spreads each clock's chance evenly
    double *now;              // p at the end of the table so far
    double *trial;            // p at the end of the piece that is being tried
    double (*samples)[GAUSS]; // p at its nodes
    double *columns;          // at one time
    double opening[COLUMN_LOST];
    double (*values)[GAUSS], (*terms)[GAUSS]; // by column
} Table;

// Each clock's chance of not having fired, and of firing now, as a density or a mass.
typedef struct {
    double survival[CLOCK_LIMIT], firing[CLOCK_LIMIT];
} Race;

static const Distribution *clock_of(const Table *table, size_t c) {
    return &table->kernel->process->distributions[table->clocks[c]];
}

static bool has_atoms(const Distribution *clock) {
    const double *times = NULL;
    return distribution_atoms(clock, &times) > 0;
}

// The share of a clock's atoms that are at exactly that time.
static double mass_at(const Distribution *clock, double time) {
    const double *times = NULL;
    size_t count = distribution_atoms(clock, &times), low = 0, equal = 0;
    for (size_t high = count; low < high;) {
        size_t middle = (low + high) / 2;
        if (times[middle] < time)
            low = middle + 1;
        else
            high = middle;
    }
    while (low + equal < count && times[low + equal] == time)
        equal++;
    return equal ? (double)equal / (double)count : 0;
}

// At an atom, clocks that are declared later lose a tie, and the first two columns are drops.
static void fill_columns(const Table *table, const double *p, size_t stride, const Race *race,
                         bool atom) {
    double wins[CLOCK_LIMIT], survival = 1, drop = 0;
    for (size_t c = 0; c < table->clock_count; c++) {
        double chance = race->firing[c];
        for (size_t d = 0; d < table->clock_count; d++)
            chance *= d == c ? 1 : race->survival[d] + (atom && d > c ? race->firing[d] : 0);
        drop += wins[table->clocks[c]] = chance;
        survival *= race->survival[c];
    }
    const Spell *spell = table->spell;
    double *columns = table->columns;
    memset(columns, 0, table->row->column_count * sizeof *columns);
    for (size_t i = 0; i < spell->states.count; i++) {
        double here = p[i * stride] * (atom ? drop : survival);
        columns[COLUMN_SURVIVAL] += here;
        columns[COLUMN_REWARD] += here * table->kernel->process->reward[spell->states.items[i]];
    }
    for (size_t e = 0; e < spell->exits.count; e++) {
        const Exit *way = &spell->exits.items[e];
        double chance = way->clock >= 0 ? wins[way->clock] : atom ? 0 : survival;
        columns[way->column] += p[way->from * stride] * way->weight * chance;
    }
}

static void race_within(const Table *table, double start, double end, double time, Race *race) {
    for (size_t c = 0; c < table->clock_count; c++) {
        const Distribution *clock = clock_of(table, c);
        if (has_atoms(clock)) {
            race->firing[c] = 0;
            race->survival[c] = distribution_survival(clock, start);
        } else if (start == 0 && end <= table->flat) {
            race->firing[c] = distribution_cdf(clock, end) / end;
            race->survival[c] = 1 - race->firing[c] * time;
        } else {
            race->firing[c] = distribution_density(clock, time);
            race->survival[c] = distribution_survival(clock, time);
        }
    }
}

// A narrow peak of a density could lie between the nodes, but not hide from the distribution.
static bool holds_all_mass(const Table *table, double start, double end, const double *found) {
    for (size_t c = 0; c < table->clock_count; c++) {
        const Distribution *clock = clock_of(table, c);
        if (has_atoms(clock))
            continue;
        double before = distribution_survival(clock, start), after = 0;
        if (before > 0.5) {
            before = distribution_cdf(clock, end);
            after = distribution_cdf(clock, start);
        } else {
            after = distribution_survival(clock, end);
        }
        if (fabs(before - after - found[c]) > 1e-3 * before + table->neglect)
            return false;
    }
    return true;
}

// Leaves the piece in `terms`, and p at its end in `trial`.
static bool try_piece(Table *table, double start, double end, double *misfit) {
    const Kernel *kernel = table->kernel;
    const Basis *basis = kernel->basis;
    size_t count = table->row->column_count;
    double half = (end - start) / 2, offsets[GAUSS], found[CLOCK_LIMIT] = {0};
    memcpy(table->trial, table->now, table->spell->flow.count * sizeof(double));
    for (size_t q = 0; q < GAUSS; q++)
        offsets[q] = half * (1 + basis->gauss[q]);
    if (!flow_sample(&table->spell->flow, table->trial, end - start, offsets, table->samples,
                     table->scratch))
        return false;
    for (size_t q = 0; q < GAUSS; q++) {
        Race race;
        race_within(table, start, end, start + offsets[q], &race);
        fill_columns(table, &table->samples[0][q], GAUSS, &race, false);
        for (size_t c = 0; c < count; c++)
            table->values[c][q] = table->columns[c];
        for (size_t c = 0; c < table->clock_count; c++)
            found[c] += half * basis->gauss_weight[q] * race.firing[c];
    }
    *misfit = holds_all_mass(table, start, end, found) ? 0 : 1e6;
    double noise = 1e-14 + 4 * DBL_EPSILON * end / half; // the nodes' times are rounded
    for (size_t c = 0; c < count; c++) {
        basis_fit(basis, table->values[c], table->terms[c]);
        double per_chance = c < COLUMN_LOST ? 1 : 1 / (end - start);
        *misfit = fmax(*misfit,
                       stepper_misfit(table->values[c], table->terms[c], GAUSS,
                                      kernel->tolerance / 10, per_chance * table->neglect, noise));
        if (kernel->pointwise)
            *misfit =
                fmax(*misfit, stepper_overreach(table->terms[c], GAUSS, kernel->tolerance,
                                                per_chance * kernel->tolerance * kernel->level));
    }
    double effort = 350 * (double)count + 4000 * (double)table->clock_count +
                    40 * (double)(table->spell->states.count + table->spell->exits.count);
    return work_spend(table->scratch, effort);
}

static bool matters(const Table *table, size_t column, double width) {
    return table->terms[column][0] * (column < COLUMN_LOST ? 1 : width) > table->neglect / 100;
}

static bool add_piece(Table *table, double start, double end) {
    Row *row = table->row;
    Piece piece = {.start = start, .end = end, .term_count = 2};
    memcpy(piece.opening, table->opening, sizeof piece.opening);
    size_t count = 0;
    for (size_t c = 0; c < row->column_count; c++)
        count += matters(table, c, end - start);
    piece.column = WORK_NEW(table->work, uint32_t, count);
    piece.terms = work_allocate(table->work, count, sizeof *piece.terms);
    if (!piece.column || !piece.terms)
        return false;
    for (uint32_t c = 0; c < row->column_count; c++) {
        if (!matters(table, c, end - start))
            continue;
        const double *terms = table->terms[c];
        for (size_t n = piece.term_count; n < GAUSS; n++)
            if (fabs(terms[n]) > 1e-14 * terms[0])
                piece.term_count = n + 1;
        row->has_density[c] = true;
        piece.column[piece.count] = c;
        memcpy(piece.terms[piece.count++], terms, sizeof *piece.terms);
    }
    memcpy(table->now, table->trial, table->spell->flow.count * sizeof(double));
    return WORK_PUSH(table->work, &row->pieces, piece);
}

static void race_at(const Table *table, double time, Race *race) {
    for (size_t c = 0; c < table->clock_count; c++) {
        race->firing[c] = mass_at(clock_of(table, c), time);
        race->survival[c] = distribution_survival(clock_of(table, c), time);
    }
}

static bool add_atom(Table *table, double time) {
    Race race;
    race_at(table, time, &race);
    fill_columns(table, table->now, 1, &race, true);
    size_t count = 0;
    for (size_t c = 0; c < table->row->column_count; c++)
        count += table->columns[c] > table->neglect / 100;
    if (!count)
        return true;
    Atom atom = {.time = time,
                 .column = WORK_NEW(table->work, uint32_t, count),
                 .mass = WORK_NEW(table->work, double, count)};
    if (!atom.column || !atom.mass)
        return false;
    for (uint32_t c = 0; c < table->row->column_count; c++)
        if (table->columns[c] > table->neglect / 100) {
            atom.column[atom.count] = c;
            atom.mass[atom.count++] = table->columns[c];
        }
    return WORK_PUSH(table->work, &table->row->atoms, atom);
}

// Notes the opening values of the next piece, if there is to be one.
static bool is_over(Table *table, double time) {
    Race race;
    race_at(table, time, &race);
    fill_columns(table, table->now, 1, &race, false);
    memcpy(table->opening, table->columns, sizeof table->opening);
    return table->columns[COLUMN_SURVIVAL] <= table->neglect;
}

static bool list_kinks(Table *table) {
    Row *row = table->row;
    for (size_t c = 0; c < table->clock_count; c++) {
        double kinks[DISTRIBUTION_PARAMETERS];
        const double *times = NULL;
        size_t count = distribution_atoms(clock_of(table, c), &times);
        if (!count) {
            count = distribution_kinks(clock_of(table, c), kinks);
            times = kinks;
        }
        for (size_t i = 0; i < count; i++)
            if (times[i] > 0 && times[i] < table->kernel->scales->horizon &&
                !WORK_PUSH(table->work, &row->kinks, times[i]))
                return false;
    }
    row->kinks.count = sort_times(row->kinks.items, row->kinks.count);
    return true;
}

// A flat piece misjudges which of two clocks is first, if both fire within it.
static void narrow_flat_piece(Table *table) {
    while (table->flat > 1e-280) {
        double any = 0, both = 0;
        for (size_t c = 0; c < table->clock_count; c++) {
            const Distribution *clock = clock_of(table, c);
            double chance = has_atoms(clock) ? 0 : distribution_cdf(clock, table->flat);
            both += any * chance;
            any += chance;
        }
        if (both <= table->kernel->tolerance / 1000)
            return;
        table->flat /= 1000;
    }
}

static bool fill_row(Table *table) {
    Row *row = table->row;
    double start = 0, horizon = table->kernel->scales->horizon;
    Stepper stepper = {.width = fmin(horizon, 2 / table->spell->flow.pace)};
    size_t passed = 0;
    while (start < horizon && !is_over(table, start)) {
        double stop = passed < row->kinks.count ? row->kinks.items[passed] : horizon;
        double end = fmin(stop, fmax(start + stepper.width, start * (1 + 1e-14))), misfit = 0;
        if (!(end > start) || !try_piece(table, start, end, &misfit))
            return false;
        if (misfit > 1 && end > start * (1 + 2e-14) && (start > 0 || end > table->flat)) {
            stepper_reject(&stepper, end - start, misfit, GAUSS);
            continue;
        }
        stepper_accept(&stepper, end == stop ? end - start : stepper.width, fmin(misfit, 1), GAUSS);
        if (!isfinite(misfit) || !add_piece(table, start, end))
            return false;
        if (end == stop && stop < horizon && !add_atom(table, row->kinks.items[passed++]))
            return false;
        start = end;
    }
    row->kinks.count = passed;
    return true;
}

bool kernel_tabulate(const Kernel *kernel, Spell *spell, Row *row, Work *work, Work *scratch) {
    const Process *process = kernel->process;
    size_t states = spell->flow.count, columns = row->column_count;
    Table table = {.kernel = kernel,
                   .spell = spell,
                   .row = row,
                   .work = work,
                   .scratch = scratch,
                   .neglect = kernel_neglect(kernel),
                   .flat = kernel->tolerance * kernel->tolerance * kernel->scales->shortest,
                   .now = WORK_NEW(scratch, double, states),
                   .trial = WORK_NEW(scratch, double, states),
                   .samples = work_allocate(scratch, states, sizeof *table.samples),
                   .columns = WORK_NEW(scratch, double, columns),
                   .values = work_allocate(scratch, columns, sizeof *table.values),
                   .terms = work_allocate(scratch, columns, sizeof *table.terms)};
    if (!table.now || !table.trial || !table.samples || !table.columns || !table.values ||
        !table.terms)
        return false;
    for (int c = 0; c < CLOCK_LIMIT; c++)
        if (process->clocks[row->state] >> c & 1)
            table.clocks[table.clock_count++] = c;
    narrow_flat_piece(&table);
    table.now[0] = 1;
    spell->flow.neglect = fmax(table.neglect / (100 * kernel_spells(kernel)), 1e-305);
    return flow_prepare(&spell->flow, 1, scratch) && list_kinks(&table) && add_atom(&table, 0) &&
           fill_row(&table);
}
