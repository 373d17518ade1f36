#include "support/random_model.h"

#include "base/array.h"
#include "base/hash.h"

enum { MOST_STATES = 8, MOST_MOVES = 64, CLOCKS = 2, PHASES = 3 };

typedef struct {
    unsigned from, to;
    double rate; // 0 for a move on the state's clock
    double probability;
    bool rare, restarts, tagged;
} Arrow;

typedef struct {
    RandomModel model;
    uint64_t random;
    unsigned state_count, arrow_count;
    int clock[MOST_STATES]; // -1 for none
    unsigned name[MOST_STATES];
    bool up[MOST_STATES], marked[MOST_STATES];
    Arrow arrows[MOST_MOVES];
} Diagram;

static unsigned draw(Diagram *diagram, unsigned count) {
    diagram->random = hash_word(diagram->random, 1);
    return (unsigned)(diagram->random >> 33) % count;
}

static void add_arrow(Diagram *diagram, unsigned from, unsigned to, double probability) {
    Arrow *arrow = &diagram->arrows[diagram->arrow_count++];
    *arrow = (Arrow){.from = from, .to = to, .probability = probability};
    arrow->rate = probability > 0 ? 0 : (1 + draw(diagram, 24)) / 16.0;
    arrow->rare = draw(diagram, 3) == 0;
    arrow->restarts = draw(diagram, 5) == 0;
    arrow->tagged = diagram->arrow_count == 1 || draw(diagram, 4) == 0;
}

static void invent(Diagram *diagram) {
    unsigned count = diagram->state_count = 3 + draw(diagram, MOST_STATES - 2);
    for (unsigned state = 0; state < count; state++) {
        diagram->name[state] = state;
        diagram->clock[state] = (int)((draw(diagram, 5) + 1) / 2) - 1;
        diagram->up[state] = state == 0 || (state < count - 1 && draw(diagram, 4) > 0);
        diagram->marked[state] = state == 1 || (state > 0 && draw(diagram, 2));
        if (!diagram->model.reducible || state == 0)
            add_arrow(diagram, state, (state + 1) % count, 0);
        for (unsigned extra = draw(diagram, 3); extra > 0; extra--)
            add_arrow(diagram, state, draw(diagram, count), 0);
        double chance = (1 + draw(diagram, 4)) / 4.0;
        if (diagram->clock[state] >= 0)
            add_arrow(diagram, state, draw(diagram, count), chance);
        if (diagram->clock[state] >= 0 && chance < 1)
            add_arrow(diagram, state, draw(diagram, count), 1 - chance);
    }
}

static double clock_mean(int clock) {
    return clock ? 0.75 : 1.5;
}

static void write_clock(Buffer *text, Diagram *diagram, int clock) {
    static const char *const mixed[] = {
        "deterministic(value = m)",
        "uniform(min = m/2, max = 3*m/2)",
        "gamma(shape = 0.6, mean = m)",
        "weibull(shape = 0.8, mean = m)",
        "weibull(shape = 2.5, mean = m)",
        "lognormal(mean = m, sd = m)",
        "rayleigh(mean = m)",
        "inverse_gaussian(mean = m, shape = 2*m)",
        "triangular(min = 0, mode = m, max = 2*m)",
    };
    ClockStyle style = diagram->model.clocks;
    const char *distribution = style == CLOCKS_MIXED         ? mixed[draw(diagram, COUNT_OF(mixed))]
                               : style == CLOCKS_EXPONENTIAL ? "exponential(mean = m)"
                               : style == CLOCKS_WEIBULL_1   ? "weibull(shape = one, scale = m)"
                                                             : "erlang(shape = 3, mean = m)";
    buffer_format(text, "clock c%d ~ ", clock);
    for (const char *c = distribution; *c; c++) {
        if (*c == 'm' && c > distribution && strchr(" *", c[-1]) && strchr("/,)", c[1]))
            buffer_format(text, "(%g*unit)", clock_mean(clock));
        else
            buffer_add_bytes(text, c, 1);
    }
    buffer_add(text, "\n");
}

static unsigned phase_count(const Diagram *diagram, unsigned state) {
    return diagram->model.clocks == CLOCKS_PHASES && diagram->clock[state] >= 0 ? PHASES : 1;
}

static void write_state(Buffer *text, const Diagram *diagram, unsigned state) {
    unsigned name = diagram->name[state];
    for (unsigned phase = 0; phase < phase_count(diagram, state); phase++) {
        buffer_format(text, "state s%u_%u %s%s\n", name, phase, diagram->up[state] ? "up" : "down",
                      diagram->marked[state] ? " marked" : "");
        if (phase > 0)
            buffer_format(text, "s%u_%u -> s%u_%u rate %g/unit\n", name, phase - 1, name, phase,
                          PHASES / clock_mean(diagram->clock[state]));
    }
}

static void write_arrow(Buffer *text, const Diagram *diagram, const Arrow *arrow) {
    int clock = diagram->clock[arrow->from];
    unsigned phases = phase_count(diagram, arrow->from);
    bool keeps = arrow->rate > 0 && !arrow->restarts && diagram->clock[arrow->to] == clock;
    for (unsigned phase = arrow->rate > 0 ? 0 : phases - 1; phase < phases; phase++) {
        buffer_format(text, "s%u_%u -> s%u_%u ", diagram->name[arrow->from], phase,
                      diagram->name[arrow->to], keeps ? phase : 0);
        if (arrow->rate > 0)
            buffer_format(text, "rate %g%s/unit", arrow->rate, arrow->rare ? "*rare" : "");
        else if (phases > 1)
            buffer_format(text, "rate %g/unit", arrow->probability * PHASES / clock_mean(clock));
        else
            buffer_format(text, "on c%d prob %g", clock, arrow->probability);
        if (arrow->restarts && clock >= 0 && phases == 1)
            buffer_format(text, " restart c%d", clock);
        buffer_add(text, arrow->tagged ? " tag counted\n" : "\n");
    }
}

static void shuffle(Diagram *diagram, unsigned *items, unsigned count) {
    for (; diagram->model.shuffle && count > 1; count--) {
        unsigned other = draw(diagram, count);
        unsigned last = items[count - 1];
        items[count - 1] = items[other];
        items[other] = last;
    }
}

void random_model_write(Buffer *text, RandomModel model) {
    Diagram diagram = {.model = model, .random = model.seed};
    invent(&diagram);
    buffer_add(text, "model random\nparam unit = 1\nparam rare = 1\nparam one = 1\n");
    for (int clock = 0; clock < CLOCKS && model.clocks != CLOCKS_PHASES; clock++)
        write_clock(text, &diagram, clock);
    unsigned states[MOST_STATES];
    unsigned arrows[MOST_MOVES];
    for (unsigned i = 0; i < MOST_MOVES; i++)
        states[i % MOST_STATES] = (arrows[i] = i) % MOST_STATES;
    diagram.random = model.shuffle;
    shuffle(&diagram, diagram.name, diagram.state_count);
    shuffle(&diagram, states + 1, diagram.state_count - 1);
    shuffle(&diagram, arrows, diagram.arrow_count);
    for (unsigned i = 0; i < diagram.state_count; i++)
        write_state(text, &diagram, states[i]);
    for (unsigned i = 0; i < diagram.arrow_count; i++)
        write_arrow(text, &diagram, &diagram.arrows[arrows[i]]);
    buffer_add(text, "measure share = average(marked + 2*down)\n"
                     "measure calls = entries(marked)\n"
                     "measure tagged = frequency(counted)\n");
}
