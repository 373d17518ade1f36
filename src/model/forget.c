#include "model/forget.h"

#include "model/chain_builder.h"

static bool carry_over(Chain *chain, const StateSet *old, uint32_t *state, Error *error) {
    for (size_t i = 0; i < old->field_count; i++)
        chain->builder->next[i] = state_set_value(old, *state, i);
    return chain_reach(chain, state, error);
}

bool chain_forget(Chain *chain, uint32_t *const *kept, size_t count, Error *error) {
    StateSet old = chain->builder->set;
    chain->builder->set =
        (StateSet){.fields = old.fields, .field_count = old.field_count, .words = old.words};
    chain->states.count = chain->moves.count = 0;
    for (size_t i = 0; i < chain->system->queries.count; i++)
        chain->queries[i].reward.count = chain->queries[i].holds.count = 0;
    uint32_t start = 0;
    bool ok = carry_over(chain, &old, &start, error);
    for (size_t i = 0; ok && i < count; i++) {
        bool is_repeat = false;
        for (size_t earlier = 0; earlier < i; earlier++)
            is_repeat |= kept[earlier] == kept[i];
        ok = is_repeat || carry_over(chain, &old, kept[i], error);
    }
    state_set_free(&old);
    return ok;
}
