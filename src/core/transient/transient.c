#include "core/transient/transient.h"

#include "core/transient/flow.h"
#include "core/transient/methods.h"

#include <math.h>
#include <stdlib.h>

// An x86 processor takes a hundred times longer over results below 1e-308, which no answer needs.
#ifdef __SSE2__
#include <xmmintrin.h>
static unsigned flush_underflows(unsigned mode) {
    unsigned before = _MM_GET_FLUSH_ZERO_MODE();
    _MM_SET_FLUSH_ZERO_MODE(mode);
    return before;
}
#else
#define _MM_FLUSH_ZERO_ON 0
static unsigned flush_underflows(unsigned mode) {
    return mode;
}
#endif

static const double EFFORT_LIMIT = 20 * WORK_SECOND;
enum { FEW_STATES = 50, MANY_STATES = 30000 };

struct Transient {
    const Chain *chain;
    uint64_t general;
    Basis basis;
};

Transient *transient_new(const Chain *chain, uint64_t general, Error *error) {
    Transient *transient = calloc(1, sizeof *transient);
    if (!transient) {
        (void)error_memory(error);
        return NULL;
    }
    transient->chain = chain;
    transient->general = general;
    basis_build(&transient->basis);
    return transient;
}

void transient_free(Transient *transient) {
    free(transient);
}

static bool uniformize_within(const Process *process, double effort, Work *work, double *mean) {
    Work inner = work_begin(work, effort);
    bool done = mean_by_uniformization(process, &inner, mean);
    work_end(work, &inner);
    return done;
}

// Uniformization is tried even where it could not run its course, since the chain may settle.
static bool solve_exponential(const Process *process, const Basis *basis, Work *work,
                              double *mean) {
    size_t edges = process->first[process->count];
    double ticks = process->fastest * process->time;
    double squaring = 2 * flow_ladder_effort(process->count + 2, edges, ticks);
    double walking = (ticks + 8 * sqrt(ticks) + 20) * (double)(process->count + edges + 20);
    bool large = process->count > MANY_STATES;
    if (large || walking < fmin(squaring, work->effort / 2)) {
        if (uniformize_within(process, INFINITY, work, mean))
            return true;
    } else if (process->count > FEW_STATES &&
               uniformize_within(process, fmin(squaring / 4, work->effort / 12), work, mean)) {
        return true;
    }
    if (squaring < work->effort / 2)
        return mean_by_squaring(process, NULL, work, mean);
    Work inner = work_begin(work, work->effort * 0.6);
    bool done = !large && mean_by_renewal(process, basis, &inner, mean);
    work_end(work, &inner);
    return done || (!large && uniformize_within(process, INFINITY, work, mean));
}

static bool solve_general(const Process *process, const Basis *basis, Work *work, double *mean) {
    if (mean_by_reach(process, work, mean))
        return true;
    Calendar calendar;
    if (calendar_find(&calendar, process) && calendar.effort < work->effort / 6) {
        Work inner = work_begin(work, work->effort / 2);
        bool done = mean_by_squaring(process, &calendar, &inner, mean);
        work_end(work, &inner);
        if (done)
            return true;
    }
    return mean_by_renewal(process, basis, work, mean);
}

static bool fires_at_once(const Process *process) {
    for (size_t e = 0; e < process->first[1]; e++) {
        int clock = process->edges[e].clock;
        if (clock >= 0 && distribution_cdf(&process->distributions[clock], 0) > 0)
            return true;
    }
    return false;
}

static bool solve(const Process *process, const Basis *basis, Work *work, double *mean) {
    *mean = process->count ? process->reward[0] : 0;
    if (!process->count || !process->first[1] || (process->time == 0 && !fires_at_once(process)))
        return true;
    return process->all_clocks ? solve_general(process, basis, work, mean)
                               : solve_exponential(process, basis, work, mean);
}

static bool refuse(const Question *question, const Process *process, Error *error) {
    static const char *const names[] = {"at", "total", "throughout", "ever"};
    QueryKind kind = question->chain->system->queries.items[question->query].kind;
    return error_set(error, ERROR_POINT,
                     "`%s` at time %g cannot be computed to full accuracy with reasonable effort: "
                     "%s; `sojourn simulate` can estimate it",
                     names[kind - QUERY_AT], question->time,
                     process->all_clocks
                         ? "the chain is too large, or its clocks give it too much fine detail"
                         : "the chain is large, and settles too slowly for so long a time");
}

// Adds the answer for the rewards of one sign.
static bool add_part(const Question *question, const Basis *basis, Work *work, double *answer,
                     Error *error) {
    Work inner = work_begin(work, INFINITY);
    Process process;
    double mean = 0;
    bool built = process_build(&process, question, &inner.arena);
    unsigned mode = flush_underflows(_MM_FLUSH_ZERO_ON);
    bool done = built && isfinite(process.unit) && solve(&process, basis, &inner, &mean);
    flush_underflows(mode);
    work_end(work, &inner);
    if (!built || (!done && work->out_of_memory))
        return error_memory(error);
    if (!isfinite(process.unit))
        return error_set(error, ERROR_POINT, "the quantity in `at` or `total` is not finite");
    if (!done)
        return refuse(question, &process, error);
    mean = fmin(fmax(mean, 0), 1) * process.unit;
    *answer += question->sign * (process.integrated ? mean * process.time : mean);
    return true;
}

bool transient_answer(Transient *transient, const double *values, size_t query, double time,
                      double *answer, Error *error) {
    Question question = {transient->chain, transient->general, values, query, time, 1};
    const ChainQuery *asked = &transient->chain->queries[query];
    bool negative = false;
    for (size_t i = 0; i < asked->reward.count; i++)
        negative |= values[asked->reward.items[i]] < 0;
    Work work = {.effort = EFFORT_LIMIT};
    *answer = 0;
    if (!add_part(&question, &transient->basis, &work, answer, error))
        return false;
    question.sign = -1;
    return !negative || add_part(&question, &transient->basis, &work, answer, error);
}
