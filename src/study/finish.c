// A design is a point of the other axes and a model; it has a row for each draw of the sample.
// Its figures are worked out from the stored rows in the order of the draws, so they are the same
// however the rows came to be there. Designs are taken a chunk at a time, and if a sample is very
// large its columns a few at a time, to bound memory.
#include "study/finish.h"

#include "base/source.h"
#include "lang/parse.h"
#include "store/results.h"
#include "store/revision.h"
#include "study/leaders.h"
#include "study/probe.h"
#include "study/statistics.h"

#include <stdlib.h>

enum { VALUE_BUDGET = 1 << 22, CHUNK_LIMIT = 4096, SPREAD_WIDTH = 10 };

typedef struct {
    const System *system; // a probe
    int *columns;         // for each of the outline's, the system's or -1
} Judge;

typedef struct {
    const Outline *outline;
    const OutlineAxis *sample;
    const atomic_int *stop;
    Arena arena;
    Judge *judges;
    Results *results, *means_table;
    Appender *spread;
    Leaders *leaders;
    size_t *columns, column_count; // those to summarise
    size_t pass_width, chunk_limit;

    // The chunk's designs are those of `chunk` points from `first` on.
    uint64_t first, chunk;
    Rows means;
    uint64_t *feasible_counts;
    const size_t *pass; // the columns in hand
    size_t pass_count;
    bool *slots;
    double *values; // by design, column and draw
} Finisher;

static const Syntax *parse_stored(Arena *arena, const char *name, const char *text, Error *error) {
    const Source *source = source_from_bytes(arena, name, text, strlen(text), error);
    return source ? parse_file(arena, source, error) : NULL;
}

static bool make_judges(Finisher *finisher, Error *error) {
    const Outline *outline = finisher->outline;
    Arena *arena = &finisher->arena;
    const Syntax *study = parse_stored(arena, outline->name, outline->text, error);
    if (!study)
        return false;
    if (!(finisher->judges = ARENA_NEW(arena, Judge, outline->models.count)))
        return error_memory(error);
    for (size_t model = 0; model < outline->models.count; model++) {
        Judge *judge = &finisher->judges[model];
        const OutlineModel *stored = &outline->models.items[model];
        const Syntax *syntax = parse_stored(arena, stored->name, stored->text, error);
        if (!syntax || !(judge->system = probe_system(arena, syntax, study, (Settings){0}, error)))
            return false;
        if (!(judge->columns = ARENA_NEW(arena, int, outline->columns.count)))
            return error_memory(error);
        for (size_t i = 0; i < outline->columns.count; i++)
            judge->columns[i] = system_find_column(judge->system, outline->columns.items[i].name);
    }
    return true;
}

static size_t clamp(uint64_t value, uint64_t most) {
    return (size_t)(value < 1 ? 1 : value > most ? most : value);
}

static bool plan_chunks(Finisher *finisher, Error *error) {
    const Outline *outline = finisher->outline;
    Arena *arena = &finisher->arena;
    if (!(finisher->columns = ARENA_NEW(arena, size_t, outline->columns.count)))
        return error_memory(error);
    for (size_t i = 0; i < outline->columns.count; i++) {
        const OutlineColumn *column = &outline->columns.items[i];
        if (outline->uncertain ? column->slot >= 0 : column->role == ROLE_MEASURE)
            finisher->columns[finisher->column_count++] = i;
    }
    size_t models = outline->models.count;
    uint64_t draws = finisher->sample->count;
    finisher->pass_width = clamp(VALUE_BUDGET / (draws * models), finisher->column_count);
    finisher->chunk_limit =
        clamp(VALUE_BUDGET / models / (draws * finisher->pass_width + outline->slot_count + 4),
              clamp(finisher->sample->stride, CHUNK_LIMIT));
    size_t designs = finisher->chunk_limit * models;
    return ((finisher->feasible_counts = ARENA_NEW(arena, uint64_t, designs)) &&
            (finisher->slots = ARENA_NEW(arena, bool, outline->slot_count)) &&
            (finisher->values =
                 ARENA_NEW(arena, double, designs * finisher->pass_width * draws))) ||
           error_memory(error);
}

static double *draws_of(const Finisher *finisher, size_t design, size_t column_in_pass) {
    return finisher->values +
           (design * finisher->pass_count + column_in_pass) * finisher->sample->count;
}

static bool take_row(void *context, const Row *row, const char *reason, Error *error) {
    Finisher *finisher = context;
    const Outline *outline = finisher->outline;
    if (finisher->stop && *finisher->stop)
        return error_set(error, ERROR_SYSTEM, "interrupted");
    uint64_t offset = row->point - finisher->first;
    size_t draw = (size_t)(offset / finisher->sample->stride);
    size_t design =
        (size_t)(offset % finisher->sample->stride) * outline->models.count + row->model;
    for (size_t i = 0; i < finisher->pass_count; i++)
        draws_of(finisher, design, i)[draw] =
            row->values[outline->columns.items[finisher->pass[i]].slot];
    finisher->feasible_counts[design] += row->feasible;
    Row *means = rows_at(&finisher->means, design);
    if (!reason || means->failure)
        return true;
    Error failure;
    error_write(&failure, ERROR_POINT, "a draw failed: %s", reason);
    return rows_set_reason(&finisher->means, means, failure.message) || error_memory(error);
}

static bool read_pass(Finisher *finisher, Error *error) {
    const Outline *outline = finisher->outline;
    memset(finisher->feasible_counts, 0, finisher->means.count * sizeof(uint64_t));
    memset(finisher->slots, 0, outline->slot_count * sizeof(bool));
    for (size_t i = 0; i < finisher->pass_count; i++)
        finisher->slots[outline->columns.items[finisher->pass[i]].slot] = true;
    uint64_t stride = finisher->sample->stride;
    uint64_t draws = finisher->sample->count;
    uint64_t together = finisher->chunk == stride ? draws : 1; // draws whose rows are adjacent
    for (uint64_t draw = 0; draw < draws; draw += together) {
        uint64_t first = finisher->first + draw * stride;
        if (!results_scan(finisher->results, first, first + together * finisher->chunk - 1,
                          finisher->slots, take_row, finisher, error))
            return false;
    }
    return true;
}

static bool summarise(Finisher *finisher, size_t design, size_t in_pass, Error *error) {
    size_t number = finisher->pass[in_pass];
    const OutlineColumn *column = &finisher->outline->columns.items[number];
    Row *means = rows_at(&finisher->means, design);
    const Judge *judge = &finisher->judges[means->model];
    bool is_measure = judge->columns[number] >= (int)judge->system->parameter_count;
    uint64_t draws = finisher->sample->count;
    Statistics of = statistics_of(draws_of(finisher, design, in_pass), (size_t)draws);
    means->values[column->slot] = is_measure && means->failure ? NAN : of.mean;
    Cell cells[SPREAD_WIDTH] = {
        cell_integer((int64_t)means->point),
        cell_integer(means->model + 1),
        cell_integer((int64_t)number + 1),
        cell_text(column->name),
        cell_number(of.mean),
        cell_number(of.sd),
        cell_number(of.p05),
        cell_number(of.p50),
        cell_number(of.p95),
        cell_number((double)finisher->feasible_counts[design] / (double)draws)};
    return !is_measure || appender_add(finisher->spread, cells, error);
}

static bool judge_means(Finisher *finisher, Row *means, Error *error) {
    const Outline *outline = finisher->outline;
    const Judge *judge = &finisher->judges[means->model];
    double columns[COLUMN_LIMIT];
    for (size_t i = 0; i < outline->columns.count; i++) {
        const OutlineColumn *column = &outline->columns.items[i];
        if (judge->columns[i] >= 0)
            columns[judge->columns[i]] =
                column->slot >= 0 ? means->values[column->slot] : column->constants[means->model];
    }
    size_t count = judge->system->requirements.count;
    bool *met = calloc(count + 1, sizeof *met);
    double *margins = calloc(count + 1, sizeof *margins);
    bool ok = met && margins ? system_judge(judge->system, columns, met, margins, error)
                             : error_memory(error);
    means->feasible = ok;
    for (size_t i = 0; ok && i < count; i++)
        means->feasible &= met[i];
    free(met);
    free(margins);
    return ok ||
           (error->kind == ERROR_POINT &&
            (rows_set_reason(&finisher->means, means, error->message) || error_memory(error)));
}

static bool rank_means(Finisher *finisher, Error *error) {
    for (size_t design = 0; design < finisher->means.count; design++) {
        Row *means = rows_at(&finisher->means, design);
        if (!means->failure && !judge_means(finisher, means, error))
            return false;
        for (size_t list = 0; list < LEADER_LISTS; list++)
            leaders_offer(finisher->leaders, list, means);
    }
    return results_insert(finisher->means_table, &finisher->means, error);
}

static bool finish_chunk(Finisher *finisher, Error *error) {
    size_t models = finisher->outline->models.count;
    size_t designs = (size_t)finisher->chunk * models;
    rows_clear(&finisher->means);
    if (!rows_add(&finisher->means, designs))
        return error_memory(error);
    for (size_t design = 0; design < designs; design++)
        *rows_at(&finisher->means, design) =
            (Row){.point = finisher->first + design / models, .model = (uint16_t)(design % models)};
    for (size_t at = 0; at < finisher->column_count; at += finisher->pass_count) {
        finisher->pass = finisher->columns + at;
        finisher->pass_count = clamp(finisher->column_count - at, finisher->pass_width);
        if (!read_pass(finisher, error))
            return false;
        for (size_t i = 0; i < designs * finisher->pass_count; i++)
            if (!summarise(finisher, i / finisher->pass_count, i % finisher->pass_count, error))
                return false;
    }
    return !finisher->outline->uncertain || rank_means(finisher, error);
}

static bool finish_chunks(Finisher *finisher, Error *error) {
    uint64_t stride = finisher->sample->stride;
    for (uint64_t start = 1; start <= finisher->outline->point_count;
         start += stride * finisher->sample->count)
        for (uint64_t at = 0; at < stride; at += finisher->chunk) {
            finisher->first = start + at;
            finisher->chunk = clamp(stride - at, finisher->chunk_limit);
            if (!finish_chunk(finisher, error))
                return false;
        }
    return leaders_save(finisher->leaders, error);
}

static bool finish_sample(Store *store, int64_t id, const Outline *outline, const atomic_int *stop,
                          Error *error) {
    Finisher finisher = {.outline = outline,
                         .sample = &outline->axes.items[outline_sample_axis(outline)],
                         .stop = stop,
                         .means = rows_empty(outline->slot_count)};
    bool ok =
        make_judges(&finisher, error) && plan_chunks(&finisher, error) &&
        (finisher.results = results_open(store, id, outline, TABLE_RESULTS, error)) &&
        (finisher.means_table = results_open(store, id, outline, TABLE_MEANS, error)) &&
        (finisher.spread = appender_new(store, table_name(id, "spread"), SPREAD_WIDTH, error)) &&
        (finisher.leaders = leaders_open(store, id, outline, error)) &&
        finish_chunks(&finisher, error);
    results_close(finisher.results);
    results_close(finisher.means_table);
    appender_free(finisher.spread);
    leaders_close(finisher.leaders);
    rows_free(&finisher.means);
    arena_free(&finisher.arena);
    return ok;
}

bool finish_revision(Store *store, Revision *revision, const Outline *outline,
                     const atomic_int *stop, Error *error) {
    if (revision->finished || revision->counts.evaluated < revision->total)
        return true;
    bool ok = store_begin(store, error) &&
              (!tables_include_spread(outline) ||
               finish_sample(store, revision->id, outline, stop, error)) &&
              revision_finish(store, revision->id, error);
    revision->finished = store_end(store, ok, error);
    return revision->finished;
}
