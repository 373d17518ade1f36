#include "study/inquiry/crew.h"

#include "base/least.h"
#include "base/thread.h"
#include "study/inquiry/arrangement.h"
#include "study/pipeline.h"
#include "study/sampler.h"

#include <stdlib.h>

typedef struct {
    Crew *crew;
    Gauge *gauge; // made when first needed
    pthread_t thread;
    bool ok;
    Error error;
} Hand;

struct Crew {
    const Study *study;
    double *draws;
    CrewTask *task;
    void *context;
    size_t task_count;
    atomic_size_t next;
    size_t size;
    Hand hands[];
};

static bool tabulate_draws(Crew *crew, const Axis *axis) {
    size_t count = (size_t)axis->sampler->count;
    if (!(crew->draws = calloc(count * axis->input_count, sizeof *crew->draws)))
        return false;
    for (size_t f = 0; f < axis->input_count; f++)
        for (size_t i = 0; i < count; i++)
            crew->draws[f * count + i] = distribution_quantile(
                &crew->study->inputs.items[axis->first_input + f].distribution,
                sampler_share(axis->sampler, i, f));
    return true;
}

Crew *crew_new(const Study *study, size_t jobs, bool means, Error *error) {
    size_t size = jobs ? jobs : pipeline_default_jobs();
    Crew *crew = calloc(1, sizeof *crew + size * sizeof(Hand));
    int sample = means ? study_uncertain_axis(study) : -1;
    if (crew) {
        crew->study = study;
        crew->size = size;
    }
    if (!crew || (sample >= 0 && !tabulate_draws(crew, &study->axes.items[sample])))
        error_memory(error);
    else if ((crew->hands[0].gauge = gauge_new(study, crew->draws, error)))
        return crew;
    crew_free(crew);
    return NULL;
}

void crew_free(Crew *crew) {
    if (!crew)
        return;
    for (size_t i = 0; i < crew->size; i++)
        gauge_free(crew->hands[i].gauge);
    free(crew->draws);
    free(crew);
}

Gauge *crew_gauge(Crew *crew) {
    return crew->hands[0].gauge;
}

static void *take_tasks(void *context) {
    Hand *hand = context;
    Crew *crew = hand->crew;
    hand->ok = hand->gauge || (hand->gauge = gauge_new(crew->study, crew->draws, &hand->error));
    for (size_t number; hand->ok && (number = crew->next++) < crew->task_count;)
        hand->ok = crew->task(crew->context, hand->gauge, number, &hand->error);
    if (!hand->ok)
        crew->next = crew->task_count;
    return NULL;
}

bool crew_run(Crew *crew, size_t count, CrewTask *task, void *context, Error *error) {
    crew->task = task;
    crew->context = context;
    crew->task_count = count;
    crew->next = 0;
    for (size_t i = 0; i < crew->size; i++)
        crew->hands[i].crew = crew;
    // The caller is the first hand, so a thread that cannot be started only costs time.
    size_t working = 1;
    while (working < least(count, crew->size) &&
           thread_start(&crew->hands[working].thread, take_tasks, &crew->hands[working]) == 0)
        working++;
    take_tasks(&crew->hands[0]);
    for (size_t i = 1; i < working; i++)
        pthread_join(crew->hands[i].thread, NULL);
    for (size_t i = 0; i < working; i++)
        if (!crew->hands[i].ok) {
            *error = crew->hands[i].error;
            return false;
        }
    return true;
}
