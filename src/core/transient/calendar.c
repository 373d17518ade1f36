#include "core/transient/calendar.h"

#include "core/transient/mesh.h"

#include <math.h>
#include <string.h>

// The timer may stop for good, as in a state that is beyond repair.
static bool keeps_to_calendar(const Process *process) {
    for (size_t e = 0; e < process->first[process->count]; e++) {
        const Edge *edge = &process->edges[e];
        if (edge->clock < 0 && !edge->keeps && edge->to != PROCESS_LOST &&
            process->clocks[edge->to])
            return false;
    }
    return true;
}

bool calendar_find(Calendar *calendar, const Process *process) {
    size_t clock = 0;
    while (clock < CLOCK_LIMIT && process->all_clocks != UINT64_C(1) << clock)
        clock++;
    const double *times = NULL;
    size_t atoms =
        clock < CLOCK_LIMIT ? distribution_atoms(&process->distributions[clock], &times) : 0;
    if (!atoms || times[0] != times[atoms - 1] || !(times[0] > 0) || !keeps_to_calendar(process))
        return false;
    double period = times[0], rest = fmod(process->time, period);
    if (fmin(rest, period - rest) <= 2 * MESH_SAME * process->time)
        rest = 0;
    double periods = round((process->time - rest) / period);

    size_t edges = process->first[process->count];
    double count = (double)process->count + 2,
           ticks = process->fastest * fmin(period, process->time);
    double series = (2 * ticks + 30) * (3 * count + (double)edges), bits = log2(ticks + 2);
    double rows = fmin(periods + 1, count), matrix = count * count;
    double one =
        fmin(series, flow_ladder_effort(process->count + 2, edges, ticks) / rows + bits * matrix);
    double stepping = (periods + 1) * one;
    double squaring = count * (one + log2(periods + 2) * 0.4 * matrix);
    *calendar = (Calendar){period, periods, rest, squaring < stepping, fmin(squaring, stepping)};
    return isfinite(calendar->effort);
}

double calendar_fire(const Process *process, const double *before, double *after, uint32_t aside) {
    double set_aside = 0;
    for (size_t i = 0; i < process->count; i++)
        after[i] = process->clocks[i] ? 0 : before[i];
    for (size_t i = 0; i < process->count; i++)
        for (size_t e = process->first[i]; e < process->first[i + 1]; e++) {
            const Edge *edge = &process->edges[e];
            if (edge->clock >= 0 && edge->to == aside)
                set_aside += before[i] * edge->weight;
            else if (edge->clock >= 0 && edge->to != PROCESS_LOST)
                after[edge->to] += before[i] * edge->weight;
        }
    return set_aside;
}

static bool pass_period(const Calendar *calendar, const Process *process, Flow *flow, double *row,
                        Work *work) {
    double calls = calendar->squares ? (double)flow->count : calendar->periods;
    if (!flow_advance(flow, row, calendar->period, calls, work))
        return false;
    double *before = memcpy(flow->scratch, row, process->count * sizeof *row);
    row[process->count] += calendar_fire(process, before, row, PROCESS_LOST);
    return work_spend(work, (double)(process->count + process->first[process->count]));
}

static bool square_periods(const Calendar *calendar, const Process *process, Flow *flow,
                           double *row, Work *work) {
    double *matrix = work_allocate(work, flow->count, flow->count * sizeof *matrix);
    for (size_t i = 0; matrix && i < flow->count; i++) {
        matrix[i * flow->count + i] = 1;
        if (!pass_period(calendar, process, flow, matrix + i * flow->count, work))
            return false;
    }
    return matrix && flow_repeat(flow, matrix, row, calendar->periods, work);
}

bool calendar_advance(const Calendar *calendar, const Process *process, Flow *flow, double *row,
                      Work *work) {
    if (calendar->squares && !square_periods(calendar, process, flow, row, work))
        return false;
    for (size_t n = 0; !calendar->squares && n < (size_t)calendar->periods; n++)
        if (!pass_period(calendar, process, flow, row, work))
            return false;
    return flow_advance(flow, row, calendar->rest, 1, work);
}
